//! Keys of more than 64 bits. A model sees 64 bits, and only the final search compares whole keys.

use super::{Key, KeyType, Repr, hash};
use crate::isa::{Lane, Order};

/// A wide key's leading 128 bits and the rest, each as a number.
trait Halves: Copy {
    fn halves(self) -> (u128, u128);
    fn of_halves(lead: u128, rest: u128) -> Self;
    /// The greatest value of the rest.
    const MOST: u128;
}

impl Halves for u128 {
    const MOST: u128 = 0;

    #[inline(always)]
    fn halves(self) -> (u128, u128) {
        (self, 0)
    }

    #[inline(always)]
    fn of_halves(lead: u128, _: u128) -> Self {
        lead
    }
}

impl<const N: usize> Halves for [u8; N] {
    const MOST: u128 = if N == 16 { 0 } else { u128::MAX >> (8 * (32 - N)) };

    #[inline(always)]
    fn halves(self) -> (u128, u128) {
        let (mut lead, mut rest) = ([0; 16], [0; 16]);
        lead.copy_from_slice(&self[..16]);
        rest[32 - N..].copy_from_slice(&self[16..]);
        (u128::from_be_bytes(lead), u128::from_be_bytes(rest))
    }

    #[inline(always)]
    fn of_halves(lead: u128, rest: u128) -> Self {
        let mut key = [0; N];
        key[..16].copy_from_slice(&lead.to_be_bytes());
        key[16..].copy_from_slice(&rest.to_be_bytes()[32 - N..]);
        key
    }
}

macro_rules! wide {
    ($($key:ty: $type:ident, $lowest:expr, $highest:expr;)*) => {$(
        impl Key for $key {}

        // `Isa::count` takes no such lanes. Tables of them are counted by `below`, or by `Isa::count_wide`.
        impl Lane for $key {
            const ORDER: Order = Order::Unsigned;

            #[inline(always)]
            fn bits(self) -> u64 {
                self.ordinal()
            }

            /// One subtraction with borrows, where comparing the parts in turn would branch.
            #[inline(always)]
            fn below(self, query: Self) -> bool {
                let ((lead, rest), (query_lead, query_rest)) = (self.halves(), query.halves());
                let (difference, borrow) = lead.overflowing_sub(query_lead);
                borrow | difference.overflowing_sub(u128::from(rest < query_rest)).1
            }
        }

        impl Repr for $key {
            const TYPE: KeyType = KeyType::$type;
            const LOWEST: Self = $lowest;
            const HIGHEST: Self = $highest;

            #[inline(always)]
            fn ordinal(self) -> u64 {
                (self.lead() >> 64) as u64
            }

            #[inline(always)]
            fn from_ordinal(ordinal: u64) -> Self {
                Self::from_lead(u128::from(ordinal) << 64)
            }

            #[inline(always)]
            fn successor(self) -> Option<Self> {
                match self.halves() {
                    (lead, Self::MOST) => lead.checked_add(1).map(Self::from_lead),
                    (lead, rest) => Some(Self::of_halves(lead, rest + 1)),
                }
            }

            #[inline(always)]
            fn lead(self) -> u128 {
                self.halves().0
            }

            #[inline(always)]
            fn from_lead(lead: u128) -> Self {
                Self::of_halves(lead, 0)
            }

            #[inline(always)]
            fn digest(self) -> u64 {
                let (lead, rest) = self.halves();
                let words = [(lead >> 64) as u64, lead as u64, (rest >> 64) as u64, rest as u64];
                (0..4).fold(0, |sum: u64, i| sum.wrapping_add(hash(i, words[i])))
            }
        }
    )*};
}

wide! {
    u128: U128, 0, u128::MAX;
    [u8; 16]: Bytes16, [0; 16], [u8::MAX; 16];
    [u8; 20]: Bytes20, [0; 20], [u8::MAX; 20];
    [u8; 24]: Bytes24, [0; 24], [u8::MAX; 24];
    [u8; 28]: Bytes28, [0; 28], [u8::MAX; 28];
    [u8; 32]: Bytes32, [0; 32], [u8::MAX; 32];
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::vec::Vec;

    fn orders_as_its_bytes<const N: usize>()
    where
        [u8; N]: Key,
    {
        let with = |at: usize, fill: u8, byte: u8| core::array::from_fn(|i| if i == at { byte } else { fill });
        let keys: Vec<[u8; N]> =
            (0..N).flat_map(|at| [with(at, 0, 1), with(at, 255, 254), with(at, 255, 255)]).collect();
        for &a in &keys {
            for &b in &keys {
                assert_eq!((a.below(b), a.digest() == b.digest()), (a < b, a == b), "{a:?} {b:?}");
                assert_eq!(b.successor().is_none_or(|next| a.below(next)), a <= b, "{a:?} {b:?}");
            }
        }
    }

    #[test]
    fn arrays_compare_and_count_up_as_their_bytes_do() {
        orders_as_its_bytes::<16>();
        orders_as_its_bytes::<20>();
        orders_as_its_bytes::<32>();
    }
}
