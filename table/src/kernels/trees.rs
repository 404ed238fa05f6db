//! Kernels for a tree over even leaves: one for each kind of separator and each size of root.

use super::guesses::{Kernels, Prepared};
use super::kernel::Kernel;
use super::plan::Plan;
use crate::model::{AnyLeaves, AnyModel, AnyTop};
use rmi_opt_runtime::internal::{BTree, Ints, Isa, NODE_BYTES, Rmi, STAGE, Starter, Task, Tree};
use rmi_opt_runtime::{InstructionSet, Key};
use std::hint::{assert_unchecked, unreachable_unchecked};
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::slice::from_raw_parts;

/// The most levels under the root, which is enough for the most leaves.
const MOST_LEVELS: usize = 8;

/// A tree with the place of each level worked out once. That costs a module nothing, but would add a quarter to a lookup.
#[derive(Clone, Copy, Debug)]
pub struct LaidOutTree<'a> {
    pub(super) whole: BTree<'a>,
    /// For each level under the root, the memory of the nodes from that level on.
    levels: [&'a [[u8; NODE_BYTES]]; MOST_LEVELS],
}

impl<'a> LaidOutTree<'a> {
    /// The kernels for a model of such layers, and what they read.
    pub fn of(model: &AnyModel<'a>, set: InstructionSet) -> Option<(Kernels, Self)> {
        let AnyModel::Rmi(Rmi { top, leaves: AnyLeaves::Even(leaves) }) = *model else { return None };
        let whole = match top {
            AnyTop::Tree(top) => BTree::of_tree(Rmi { top, leaves }),
            AnyTop::Packed(top) => BTree::of_packed(Rmi { top, leaves }),
            _ => return None,
        };
        let (nodes, mut levels) = (whole.tree.nodes.as_bytes().as_chunks().0, [&[][..]; _]);
        for (depth, level) in whole.tree.levels().enumerate() {
            *levels.get_mut(depth)? = nodes.get(level.start..)?;
        }
        Some((set.run(Choice(whole)).filter(|_| whole.tree.root_nodes() <= nodes.len())?, Self { whole, levels }))
    }
}

struct Choice<'a>(BTree<'a>);

impl Task for Choice<'_> {
    type Output = Option<Kernels>;

    fn run<I: Isa>(self, isa: I) -> Option<Kernels> {
        if !I::IS_USUAL {
            return None;
        }
        if self.0.packed.is_empty() { self.kernels::<I, false>(isa) } else { self.kernels::<I, true>(isa) }
    }
}

impl Choice<'_> {
    fn kernels<I: Isa, const PACKED: bool>(self, _proof: I) -> Option<Kernels> {
        let (tree, root) = (self.0.tree, self.0.tree.root_nodes());
        match (tree.nodes, tree.low, tree.shift) {
            (Ints::U32(_), 0, 0) => Form::<I, u32, false, PACKED>::kernels(root),
            (Ints::U32(_), ..) => Form::<I, u32, true, PACKED>::kernels(root),
            (Ints::U64(_), 0, 0) => Form::<I, u64, false, PACKED>::kernels(root),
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

    unsafe fn single<const ROOT: usize>(plan: &Plan, table: *const (), _: MaybeUninit<usize>, ordinal: u64) -> usize {
        // SAFETY: the plan has this kernel only for a model of this form, and on a processor with these instructions. `of`
        // checked the root and the depth. The second half has this one's contract.
        unsafe {
            let Prepared::Tree(model) = &plan.prepared else { unreachable_unchecked() };
            let BTree { tree, packed, leaves } = model.whole;
            let typed = |nodes: *const u8, count: usize| from_raw_parts::<W>(nodes.cast(), count * W::PER_BLOCK);
            assert_unchecked(tree.nodes.width() == size_of::<W>());
            let root = typed(tree.nodes.as_bytes().as_ptr(), ROOT);
            let levels = model.levels.get_unchecked(..tree.depth.into()).iter();
            let levels = levels.map(|level| typed(level.as_ptr().cast(), level.len()));
            let tree = if REDUCES { tree } else { Tree { low: 0, shift: 0, ..tree } };
            let (whole, isa) = (BTree { tree, packed: if PACKED { packed } else { &[] }, leaves }, I::assumed());
            let leaf = Tree::descend(isa, (root, ROOT), levels, tree.reduce(ordinal, false));
            plan.second(table, whole.guess_under(isa, leaf, ordinal), ordinal)
        }
    }
}

/// One kernel serves every form of tree, since a stage tests the form once for all its queries.
unsafe fn stage<I: Isa>(plan: &Plan, ordinals: &[u64], starter: &Starter, starts: &mut [usize; STAGE]) {
    if let Prepared::Tree(LaidOutTree { whole, .. }) = plan.prepared {
        // SAFETY: the plan has this kernel only on a processor with these instructions.
        starter.start_guesses(unsafe { I::assumed() }, &whole, ordinals, starts);
    }
}
