//! Where a file's bytes are.

use super::ALIGNMENT;
use memmap2::Mmap;
use rmi_opt_runtime::internal::{HUGE_PAGE, expect_huge_pages};
use std::io;
use std::ops::Deref;

/// Bytes that start on a cache line.
pub enum Memory {
    /// Those of the vector from this position on.
    Owned(Vec<u8>, usize),
    Mapped(Mmap),
}

impl Memory {
    /// The `len` bytes, or fewer, that `fill` appends. A huge page's worth or more goes onto such pages.
    pub fn filled(len: usize, fill: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> io::Result<Self> {
        let (unit, mut bytes) = (if len < HUGE_PAGE { ALIGNMENT } else { HUGE_PAGE }, Vec::<u8>::new());
        bytes.try_reserve_exact(len.saturating_add(2 * unit))?;
        expect_huge_pages(bytes.spare_capacity_mut());
        let start = bytes.as_ptr().addr().wrapping_neg() % unit;
        bytes.resize(start, 0);
        fill(&mut bytes).map(|()| Self::Owned(bytes, start))
    }

    pub fn copied(bytes: &[u8]) -> io::Result<Self> {
        Self::filled(bytes.len(), |copy| io::Write::write_all(copy, bytes))
    }
}

impl Deref for Memory {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Owned(bytes, start) => &bytes[*start..],
            Self::Mapped(map) => map,
        }
    }
}
