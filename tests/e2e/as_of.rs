//! Groups, as-of queries and overlaps in random maps, held to a plain scan: from an index file, the command and a module.

use crate::harness::{Scratch, succeed};
use crate::maps::holds;
use crate::scan::{Plain, Scan};
use fastrand::Rng;
use rmi_opt::{Builder, IndexFile};
use rmi_opt_index::Row;
use serde_json::Value;
use std::fmt::Display;
use std::net::{IpAddr, Ipv6Addr};

/// The last has no rows.
const GROUPS: [&str; 5] = ["EWR", "", "7", "Zürich", "unknown"];

/// A random map: the rows of each group, and the text of its file.
struct Map<K> {
    groups: Vec<Scan<K>>,
    csv: String,
    /// The flags that read the file.
    flags: String,
}

impl<K: Plain + Display> Map<K> {
    /// The seed also decides whether the map has groups and ranges. Keys come from the pool, so many are equal.
    fn new(seed: u64, pool: &[K], key_flags: &str) -> Self {
        let (mut random, rule) = (Rng::with_seed(seed), ["", "narrowest", "first", "last"][seed as usize / 2 % 4]);
        let count = if seed % 2 == 1 { GROUPS.len() - 1 } else { 1 };
        let mut groups = Vec::from_iter((0..count).map(|_| Scan { rows: Vec::new(), rule }));
        let mut csv = String::from("name,first,last,value\n");
        for value in 0..random.u32(count as u32..60) {
            let group = if (value as usize) < count { value as usize } else { random.usize(..count) };
            let first = *random.choice(pool).unwrap();
            let ends = Vec::from_iter(pool.iter().filter(|&&last| last >= first && last.is_akin(first)));
            let last = if rule.is_empty() { first } else { **random.choice(&ends).unwrap() };
            groups[group].rows.push((first, last, value));
            csv += &format!("{},{first},{last},{value}\n", GROUPS[group]);
        }
        let ranges = if rule.is_empty() { "--sort".into() } else { format!("--end last --overlaps {rule}") };
        let by = if count > 1 { "--by name" } else { "" };
        Self { groups, csv, flags: format!("--column first --value value:u32 {key_flags} {ranges} {by}") }
    }
}

/// Holds an index file and the command to the scan, for each kind of map.
fn hold<K: Plain<Distance: Display> + Display>(
    pool: &[K],
    others: &[K],
    tolerances: [K::Distance; 3],
    key_flags: &str,
) {
    let (scratch, keys) = (Scratch::new(), [pool, others].concat());
    for seed in 0..16 {
        let Map { groups, csv, flags } = Map::new(seed, pool, key_flags);
        let pack = if seed >= 8 && !key_flags.contains('f') { "--pack always" } else { "" };
        scratch.write("t.csv", csv).run(&format!("train t.csv {flags} {pack} --reproducible --index t.rmi"));
        let file = IndexFile::<K>::open(scratch.path("t.rmi")).unwrap();
        let column = file.column::<u32>("value").unwrap();
        let (value, matched) = (|row: Row<K>| row.value(column), |row: Row<K>| (row.key(), row.value(column)));
        file.verify().unwrap();
        for (name, scan) in GROUPS.iter().zip(&groups) {
            let Some(group) = file.group(name) else {
                tolerances.iter().for_each(|&it| scan.hold((file.within(it), Some(it)), &keys, (value, matched)));
                for &key in &keys {
                    let found = [file.floor(key), file.ceiling(key), file.nearest(key)].map(|row| row.map(matched));
                    assert_eq!(
                        (found, file.get(key).map(value)),
                        (scan.as_of(key, false, None), scan.get(key)),
                        "{key}"
                    );
                }
                continue;
            };
            scan.hold((group, None), &keys, (value, matched));
            tolerances.iter().for_each(|&it| scan.hold((group.within(it), Some(it)), &keys, (value, matched)));
            assert!(keys.iter().all(|&key| file.get(key).or(file.floor(key)).or(file.ceiling(key)).is_none()));
        }
        assert_eq!((file.group("unknown").is_some(), file.group(7).is_some()), (false, groups.len() > 1));
        let keys = Vec::from_iter(keys.iter().copied().filter(|key| key.partial_cmp(key).is_some()));
        hold_command(&scratch, &groups, &keys, (seed % 3 > 0, tolerances.get(seed as usize % 5).copied()));
    }
}

