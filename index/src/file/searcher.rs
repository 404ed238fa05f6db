//! A file's models, ready for lookups.

use crate::format::{Indexes, Part};
use rmi_opt_runtime::internal::{Bare, Engine, Families, Held, Holder, Identity, Ints, KeyView, Parted, Predict, Spec};
use rmi_opt_runtime::{Index, InstructionSet, Key, KeyType, Mismatch, with_key_type};
use rmi_opt_table::{Keys, Plan, with_keys};
use std::marker::PhantomData;
use std::ops::Range;

type ByFamily<'a> = Families<'a, Plan<'a>, Plan<'a>, Held<'a, u32>, Held<'a, u128>>;

/// The engine of an index file, with its keys.
pub struct Searcher<'a> {
    /// That of the whole table. Beside `families` it is plain search, and answers nothing.
    plan: Plan<'a>,
    /// The table, unless it is packed or in families. It is then empty.
    keys: Keys<'a>,
    families: Option<ByFamily<'a>>,
}

/// Only keys of this type come in families, so nothing of those is compiled for another.
const fn is_u128<K: Key>() -> bool {
    matches!(K::TYPE, KeyType::U128)
}

impl<'a> Searcher<'a> {
    /// For a table of `K`, or for one of `u32` as the IPv4 addresses among `u128`. `None` if there are no such keys.
    pub fn new<K: Key>(indexes: &'a Indexes<'a>) -> Option<Self> {
        Self::with_plans(indexes, K::TYPE, |part| {
            if const { is_u128::<K>() } && part.table.key_type == KeyType::U32 {
                return Plan::over::<u32>(part.spec(), part.packing, InstructionSet::best());
            }
            Plan::over::<K>(part.spec(), part.packing, InstructionSet::best())
        })
    }

    /// The same, for a caller that has the kernels of each key type compiled already.
    pub fn with_plans(
        Indexes { whole, families }: &'a Indexes<'a>,
        key_type: KeyType,
        plan: fn(&Part<'a>) -> Plan<'a>,
    ) -> Option<Self> {
        let none = with_key_type!(key_type, K => Keys::of::<K>(&[]));
        if whole.has_keys() && whole.table.key_type == key_type {
            let (plan, keys) = (plan(whole), whole.keys.unwrap_or(none));
            let keys = with_keys!(keys, keys => Keys::of(plan.slice_for(keys)));
            return Some(Self { plan, keys, families: None });
        }
        let (low, ipv4, ipv6) = match families {
            _ if key_type != KeyType::U128 => return None,
            Some(families) => (families.low, &families.ipv4, (plan(&families.ipv6), families.ipv6.held())),
            None if whole.has_keys() && whole.table.key_type == KeyType::U32 => {
                let nothing = Identity { key_type, len: 0, fingerprint: 0, checksum: 0 };
                (&[][..], whole, (plan(&Part::plain(nothing)), Held::Plain(&[][..])))
            }
            None => return None,
        };
        let families = Some(Families { table: whole.table, low, ipv4: (plan(ipv4), ipv4.held()), ipv6 });
        Some(Self { plan: plan(&Part::plain(Identity { key_type, ..whole.table })), keys: none, families })
    }

    /// Has each single search start loading these codes, of the rows round its guess.
    pub(super) fn load_beside(&mut self, codes: Ints<'a>) {
        let (bytes, width) = (codes.as_bytes(), codes.width());
        let from = |row: usize| bytes.get(row * width..).unwrap_or_default();
        let Some(Families { low, ipv4, ipv6, .. }) = &mut self.families else {
            return self.plan.load_beside(bytes, width);
        };
        ipv4.0.load_beside(from(low.len()), width);
        ipv6.0.load_beside(from(low.len() + ipv4.1.len()), width);
    }

    /// Its index. `K` is the type that it was made for.
    #[inline(always)]
    pub fn index<K: Key>(&self) -> Index<&Self, Searched<'_, K>> {
        Index::embedded(self, Searched(self, PhantomData))
    }

