//! An IPv4 address in text. The lengths of its numbers vary at random, so the parser does not branch on them.

const fn each_byte(byte: u8) -> u64 {
    u64::from_ne_bytes([byte; 8])
}

/// A point, among characters whose digits have been made their values.
const POINT: u8 = b'.' ^ b'0';

/// Four numbers of one to three digits, with points between. Zeros before a number are padding, not octal.
#[inline(always)]
pub fn ipv4(text: &[u8]) -> Option<u32> {
    let (start, end) = match (text.first_chunk(), text.last_chunk()) {
        (Some(&start), Some(&end)) => (u64::from_le_bytes(start), u64::from_le_bytes(end)),
        _ => shortest(text)?,
    };
    // The first eight bytes hold two numbers, each before a point. So does the rest, once it is given a last point.
    let (high, taken) = two_numbers(start ^ each_byte(b'0'))?;
    let rest = text.len().checked_sub(taken).filter(|rest| (3..8).contains(rest))?;
    let (low, taken) = two_numbers(((end ^ each_byte(b'0')) >> 8 | u64::from(POINT) << 56) >> (8 * (7 - rest)))?;
    (taken == rest + 1).then_some(high << 16 | low)
}

/// The first and the last word of a text of seven bytes. Inlined, it would have every text loaded a byte at a time.
#[inline(never)]
fn shortest(text: &[u8]) -> Option<(u64, u64)> {
    let &[a, b, c, d, e, f, g] = text else { return None };
    let word = u64::from_le_bytes([a, b, c, d, e, f, g, b'0']);
    Some((word, word << 8))
}

/// The two bytes of an address that a word starts with, and the characters up to and with the second one's point.
#[inline(always)]
fn two_numbers(word: u64) -> Option<(u32, usize)> {
    // The lowest bit of each byte that is no digit.
    let points = (((word & each_byte(0x7f)) + each_byte(0x80 - 10)) | word) >> 7 & each_byte(1);
    let (first, second) = (points.trailing_zeros(), (points & points.wrapping_sub(1)).trailing_zeros());
    let bits = [first, second.wrapping_sub(first + 8)];
    if (word ^ each_byte(POINT)) & (points * 0xff) != 0
        || second == 64
        || !bits.iter().all(|bits| (8..=24).contains(bits))
    {
        return None;
    }
    // Each number ends at the top of one half, and both are added up at once.
    let digits = u64::from((word as u32) << (32 - bits[0])) | word >> (first + 8) << (64 - bits[1]);
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let numbers = pairs.wrapping_mul(100).wrapping_add(pairs >> 16);
    (numbers & 0xff00_0000_ff00 == 0)
        .then_some(((numbers as u32 & 0xff) << 8 | (numbers >> 32) as u32 & 0xff, second as usize / 8 + 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plainly(text: &[u8]) -> Option<u32> {
        let number = |part: &[u8]| {
            let digits = str::from_utf8(part).ok().filter(|_| part.len() <= 3 && part.iter().all(u8::is_ascii_digit));
            digits?.parse().ok()
        };
        let numbers: Vec<u8> = text.split(|&byte| byte == b'.').map(number).collect::<Option<_>>()?;
        numbers.try_into().ok().map(u32::from_be_bytes)
    }

    #[test]
    fn it_takes_what_splitting_at_the_points_takes() {
        let (mut random, mut addresses) = (fastrand::Rng::with_seed(4), 0);
        for _ in 0..200_000 {
            let numbers = [(); 4].map(|()| format!("{:01$}", random.u16(..300) >> random.u8(..7), random.usize(..4)));
            let mut text = numbers.join(".").into_bytes();
            for _ in 0..random.u8(..3) {
                let (at, byte) = (random.usize(..text.len()), [b'.', b'0', b'9', random.u8(..)][random.usize(..4)]);
                match random.u8(..3) {
                    0 => text[at] = byte,
                    1 => text.insert(at + random.usize(..2), byte),
                    _ => _ = text.remove(at),
                }
            }
            assert_eq!(ipv4(&text), plainly(&text), "{}", text.escape_ascii());
            addresses += usize::from(ipv4(&text).is_some());
        }
        assert!((50_000..150_000).contains(&addresses));
    }
}
