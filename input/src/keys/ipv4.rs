//! An IPv4 address in text. Its numbers vary in length at random, so it is read with no branch on those.

const fn each_byte(byte: u8) -> u64 {
    u64::from_ne_bytes([byte; 8])
}

/// Four numbers of one to three digits, with points between. Zeros before a number are padding, not octal.
#[inline(always)]
pub fn ipv4(text: &[u8]) -> Option<u32> {
    // The first eight bytes hold two numbers and the point after each, and so do the last eight, read backwards.
    let (start, end) = match (text.first_chunk(), text.last_chunk()) {
        (Some(&start), Some(&end)) => (u64::from_le_bytes(start), u64::from_be_bytes(end)),
        _ => shortest(text)?,
    };
    let (mut start, mut end) = (Digits::of(start), Digits::of(end));
    let (first, second, fourth, third) = (start.number(true), start.number(true), end.number(false), end.number(false));
    // Both have taken the point in the middle.
    let meet = (start.taken + end.taken) as usize == text.len() + 1;
    let is_sound = meet & start.is_sound & end.is_sound & ((first | second | third | fourth) < 256);
    is_sound.then_some(first << 24 | second << 16 | third << 8 | fourth)
}

/// The same two words for a text of seven bytes. In line, it would have every text loaded a byte at a time.
#[inline(never)]
fn shortest(text: &[u8]) -> Option<(u64, u64)> {
    let &[a, b, c, d, e, f, g] = text else { return None };
    Some((u64::from_le_bytes([a, b, c, d, e, f, g, 0]), u64::from_le_bytes([g, f, e, d, c, b, a, 0])))
}

/// Eight characters, the next in the lowest byte, with each digit as its value.
struct Digits {
    word: u64,
    /// The top bit of each byte that is no digit.
    others: u64,
    taken: u32,
    is_sound: bool,
}

impl Digits {
    #[inline(always)]
    fn of(characters: u64) -> Self {
        let word = characters ^ each_byte(b'0');
        let others = (((word & each_byte(0x7f)) + each_byte(0x80 - 10)) | word) & each_byte(0x80);
        Self { word, others, taken: 0, is_sound: true }
    }

    /// Takes a number and the point after it.
    #[inline(always)]
    fn number(&mut self, highest_first: bool) -> u32 {
        let len = (self.others | 1 << 39).trailing_zeros() / 8;
        let digits = (self.word & ((1 << (8 * len)) - 1)) as u32;
        self.is_sound &= (1..=3).contains(&len) & ((self.word >> (8 * len)) as u8 == b'.' ^ b'0');
        (self.word, self.others) = (self.word >> (8 * len + 8), self.others >> (8 * len + 8));
        self.taken += len + 1;
        let digits = if highest_first { digits.swap_bytes().rotate_left(8 * len) } else { digits };
        let [ones, tens, hundreds, _] = digits.to_le_bytes().map(u32::from);
        ones + 10 * tens + 100 * hundreds
    }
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
