//! Tables of addresses: several files, both families, and `IpAddr`.

use crate::harness::{Scratch, succeed};
use crate::index_files::in_every_way;
use crate::oracle::Oracle;
use rmi_opt::IndexFile;
use rmi_opt_index::Mismatch;
use rmi_opt_table::{Searcher, TableFile};
use std::fmt::Write;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

const TRAIN: &str = "train geo4 geo6 --as ip --column 1 --end 2 --value 3 --reproducible";

/// Writes ranges as Tor has them: IPv4 as numbers in one file, and IPv6 in another. One of those spans `::ffff:0:0/96`.
fn both_families(scratch: &Scratch) -> Vec<(IpAddr, IpAddr, String)> {
    let (mut random, mut ranges) = (fastrand::Rng::with_seed(1), Vec::new());
    let (mut ipv4, mut ipv6) = (String::from("# A comment\n"), String::from("::1,1::,early\n"));
    let (mut narrow, mut wide) = (1u32 << 24, 0x2001u128 << 112);
    for i in 0..1500 {
        let (last, country) = (narrow + random.u32(..if i % 50 == 0 { 1 << 26 } else { 300 }), format!("c{}", i % 7));
        writeln!(ipv4, "{narrow},{last},{country}").unwrap();
        ranges.push((Ipv4Addr::from_bits(narrow).into(), Ipv4Addr::from_bits(last).into(), country));
        narrow = last + random.u32(1..3);
        let [first, last] = [wide, wide + (random.u128(..) >> random.u8(30..128)) % (1 << 90)].map(Ipv6Addr::from_bits);
        writeln!(ipv6, "{first},{last},d{i}").unwrap();
        ranges.push((first.into(), last.into(), format!("d{i}")));
        wide = last.to_bits() + random.u128(1..3);
    }
    scratch.write("geo4", ipv4).write("geo6", ipv6);
    ranges.push(("::1".parse().unwrap(), "1::".parse().unwrap(), "early".into()));
    ranges.sort();
    ranges
}

/// The ends of each range with their neighbours, and each family's extremes.
fn addresses(ranges: &[(IpAddr, IpAddr, String)]) -> Vec<IpAddr> {
    let step = |address, by: i8| match address {
        IpAddr::V4(address) => IpAddr::from(Ipv4Addr::from_bits(address.to_bits().wrapping_add_signed(by.into()))),
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits().wrapping_add_signed(by.into())).into(),
    };
    let ends = ranges.iter().flat_map(|range| [range.0, range.1]).chain([[0u8; 4].into(), [0u8; 16].into()]);
    ends.flat_map(|address| [-1, 0, 1].map(|by| step(address, by))).collect()
}

fn country(ranges: &[(IpAddr, IpAddr, String)], address: IpAddr) -> Option<&str> {
    let range = ranges[..ranges.partition_point(|range| range.0 <= address)].last();
    range.filter(|range| address <= range.1).map(|range| range.2.as_str())
}

#[test]
fn two_files_make_one_index_file_that_answers_either_family() {
    let scratch = Scratch::new();
    let ranges = both_families(&scratch);
    let found = scratch.json(&format!("{TRAIN} --index geo.rmi --report geo.html"));
    let bytes = ["ipv4", "ipv6"].map(|family| found["families"][family]["chosen"]["bytes"].as_u64().unwrap());
    assert!(
        found["chosen"]["bytes"] == bytes[0] + bytes[1]
            && bytes[0] + bytes[1] <= found["budget_bytes"].as_u64().unwrap()
    );
    let addresses = addresses(&ranges);
    let expected: Vec<_> = addresses.iter().map(|&address| country(&ranges, address)).collect();
    for file in in_every_way::<IpAddr>(&scratch.path("geo.rmi")).map(Result::unwrap) {
        let (column, mut batch) = (file.column::<str>("column3").unwrap(), vec![None; addresses.len()]);
        file.get_batch(&addresses, &mut batch);
        for rows in
            [addresses.iter().map(|&address| file.get(address)).collect(), file.get_each(&addresses).collect(), batch]
        {
            assert_eq!(rows.iter().map(|row| row.map(|row| row.value(column))).collect::<Vec<_>>(), expected);
        }
        let mut whole = ranges.iter().filter(|range| range.2 != "early");
        assert!(
            whole.all(|range| [file.get(range.1), file.floor(range.1)].map(|row| row.unwrap().key()) == [range.0; 2])
        );
        assert_eq!(file.get("::ffff:1.0.0.0".parse().unwrap()).unwrap().value(column), "c0");
    }
    let numbers = IndexFile::<u128>::open(scratch.path("geo.rmi")).unwrap();
    let keys: Vec<_> = (0..).map_while(|position| numbers.key(position)).collect();
    Oracle::new(&keys).hold_methods(&numbers, "both families");
    assert!(scratch.run("verify geo.rmi geo4 geo6").0.contains("exact"));
    let found = scratch.json("query geo.rmi 1.0.0.0 16777216 2001:: 0.0.0.1");
    assert_eq!([0, 1, 2, 3].map(|i| found[i]["value"].as_str()), [Some("c0"), Some("c0"), Some("d0"), None]);
}

