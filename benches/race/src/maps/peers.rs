//! What one would write by hand in place of a map, and a MaxMind database. Each is made from the rows' text.

use maxminddb::Reader;
use maxminddb_writer::metadata::IpVersion;
use rmi_opt_runtime::use_huge_pages;
use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;

/// A first address, a last one and a country.
pub type Range<'a> = (u128, u128, &'a str);

pub fn ranges(text: &str) -> Vec<Range<'_>> {
    let address = |cell: &str| match cell.parse() {
        Ok(IpAddr::V4(address)) => address.to_bits().into(),
        Ok(IpAddr::V6(address)) => address.to_bits(),
        Err(_) => cell.parse().expect("an address or a number"),
    };
    let rows = text.lines().filter(|line| !line.starts_with('#')).map(|line| line.split(',').collect::<Vec<_>>());
    rows.map(|cells| (address(cells[0]), address(cells[1]), cells[2])).collect()
}

/// Ranges as a careful programmer would keep them: their starts, those of the gaps, a small code for each, and each
/// country once.
pub struct Starts<K, C> {
    pub keys: Vec<K>,
    /// For the row that ends before each position, so with no country for the first.
    codes: Vec<C>,
    countries: Vec<Option<&'static str>>,
}

impl<K: Copy + Ord + TryFrom<u128>, C: Copy + TryFrom<usize> + Into<usize>> Starts<K, C> {
    pub fn new(ranges: &[Range]) -> Self {
        let gaps = ranges.iter().filter_map(|range| Some((range.1.checked_add(1)?, None)));
        let rows = gaps.chain(ranges.iter().map(|range| (range.0, Some(range.2))));
        let rows: BTreeMap<K, _> = rows.filter_map(|(key, country)| Some((key.try_into().ok()?, country))).collect();
        let of_rows = || [None].into_iter().chain(rows.values().copied());
        let countries = Vec::from_iter(of_rows().collect::<BTreeSet<_>>());
        let code = |row| countries.partition_point(|&it| it < row).try_into().ok().expect("a code for each country");
        let codes = of_rows().map(code).collect();
        // Side by side, and not all over the file's text.
        let mut all: &str = countries.iter().flatten().copied().collect::<String>().leak();
        let mut take = |len| {
            let country;
            (country, all) = all.split_at(len);
            country
        };
        Self {
            keys: rows.keys().copied().collect(),
            codes,
            countries: countries.iter().map(|it| it.map(|it| take(it.len()))).collect(),
        }
    }

    /// By binary search among these positions.
    #[inline(always)]
    pub fn get(&self, positions: std::ops::Range<usize>, address: K) -> Option<&'static str> {
        let after = positions.start + self.keys[positions].partition_point(|&key| key <= address);
        self.countries[self.codes[after].into()]
    }
}

/// Where the keys with each prefix start.
pub struct Prefixes(Vec<u32>);

impl Prefixes {
    pub fn new<K>(keys: &[K], count: usize, prefix: impl Fn(&K) -> usize) -> Self {
        let starts: Vec<_> = (0..=count).map(|first| keys.partition_point(|key| prefix(key) < first) as u32).collect();
        use_huge_pages(&starts);
        Self(starts)
    }

    #[inline(always)]
    pub fn positions(&self, prefix: usize) -> std::ops::Range<usize> {
        self.0[prefix] as usize..self.0[prefix + 1] as usize
    }
}

/// Both families in one database, with IPv4 in `::/96` as the format has it. A record is just the country.
pub fn maxmind(ipv4: &[Range], ipv6: &[Range]) -> Reader<Vec<u8>> {
    let (mut database, mut records) = (maxminddb_writer::Database::default(), BTreeMap::new());
    (database.metadata.ip_version, database.metadata.binary_format_major_version) = (IpVersion::V6, 2);
    let above = ipv6.iter().map(|&(first, last, country)| (first.max(1 << 32), last, country));
    for (first, last, country) in ipv4.iter().copied().chain(above) {
        let record = *records.entry(country).or_insert_with(|| database.insert_value(country).expect("a string"));
        let mut next = Some(first);
        while let Some(start) = next.filter(|&start| start <= last) {
            let host_bits = start.trailing_zeros().min((last - start).saturating_add(1).ilog2());
            database.insert_node((host_bits..u128::BITS).rev().map(|bit| start >> bit & 1 == 1), record);
            next = start.checked_add(1 << host_bits);
        }
    }
    Reader::from_source(database.write_to(Vec::new()).expect("memory")).expect("a sound database")
}

/// The hashes and the counts of `SHA1:count` rows, on huge pages as an index file's are.
pub fn counts(rows: impl std::io::BufRead) -> (Vec<[u8; 20]>, Vec<u32>) {
    let row = |line: String| {
        let hash = std::array::from_fn(|i| u8::from_str_radix(&line[2 * i..][..2], 16).expect("hex"));
        (hash, line[41..].parse::<u32>().expect("a count"))
    };
    let (hashes, counts): (Vec<_>, Vec<_>) = rows.lines().map_while(Result::ok).map(row).unzip();
    use_huge_pages(&hashes);
    use_huge_pages(&counts);
    (hashes, counts)
}
