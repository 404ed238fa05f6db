//! IP addresses and CIDR blocks.

use super::ipv4::ipv4;
use super::number::digits;
use ipnet::IpNet;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::{ipv4_of, ipv6_key};
use rmi_opt_table::AnyKey;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

/// One more than the number of the last IPv4 address.
pub const PAST_IPV4: u128 = 1 << 32;

/// An address, or a CIDR block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block {
    pub net: IpNet,
    /// Whether the block was written with a prefix length.
    pub has_prefix: bool,
}

impl From<IpAddr> for Block {
    fn from(address: IpAddr) -> Self {
        Self { net: address.into(), has_prefix: false }
    }
}

impl Block {
    /// The address with this number: IPv4 if it can be.
    pub fn numbered(number: u128) -> Self {
        u32::try_from(number)
            .map_or(Ipv6Addr::from_bits(number).into(), |bits| IpAddr::from(Ipv4Addr::from_bits(bits)))
            .into()
    }

    /// The address that has these 4 or 16 bytes.
    pub fn of_bytes(bytes: &[u8]) -> Option<Self> {
        <[u8; 4]>::try_from(bytes)
            .map(IpAddr::from)
            .or(<[u8; 16]>::try_from(bytes).map(IpAddr::from))
            .ok()
            .map(Self::from)
    }

    pub fn parse(cell: &str) -> Option<Self> {
        let (address, prefix) = cell.split_once('/').map_or((cell, None), |(address, prefix)| (address, Some(prefix)));
        let unbracketed = address.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(address);
        let address = match ipv4(address.as_bytes()) {
            Some(bits) => IpAddr::from(Ipv4Addr::from_bits(bits)),
            None => unbracketed.parse::<Ipv6Addr>().ok()?.into(),
        };
        let Some(prefix) = prefix else { return Some(address.into()) };
        Some(Self { net: IpNet::new(address, prefix.parse().ok().filter(|_| digits(prefix))?).ok()?, has_prefix: true })
    }

    /// The first address in 128 bits, where IPv4 is mapped into `::ffff:0:0/96`.
    pub fn bits(self) -> u128 {
        ipv6_key(self.net.addr())
    }

    /// The key of its first address, if the type has one. A type of under 128 bits has only IPv4.
    pub fn key(self, key_type: KeyType) -> Option<AnyKey> {
        match key_type {
            KeyType::Bytes16 => Some(AnyKey::of(self.bits().to_be_bytes())),
            KeyType::U128 => Some(AnyKey::of(self.bits())),
            _ => AnyKey::from_integer(key_type, u128::from(ipv4_of(self.bits())?).into()),
        }
    }
}
