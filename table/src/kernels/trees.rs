//! Kernels for a tree over even leaves: one for each kind of separator and each size of root.

use super::guesses::{Kernels, Prepared};
use super::kernel::Kernel;
use super::plan::Plan;
use crate::model::{AnyLeaves, AnyModel, AnyTop};
use rmi_opt_runtime::internal::{BTree, Ints, Isa, NODE_BYTES, Rmi, STAGE, Starter, Task, Tree, unlikely};
use rmi_opt_runtime::{InstructionSet, Key};
use std::hint::unreachable_unchecked;
use std::marker::PhantomData;
use std::mem::MaybeUninit;

/// A tree whose nodes are numbered through all its levels.
///
/// [`Tree`] works out where each level starts as it descends. That costs a module nothing, but here would take as long
/// as the counts.
#[derive(Clone, Copy, Debug)]
pub struct NumberedTree<'a> {
    pub(super) whole: BTree<'a>,
    /// The whole nodes in its tree. The root's are among them.
    nodes: usize,
    /// With `n` separators in a node, the first child of node `i` is `i * (n + 1) + to_child`.
    to_child: usize,
    /// The number that the first child of the tree's last level gets.
    first_leaf: usize,
}

impl<'a> NumberedTree<'a> {
    /// The kernels for a model of such layers, and what they read.
    pub fn of(model: &AnyModel<'a>, set: InstructionSet) -> Option<(Kernels, Self)> {
        let AnyModel::Rmi(Rmi { top, leaves: AnyLeaves::Even(leaves) }) = *model else { return None };
        let whole = match top {
            AnyTop::Tree(top) => BTree::of_tree(Rmi { top, leaves }),
            AnyTop::Packed(top) => BTree::of_packed(Rmi { top, leaves }),
            _ => return None,
        };
        let tree = whole.tree;
        let separators = NODE_BYTES / tree.nodes.width();
        let (root, nodes) =
            (usize::from(tree.root.saturating_sub(1)).div_ceil(separators), tree.nodes.len() / separators);
        let kernels = set.run(Choice { tree, root, is_packed: !whole.packed.is_empty() }).filter(|_| root <= nodes)?;
        let to_child = usize::from(tree.root).wrapping_sub(separators * root);
        let first_leaf = (0..tree.depth).fold(root, |node, _| node.wrapping_mul(separators + 1).wrapping_add(to_child));
        Some((kernels, Self { whole, nodes, to_child, first_leaf }))
    }
}

struct Choice<'a> {
    tree: Tree<'a>,
    /// The nodes that the root takes.
    root: usize,
    is_packed: bool,
}

impl Task for Choice<'_> {
    type Output = Option<Kernels>;

    fn run<I: Isa>(self, isa: I) -> Option<Kernels> {
        if !I::IS_USUAL {
            return None;
        }
        if self.is_packed { self.kernels::<I, true>(isa) } else { self.kernels::<I, false>(isa) }
    }
}

impl Choice<'_> {
    fn kernels<I: Isa, const PACKED: bool>(self, _proof: I) -> Option<Kernels> {
        match (self.tree.nodes, self.tree.low, self.tree.shift) {
            (Ints::U32(_), 0, 0) => Form::<I, u32, false, PACKED>::kernels(self.root),
            (Ints::U32(_), ..) => Form::<I, u32, true, PACKED>::kernels(self.root),
            (Ints::U64(_), 0, 0) => Form::<I, u64, false, PACKED>::kernels(self.root),
            _ => None,
        }
    }
}

/// The instruction set, the separators' type, whether they drop bits of the keys, and whether the last level is packed.
struct Form<I, W, const REDUCES: bool, const PACKED: bool>(PhantomData<(I, W)>);

impl<I: Isa, W: Key, const REDUCES: bool, const PACKED: bool> Form<I, W, REDUCES, PACKED> {
    fn kernels(root: usize) -> Option<Kernels> {
        let singles: [Kernel; 4] = [Self::single::<1>, Self::single::<2>, Self::single::<3>, Self::single::<4>];
        Some(Kernels { single: *singles.get(root.checked_sub(1)?)?, stage: stage::<I>, ..Kernels::ANY })
    }

    /// The plan's model, its whole tree again with this form's constants, and the first node.
    ///
    /// # Safety
    /// The model has this form.
    #[inline(always)]
    unsafe fn parts<'a>(plan: &'a Plan) -> (&'a NumberedTree<'a>, BTree<'a>, *const W) {
        // SAFETY: the caller vouches for the form.
        unsafe {
            let Prepared::NumberedTree(model) = &plan.prepared else { unreachable_unchecked() };
            let BTree { tree, packed, leaves } = model.whole;
            let (nodes, first) = match tree.nodes {
                Ints::U32(nodes) if size_of::<W>() == 4 => (Ints::U32(nodes), nodes.as_ptr().cast()),
                Ints::U64(nodes) if size_of::<W>() == 8 => (Ints::U64(nodes), nodes.as_ptr().cast()),
                _ => unreachable_unchecked(),
            };
            let (low, shift) = if REDUCES { (tree.low, tree.shift) } else { (0, 0) };
            let (tree, packed) = (Tree { low, shift, nodes, ..tree }, if PACKED { packed } else { &[] });
            (model, BTree { tree, packed, leaves }, first)
        }
    }

    unsafe fn single<const ROOT: usize>(plan: &Plan, table: *const (), _: MaybeUninit<usize>, ordinal: u64) -> usize {
        // SAFETY: the plan has this kernel only for a model of this form, with a root of `ROOT` whole nodes, and on a
        // processor with these instructions. Every other node is checked. The second half has this one's contract.
        unsafe {
            let ((model, whole @ BTree { tree, .. }, nodes), isa) = (Self::parts(plan), I::assumed());
            let query: W = whole.reduced(ordinal);
            let mut node = ROOT + isa.count::<W, ROOT>(nodes, query);
            for _ in 0..tree.depth {
                if node >= model.nodes {
                    unlikely();
                    break;
                }
                let below = isa.count::<W, 1>(nodes.add(node * W::PER_BLOCK), query);
                node = node.wrapping_mul(W::PER_BLOCK + 1).wrapping_add(model.to_child).wrapping_add(below);
            }
            let leaf = node.wrapping_sub(model.first_leaf);
            plan.second(table, whole.guess_under(isa, leaf, ordinal), ordinal)
        }
    }
}

/// One kernel serves every form of tree, since a stage tests the form once for all its queries.
unsafe fn stage<I: Isa>(plan: &Plan, ordinals: &[u64], starter: &Starter, starts: &mut [usize; STAGE]) {
    if let Prepared::NumberedTree(NumberedTree { whole, .. }) = plan.prepared {
        // SAFETY: the plan has this kernel only on a processor with these instructions.
        starter.start_guesses(unsafe { I::assumed() }, &whole, ordinals, starts);
    }
}