#[test]
fn verify_holds_each_family_to_its_own_checksum() {
    let scratch = Scratch::new();
    both_families(&scratch);
    scratch.run(&format!("{TRAIN} --index geo.rmi"));
    let file = TableFile::copy(&scratch.read("geo.rmi")).unwrap();
    let verified = |of_ipv4: u64, of_ipv6: u64| {
        let mut table = file.table.clone();
        table.parts[1].identity.checksum ^= of_ipv4;
        table.parts[2].identity.checksum ^= of_ipv6;
        Searcher::new::<u128>(&table).unwrap().verify::<u128>()
    };
    assert_eq!([verified(0, 0), verified(1, 0), verified(0, 1)], [Ok(()), Err(Mismatch::Keys), Err(Mismatch::Keys)]);
}

#[test]
fn a_module_of_both_families_answers_either_and_its_command_remakes_it() {
    let scratch = Scratch::new();
    let ranges = both_families(&scratch);
    let config = scratch.json(&format!("{TRAIN} --out m.rs"))["chosen"]["config"].as_str().unwrap().to_owned();
    scratch.run(&format!("{TRAIN} --config {config} --out again/m.rs"));
    assert!(config.contains(';') && scratch.read("m.rs") == scratch.read("again/m.rs"));
    let line = |address| format!("{address} {}\n", country(&ranges, address).unwrap_or("-"));
    scratch.write("expected.txt", addresses(&ranges).into_iter().map(line).collect::<String>());
    let program = r#"mod m; fn main() {
        for (address, country) in include_str!("expected.txt").lines().filter_map(|line| line.split_once(' ')) {
            assert_eq!(m::get_ip(address.parse().unwrap()).unwrap_or("-"), country, "{address}");
        }
        assert!(m::get_each(m::KEYS).eq(m::KEYS.iter().map(|&key| m::get(key))));
        assert!(m::KEYS.iter().enumerate().all(|(position, &key)| m::index().find(key) == Some(position)));
        m::index().verify().unwrap();
    }"#;
    succeed(&mut scratch.write("main.rs", program).compiler("rustc", "rmi_opt_runtime", "main.rs --edition=2024"));
    succeed(&mut scratch.program(scratch.path("main")));
}

#[test]
fn a_table_of_ipv4_has_no_ipv6_address() {
    let scratch = Scratch::new();
    scratch.write("t.csv", "0.0.0.0,0.0.0.9,first\n9.0.0.0,255.255.255.255,last\n");
    scratch.run("train t.csv --column 1 --end 2 --value 3 --index t.rmi");
    let words = ["0.0.0.1", "::1", "255.255.255.255", "::ffff:9.0.0.0", "2001::", "::1:0:0:0"];
    let (addresses, file) =
        (words.map(|word| word.parse::<IpAddr>().unwrap()), IndexFile::open(scratch.path("t.rmi")).unwrap());
    let expected = [true, false, true, true, false, false];
    assert_eq!(addresses.map(|address| file.get(address).is_some()), expected);
    assert!(file.get_each(addresses).map(|row| row.is_some()).eq(expected));
    let found = scratch.json(&format!("query t.rmi {}", words.join(" ")));
    assert_eq!([0, 1, 2, 3, 4, 5].map(|i| found[i]["value"].is_string()), expected);
    assert!(IndexFile::<u32>::open(scratch.path("t.rmi")).unwrap().get(9).is_some());
}

#[test]
fn ranges_of_two_files_that_overlap_name_both() {
    let scratch = Scratch::new();
    scratch.write("geo4", "1,9,a\n20,29,b\n").write("geo6", "::ffff:0.0.0.25,::ffff:0.0.0.26,c\n");
    scratch.fails(&format!("{TRAIN} --index t.rmi"), 1, &["overlaps", "geo4", "geo6", "line 2"]);
}

#[test]
fn floor_never_crosses_between_the_families() {
    let scratch = Scratch::new();
    scratch.write("t.csv", "::1/128,loop\n10.0.0.0/8,four\n2001:db8::/32,six\n");
    scratch.run("train t.csv --column 1 --value 2 --index t.rmi --out m.rs");
    let words = ["::", "::2", "9.9.9.9", "11.0.0.0", "::1:0:0:0", "2000::1", "2002::"];
    let expected = [None, Some("loop"), None, Some("four"), Some("loop"), Some("loop"), Some("six")];

    let found = scratch.json(&format!("query t.rmi --floor {}", words.join(" ")));
    assert_eq!(std::array::from_fn(|i| found[i]["value"].as_str()), expected);
    let file = IndexFile::<IpAddr>::open(scratch.path("t.rmi")).unwrap();
    let name = file.column::<str>("column2").unwrap();
    assert_eq!(words.map(|word| file.floor(word.parse().unwrap()).map(|row| row.value(name))), expected);
    let program = format!(
        "mod m; fn main() {{
            let key = |word: &str| rmi_opt_runtime::v3::ipv6_key(word.parse().unwrap());
            assert_eq!({words:?}.map(|word| m::floor(key(word)).map(|row| row.1)), {expected:?});
        }}"
    );
    succeed(&mut scratch.write("main.rs", program).compiler("rustc", "rmi_opt_runtime", "main.rs --edition=2024"));
    succeed(&mut scratch.program(scratch.path("main")));
}
