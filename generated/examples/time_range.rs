//! A time-range query: the flights that left New York in each hour of 4 July 2013.

use rmi_opt_generated::{departures, flights};

/// Midnight in New York.
const JULY_4: u64 = 1_372_910_400;
const HOUR: u64 = 3600;

fn by_hour(index: &flights::Index) -> Vec<usize> {
    (0..24).map(|hour| JULY_4 + hour * HOUR).map(|start| index.range(start..start + HOUR).len()).collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let times = departures()?;
    for (hour, flights) in by_hour(&flights::bind(&times)?).into_iter().enumerate() {
        println!("{hour:02}:00 {flights:3} {}", "#".repeat(flights));
    }
    Ok(())
}

#[test]
fn agrees_with_a_scan() {
    let times = departures().unwrap();
    let mut scanned = [0; 24];
    for time in times.iter().filter(|time| (JULY_4..JULY_4 + 24 * HOUR).contains(time)) {
        scanned[((time - JULY_4) / HOUR) as usize] += 1;
    }
    assert_eq!(by_hour(&flights::bind(&times).unwrap()), scanned);
    assert_eq!(scanned.iter().sum::<usize>(), 737);
    main().unwrap();
}
