//! From a group's name to its number.

use crate::keys::hash;
use crate::models::Ints;

/// What follows each cell of a name as it is stored. No UTF-8 has this byte.
pub const END_OF_CELL: u8 = 0xff;

/// A group's name: text or an integer. With several columns of groups, a name is a tuple, an array or a slice.
///
/// An integer stands for its digits, so `7` and `"7"` name one group. `Form` is always inferred.
pub trait GroupName<Form> {
    /// Gives `out` the name as it is stored, in any number of pieces.
    #[doc(hidden)]
    fn write(&self, out: &mut impl FnMut(&[u8]));
}

impl<T: AsRef<str> + ?Sized> GroupName<&'static str> for T {
    #[inline]
    fn write(&self, out: &mut impl FnMut(&[u8])) {
        out(self.as_ref().as_bytes());
        out(&[END_OF_CELL]);
    }
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl GroupName<i128> for $type {
            #[inline]
            fn write(&self, out: &mut impl FnMut(&[u8])) {
                let (mut text, mut start, mut rest) = ([END_OF_CELL; 41], 40, self.abs_diff(0));
                while rest > 0 || start == 40 {
                    start -= 1;
                    (text[start], rest) = (b'0' + (rest % 10) as u8, rest / 10);
                }
                text[start - 1] = b'-';
                out(&text[start - usize::from(*self < <$type>::default())..]);
            }
        }
    )*};
}
integers!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);

macro_rules! tuples {
    ($(($($cell:ident $form:ident $at:tt),*))*) => {$(
        impl<$($cell: GroupName<$form>, $form),*> GroupName<($($form,)*)> for ($($cell,)*) {
            #[inline]
            fn write(&self, out: &mut impl FnMut(&[u8])) {
                $(self.$at.write(out);)*
            }
        }
    )*};
}
tuples!((A F 0) (A F 0, B G 1) (A F 0, B G 1, C H 2) (A F 0, B G 1, C H 2, D I 3));

impl<T: GroupName<F>, F> GroupName<[F; 1]> for &[T] {
    #[inline]
    fn write(&self, out: &mut impl FnMut(&[u8])) {
        self.iter().for_each(|cell| cell.write(out));
    }
}

impl<T: GroupName<F>, F, const N: usize> GroupName<[F; 1]> for [T; N] {
    #[inline]
    fn write(&self, out: &mut impl FnMut(&[u8])) {
        self.iter().for_each(|cell| cell.write(out));
    }
}

/// A name as it is stored.
pub struct StoredName<'a>(pub &'a [u8]);

impl GroupName<()> for StoredName<'_> {
    #[inline]
    fn write(&self, out: &mut impl FnMut(&[u8])) {
        out(self.0);
    }
}

/// The names of a map's groups, and a hash table with linear probing that finds them.
#[derive(Clone, Copy, Debug)]
pub struct Names<'a> {
    /// The names, one after another.
    pub text: &'a [u8],
    /// Where each name starts, and where the last ends.
    pub starts: Ints<'a>,
    /// Each slot is a group's number plus one, or zero. Some slot is zero.
    pub slots: Ints<'a>,
}

impl<'a> Names<'a> {
    /// A group's name as it is stored.
    #[inline]
    pub fn get(&self, group: usize) -> &'a [u8] {
        let (start, end) = self.starts.pair(group);
        self.text.get(start as usize..end as usize).unwrap_or_default()
    }

    /// The slot that the search for a name starts at.
    #[inline]
    pub fn home<F>(&self, name: &impl GroupName<F>) -> usize {
        // This is FNV-1a. Files have their slots in its order, so it never changes.
        let mut sum: u64 = 0xcbf2_9ce4_8422_2325;
        name.write(&mut |piece| {
            piece.iter().for_each(|&byte| sum = (sum ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
        });
        ((u128::from(hash(0, sum)) * self.slots.len() as u128) >> u64::BITS) as usize
    }

    /// The number of the group with this name, or else the empty slot that the name would take.
    #[inline]
    pub fn find<F>(&self, name: &impl GroupName<F>) -> Result<usize, usize> {
        let (home, count) = (self.home(name), self.slots.len());
        for slot in (home..count).chain(0..home) {
            let group = (self.slots.get(slot) as usize).checked_sub(1).ok_or(slot)?;
            let mut rest = Some(self.get(group));
            name.write(&mut |piece| rest = rest.and_then(|rest| rest.strip_prefix(piece)));
            if rest.is_some_and(<[u8]>::is_empty) {
                return Ok(group);
            }
        }
        Err(home)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::string::{String, ToString};
    use std::vec::Vec;

    fn stored<F>(name: impl GroupName<F>) -> Vec<u8> {
        let mut bytes = Vec::new();
        name.write(&mut |piece| bytes.extend(piece));
        bytes
    }

    #[test]
    fn an_integer_is_its_digits_and_cells_stay_apart() {
        assert_eq!(stored([i128::MIN, -1, 0, 10]), stored((i128::MIN.to_string(), "-1", &String::from("0"), 10)));
        assert_eq!(stored(u128::MAX), stored(&[u128::MAX.to_string()][..]));
        assert_ne!(stored(("a", "bc")), stored(("ab", "c")));
    }
}
