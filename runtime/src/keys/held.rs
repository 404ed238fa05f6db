//! The tables of a module or a file that holds its keys: plain or packed, and whole or in families.
#![allow(missing_docs)]

use super::{Bare, Holder, IPV4_START, Key, KeyType, KeyView, Sealed};
use crate::isa::{Isa, count_by};
use crate::packed::{Lines, Packing};
use core::ops::Range;

/// A table in either layout.
#[derive(Clone, Copy, Debug)]
pub enum Held<'a, K> {
    Plain(&'a [K]),
    Packed(&'a Packing<'a>),
}

/// Keys of `u128` in the three parts of [`Families`](crate::index::Families). Keys of other types are all in the last.
#[derive(Clone, Copy, Debug)]
pub struct Parted<'a, K> {
    pub low: &'a [u128],
    pub ipv4: Held<'a, u32>,
    pub rest: Held<'a, K>,
}

/// The key at a position of any table, if it has one there.
#[inline(always)]
pub fn key_at<T: Holder>(table: &T, position: usize) -> Option<T::Key> {
    table.view().get(position)
}

macro_rules! is_its_own_view {
    ($($table:ident),*) => {$(
        impl<K> Sealed for $table<'_, K> {}

        impl<K: Key> Holder for $table<'_, K> {
            type Key = K;

            #[inline(always)]
            fn view(&self) -> impl KeyView<Key = K> {
                *self
            }
        }
    )*};
}
is_its_own_view!(Held, Parted);

impl<'a, K: Key> Held<'a, K> {
    /// The keys if they are plain, and the lines if not.
    #[inline(always)]
    fn split(self) -> (&'a [K], Option<Lines<'a, K>>) {
        match self {
            Self::Plain(keys) => (keys, None),
            Self::Packed(packing) => (&[], K::TYPE.is_integer().then_some(Lines::new(packing))),
        }
    }
}

impl<K: Key> KeyView for Held<'_, K> {
    type Key = K;

    #[inline(always)]
    fn len(self) -> usize {
        let (plain, lines) = self.split();
        lines.map_or(plain.len(), |lines| lines.packing.len)
    }

    #[inline(always)]
    unsafe fn key(self, at: usize) -> K {
        let (plain, lines) = self.split();
        // SAFETY: the caller vouches for `at`.
        lines.map_or_else(|| unsafe { Bare(plain).key(at) }, |lines| lines.key(at))
    }

    fn keys(self, positions: Range<usize>) -> impl Iterator<Item = K> {
        let (plain, lines) = self.split();
        Bare(plain).keys(positions.clone()).chain(lines.map(|lines| lines.keys(positions)).into_iter().flatten())
    }

    #[inline(always)]
    fn as_slice(&self) -> Option<&[K]> {
        if let Self::Plain(keys) = self { Some(keys) } else { None }
    }

    #[inline(always)]
    fn packing(&self) -> Option<&Packing<'_>> {
        self.split().1.map(|lines| lines.packing)
    }

    #[inline(always)]
    fn address(self, at: usize) -> *const i8 {
        Bare(self.split().0).address(at)
    }

    #[inline(always)]
    fn phase(self) -> usize {
        Bare(self.split().0).phase()
    }

    #[inline(always)]
    unsafe fn count<I: Isa, const LINES: usize>(self, isa: I, at: usize, query: K) -> usize {
        // SAFETY: the caller vouches for the lines.
        self.as_slice().map_or(0, |keys| unsafe { Bare(keys).count::<I, LINES>(isa, at, query) })
    }
}

impl<K: Key> Parted<'_, K> {
    /// The keys in the first two parts.
    #[inline(always)]
    fn leading(self) -> usize {
        if K::TYPE == KeyType::U128 { self.low.len() + self.ipv4.len() } else { 0 }
    }
}

fn mapped<K: Key>(address: u32) -> K {
    K::from_lead(IPV4_START | u128::from(address))
}

impl<K: Key> KeyView for Parted<'_, K> {
    type Key = K;

    #[inline(always)]
    fn len(self) -> usize {
        self.leading() + self.rest.len()
    }

    #[inline(always)]
    unsafe fn key(self, at: usize) -> K {
        // SAFETY: the caller vouches for `at`, so it lies within the part that it is found to be in.
        unsafe {
            match (at.checked_sub(self.leading()), at.checked_sub(self.low.len())) {
                (Some(at), _) => self.rest.key(at),
                (_, Some(at)) => mapped(self.ipv4.key(at)),
                _ => K::from_lead(self.low[at]),
            }
        }
    }

    fn keys(self, Range { start, end }: Range<usize>) -> impl Iterator<Item = K> {
        let from = move |first: usize| start.saturating_sub(first)..end.saturating_sub(first);
        let leading = (K::TYPE == KeyType::U128).then(|| {
            Bare(self.low).keys(from(0)).map(K::from_lead).chain(self.ipv4.keys(from(self.low.len())).map(mapped))
        });
        leading.into_iter().flatten().chain(self.rest.keys(from(self.leading())))
    }

    #[inline(always)]
    fn is_packed(self) -> bool {
        self.ipv4.is_packed() || self.rest.is_packed()
    }

    #[inline(always)]
    unsafe fn count<I: Isa, const LINES: usize>(self, isa: I, at: usize, query: K) -> usize {
        // SAFETY: the caller vouches for that many keys from `at` on, and `count_by` stays below its length.
        unsafe {
            match self.rest.as_slice().filter(|_| self.leading() == 0) {
                Some(keys) => Bare(keys).count::<I, LINES>(isa, at, query),
                None => count_by(LINES * K::PER_LINE, |i| self.key(at + i).below(query)),
            }
        }
    }
}