    /// Checks every key, and that the models cover each one.
    pub fn verify<K: Key>(&self) -> Result<(), Mismatch> {
        if let Some(Families { table, ipv4, ipv6, .. }) = self.families::<K>() {
            Index::unchecked(ipv4.0, ipv4.1).verify()?;
            // The file's checksum is then of 32-bit keys, and was just compared.
            if table.key_type == KeyType::U32 {
                return Ok(());
            }
            Index::unchecked(ipv6.0, ipv6.1).verify()?;
        }
        self.index::<K>().verify()
    }

    #[inline(always)]
    fn families<K: Key>(&self) -> Option<&ByFamily<'a>> {
        if const { is_u128::<K>() } { self.families.as_ref() } else { None }
    }

    /// What the plan is given to search.
    #[inline(always)]
    fn bare<K: Key>(&self) -> Bare<'a, K> {
        Bare(self.keys.typed())
    }

    /// The table, or with families its last part.
    #[inline(always)]
    fn last_part<K: Key>(&self) -> Held<'_, K> {
        match (self.families::<K>().map(|families| families.ipv6.1), self.plan.packing()) {
            (Some(Held::Plain(keys)), _) => Held::Plain(Keys::of(keys).typed()),
            (Some(Held::Packed(packing)), _) | (None, Some(packing)) => Held::Packed(packing),
            (None, None) => Held::Plain(self.keys.typed()),
        }
    }
}

/// A searcher's keys. They are found only if a query reads one.
#[derive(Clone, Copy)]
pub struct Searched<'a, K>(&'a Searcher<'a>, PhantomData<K>);

impl<K: Key> Holder for Searched<'_, K> {
    type Key = K;

    #[inline(always)]
    fn view(&self) -> impl KeyView<Key = K> {
        let (low, ipv4) = self.0.families::<K>().map_or((&[][..], Held::Plain(&[][..])), |it| (it.low, it.ipv4.1));
        Parted { low, ipv4, rest: self.0.last_part() }
    }
}

/// Asks the families, where keys of this type have any, and else the plan.
macro_rules! ask {
    ($searcher:ident.$method:ident($set:ident, $table:ident: $T:ident, $($argument:ident),*)) => {{
        if const { is_u128::<$T::Key>() }
            && let Some(families) = &$searcher.families
        {
            return families.$method($set, $table, $($argument),*);
        }
        $searcher.plan.$method($set, $searcher.bare(), $($argument),*)
    }};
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
    fn lower_bound<T: KeyView>(&self, set: Option<InstructionSet>, table: T, query: T::Key) -> usize {
        ask!(self.lower_bound(set, table: T, query))
    }

    #[inline(always)]
    fn find<T: KeyView>(&self, set: Option<InstructionSet>, table: T, query: T::Key) -> usize {
        ask!(self.find(set, table: T, query))
    }

    #[inline]
    fn lower_bounds<T: KeyView>(&self, set: InstructionSet, table: T, queries: &[T::Key], out: &mut [usize]) {
        ask!(self.lower_bounds(set, table: T, queries, out));
    }

    #[inline]
    fn find_all<T: KeyView>(&self, set: InstructionSet, table: T, queries: &[T::Key], out: &mut [usize]) {
        ask!(self.find_all(set, table: T, queries, out));
    }

    fn first_misplaced<T: KeyView>(&self, table: T) -> Option<usize> {
        match self.families::<T::Key>() {
            Some(families) => families.first_misplaced(table),
            None => self.plan.first_misplaced(self.last_part::<T::Key>()),
        }
    }

    #[inline]
    fn arrange<T: KeyView, A: Copy + Default>(
        &self,
        _: T,
        queries: &[T::Key],
        answers: &mut [A],
        batch: impl Fn(&[T::Key], &mut [A]),
    ) {
        crate::regroup::answer(self.bare(), self.as_spec().lens, queries, answers, &batch);
    }
}
