//! Making the arrays of a model's parameters.

use rmi_opt_table::{Array, parallel};

/// The low `width` bytes of `entry(i)` for each `i` below `len`.
pub fn from_fn(width: usize, len: usize, entry: &(dyn Fn(usize) -> u64 + Sync)) -> Array {
    fn of<T: bytemuck::Pod + Send>(len: usize, entry: impl Fn(usize) -> T + Sync) -> Array {
        const CHUNK: usize = 1 << 14;
        Array::filled(len, |entries| {
            parallel::map(entries.chunks_mut(CHUNK).enumerate(), |(chunk, slots)| {
                slots.iter_mut().zip(chunk * CHUNK..).for_each(|(slot, i)| *slot = entry(i));
            });
        })
    }
    match width {
        2 => of(len, |i| entry(i) as u16),
        4 => of(len, |i| entry(i) as u32),
        _ => of(len, entry),
    }
}

/// The narrowest width, of two or four bytes, that holds `greatest`.
pub fn width_for(greatest: u32) -> usize {
    if greatest <= u32::from(u16::MAX) { 2 } else { 4 }
}
