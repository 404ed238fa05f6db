//! A file's models, ready for lookups.

use crate::format::{Indexes, Part};
use bytemuck::cast_slice;
use rmi_opt_optimizer::{Keys, Plan};
use rmi_opt_runtime::internal::{Bare, Engine, Holder, Parted, Predict, Table};
use rmi_opt_runtime::v3::{Codes, Families, Identity, Spec};
use rmi_opt_runtime::{Index, InstructionSet, Key, KeyType, Mismatch};
use std::marker::PhantomData;
use std::ops::Range;

/// The engine of an index file, with its keys.
pub struct Searcher<'a> {
    /// That of the whole table. Beside `families` it is plain search, and answers nothing.
    plan: Plan<'a>,
    /// The table, or with `families` its last part.
    keys: Keys<'a>,
    families: Option<Families<'a, Plan<'a>, Plan<'a>>>,
}

/// Only keys of this type come in families, so nothing of those is compiled for another.
const fn is_u128<K: Key>() -> bool {
    matches!(K::TYPE, KeyType::U128)
}

impl<'a> Searcher<'a> {
    /// For a table of `K`, or for one of `u32` as the IPv4 addresses among `u128`. `None` if there are no such keys.
    pub fn new<K: Key>(indexes: &Indexes<'a>) -> Option<Self> {
        Self::with_plans(indexes, K::TYPE, |part| {
            if const { is_u128::<K>() } && part.table.key_type == KeyType::U32 {
                return Plan::new::<u32>(part.spec(), InstructionSet::best());
            }
            Plan::new::<K>(part.spec(), InstructionSet::best())
        })
    }

    /// The same, for a caller that has the kernels of each key type compiled already.
    pub fn with_plans(
        Indexes { whole, families }: &Indexes<'a>,
        key_type: KeyType,
        plan: fn(&Part<'a>) -> Plan<'a>,
    ) -> Option<Self> {
        if let Some(keys) = whole.keys.filter(|keys| keys.key_type() == key_type) {
            return Some(Self { plan: plan(whole), keys, families: None });
        } else if key_type != KeyType::U128 {
            return None;
        }
        let nothing = Identity { key_type, len: 0, fingerprint: 0, checksum: 0 };
        let empty = Part { keys: Some(Keys::of::<u128>(&[])), ..Part::plain(nothing) };
        let (low, ipv4, ipv6) = families.as_ref().map_or((&[][..], whole, &empty), |it| (it.low, &it.ipv4, &it.ipv6));
        let (narrow, keys) = (ipv4.keys.filter(|keys| keys.key_type() == KeyType::U32)?, ipv6.keys?);
        let (ipv4, ipv6) = ((plan(ipv4), narrow.typed()), (plan(ipv6), keys.typed()));
        let families = Some(Families { table: whole.table, low, ipv4, ipv6 });
        Some(Self { plan: plan(&Part::plain(Identity { key_type, ..whole.table })), keys, families })
    }

    /// Has each single search start loading these codes, of the rows round its guess.
    pub(super) fn load_beside(&mut self, codes: Codes<'a>) {
        let (bytes, width): (&[u8], _) = match codes {
            Codes::U8(codes) => (codes, 1),
            Codes::U16(codes) => (cast_slice(codes), 2),
            Codes::U32(codes) => (cast_slice(codes), 4),
            Codes::U64(codes) => (cast_slice(codes), 8),
        };
        let from = |row: usize| bytes.get(row * width..).unwrap_or_default();
        let Some(Families { low, ipv4, ipv6, .. }) = &mut self.families else {
            return self.plan.load_beside(bytes, width);
        };
        ipv4.0.load_beside(from(low.len()), width);
        ipv6.0.load_beside(from(low.len() + ipv4.1.len()), width);
    }

    /// Its index. `K` is the type that it was made for.
    #[inline(always)]
    pub fn index<K: Key>(&self) -> Index<&Self, Held<'_, K>> {
        Index::embedded(self, Held(self, PhantomData))
    }

    /// Checks every key, and that the models cover each one.
    pub fn verify<K: Key>(&self) -> Result<(), Mismatch> {
        if let Some(Families { table, ipv4, ipv6, .. }) = self.families::<K>() {
            Index::unchecked(ipv4.0, ipv4.1).verify()?;
            if table.key_type == KeyType::U32 {
                return Ok(());
            }
            Index::unchecked(ipv6.0, ipv6.1).verify()?;
        }
        self.index::<K>().verify()
    }

    #[inline(always)]
    fn families<K: Key>(&self) -> Option<&Families<'a, Plan<'a>, Plan<'a>>> {
        if const { is_u128::<K>() } { self.families.as_ref() } else { None }
    }
}

/// A searcher's keys. They are found only if a lookup has to search.
#[derive(Clone, Copy)]
pub struct Held<'a, K>(&'a Searcher<'a>, PhantomData<K>);

impl<K: Key> Holder for Held<'_, K> {
    type Key = K;

    #[inline(always)]
    fn view(&self) -> impl Table<Key = K> {
        let (low, ipv4) = self.0.families::<K>().map_or((&[][..], &[][..]), |families| (families.low, families.ipv4.1));
        Parted { low, ipv4, rest: self.0.keys.typed() }
    }
}

/// A table that is not in families is a slice.
#[inline(always)]
fn bare<T: Table>(table: &T) -> Bare<'_, T::Key> {
    Bare(table.as_slice().unwrap_or_default())
}

impl Engine for &Searcher<'_> {
    fn as_spec(&self) -> Spec<'_, impl Predict> {
        self.plan.as_spec()
    }

    #[inline(always)]
    fn search_bound<K: Key>(&self, query: K) -> Range<usize> {
        self.families::<K>().map_or_else(|| self.plan.search_bound(query), |families| families.search_bound(query))
    }

    #[inline(always)]
    fn lower_bound<T: Table>(&self, set: Option<InstructionSet>, table: T, query: T::Key) -> usize {
        if const { is_u128::<T::Key>() }
            && let Some(families) = &self.families
        {
            return families.lower_bound(set, table, query);
        }
        self.plan.lower_bound(set, bare(&table), query)
    }

    #[inline]
    fn lower_bounds<T: Table>(&self, set: InstructionSet, table: T, queries: &[T::Key], out: &mut [usize]) {
        if const { is_u128::<T::Key>() }
            && let Some(families) = &self.families
        {
            return families.lower_bounds(set, table, queries, out);
        }
        self.plan.lower_bounds(set, bare(&table), queries, out);
    }

    #[inline]
    fn arrange<T: Table, A: Copy + Default>(
        &self,
        table: T,
        queries: &[T::Key],
        answers: &mut [A],
        batch: impl Fn(&[T::Key], &mut [A]),
    ) {
        crate::regroup::answer(bare(&table), self.as_spec().lens, queries, answers, &batch);
    }
}
