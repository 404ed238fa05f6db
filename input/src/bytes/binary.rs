//! SOSD files, and keys with no header at all.

use crate::error::Fault;
use crate::keys::{KeySlice, MAX_KEYS};
use crate::options::{Format, ReadOptions};
use rmi_opt_runtime::KeyType;

/// Where the keys of a binary file are. They fill it from `start` on, little-endian.
pub struct InPlace {
    pub start: usize,
    pub key_type: KeyType,
    pub format: String,
}

const HEADER: usize = 8;

/// What the name of a table of this type ends in: the convention, and another spelling.
fn suffixes(key_type: KeyType) -> [String; 2] {
    let name = key_type.name();
    match name.split_at(1) {
        ("u", bits) => [format!("uint{bits}"), name.into()],
        ("i", bits) => [format!("int{bits}"), name.into()],
        ("f", bits) => [name.into(), format!("float{bits}")],
        _ => [name.into(), name.into()],
    }
}

/// The type that a file's name gives, extensions apart.
pub fn named_type(file_name: &str) -> Option<KeyType> {
    let name = file_name.to_ascii_lowercase();
    let extensions = [".gz", ".zst", ".zstd", ".bin", ".sosd", ".dat", ".raw", ".txt", ".csv", ".tsv"];
    let stem = extensions.iter().fold(name.as_str(), |name, extension| name.strip_suffix(extension).unwrap_or(name));
    // `wiki32` names no type.
    let ends_in = |suffix: &String| {
        stem.strip_suffix(suffix.as_str())
            .is_some_and(|rest| suffix.starts_with("uint") || !rest.ends_with(|c: char| c.is_ascii_alphanumeric()))
    };
    KeyType::ALL.iter().copied().find(|&key_type| suffixes(key_type).iter().any(ends_in))
}

/// What a SOSD file's name has to end in to be read as `key_type`, unless `file_name` is read so already.
pub fn type_suffix(file_name: &str, key_type: KeyType) -> Option<String> {
    let [convention, _] = suffixes(key_type);
    (named_type(file_name).or(of_width(key_type.bytes())) != Some(key_type)).then_some(convention)
}

/// What keys of this size are taken for: the first type that has it, which is unsigned.
fn of_width(width: usize) -> Option<KeyType> {
    KeyType::ALL.iter().copied().find(|key_type| key_type.bytes() == width)
}

fn count(bytes: &[u8]) -> Option<u64> {
    bytes.first_chunk().map(|header| u64::from_le_bytes(*header))
}

/// The bytes for each of `count` keys, if those after the header are a whole number of them.
fn bytes_each(bytes: &[u8], count: u64) -> Option<usize> {
    let body = bytes.len().checked_sub(HEADER)? as u64;
    let width = body.checked_div(count).unwrap_or(8);
    (count.checked_mul(width) == Some(body)).then_some(width as usize)
}

/// The type whose size makes the header match the file's.
fn sosd_type(bytes: &[u8]) -> Option<KeyType> {
    of_width(bytes_each(bytes, count(bytes)?)?)
}

pub fn is_sosd(bytes: &[u8]) -> bool {
    sosd_type(bytes).is_some()
}

/// Whether `bytes` are whole keys in order.
pub fn ascends(bytes: &[u8], key_type: KeyType) -> bool {
    !bytes.is_empty()
        && bytes.len().is_multiple_of(key_type.bytes())
        && KeySlice { key_type, bytes }.first_fault().is_none()
}

/// The keys of one of SOSD's own query files: a count, then 16 bytes for each key and its result.
pub fn sosd_queries(bytes: &[u8], key_type: KeyType) -> Option<Vec<u8>> {
    const RECORD: usize = 16;
    let is_one = !key_type.is_wide() && bytes_each(bytes, count(bytes)?)? == RECORD;
    is_one.then(|| bytes[HEADER..].chunks(RECORD).flat_map(|record| &record[..key_type.bytes()]).copied().collect())
}

