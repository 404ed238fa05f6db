//! The count with AVX2.

use crate::isa::{Isa, Lane, Order};
use crate::packed::{Widths, Words};
use core::hint::select_unpredictable;

/// AVX2 and POPCNT.
#[derive(Clone, Copy)]
pub struct Avx2(());

/// Sets `$mask` to the lanes of vector `$index` that are below the query, if that vector is counted.
#[rustfmt::skip]
macro_rules! compare {
    ($greater:literal, $mask:literal, $index:literal) => {
        concat!(
            ".if {vectors} > ", $index, "\n",
            ".if {flips}\n",
            "vpxor ", $mask, ", ymm1, [{lanes} + {at} * {size} + 32 * ", $index, "]\n",
            $greater, " ", $mask, ", ymm0, ", $mask, "\n",
            ".else\n",
            $greater, " ", $mask, ", ymm0, [{lanes} + {at} * {size} + 32 * ", $index, "]\n",
            ".endif\n",
            ".endif",
        )
    };
}

/// The lanes that are below the query.
macro_rules! count {
    ($lane:literal, $greater:literal, $lanes:ident, $at:ident, $query:ident) => {{
        let bits: usize;
        core::arch::asm!(
            "vmovq xmm0, {query}",
            concat!("vpbroadcast", $lane, " ymm0, xmm0"),
            // AVX2 compares signed integers only, so unsigned ones have their sign bits flipped. Making those bits is
            // quicker than loading them. Sparing keys below 2^63 the flip would gain 2%, for a second copy of every search.
            ".if {flips}",
            "vpcmpeqd ymm1, ymm1, ymm1",
            concat!("vpsll", $lane, " ymm1, ymm1, 8 * {size} - 1"),
            "vpxor ymm0, ymm0, ymm1",
            ".endif",
            compare!($greater, "ymm2", "0"),
            compare!($greater, "ymm3", "1"),
            compare!($greater, "ymm4", "2"),
            compare!($greater, "ymm5", "3"),
            "vpacksswb ymm2, ymm2, ymm3",
            ".if {vectors} > 3",
            "vpacksswb ymm4, ymm4, ymm5",
            ".elseif {vectors} > 2",
            "vpxor xmm5, xmm5, xmm5",
            "vpacksswb ymm4, ymm4, ymm5",
            ".endif",
            ".if {vectors} > 2",
            "vpacksswb ymm2, ymm2, ymm4",
            ".endif",
            // Each packing halved a lane's bytes. The mask gets one bit for each lane.
            ".if {lane_bytes} == 4",
            "vmovmskps {bits:e}, ymm2",
            ".else",
            ".if {lane_bytes} == 2",
            "vpsrlw ymm2, ymm2, 8",
            ".endif",
            "vpmovmskb {bits:e}, ymm2",
            ".endif",
            // Without this, the caller's SSE code would be slowed. It changes every vector register, hence the list.
            "vzeroupper",
            ".if {skipped}",
            "and {bits:e}, ~{skipped}",
            ".endif",
            "popcnt {bits:e}, {bits:e}",
            skipped = const header_bits(L::SKIPPED),
            vectors = const vectors(BLOCKS),
            lane_bytes = const size_of::<L>() / if vectors(BLOCKS) > 2 { 4 } else { 2 },
            flips = const matches!(L::ORDER, Order::Unsigned) as u8,
            size = const size_of::<L>(),
            lanes = in(reg) $lanes,
            at = in(reg) $at,
            query = in(reg) $query.bits(),
            bits = lateout(reg) bits,
            out("ymm0") _, out("ymm1") _, out("ymm2") _, out("ymm3") _, out("ymm4") _, out("ymm5") _,
            out("ymm6") _, out("ymm7") _, out("ymm8") _, out("ymm9") _, out("ymm10") _, out("ymm11") _,
            out("ymm12") _, out("ymm13") _, out("ymm14") _, out("ymm15") _,
            options(pure, readonly, nostack),
        );
        bits
    }};
}

/// The vectors that are compared. Beyond two blocks, one scalar step is cheaper than the half of them that it saves.
const fn vectors(blocks: usize) -> usize {
    if blocks > 2 { blocks } else { 2 * blocks }
}

/// The bits of the mask that come from a header of 16-bit words. Packing puts eight of each vector's lanes in turn.
const fn header_bits(words: usize) -> u32 {
    let bits = (1 << words) - 1;
    bits & 0xff | bits >> 8 << 16
}

impl Isa for Avx2 {
    const BLOCKS_AT_ONCE: usize = 2;

    #[inline(always)]
    unsafe fn assumed() -> Self {
        Self(())
    }

