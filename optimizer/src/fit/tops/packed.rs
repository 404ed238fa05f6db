//! The tops whose last level is packed into 16 bits, under a tree of 32-bit or of whole 64-bit separators.

use super::TopKind;
use super::tree::{Shape, stride};
use crate::fit::Effort;
use rmi_opt_runtime::internal::{Packed, PackedNode, Tree};
use rmi_opt_table::{Arena, Array, Buffer, Keys, parallel};

pub const PACKED: TopKind = kind::<4>("packed");
pub const PACKED64: TopKind = kind::<8>("packed64");

const fn kind<const WIDTH: usize>(name: &'static str) -> TopKind {
    TopKind {
        name,
        cdfshop: false,
        even: true,
        fit: |profile, leaves, arena| fit(profile.keys, leaves, WIDTH, arena).into(),
        bytes: |_, leaves| Shape::new(nodes(leaves), WIDTH).bytes() + packed_bytes(leaves),
        effort: |profile, leaves| {
            Shape::new(nodes(leaves), WIDTH).effort(profile.keys)
                + Effort::operations(8.0)
                + Effort::node(packed_bytes(leaves))
        },
    }
}

fn nodes(leaves: u32) -> u32 {
    leaves.div_ceil(PackedNode::LEAVES as u32)
}

fn packed_bytes(leaves: u32) -> usize {
    nodes(leaves) as usize * size_of::<[u16; PackedNode::WORDS]>()
}

fn fit<'a>(keys: Keys, leaves: u32, width: usize, arena: &'a Arena) -> Packed<'a> {
    const CHUNK: usize = 1024;
    let stride = stride(keys.len(), leaves);
    let Tree { low, shift, root, depth, nodes: upper } =
        Shape::new(nodes(leaves), width).fit(keys, stride * PackedNode::LEAVES, arena);
    let mut packed = Buffer::zeroed(nodes(leaves) as usize * PackedNode::WORDS * size_of::<u16>());
    parallel::map(bytemuck::cast_slice_mut(&mut packed).chunks_mut(CHUNK).enumerate(), |(chunk, nodes)| {
        for (node, index) in nodes.iter_mut().zip(chunk * CHUNK..) {
            // A separator is the last key of the leaf to its left.
            let ends = (1..PackedNode::LEAVES).map(|leaf| (index * PackedNode::LEAVES + leaf) * stride);
            *node = pack(&ends.take_while(|&end| end <= keys.len()).map(|end| keys.at(end - 1)).collect::<Vec<_>>());
        }
    });
    Packed { low, shift, root, depth, nodes: upper, packed: arena.slice(Array::new(packed, size_of::<u16>())) }
}

/// The node with the least shift that keeps its last separator below the greatest value.
fn pack(separators: &[u64]) -> [u16; PackedNode::WORDS] {
    let (first, last) = (separators.first().copied().unwrap_or(0), separators.last().copied().unwrap_or(0));
    let least_shift = (last - first).checked_ilog2().map_or(0, |bit| u64::from(bit.saturating_sub(15)));
    // The greatest number up to the first separator that ends in the shift; near zero, the shift itself.
    let bases = (least_shift..64).map(|shift| first.checked_sub(first.wrapping_sub(shift) % 64).unwrap_or(shift));
    let base = bases.into_iter().find(|&base| PackedNode::reduce(base, last) < u16::MAX).expect("49 bits always do");
    let (mut node, header) = ([u16::MAX; PackedNode::WORDS], PackedNode::WORDS - PackedNode::SEPARATORS);
    node[..header].iter_mut().zip((0..).step_by(16)).for_each(|(word, bit)| *word = (base >> bit) as u16);
    node[header..].iter_mut().zip(separators).for_each(|(word, &key)| *word = PackedNode::reduce(base, key));
    node
}