pub fn locate(bytes: &[u8], file_name: &str, options: &ReadOptions) -> Result<InPlace, Fault> {
    let declared = options.key_type.or(named_type(file_name));
    // A few headerless narrow keys can pass for a count and some wide ones.
    let sized =
        sosd_type(bytes).filter(|sized| !sized.is_wide() || options.key_type.is_none_or(|given| given.is_wide()));
    match (options.format, sized, options.key_type) {
        (Some(Format::Raw), ..) => raw(bytes, declared.ok_or("headerless keys need --key-type")?),
        (_, Some(sized), _) => sosd(bytes, sized, declared),
        _ if is_big_endian(bytes, declared) => Err(
            "it is big-endian, but SOSD and headerless keys have to be little-endian; swap the bytes of each number"
                .into(),
        ),
        (None, None, Some(key_type)) if !starts_with_count(bytes, key_type) => raw(bytes, key_type),
        _ => Err(mismatch(bytes, declared, options.key_type.is_some())),
    }
}

/// Whether the count matches the size, or else the keys ascend, only once their bytes are swapped.
fn is_big_endian(bytes: &[u8], declared: Option<KeyType>) -> bool {
    /// Fewer keys may ascend by chance.
    const ENOUGH: usize = 16;
    let by_count = count(bytes).and_then(|count| bytes_each(bytes, count.swap_bytes())).and_then(of_width).is_some();
    let by_order = |key_type: KeyType| {
        let start = &bytes[..bytes.len().min(4096 * key_type.bytes())];
        let swapped: Vec<u8> = start.chunks(key_type.bytes()).flat_map(|key| key.iter().rev()).copied().collect();
        start.len() >= ENOUGH * key_type.bytes() && !ascends(start, key_type) && ascends(&swapped, key_type)
    };
    let is_sound = declared.is_some_and(|key_type| ascends(bytes, key_type));
    !is_sound && (by_count || declared.filter(|key_type| !key_type.is_wide()).is_some_and(by_order))
}

fn sosd(bytes: &[u8], sized: KeyType, declared: Option<KeyType>) -> Result<InPlace, Fault> {
    let (key_type, width) = (declared.unwrap_or(sized), sized.bytes());
    if key_type.bytes() != width && bytes.len() > HEADER {
        return Err(format!(
            "its header and size say that its keys have {width} bytes, so they are not {key_type}; \
             pass --key-type {sized}, or --format raw if it has no header"
        ));
    }
    Ok(InPlace { start: HEADER, key_type, format: "SOSD".into() })
}

fn raw(bytes: &[u8], key_type: KeyType) -> Result<InPlace, Fault> {
    if !bytes.len().is_multiple_of(key_type.bytes()) {
        let len = bytes.len();
        return Err(format!(
            "its {len} bytes are no whole number of {key_type} keys; it is truncated, or needs another --key-type"
        ));
    }
    Ok(InPlace { start: 0, key_type, format: "headerless binary".into() })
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
    } else if width > HEADER {
        // Wide keys that ascend from after the count would not from the file's start as well.
        return count <= MAX_KEYS && !ascends(bytes, key_type);
    } else if !ascends(&bytes[..HEADER + width], key_type) {
        return count <= MAX_KEYS || width == 8;
    }
    // In order, it passes for a key only if it is no further from the next than the others are from each other.
    let keys = KeySlice { key_type, bytes: &bytes[..HEADER + body.len()] };
    let (first, rest) = (HEADER / width, keys.len() - 1);
    let gap = keys.get(first).ordinal() - keys.get(0).ordinal();
    let widest = (first..rest).map(|i| keys.get(i + 1).ordinal() - keys.get(i).ordinal()).max().unwrap_or(u64::MAX);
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
    let of = declared.map_or("of one size".into(), |key_type| format!("of type {key_type}"));
    format!(
        "its SOSD header promises {count} keys {of}, but {held} bytes follow: {verdict}. If it has no header, pass {raw}"
    )
}
