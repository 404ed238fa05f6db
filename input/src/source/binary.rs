//! SOSD files, and keys with no header at all.

use crate::error::Error;
use crate::message::Message;
use crate::options::{Format, ReadOptions};
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::MAX_KEYS;
use rmi_opt_table::{Buffer, Keys, Kind};

/// Keys that fill a file from `start` on, little-endian.
#[derive(Clone)]
pub struct BareKeys {
    pub start: usize,
    /// From one key to the next. It is more than a key's size only in SOSD's query files.
    pub stride: usize,
    pub key_type: KeyType,
    pub format: String,
}

/// The size of SOSD's count.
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

fn count(head: &[u8]) -> Option<u64> {
    head.first_chunk().map(|header| u64::from_le_bytes(*header))
}

/// The type whose size makes `count` keys and a header fill `len` bytes.
fn type_by_size(count: u64, len: u64) -> Option<KeyType> {
    let body = len.checked_sub(HEADER as u64)?;
    of_width(body.checked_div(count).unwrap_or(8) as usize)
        .filter(|it| count.checked_mul(it.bytes() as u64) == Some(body))
}

pub fn is_sosd(head: &[u8], len: u64) -> bool {
    count(head).and_then(|count| type_by_size(count, len)).is_some()
}

/// Whether the whole keys in `bytes` are some, and in order.
pub fn ascends(bytes: &[u8], key_type: KeyType) -> bool {
    bytes.len() >= key_type.bytes() && Keys::from_bytes(key_type, &Buffer::from(bytes)).first_fault().is_none()
}

/// Finds the keys of a file of `len` bytes that starts with `head`.
pub fn locate(head: &[u8], len: u64, file_name: &str, options: &ReadOptions) -> Result<BareKeys, Error> {
    let (given, declared) = (options.key_type, options.key_type.or(named_type(file_name)));
    let keys = |start, key_type: KeyType, format: &str| BareKeys {
        start,
        stride: key_type.bytes(),
        key_type,
        format: format.into(),
    };
    let sized = count(head).and_then(|count| type_by_size(count, len));
    // A few headerless narrow keys can pass for a count and some wide ones.
    let is_narrow = given.is_some_and(|given| !given.is_wide());
    let found = match (options.format, sized.filter(|sized| !(sized.is_wide() && is_narrow)), given) {
        (Some(Format::Raw), ..) => keys(0, declared.ok_or("headerless keys need `--key-type`")?, RAW),
        (_, Some(sized), _) if len > HEADER as u64 && declared.is_some_and(|it| it.bytes() != sized.bytes()) => {
            let (width, declared) = (sized.bytes(), declared.unwrap_or(sized));
            return Err(say!(
                "its header and size say that its keys have {} bytes, so they are not {}; \
                 pass `--key-type {}`, or `--format raw` if it has no header",
                width,
                declared,
                sized
            )
            .into());
        }
        (_, Some(sized), _) => keys(HEADER, declared.unwrap_or(sized), "SOSD"),
        // SOSD's own query files have a key and its result in each 16 bytes.
        (_, _, Some(given)) if options.are_queries && sized == Some(KeyType::U128) => {
            BareKeys { stride: 16, ..keys(HEADER, given, "SOSD queries") }
        }
        _ if is_big_endian(head, len, declared) => return Err(BIG_ENDIAN.into()),
        (None, None, Some(given)) if !starts_with_count(head, len, given) => keys(0, given, RAW),
        _ => return Err(mismatch(head, len, declared, given.is_some()).into()),
    };
    let (key_type, body, stride) = (found.key_type, len - found.start as u64, found.stride as u64);
    let as_ip = options.kind == Some(Kind::Ip);
    let mut others = options.clone();
    others.flags.retain(|&flag| flag != "as" || !as_ip);
    Err(match others.flag_for_cells().filter(|_| !options.are_queries) {
        Some(flag) => say!("it is binary, with nothing but keys, so `--{}` does not apply; leave it out", flag),
        _ if as_ip && !options.are_queries && !matches!(key_type, KeyType::U32 | KeyType::U128) => {
            say!("its keys are {}, but IPv4 takes u32, and IPv6 u128; leave out `--as ip`", key_type)
        }
        _ if !body.is_multiple_of(stride) => {
            say!(
                "its {} bytes are no whole number of {} keys; it is truncated, or needs another `--key-type`",
                len,
                key_type
            )
        }
        _ if body / stride > MAX_KEYS => {
            say!("its {} keys are over the limit of {}; split it", body / stride, MAX_KEYS)
        }
        _ => return Ok(found),
    }
    .into())
}

