//! A table's models, ready for lookups.

use crate::kernels::Plan;
use crate::keys::Keys;
use crate::model::AnyModel;
use crate::part::{Part, plain_spec};
use crate::table::Table;
use rmi_opt_runtime::internal::{
    Bare, Engine, Families, Held, Holder, Identity, Ints, KeyView, Packing, Parted, Predict, Spec,
};
use rmi_opt_runtime::{Index, InstructionSet, Key, KeyType, Mismatch};
use std::marker::PhantomData;
use std::ops::Range;

type ByFamily<'a> = Families<'a, Plan<'a>, Plan<'a>, Held<'a, u32>, Held<'a, u128>>;

/// The engine of a [`Table`] that holds its keys.
pub struct Searcher<'a> {
    /// The plan of the whole table. Beside `families` it is plain search, and answers nothing.
    plan: Plan<'a>,
    /// The table, unless it is packed or in families. It is then empty.
    keys: Keys<'a>,
    families: Option<ByFamily<'a>>,
}

/// Only keys of this type come in families, so the code for families is not compiled for other types.
const fn is_u128<K: Key>() -> bool {
    matches!(K::TYPE, KeyType::U128)
}

impl<'a> Searcher<'a> {
    /// For a table of `K`, or for one of `u32` as the IPv4 addresses among `u128`. `None` if there are no such keys.
    pub fn new<K: Key>(table: &'a Table) -> Option<Self> {
        Self::with_plans(table, K::TYPE, |spec, packing| {
            if const { is_u128::<K>() } && spec.table.key_type == KeyType::U32 {
                return Plan::over::<u32>(spec, packing, InstructionSet::best());
            }
            Plan::over::<K>(spec, packing, InstructionSet::best())
        })
    }

    /// One that finds no key of type `K`. It stands for a table with groups, where no lookup may cross a group.
    pub fn empty<K: Key>() -> Self {
        let spec = plain_spec(Identity { key_type: K::TYPE, len: 0, fingerprint: 0, checksum: 0 });
        Self { plan: Plan::over::<K>(spec, None, InstructionSet::best()), keys: Keys::of::<K>(&[]), families: None }
    }

    /// [`Searcher::new`] for a caller that has the kernels of each key type compiled already.
    pub(crate) fn with_plans(
        table: &'a Table,
        key_type: KeyType,
        plan: fn(Spec<AnyModel<'a>>, Option<Packing<'a>>) -> Plan<'a>,
    ) -> Option<Self> {
        let (none, plan_of) = (Keys::from_bytes(key_type, &[]), |part: &'a Part| plan(part.spec(), part.packing()));
        let plain = |len| plan(plain_spec(Identity { key_type, len, ..table.identity }), None);
        let (low, ipv4, ipv6) = match &table.parts[..] {
            _ if !table.has_keys() => return None,
            [whole] if whole.identity.key_type == key_type => {
                return Some(Self { plan: plan_of(whole), keys: whole.plain_keys().unwrap_or(none), families: None });
            }
            _ if key_type != KeyType::U128 => return None,
            [low, ipv4, ipv6] => (low.slice(), ipv4, (plan_of(ipv6), ipv6.held())),
            [whole] if whole.identity.key_type == KeyType::U32 => (&[][..], whole, (plain(0), Held::Plain(&[][..]))),
            _ => return None,
        };
        let families = Some(Families { table: table.identity, low, ipv4: (plan_of(ipv4), ipv4.held()), ipv6 });
        Some(Self { plan: plain(table.identity.len), keys: none, families })
    }

    /// Has each single search start loading these codes, of the rows round its guess.
    pub fn load_beside(&mut self, codes: Ints<'a>) {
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
}
