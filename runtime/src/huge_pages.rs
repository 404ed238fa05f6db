//! Putting memory on huge pages.

use core::ffi::c_int;

/// The size of one.
pub const HUGE_PAGE: usize = 2 << 20;
const MADV_HUGEPAGE: c_int = 14;
const MADV_COLLAPSE: c_int = 25;

/// Asks the system to move `table` onto huge pages, and says whether it did.
///
/// In a large table, a lookup spends much of its time on TLB misses. A huge page covers 512 ordinary pages, so it spares
/// most of those misses. Call this function once for a table of tens of megabytes or more, after the table has stopped
/// growing. The system copies the memory, at about a second a gigabyte. The table's address and contents stay.
///
/// The move needs Linux 6.1 or later, a table that covers a whole huge page of 2 MiB, and enough free huge pages.
/// Most kernels also refuse a mapped file or a `static`. In all these cases the function gives `false`.
///
/// ```
/// let keys: Vec<u64> = (0..1_000_000).collect();
/// let moved = rmi_opt_runtime::use_huge_pages(&keys);
/// println!("on huge pages: {moved}");
/// ```
pub fn use_huge_pages<T>(table: &[T]) -> bool {
    advise(table, MADV_COLLAPSE)
}

/// Asks for huge pages under memory that is yet to be written, which costs no copy.
pub fn expect_huge_pages<T>(memory: &[T]) {
    advise(memory, MADV_HUGEPAGE);
}

#[cfg(all(target_os = "linux", not(miri)))]
fn advise<T>(table: &[T], advice: c_int) -> bool {
    unsafe extern "C" {
        fn madvise(start: *mut core::ffi::c_void, len: usize, advice: c_int) -> c_int;
    }
    // Only whole huge pages within the table, so that no other memory is touched.
    let skipped = table.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
    let len = size_of_val(table).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    // SAFETY: either advice keeps the memory's addresses and contents, also for threads that use it meanwhile. A kernel
    // that does not know it gives an error.
    len > 0 && unsafe { madvise(table.as_ptr().wrapping_byte_add(skipped).cast_mut().cast(), len, advice) == 0 }
}

#[cfg(not(all(target_os = "linux", not(miri))))]
fn advise<T>(_: &[T], _: c_int) -> bool {
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_table_is_left() {
        assert!(!use_huge_pages(&std::vec![1u64; 200_000]) && !use_huge_pages::<u64>(&[]));
    }

    /// An emulator takes the advice and does nothing.
    #[test]
    #[cfg(all(target_os = "linux", target_arch = "x86_64", not(miri)))]
    fn a_large_table_is_moved_if_the_system_can_and_keeps_its_keys() {
        use std::{fs::read_to_string, io, vec::Vec};
        let keys: Vec<u64> = (0..1 << 20).collect();
        let (moved, error) = (use_huge_pages(&keys[1..]), io::Error::last_os_error());
        assert!(keys.iter().copied().eq(0..1 << 20));
        if moved {
            let memory = read_to_string("/proc/self/smaps_rollup").unwrap();
            let huge = memory.lines().find_map(|line| line.strip_prefix("AnonHugePages:")).unwrap();
            assert!(huge.trim_end_matches("kB").trim().parse::<u64>().unwrap() >= 6 << 10, "{huge}");
        } else if error.kind() == io::ErrorKind::InvalidInput {
            // It refuses the advice itself, and not just these addresses.
            assert!(!use_huge_pages(&keys[keys.as_ptr().align_offset(HUGE_PAGE)..][..HUGE_PAGE / 8]));
        }
    }
}