const RAW: &str = "headerless binary";
const BIG_ENDIAN: &str =
    "it is big-endian, but SOSD and headerless keys have to be little-endian; swap the bytes of each number";

/// Whether the count matches the size, or else the keys ascend, only once their bytes are swapped.
fn is_big_endian(head: &[u8], len: u64, declared: Option<KeyType>) -> bool {
    /// Fewer keys may ascend by chance.
    const ENOUGH: usize = 16;
    let by_count = count(head).and_then(|count| type_by_size(count.swap_bytes(), len)).is_some();
    let by_order = |key_type: KeyType| {
        let swapped: Vec<u8> = head.chunks(key_type.bytes()).flat_map(|key| key.iter().rev()).copied().collect();
        !key_type.is_wide() && head.len() >= ENOUGH * key_type.bytes() && ascends(&swapped, key_type)
    };
    !declared.is_some_and(|key_type| ascends(head, key_type)) && (by_count || declared.is_some_and(by_order))
}

/// Whether a file whose size does not match its first word still looks like SOSD: that word is a possible count, and
/// does not belong with the keys after it.
fn starts_with_count(head: &[u8], len: u64, key_type: KeyType) -> bool {
    let width = key_type.bytes();
    let Some(count) = count(head).filter(|&count| count > 0 && ascends(&head[HEADER..], key_type)) else {
        return false;
    };
    if width > HEADER {
        // Wide keys that ascend from after the count would not from the file's start as well.
        return count <= MAX_KEYS && !(len.is_multiple_of(width as u64) && ascends(head, key_type));
    } else if !ascends(&head[..HEADER + width], key_type) {
        return count <= MAX_KEYS || width == 8;
    }
    // In order, it passes for a key only if it is no further from the next than the others are from each other.
    let aligned = Buffer::from(head);
    let (keys, held) = (Keys::from_bytes(key_type, &aligned), (len - HEADER as u64) / width as u64);
    let gap = |from: usize, to: usize| keys.get(to).ordinal() - keys.get(from).ordinal();
    let widest = (HEADER / width..keys.len() - 1).map(|at| gap(at, at + 1)).max().unwrap_or(u64::MAX);
    (held / 2..=MAX_KEYS).contains(&count) && (count.abs_diff(held) <= 1 || gap(0, HEADER / width) / 4 > widest)
}

fn mismatch(head: &[u8], len: u64, declared: Option<KeyType>, by_flag: bool) -> Message {
    let flag = if by_flag { "--format raw" } else { "--key-type" };
    let or_else = say!("If it has no header, pass `{}`; if it is text, `--encoding`", flag);
    let Some(count) = count(head) else {
        return say!("its {} bytes are too few for a SOSD header: it is truncated. ", len) + or_else;
    };
    let held = len - HEADER as u64;
    let verdict = match u128::from(count) * declared.map_or(8, KeyType::bytes) as u128 > held.into() {
        true => "it is truncated, so fetch it again",
        false => "it has more bytes than its keys need",
    };
    let of = declared.map_or("of one size".into(), |key_type| format!("of type {key_type}"));
    say!("its SOSD header promises {} keys {}, but {} bytes follow: {}. ", count, of, held, verdict) + or_else
}
