//! A module and a map in a crate with no standard library, with functions that make the compiler write out their code.
#![no_std]

/// The checked-in module of the flight times, which has a `.params` file.
#[path = "../../../generated/src/flights.rs"]
pub mod flights;

/// A map of IPv6 ranges.
#[path = "../../fixtures/v3/maps/ipv6.rs"]
pub mod ipv6;

/// The lower bounds of one query and of a batch, if these are the flight times.
pub fn departures(keys: &[u64], query: u64, queries: &[u64], positions: &mut [usize]) -> Option<usize> {
    let index = flights::bind(keys).ok()?;
    index.lower_bound_batch(queries, positions);
    Some(index.lower_bound(query))
}

/// The value of an address.
#[inline(never)]
pub fn country(address: u128) -> Option<&'static str> {
    ipv6::get(address)
}
