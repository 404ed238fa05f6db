//! Addresses as keys. In 128 bits, IPv4 is mapped into `::ffff:0:0/96`.

use super::Key;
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

/// What an index file is asked with: any [`Key`], or an [`IpAddr`].
pub trait FileKey: Stored {}

/// The workings of [`FileKey`].
pub trait Stored: Copy + Send + Sync + 'static {
    /// What it is searched as.
    type Key: Key;
    /// Whether it is an `IpAddr`.
    const IS_ADDRESS: bool = false;

    /// It, as it is searched.
    fn to_key(self) -> Self::Key;
    /// The inverse of [`Stored::to_key`].
    fn of_key(key: Self::Key) -> Self;
    /// Its place in a map's blocks: an integer's ordinal, or an IPv4 address.
    fn block_ordinal(self) -> Option<u64>;
    /// `keys` itself, if such keys need no conversion.
    fn as_keys(keys: &[Self]) -> Option<&[Self::Key]>;
}

impl<K: Key> FileKey for K {}

impl<K: Key> Stored for K {
    type Key = K;

    #[inline(always)]
    fn to_key(self) -> K {
        self
    }

    #[inline(always)]
    fn of_key(key: K) -> K {
        key
    }

    #[inline(always)]
    fn block_ordinal(self) -> Option<u64> {
        if K::WIDE { ipv4_of(self.lead()).map(u64::from) } else { Some(self.ordinal()) }
    }

    #[inline(always)]
    fn as_keys(keys: &[K]) -> Option<&[K]> {
        Some(keys)
    }
}

impl FileKey for IpAddr {}

impl Stored for IpAddr {
    type Key = u128;
    const IS_ADDRESS: bool = true;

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

    #[inline(always)]
    fn as_keys(_: &[Self]) -> Option<&[u128]> {
        None
    }
}