    /// All in vectors, as with AVX-512.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn count_in_line(self, line: &Words, widths: Widths, query: u64) -> Option<usize> {
        macro_rules! count_in {
            ($widths:expr, $lane:literal) => {{
                let not_below: usize;
                core::arch::asm!(
                    // The query's distance from the origin, shifted, within what a lane holds.
                    "vmovq xmm0, {query}",
                    "vpcmpeqd xmm2, xmm2, xmm2",
                    "vpmovzxbq xmm1, [{line} + {shift}]",
                    ".if {value_bits} == 32",
                    "vpsrld xmm2, xmm2, 32 - {lane_bits}",
                    "vpmaxud xmm0, xmm0, [{line}]",
                    "vpsubd xmm0, xmm0, [{line}]",
                    "vpsrlvd xmm0, xmm0, xmm1",
                    "vpminud xmm0, xmm0, xmm2",
                    ".else",
                    "vpsllq xmm2, xmm2, 63",
                    "vpxor xmm3, xmm2, xmm0",
                    "vpxor xmm2, xmm2, [{line}]",
                    "vpcmpgtq xmm2, xmm2, xmm3",
                    "vpsubq xmm0, xmm0, [{line}]",
                    "vpandn xmm0, xmm2, xmm0",
                    "vpsrlvq xmm0, xmm0, xmm1",
                    "vpxor xmm2, xmm2, xmm2",
                    "vpsrlq xmm1, xmm0, {lane_bits}",
                    "vpcmpgtq xmm1, xmm1, xmm2",
                    "vpor xmm0, xmm0, xmm1",
                    ".endif",
                    concat!("vpbroadcast", $lane, " ymm0, xmm0"),
                    concat!("vpminu", $lane, " ymm1, ymm0, [{line}]"),
                    concat!("vpminu", $lane, " ymm2, ymm0, [{line} + 32]"),
                    concat!("vpcmpeq", $lane, " ymm1, ymm1, ymm0"),
                    concat!("vpcmpeq", $lane, " ymm2, ymm2, ymm0"),
                    ".if {lane_bits} == 16",
                    // Packing keeps the first eight lanes first, and the header is among them.
                    "vpacksswb ymm1, ymm1, ymm2",
                    ".endif",
                    "vpmovmskb {count:e}, ymm1",
                    "shr {count:e}, {header}",
                    "popcnt {count:e}, {count:e}",
                    ".if {lane_bits} == 8",
                    "vpmovmskb {upper:e}, ymm2",
                    "popcnt {upper:e}, {upper:e}",
                    "add {count:e}, {upper:e}",
                    ".endif",
                    "vzeroupper",
                    value_bits = const $widths.value_bits(),
                    lane_bits = const $widths.lane_bits(),
                    shift = const 2 * ($widths.header() - 1),
                    header = const 16 * $widths.header() / $widths.lane_bits(),
                    line = in(reg) line,
                    query = in(reg) query,
                    count = lateout(reg) not_below,
                    upper = lateout(reg) _,
                    out("ymm0") _, out("ymm1") _, out("ymm2") _, out("ymm3") _, out("ymm4") _, out("ymm5") _,
                    out("ymm6") _, out("ymm7") _, out("ymm8") _, out("ymm9") _, out("ymm10") _, out("ymm11") _,
                    out("ymm12") _, out("ymm13") _, out("ymm14") _, out("ymm15") _,
                    options(pure, readonly, nostack),
                );
                Some($widths.lanes() - not_below)
            }};
        }
        // SAFETY: `self` proves the instructions. They read only the line, and write only the registers declared.
        unsafe {
            match widths {
                Widths::Dense => count_in!(Widths::Dense, "b"),
                Widths::Narrow => count_in!(Widths::Narrow, "w"),
                Widths::Broad => count_in!(Widths::Broad, "w"),
                Widths::Wide => None,
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn count<L: Lane, const BLOCKS: usize>(self, lanes: *const L, at: usize, query: L) -> usize {
        let half = BLOCKS * L::PER_BLOCK / 2;
        // SAFETY: `self` proves the instructions. The scalar step reads the middle of the blocks that the caller vouches
        // for, and the vectors cover all of those blocks or one half. Only the registers declared are written.
        unsafe {
            let first = select_unpredictable(BLOCKS > 2 && lanes.add(at + half).read().below(query), at + half, at);
            let counted = match const { (matches!(L::ORDER, Order::Float), size_of::<L>()) } {
                (_, 2) => count!("w", "vpcmpgtw", lanes, first, query),
                (false, 4) => count!("d", "vpcmpgtd", lanes, first, query),
                (true, 4) => count!("d", "vcmpgt_oqps", lanes, first, query),
                (false, _) => count!("q", "vpcmpgtq", lanes, first, query),
                (true, _) => count!("q", "vcmpgt_oqpd", lanes, first, query),
            };
            first - at + counted
        }
    }
}