fn hold_command<K: Plain<Distance: Display> + Display>(
    scratch: &Scratch,
    groups: &[Scan<K>],
    keys: &[K],
    (strict, tolerance): (bool, Option<K::Distance>),
) {
    let names = if groups.len() > 1 { GROUPS.map(|name| format!("{name}\t")).to_vec() } else { vec![String::new()] };
    let asked = Vec::from_iter((0..names.len()).flat_map(|group| keys.iter().map(move |&key| (group, key))));
    scratch.write("asked", String::from_iter(asked.iter().map(|(group, key)| format!("{}{key}\n", names[*group]))));
    let settings = format!(
        "{} {}",
        if strict { "--strict" } else { "" },
        tolerance.map_or("".into(), |it| format!("--tolerance {it}"))
    );
    for (query, flag) in ["--floor", "--ceiling", "--nearest", ""].into_iter().enumerate() {
        let words = format!("query t.rmi --json {flag} {}", if flag.is_empty() { "" } else { &settings });
        let output = succeed(scratch.command(&words).stdin(std::fs::File::open(scratch.path("asked")).unwrap()));
        let answers: Vec<Value> = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(answers.len(), asked.len());
        for (&(group, key), answer) in asked.iter().zip(answers) {
            let expected = groups.get(group).and_then(|scan| match scan.as_of(key, strict, tolerance).get(query) {
                Some(row) => row.map(|row| row.1),
                None => scan.get(key),
            });
            assert_eq!(
                answer["value"],
                Value::from(expected),
                "{words}: {key} in {:?}",
                groups.get(group).map(|it| &it.rows)
            );
        }
    }
}

