//! SOSD files, and keys with no header at all.

use super::options::{Format, ReadOptions};
use super::{Fault, Found, Parsed};
use rmi_opt_optimizer::{Keys, MAX_KEYS};
use rmi_opt_runtime::KeyType;

const HEADER: usize = 8;

/// What the name of a table of each type ends in. The first of each is the convention.
const SUFFIXES: [(KeyType, [&str; 2]); 6] = [
    (KeyType::U32, ["uint32", "u32"]),
    (KeyType::U64, ["uint64", "u64"]),
    (KeyType::I32, ["int32", "i32"]),
    (KeyType::I64, ["int64", "i64"]),
    (KeyType::F32, ["f32", "float32"]),
    (KeyType::F64, ["f64", "float64"]),
];

/// The type that a file's name gives, extensions apart.
pub fn named_type(file_name: &str) -> Option<KeyType> {
    let name = file_name.to_ascii_lowercase();
    let extensions = [".gz", ".zst", ".zstd", ".bin", ".sosd", ".dat", ".raw", ".txt", ".csv", ".tsv"];
    let stem = extensions.iter().fold(name.as_str(), |name, extension| name.strip_suffix(extension).unwrap_or(name));
    // `wiki32` names no type.
    let ends_in = |suffix: &&str| {
        stem.strip_suffix(suffix)
            .is_some_and(|rest| suffix.starts_with("uint") || !rest.ends_with(|c: char| c.is_ascii_alphanumeric()))
    };
    SUFFIXES.iter().find(|(_, suffixes)| suffixes.iter().any(ends_in)).map(|(key_type, _)| *key_type)
}

/// What a SOSD file's name has to end in to be read as `key_type`, unless `file_name` is read so already.
#[cfg(feature = "cli")]
pub fn type_suffix(file_name: &str, key_type: KeyType) -> Option<&'static str> {
    let read_as = named_type(file_name).unwrap_or(unsigned(key_type.bytes()));
    SUFFIXES.iter().find(|(named, _)| *named == key_type && read_as != key_type).map(|(_, suffixes)| suffixes[0])
}

fn unsigned(width: usize) -> KeyType {
    if width == 4 { KeyType::U32 } else { KeyType::U64 }
}

fn count(bytes: &[u8]) -> Option<u64> {
    bytes.first_chunk().map(|header| u64::from_le_bytes(*header))
}

/// The width at which the header matches the size.
fn sosd_width(bytes: &[u8]) -> Option<usize> {
    let count = count(bytes)?;
    [8, 4].into_iter().find(|&width| count.checked_mul(width as u64) == Some((bytes.len() - HEADER) as u64))
}

pub fn is_sosd(bytes: &[u8]) -> bool {
    sosd_width(bytes).is_some()
}

/// Whether `bytes` are whole keys in order.
pub fn ascends(bytes: &[u8], key_type: KeyType) -> bool {
    let whole = |len: usize| len.is_multiple_of(key_type.bytes());
    whole(bytes.len()) && whole(bytes.as_ptr().addr()) && Keys::from_bytes(key_type, bytes).check().is_ok()
}

pub fn parse(bytes: &[u8], file_name: &str, options: &ReadOptions) -> Result<Parsed, Fault> {
    let declared = options.key_type.or(named_type(file_name));
    match (options.format, sosd_width(bytes), options.key_type) {
        (Some(Format::Raw), ..) => raw(bytes, declared.ok_or("headerless keys need --key-type")?),
        (_, Some(width), _) => sosd(bytes, width, declared),
        (None, None, Some(key_type)) if !starts_with_count(bytes, key_type) => raw(bytes, key_type),
        _ => Err(mismatch(bytes, declared, options.key_type.is_some())),
    }
}

fn sosd(bytes: &[u8], width: usize, declared: Option<KeyType>) -> Result<Parsed, Fault> {
    let key_type = declared.unwrap_or(unsigned(width));
    if key_type.bytes() != width && bytes.len() > HEADER {
        let fitting = unsigned(width);
        return Err(format!(
            "its header and size say that its keys have {width} bytes, so they are not {key_type}; \
             pass --key-type {fitting}, or --format raw if it has no header"
        ));
    }
    Ok(Parsed::new(Found::InPlace(HEADER), key_type, "SOSD"))
}

fn raw(bytes: &[u8], key_type: KeyType) -> Result<Parsed, Fault> {
    if !bytes.len().is_multiple_of(key_type.bytes()) {
        let len = bytes.len();
        return Err(format!(
            "its {len} bytes are no whole number of {key_type} keys; it is truncated, or needs another --key-type"
        ));
    }
    Ok(Parsed::new(Found::InPlace(0), key_type, "headerless binary"))
}

/// Whether a file whose size does not match its first word still looks like SOSD: that word is a possible count, and
/// does not belong with the keys after it.
fn starts_with_count(bytes: &[u8], key_type: KeyType) -> bool {
    let width = key_type.bytes();
    let Some(count) = count(bytes).filter(|&count| count > 0) else { return false };
    let body = &bytes[HEADER..HEADER + (bytes.len() - HEADER) / width * width];
    let held = (body.len() / width) as u64;
    if held == 0 || !ascends(body, key_type) {
        return false;
    } else if !ascends(&bytes[..HEADER + width], key_type) {
        return count <= MAX_KEYS || width == 8;
    }
    // In order, it passes for a key only if it is no further from the next than the others are from each other.
    let keys = Keys::from_bytes(key_type, &bytes[..HEADER + body.len()]);
    let (first, rest) = (HEADER / width, keys.len() - 1);
    let gap = keys.at(first) - keys.at(0);
    let widest = (first..rest).map(|i| keys.at(i + 1) - keys.at(i)).max().unwrap_or(u64::MAX);
    (held / 2..=MAX_KEYS).contains(&count) && (count.abs_diff(held) <= 1 || gap / 4 > widest)
}

fn mismatch(bytes: &[u8], declared: Option<KeyType>, by_flag: bool) -> Fault {
    let raw = if by_flag { "--format raw" } else { "--key-type" };
    let Some(count) = count(bytes) else {
        return format!(
            "its {} bytes are too few for a SOSD header: it is truncated. If it has no header, pass {raw}",
            bytes.len()
        );
    };
    let held = bytes.len() - HEADER;
    let width = declared.map_or(8, KeyType::bytes);
    let verdict = match u128::from(count) * width as u128 > held as u128 {
        true => "it is truncated, so fetch it again",
        false => "it has more bytes than its keys need",
    };
    let of = declared.map_or("of 4 or 8 bytes".into(), |key_type| format!("of type {key_type}"));
    format!(
        "its SOSD header promises {count} keys {of}, but {held} bytes follow: {verdict}. If it has no header, pass {raw}"
    )
}
