//! The parts of a starter crate's source that depend on its keys' type.

use rmi_opt_runtime::KeyType;
use rmi_opt_table::Kind;

/// The least key and the greatest.
pub fn extremes(key_type: KeyType) -> String {
    let bytes = key_type.bytes();
    if key_type.is_array() {
        format!("[[0; {bytes}], [255; {bytes}]]")
    } else {
        format!("[{key_type}::MIN, {key_type}::MAX]")
    }
}

/// A function that reads a key as people type it.
pub fn parse_key(key_type: KeyType, kind: Kind) -> String {
    let (what, body) = match (kind, key_type) {
        _ if key_type.is_array() => (
            "hex digits",
            "let mut key = model::Key::default();\n    \
             for (i, byte) in key.iter_mut().enumerate() {\n        \
             *byte = u8::from_str_radix(text.get(2 * i..2 * i + 2).ok_or(\"too few digits\")?, 16)?;\n    \
             }\n    \
             Ok(key)",
        ),
        (Kind::Ip, KeyType::U32) => ("an address", "Ok(text.parse::<std::net::Ipv4Addr>()?.to_bits())"),
        (Kind::Ip, KeyType::U128) => (
            "an address",
            "Ok(match text.parse()? {\n        \
             std::net::IpAddr::V4(address) => address.to_ipv6_mapped().to_bits(),\n        \
             std::net::IpAddr::V6(address) => address.to_bits(),\n    \
             })",
        ),
        (Kind::Hex | Kind::Uuid, KeyType::U32 | KeyType::U64 | KeyType::U128) => {
            ("hex digits", "Ok(model::Key::from_str_radix(&text.replace('-', \"\"), 16)?)")
        }
        _ => ("a number", "Ok(text.parse()?)"),
    };
    let signature = "pub fn parse_key(text: &str) -> Result<model::Key, Box<dyn std::error::Error>>";
    format!("\n/// Reads a key from {what}.\n{signature} {{\n    {body}\n}}\n")
}