/// Compiles the map of this seed as a module, and holds that to the scan. The first keys are the map's pool.
fn hold_module<K: Plain + Display>(seed: u64, (keys, pool): (&[K], usize), key_flags: &str) {
    let (scratch, Map { groups, csv, flags }) = (Scratch::new(), Map::new(seed, &keys[..pool], key_flags));
    scratch.write("t.csv", csv).write("scan.rs", include_str!("../support/scan.rs"));
    scratch.run(&format!("train t.csv {flags} --reproducible --out m.rs"));
    let mut body = format!(
        "#[allow(dead_code)] #[path = \"scan.rs\"] mod scan;
        let (key, tolerance) = (|text: &str| text.parse::<m::Key>().unwrap(), \"2\".parse().unwrap());
        let (keys, read) = ({:?}.map(key), (|value| value, |found| found));",
        Vec::from_iter(keys.iter().map(K::to_string))
    );
    for (name, Scan { rows, rule }) in GROUPS.iter().zip(&groups) {
        let rows = Vec::from_iter(rows.iter().map(|row| (row.0.to_string(), row.1.to_string(), row.2)));
        body += &format!(
            "let rows = {rows:?}.map(|row| (key(row.0), key(row.1), row.2)).to_vec();
            let scan = scan::Scan {{ rows, rule: {rule:?} }};"
        );
        body += &if groups.len() > 1 {
            format!(
                "let group = m::group({name:?}).unwrap();
                scan.hold((group, None), &keys, read);
                scan.hold((group.within(tolerance), Some(tolerance)), &keys, read);
                assert!(m::group(\"unknown\").is_none() && m::verify().is_ok());"
            )
        } else {
            "scan.hold((m::within(tolerance), Some(tolerance)), &keys, read);
            let mut batch = vec![None; keys.len()];
            m::ceiling_batch(&keys, &mut batch);
            for ((key, ceiling), nearest) in keys.into_iter().zip(batch).zip(m::nearest_each(keys)) {
                assert_eq!([m::floor(key), ceiling, nearest], scan.as_of(key, false, None));
                assert_eq!(m::strict().floor(key), scan.as_of(key, true, None)[0]);
            }"
            .into()
        };
    }
    holds(&scratch, &body);
}

#[test]
fn a_module_has_every_query() {
    hold_module(0, (&[0, 5, 6, 9, u32::MAX, 1, 7, 12], 5), "--key-type u32");
    hold_module(2, (&[f64::NEG_INFINITY, -2.5, 0.0, 1.0, 9.0, f64::NAN, 0.5, 12.0], 5), "--key-type f64 --as number");
}

#[test]
fn a_module_has_every_query_in_each_group() {
    hold_module(1, (&[-9, -4, 0, 1, 1 << 40, i64::MIN, -2, 3, i64::MAX], 5), "--key-type i64");
    hold_module(5, (&[0, 5, 6, 9, u64::MAX, 1, 7, 12], 5), "--key-type u64");
    let addresses = ["0.0.0.0", "10.0.0.0", "10.0.0.4", "::5", "2001:db8::", "10.0.0.2", "::", "2002::"];
    let addresses = addresses.map(|text| text.parse::<IpAddr>().unwrap());
    [3, 5].into_iter().for_each(|pool| hold_module(3, (&addresses, pool), "--as ip"));
}

#[test]
fn integers_are_found_up_to_the_ends_of_their_types() {
    macro_rules! hold {
        ($($key:ident: $middle:expr),*) => {$(
            let pool = [$key::MIN, $key::MIN + 1, $middle - 4, $middle, $middle + 1, $middle + 3, $middle + 9, $key::MAX - 2, $key::MAX];
            let others = [$key::MIN + 2, $middle - 5, $middle - 2, $middle + 2, $middle + 6, $middle + 10, $key::MAX - 1];
            hold(&pool, &others, [0, 2, !0], concat!("--key-type ", stringify!($key)));
        )*};
    }
    hold!(u32: 100, i64: 0, u128: (1 << 70));
}

#[test]
fn groups_that_fit_side_by_side_need_no_whole_keys() {
    hold(
        &[-9i64, -4, 0, 1, 3, 9, 1 << 40],
        &[i64::MIN, -10, -2, 2, 6, 10, 1 << 39, i64::MAX],
        [0, 3, 1 << 39],
        "--key-type i64",
    );
}

#[test]
fn floats_are_found_with_their_infinities_and_nan_is_not() {
    let pool = [f64::NEG_INFINITY, -2.5, -0.0, 0.0, 0.25, 1.0, 2.0, 4096.0, f64::INFINITY];
    hold(&pool, &[f64::NAN, -1.25, 0.125, 1.5, 3.0, 1e9], [0.0, 0.5, f64::INFINITY], "--key-type f64 --as number");
}

#[test]
fn an_address_matches_only_its_own_family() {
    let parsed = |texts: &str| Vec::from_iter(texts.split(' ').map(|text| text.parse::<IpAddr>().unwrap()));
    let (ipv4, others) =
        (parsed("0.0.0.0 0.0.0.5 10.0.0.0 10.0.0.4 255.255.255.255"), parsed("10.0.0.2 9.0.0.0 ::3 ::1:0:0:1 2001::"));
    let ipv6 =
        [parsed(":: ::5 ::fffe:ffff:ffff ::1:0:0:0 2001:db8::"), vec![Ipv6Addr::from_bits(u128::MAX).into()]].concat();
    hold(&ipv4, &others, [0, 2, 1 << 40], "--as ip");
    hold(&[ipv4, ipv6].concat(), &others, [0, 2, 1 << 40], "--as ip --key-type u128");
}

#[test]
fn any_number_of_ranges_may_lie_within_each_other() {
    let (scratch, starts) = (Scratch::new(), Vec::from_iter((0..5000u32).chain([20_000])));
    let ends = Vec::from_iter(starts.iter().map(|&start| if start < 5000 { 10_000 - start } else { start }));
    let builder = Builder::from_keys(&starts).ends(&ends).values("start", starts.iter().copied());
    builder.overlaps("narrowest").index(scratch.path("t.rmi")).train().unwrap();
    let file = IndexFile::<u32>::open(scratch.path("t.rmi")).unwrap();
    let column = file.column::<u32>("start").unwrap();
    let found = [file.get(9990), file.floor(15_000), file.ceiling(5000), file.get(10_001)];
    assert_eq!(found.map(|row| row.map(|row| row.value(column))), [Some(10), Some(4999), Some(20_000), None]);
}

#[test]
fn many_small_groups_cost_little_more_than_their_rows() {
    const COUNT: u64 = 100_000;
    let (scratch, rows) = (Scratch::new(), 0..3 * COUNT);
    let times =
        Vec::from_iter(rows.clone().map(|row| 1_700_000_000_000_000_000 + row / COUNT * (1 << 50) + row % COUNT));
    let builder = Builder::from_keys(&times).groups(rows.clone().map(|row| ("user", row % COUNT))).values("row", rows);
    builder.index(scratch.path("t.rmi")).train().unwrap();
    let file = IndexFile::<u64>::open(scratch.path("t.rmi")).unwrap();
    let (column, by) = (file.column::<u64>("row").unwrap(), ["group1", "group2"]);
    for (row, &time) in (0..).zip(&times) {
        let group = file.group(["user".to_string(), (row % COUNT).to_string()]).unwrap();
        let found = [group.floor(time), group.strict().floor(time)].map(|row| row.map(|row| row.value(column)));
        assert_eq!(found, [Some(row), row.checked_sub(COUNT)]);
    }
    assert!(file.by() == by && file.group("user").is_none() && file.group(("user", COUNT)).is_none());
    assert!(scratch.read("t.rmi").len() < 40 * times.len());
}
