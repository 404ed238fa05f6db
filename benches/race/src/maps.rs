//! Races two maps and two indexes of wide keys against what one would write by hand.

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
use rmi_opt_optimizer::{Clock, Contender, Keys, Laps, Pace};
use rmi_opt_runtime::{Key, Lookup};

const QUERIES: usize = 2_000_000;

/// A number that takes reading the value.
#[inline(always)]
fn used(value: Option<&str>) -> usize {
    value.map_or(0, |text| text.len() + text.as_bytes().last().map_or(0, |&byte| byte.into()))
}

/// Values as a careful programmer would keep them: a small code for each row, and each text once.
struct Values<C> {
    codes: Vec<C>,
    texts: Vec<Option<&'static str>>,
}

impl<C: Copy + TryFrom<usize, Error: std::fmt::Debug> + Into<usize>> Values<C> {
    /// For the rows that end before each position, so with none for the first.
    fn new(rows: impl Iterator<Item = Option<&'static str>>) -> Self {
        let rows: Vec<_> = [None].into_iter().chain(rows).collect();
        let texts: Vec<_> = rows.iter().copied().collect::<std::collections::BTreeSet<_>>().into_iter().collect();
        let code = |row| texts.partition_point(|text| text < row).try_into().expect("few enough texts for the code");
        Self { codes: rows.iter().map(code).collect(), texts }
    }

    #[inline(always)]
    fn before(&self, position: usize) -> usize {
        used(self.texts[self.codes[position].into()])
    }
}

fn of_map<'a, K: Key>(
    get: impl Fn(K) -> usize + 'a,
    get_batch: fn(&[K], &mut [Option<&'static str>]),
) -> Contender<'a> {
    Contender::new(get).with_batch(move |keys, out| {
        let mut values = [None; 1024];
        for (keys, out) in keys.chunks(values.len()).zip(out.chunks_mut(values.len())) {
            get_batch(keys, &mut values[..keys.len()]);
            out.iter_mut().zip(&values).for_each(|(out, &value)| *out = used(value));
        }
    })
}

fn report<K: Key>(title: &str, ours: Contender, peer: Contender, queries: &[K]) {
    let queries = Keys::of(queries);
    assert!(ours.is_exact(queries, &peer.answers(Pace::Independent, queries)), "{title}: the two disagree");
    let times = Clock::new(queries).at_every_pace(&[ours, peer], Laps::printed(31), &|_| {});
    let (single, batch, peer) = (times[0].throughput, times[0].batch.unwrap_or(f64::NAN), times[1].throughput);
    println!("{title:<44} {single:>6.1} {peer:>6.1} {:>7.2}x {:>7.2}x", peer / single, peer / batch);
}

fn race_ipv4(random: &mut Rng) {
    let (keys, values) = (ipv4::KEYS, Values::<u8>::new(ipv4::KEYS.iter().map(|&key| ipv4::get(key))));
    let jumps: Vec<u32> =
        (0..=1u64 << 16).map(|block| keys.partition_point(|&key| u64::from(key) < block << 16) as u32).collect();
    let peer = Contender::new(
        #[inline(always)]
        |address: u32| {
            let block = (address >> 16) as usize;
            let (start, end) = (jumps[block] as usize, jumps[block + 1] as usize);
            values.before(start + keys[start..end].partition_point(|&key| key <= address))
        },
    );
    let queries: Vec<u32> = (0..QUERIES).map(|_| random.u32(..)).collect();
    let ours = of_map(
        #[inline(always)]
        |address| used(ipv4::get(address)),
        ipv4::get_batch,
    );
    report("IPv4, any address, against a /16 jump table", ours, peer, &queries);
}

fn race_ipv6(random: &mut Rng) {
    let (keys, values) = (ipv6::KEYS, Values::<u16>::new(ipv6::KEYS.iter().map(|&key| ipv6::get(key))));
    let peer = Contender::new(
        #[inline(always)]
        |address: u128| values.before(keys.partition_point(|&key| key <= address)),
    );
    let in_a_row = |_| {
        let row = random.usize(1..keys.len());
        random.u128(keys[row - 1]..=keys[row])
    };
    let ours = of_map(
        #[inline(always)]
        |address| used(ipv6::get(address)),
        ipv6::get_batch,
    );
    report("IPv6, any range, against binary search", ours, peer, &(0..QUERIES).map(in_a_row).collect::<Vec<_>>());
}

/// Half of the queries are stored keys, and the others are what `absent` makes of one.
fn race_index<K: Key + Ord>(
    title: &str,
    keys: &[K],
    index: impl Lookup<Key = K> + Copy,
    absent: impl Fn(K, &mut Rng) -> K,
    random: &mut Rng,
) {
    let query = |i| {
        let key = keys[random.usize(..keys.len())];
        if i % 2 == 0 { key } else { absent(key, random) }
    };
    let ours = Contender::new(
        #[inline(always)]
        move |key| index.lower_bound(key),
    )
    .with_batch(move |keys, out| index.lower_bound_batch(keys, out));
    let peer = Contender::new(
        #[inline(always)]
        |query: K| keys.partition_point(|key| *key < query),
    );
    report(title, ours, peer, &(0..QUERIES).map(query).collect::<Vec<_>>());
}

fn main() {
    println!("{:<44} {:>6} {:>6} {:>8} {:>8}", "", "ns", "peer", "single", "batch");
    let random = &mut Rng::with_seed(7);
    race_ipv4(random);
    race_ipv6(random);
    let any_hash = |_, random: &mut Rng| std::array::from_fn(|_| random.u8(..));
    race_index("20-byte hashes, against binary search", hashes::KEYS, hashes::index(), any_hash, random);
    let in_its_crowd = |key, random: &mut Rng| key ^ u128::from(random.u64(..));
    race_index("Crowded u128, against binary search", crowded::KEYS, crowded::index(), in_its_crowd, random);
}
