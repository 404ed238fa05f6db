//! Races maps and indexes of wide keys, as modules and as index files, against their peers.

#[macro_use]
mod heat;
mod peers;

mod ipv4 {
    include!(concat!(env!("MAPS"), "/ipv4.rs"));
}
mod ipv6 {
    include!(concat!(env!("MAPS"), "/ipv6.rs"));
}
mod hashes {
    include!(concat!(env!("MAPS"), "/hashes.rs"));
}
mod crowded {
    include!(concat!(env!("MAPS"), "/crowded.rs"));
}

use fastrand::Rng;
use heat::{Way, race};
use peers::{Prefixes, Starts};
use rmi_opt_index::{IndexFile, Row};
use rmi_opt_runtime::{Key, Lookup};
use std::fs::{File, read_to_string};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::path::Path;
use std::time::Instant;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

const QUERIES: usize = 2_000_000;

/// A number that takes reading the value.
#[inline(always)]
fn used(value: Option<&str>) -> usize {
    value.map_or(0, |text| text.len() + text.as_bytes().last().map_or(0, |&byte| byte.into()))
}

/// Any IPv4 address, and an IPv6 address in any range or gap.
fn race_addresses(folder: &Path, random: &mut Rng) -> Result {
    let texts = (read_to_string(folder.join("ipv4.csv"))?, read_to_string(folder.join("ipv6.csv"))?);
    let ranges = (peers::ranges(&texts.0), peers::ranges(&texts.1));
    let (narrow, wide) = (Starts::<u32, u8>::new(&ranges.0), Starts::<u128, u16>::new(&ranges.1));
    let jumps = Prefixes::new(&narrow.keys, 1 << 16, |key| (key >> 16) as usize);
    let any: Vec<u32> = (0..QUERIES).map(|_| random.u32(..)).collect();
    let in_a_row = |_| {
        let row = random.usize(1..wide.keys.len());
        random.u128(wide.keys[row - 1]..=wide.keys[row])
    };
    let in_rows: Vec<u128> = (0..QUERIES).map(in_a_row).collect();

    let peer: Way<u32> = singly!(|key| used(narrow.get(jumps.positions((key >> 16) as usize), key)));
    race("IPv4 module", &any, of_map!([ipv4::], used), &[("/16 jump table", &peer)]);
    let peer: Way<u128> = singly!(|key| used(wide.get(0..wide.keys.len(), key)));
    race("IPv6 module", &in_rows, of_map!([ipv6::], used), &[("binary search", &peer)]);

    let (file, maxmind) = (IndexFile::<IpAddr>::open(folder.join("geo.rmi"))?, peers::maxmind(&ranges.0, &ranges.1));
    let country = file.column::<str>("column3")?;
    let by_hand: Way<IpAddr> = singly!(|address| used(match address {
        IpAddr::V4(address) => narrow.get(jumps.positions((address.to_bits() >> 16) as usize), address.to_bits()),
        IpAddr::V6(address) => wide.get(0..wide.keys.len(), address.to_bits()),
    }));
    let maxmind: Way<IpAddr> = singly!(|address| used(maxmind.lookup(address).ok().and_then(|it| it.decode().ok()?)));
    let any: Vec<_> = any.into_iter().map(|key| Ipv4Addr::from_bits(key).into()).collect();
    let in_rows: Vec<_> = in_rows.into_iter().map(|key| Ipv6Addr::from_bits(key).into()).collect();
    for (title, queries, peer) in
        [("IPv4, index file", any, "/16 jump table"), ("IPv6, index file", in_rows, "binary search")]
    {
        let ours: [Way<IpAddr>; 3] = of_map!([file.], |row: Option<Row<_>>| used(row.map(|row| row.value(country))));
        race(title, &queries, ours, &[(peer, &by_hand), ("maxminddb", &maxmind)]);
    }
    Ok(())
}

fn any_hash(_: [u8; 20], random: &mut Rng) -> [u8; 20] {
    std::array::from_fn(|_| random.u8(..))
}

/// Half of them are stored keys, and the others are what `absent` makes of one.
fn queries<K: Copy>(keys: &[K], absent: fn(K, &mut Rng) -> K, random: &mut Rng) -> Vec<K> {
    let query = |_| {
        let key = keys[random.usize(..keys.len())];
        if random.bool() { key } else { absent(key, random) }
    };
    (0..QUERIES).map(query).collect()
}

fn race_index<K: Key + Ord>(title: &str, keys: &[K], index: impl Lookup<Key = K>, queries: &[K]) {
    let ours: [Way<K>; 3] = [
        singly!(|key| index.lower_bound(key)),
        Box::new(|keys, out| index.lower_bound_batch(keys, out)),
        Box::new(|keys, out| out.iter_mut().zip(index.lower_bound_each(keys)).for_each(|(slot, found)| *slot = found)),
    ];
    let peer: Way<K> = singly!(|query| keys.partition_point(|key| *key < query));
    race(title, queries, ours, &[("binary search", &peer)]);
}

fn race_counts(folder: &Path, random: &mut Rng) -> Result {
    let (hashes, counts) = peers::counts(std::io::BufReader::new(File::open(folder.join("counts.txt"))?));
    let prefix = |hash: &[u8; 20]| u32::from_be_bytes([0, hash[0], hash[1], hash[2]]) as usize >> 4;
    let (prefixes, queries) = (Prefixes::new(&hashes, 1 << 20, prefix), queries(&hashes, any_hash, random));
    let peer: Way<[u8; 20]> = singly!(|hash| {
        let positions = prefixes.positions(prefix(&hash));
        hashes[positions.clone()].binary_search(&hash).map_or(0, |at| counts[positions.start + at] as usize)
    });
    let (path, start) = (folder.join("counts.rmi"), Instant::now());
    // SAFETY: the benchmark has finished writing it.
    let (mapped, mapping) = (unsafe { IndexFile::map(&path) }?, start.elapsed());
    let (opened, opening) = (IndexFile::open(&path)?, start.elapsed() - mapping);
    for (title, file) in [("Counts, index file", opened), ("Counts, mapped", mapped)] {
        let count = file.column::<u32>("column2")?;
        let ours: [Way<[u8; 20]>; 3] =
            of_map!([file.], |row: Option<Row<_>>| row.map_or(0, |row| row.value(count) as usize));
        race(title, &queries, ours, &[("2^20 prefixes", &peer)]);
    }
    println!("\nThe counts open in {opening:.1?}, and map in {mapping:.1?}.");
    Ok(())
}

fn main() -> Result {
    let (folder, random) = (Path::new(env!("MAPS")), &mut Rng::with_seed(7));
    heat::print_headings();
    race_addresses(folder, random)?;
    race_index("20-byte hashes, module", hashes::KEYS, hashes::index(), &queries(hashes::KEYS, any_hash, random));
    let in_crowds = queries(crowded::KEYS, |key, random| key ^ u128::from(random.u64(..)), random);
    race_index("Crowded u128, module", crowded::KEYS, crowded::index(), &in_crowds);
    race_counts(folder, random)
}
