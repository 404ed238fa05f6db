//! A batched join of the flights with themselves: how many pairs leave exactly a week apart?

use rmi_opt_generated::{departures, flights_pgm};

const WEEK: u64 = 7 * 24 * 3600;

fn pairs(times: &[u64]) -> Result<usize, rmi_opt_runtime::Mismatch> {
    let index = flights_pgm::bind(times)?;
    let later: Vec<u64> = times.iter().map(|time| time + WEEK).collect();
    let (mut starts, mut ends) = (vec![0; later.len()], vec![0; later.len()]);
    index.lower_bound_sorted_batch(&later, &mut starts);
    index.upper_bound_batch(&later, &mut ends);
    Ok(starts.iter().zip(&ends).map(|(start, end)| end - start).sum())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("{} pairs of flights leave exactly a week apart", pairs(&departures()?)?);
    Ok(())
}

#[test]
fn agrees_with_a_hash_join() {
    let times = departures().unwrap();
    let counts: std::collections::HashMap<_, _> = times.chunk_by(u64::eq).map(|run| (run[0], run.len())).collect();
    assert_eq!(pairs(&times).unwrap(), times.iter().filter_map(|time| counts.get(&(time + WEEK))).sum());
    main().unwrap();
}
