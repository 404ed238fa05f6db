//! The count with AVX-512.
//!
//! It is assembly because intrinsics cannot be inlined into a caller built without `target-cpu`, and a call costs a
//! good part of a lookup. It keeps to `zmm16` and up, which need no `vzeroupper` before the caller's SSE code.

use crate::isa::Isa;
use crate::key::{Key, Probe};

#[derive(Clone, Copy)]
pub struct Avx512(());

impl Avx512 {
    /// # Safety
    /// The processor has AVX-512 F and BW, and POPCNT.
    #[inline(always)]
    pub unsafe fn new() -> Self {
        Self(())
    }
}

/// Sets `$mask` to the keys of line `$line` that are below the query, if that line is one of those counted.
#[rustfmt::skip]
macro_rules! compare {
    ($lane:literal, $mask:literal, $line:literal) => {
        concat!(
            ".if {lines} > ", $line, "\n",
            ".if {flips}\n",
            "vpxor", $lane, " zmm18, zmm17, [{keys} + 64 * ", $line, "]\n",
            "vpcmpnleu", $lane, " ", $mask, ", zmm16, zmm18\n",
            ".else\n",
            "vpcmpnleu", $lane, " ", $mask, ", zmm16, [{keys} + 64 * ", $line, "]\n",
            ".endif\n",
            ".endif",
        )
    };
}

/// `$pair` joins the masks of two lines, and `$quad` two such pairs.
macro_rules! count {
    ($lane:literal, $register:literal, $pair:literal, $quad:literal, $keys:ident, $probe:ident) => {{
        let count: usize;
        core::arch::asm!(
            concat!("vpbroadcast", $lane, " zmm16, {query:", $register, "}"),
            ".if {flips}",
            concat!("vpbroadcast", $lane, " zmm17, {flip:", $register, "}"),
            ".endif",
            compare!($lane, "k1", "0"),
            compare!($lane, "k2", "1"),
            compare!($lane, "k3", "2"),
            compare!($lane, "k4", "3"),
            ".if {lines} > 1",
            concat!($pair, " k1, k2, k1"),
            ".endif",
            ".if {lines} > 3",
            concat!($pair, " k3, k4, k3"),
            ".endif",
            ".if {lines} > 2",
            concat!($quad, " k1, k3, k1"),
            ".endif",
            "kmovq {count}, k1",
            "popcnt {count}, {count}",
            lines = const LINES,
            flips = const K::FLIPS as u8,
            keys = in(reg) $keys,
            query = in(reg) $probe.ordinal,
            // Naming the query again takes no second register.
            flip = in(reg) if K::FLIPS { $probe.flip } else { $probe.ordinal },
            count = lateout(reg) count,
            out("zmm16") _, out("zmm17") _, out("zmm18") _,
            out("k1") _, out("k2") _, out("k3") _, out("k4") _,
            options(pure, readonly, nostack),
        );
        count
    }};
}

impl Isa for Avx512 {
    #[inline(always)]
    unsafe fn count<K: Key, const LINES: usize>(self, keys: *const K, probe: Probe) -> usize {
        // SAFETY: `self` proves the instructions. They read the `LINES` lines that the caller vouches for, and
        // write only the registers declared.
        unsafe {
            if size_of::<K>() == 8 {
                count!("q", "r", "kunpckbw", "kunpckwd", keys, probe)
            } else {
                count!("d", "e", "kunpckwd", "kunpckdq", keys, probe)
            }
        }
    }
}
