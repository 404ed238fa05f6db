//! Keeping IPv6 ranges off the IPv4 addresses, which lie among theirs as `::ffff:0:0/96`.

use super::ranges::{Fault, Flattener, Sink};
use crate::keys::AnyKey;
use crate::schema::{KeySchema, Kind};
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::{IPV4_START, Origin};
use std::ops::Range;

/// The keys of the IPv4 addresses, if the table's other keys are IPv6.
pub fn ipv4_keys(schema: &KeySchema, key_type: KeyType) -> Option<Range<AnyKey>> {
    let key = |address: u128| AnyKey::from_big_endian(key_type, &address.to_be_bytes());
    (schema.kind == Kind::Ip && key_type.is_wide()).then_some(key(IPV4_START)?..key(IPV4_START + (1 << 32))?)
}

/// Where the latest range starts.
#[derive(PartialEq)]
enum Stage {
    BelowIpv4,
    WithinIpv4,
    Above,
}

/// A [`Flattener`] that cuts the IPv4 addresses out of each range that has others too.
pub struct ByFamily<'a> {
    ipv4: Flattener<'a>,
    others: Flattener<'a>,
    /// The keys of the IPv4 addresses.
    edges: Option<Range<AnyKey>>,
    stage: Stage,
}

impl<'a> ByFamily<'a> {
    /// Without `edges`, it does just what `flattener` does.
    pub fn new(flattener: Flattener<'a>, edges: Option<Range<AnyKey>>) -> Self {
        Self { ipv4: flattener.clone(), others: flattener, edges, stage: Stage::BelowIpv4 }
    }

    pub fn push(&mut self, row: usize, sink: Sink) -> Result<(), Fault> {
        self.advance(Some(self.others.starts.get(row)), sink)?;
        match (&self.stage, &self.edges) {
            (Stage::WithinIpv4, Some(edges)) if self.after(row).is_some_and(|after| after <= edges.end) => {
                self.ipv4.push(row, sink)
            }
            (Stage::WithinIpv4, _) => self.others.push(row, &mut |_, _, _| Ok(())),
            _ => self.others.push(row, sink),
        }
    }

    pub fn finish(mut self, sink: Sink) -> Result<(), Fault> {
        self.advance(None, sink)?;
        self.others.close(None, sink)
    }

    fn after(&self, row: usize) -> Option<AnyKey> {
        self.others.ends.get(row).after
    }

    /// Passes the edges of IPv4 that are up to `start`. A row that then starts on an edge hides the one added there.
    fn advance(&mut self, start: Option<AnyKey>, sink: Sink) -> Result<(), Fault> {
        let Some(Range { start: first, end }) = self.edges.clone() else { return Ok(()) };
        if self.stage == Stage::BelowIpv4 && start.is_none_or(|start| start >= first) {
            let cut = self.others.open_rows().find(|&row| self.after(row).is_none_or(|after| after >= first));
            self.others.close(Some(first), sink)?;
            cut.map_or(Ok(()), |row| sink(first, row, Origin::Gap))?;
            self.stage = Stage::WithinIpv4;
        }
        if self.stage == Stage::WithinIpv4 && start.is_none_or(|start| start >= end) {
            self.ipv4.close(None, sink)?;
            self.others.close(Some(end), &mut |_, _, _| Ok(()))?;
            if let Some(row) = self.others.winner() {
                sink(end, row, if self.others.starts.get(row) < first { Origin::Resumed } else { Origin::Start })?;
            }
            self.stage = Stage::Above;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::keys::Keys;
    use crate::layout::ends::{Ends, RangeEnd};

    const IPV4_END: u128 = IPV4_START + (1 << 32);

    #[test]
    fn only_a_range_within_ipv4_holds_its_addresses() {
        let edges = [2, IPV4_START, IPV4_END].map(|edge| [edge - 2, edge - 1, edge, edge + 1]).concat();
        let all = edges
            .iter()
            .flat_map(|&first| edges.iter().filter(move |&&last| first <= last).map(move |&last| (first, last)));
        let (all, is_ipv4) = (all.collect::<Vec<_>>(), |key| (IPV4_START..IPV4_END).contains(&key));
        let of_ipv4 = |range: (u128, u128)| is_ipv4(range.0) && is_ipv4(range.1);
        for (a, b) in all.iter().flat_map(|&a| all.iter().map(move |&b| (a, b))) {
            let is_sound = a.1 < b.0 || b.1 <= a.1 || of_ipv4(a) != of_ipv4(b);
            if (a.0, !a.1) >= (b.0, !b.1) || !is_sound {
                continue;
            }
            let (starts, mut rows) = ([a.0, b.0], Vec::new());
            let ends = [a.1, b.1].map(|last| RangeEnd { after: Some(AnyKey::of(last + 1)), nests: true });
            let ends = Ends::of(KeyType::U128, ends.into_iter());
            let keys = Keys::from_bytes(KeyType::U128, bytemuck::cast_slice(&starts));
            let schema = KeySchema { kind: Kind::Ip, ..KeySchema::default() };
            let mut families =
                ByFamily::new(Flattener::new(keys, &ends, &schema, None), ipv4_keys(&schema, KeyType::U128));
            let mut sink = |key: AnyKey, row, origin| {
                rows.push((key.get::<u128>(), (origin != Origin::Gap).then_some(row)));
                Ok(())
            };
            (0..2).try_for_each(|row| families.push(row, &mut sink)).and_then(|()| families.finish(&mut sink)).unwrap();
            assert!(rows.is_sorted_by_key(|row| row.0), "{a:x?} {b:x?}");
            for &key in &edges {
                let holds =
                    |range: &(u128, u128)| (range.0..=range.1).contains(&key) && of_ipv4(*range) == is_ipv4(key);
                let found = rows.iter().rfind(|row| row.0 <= key).and_then(|row| row.1);
                assert_eq!(found, [a, b].iter().rposition(holds), "{key:x} in {a:x?} {b:x?}");
            }
        }
    }
}
