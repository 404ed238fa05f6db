//! A stream as batches of whole lines, none of which waits for more than has come.

use rmi_opt_input::decode;
use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Read};

/// The bytes that one read may give.
const BATCH: usize = 64 << 10;

pub struct Batches<R> {
    input: BufReader<R>,
    is_first: bool,
}

impl<R: Read> Batches<R> {
    pub fn of(input: R) -> Self {
        Self { input: BufReader::with_capacity(BATCH, input), is_first: true }
    }

    fn read(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.input.read_until(b'\n', &mut bytes)?;
        let ready = self.input.buffer();
        let whole = ready.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        bytes.extend(&ready[..whole]);
        self.input.consume(whole);
        if !std::mem::take(&mut self.is_first) {
            return Ok(bytes);
        } else if bytes.contains(&0) || matches!(decode(&bytes), Cow::Owned(_)) {
            // UTF-16 and UTF-32 cannot be cut at a byte.
            self.input.read_to_end(&mut bytes)?;
        }
        Ok(decode(&bytes).into_owned())
    }
}

impl<R: Read> Iterator for Batches<R> {
    type Item = io::Result<String>;

    fn next(&mut self) -> Option<Self::Item> {
        let text = self.read().map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        (!text.as_ref().is_ok_and(String::is_empty)).then_some(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn batches(input: impl Read) -> Vec<String> {
        Batches::of(input).map(Result::unwrap).collect()
    }

    #[test]
    fn a_batch_is_the_whole_lines_that_have_come() {
        let input = b"\xef\xbb\xbf1\n\n2".chain(&b"3\r\n4\n5"[..]);
        assert_eq!(batches(input), ["1\n\n", "23\r\n4\n", "5"]);
    }

    #[test]
    fn utf16_is_decoded_with_or_without_a_mark() {
        let bytes: Vec<u8> = "\u{feff}1\n22\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!([batches(&bytes[..]), batches(&bytes[2..])], [["1\n22\n"]; 2]);
    }
}
