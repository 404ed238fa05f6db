//! Addresses as keys. In 128 bits, IPv4 is mapped into `::ffff:0:0/96`.

use super::{FileKey, KeyForm, Stored};
use core::net::{IpAddr, Ipv6Addr};

/// The key of `0.0.0.0` among IPv6 addresses.
pub const IPV4_START: u128 = 0xffff << 32;

/// The IPv4 address that a key of 128 bits stands for, if it does.
#[inline(always)]
pub fn ipv4_of(key: u128) -> Option<u32> {
    (key >> 32 == IPV4_START >> 32).then_some(key as u32)
}

/// An address as a key of a table of both families.
#[inline(always)]
pub fn ipv6_key(address: IpAddr) -> u128 {
    match address {
        IpAddr::V4(address) => IPV4_START | u128::from(address.to_bits()),
        IpAddr::V6(address) => address.to_bits(),
    }
}

/// An address as a key of a table of IPv4, if it is one or stands for one.
#[inline(always)]
pub fn ipv4_key(address: IpAddr) -> Option<u32> {
    match address {
        IpAddr::V4(address) => Some(address.to_bits()),
        IpAddr::V6(address) => ipv4_of(address.to_bits()),
    }
}

impl FileKey for IpAddr {}

impl Stored for IpAddr {
    type Key = u128;
    const FORM: KeyForm = KeyForm::Address;

    #[inline(always)]
    fn to_key(self) -> u128 {
        ipv6_key(self)
    }

    #[inline(always)]
    fn of_key(key: u128) -> Self {
        Ipv6Addr::from_bits(key).to_canonical()
    }

    #[inline(always)]
    fn block_ordinal(self) -> Option<u64> {
        ipv4_key(self).map(u64::from)
    }
}
