//! A stream as batches of whole lines, none of which waits for more than has come.

use crate::Error;
use rmi_opt_input::{Encoding, MAX_LINE, decoder, line_too_long};
use std::io::{self, BufRead, BufReader, Read};

pub const STANDARD_INPUT: &str = "standard input";
/// The bytes that one read may give.
const BATCH: usize = 64 << 10;

pub fn unreadable(error: io::Error) -> Error {
    Error::reading(STANDARD_INPUT.as_ref())(error)
}

pub struct Batches<'a>(BufReader<Box<dyn Read + Send + 'a>>);

impl<'a> Batches<'a> {
    pub fn of(input: impl Read + Send + 'a, encoding: Option<Encoding>) -> io::Result<Self> {
        Ok(Self(BufReader::with_capacity(BATCH, decoder(BufReader::with_capacity(BATCH, input), encoding)?)))
    }

    /// Appends the next lines, of which the first has this number. Says whether there were any.
    pub fn append_next(&mut self, bytes: &mut Vec<u8>, number: usize) -> io::Result<bool> {
        let len = self.0.by_ref().take(MAX_LINE as u64 + 2).read_until(b'\n', bytes)?;
        if len > MAX_LINE && !bytes.ends_with(b"\n") {
            return Err(io::Error::other(format!("line {number}: {}", line_too_long())));
        }
        let ready = self.0.buffer();
        let whole = ready.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        bytes.extend(&ready[..whole]);
        self.0.consume(whole);
        Ok(len > 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn batches(input: impl Read + Send) -> Vec<String> {
        let mut batches = Batches::of(input, None).unwrap();
        let next = || {
            let mut bytes = Vec::new();
            batches.append_next(&mut bytes, 1).unwrap().then(|| String::from_utf8(bytes).unwrap())
        };
        std::iter::from_fn(next).collect()
    }

    #[test]
    fn a_batch_is_the_whole_lines_that_have_come() {
        let input = b"\xef\xbb\xbf1\n\n2".chain(&b"3\r\n4\n5"[..]);
        assert_eq!(batches(input), ["1\n\n", "23\r\n4\n", "5"]);
    }

    #[test]
    fn utf16_is_decoded_by_its_mark() {
        let bytes: Vec<u8> = "\u{feff}1\n22\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(batches(&bytes[..]).concat(), "1\n22\n");
    }
}
