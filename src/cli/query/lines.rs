//! A stream as batches of whole lines, none of which waits for more than has come.

use rmi_opt_input::{Encoding, MAX_LINE, decoder, line_too_long};
use std::io::{self, BufRead, BufReader, Read};

/// The bytes that one read may give.
const BATCH: usize = 64 << 10;

pub struct Batches<'a>(BufReader<Box<dyn Read + Send + 'a>>);

impl<'a> Batches<'a> {
    pub fn of(input: impl Read + Send + 'a, encoding: Option<Encoding>) -> io::Result<Self> {
        Ok(Self(BufReader::with_capacity(BATCH, decoder(BufReader::with_capacity(BATCH, input), encoding)?)))
    }

    /// The next lines, of which the first has this number, or `None` at the end.
    pub fn next(&mut self, number: usize) -> io::Result<Option<String>> {
        let mut bytes = Vec::new();
        self.0.by_ref().take(MAX_LINE as u64 + 2).read_until(b'\n', &mut bytes)?;
        if bytes.len() > MAX_LINE && !bytes.ends_with(b"\n") {
            return Err(io::Error::other(format!("line {number}: {}", line_too_long())));
        }
        let ready = self.0.buffer();
        let whole = ready.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        bytes.extend(&ready[..whole]);
        self.0.consume(whole);
        Ok((!bytes.is_empty()).then(|| String::from_utf8_lossy(&bytes).into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn batches(input: impl Read + Send) -> Vec<String> {
        let mut batches = Batches::of(input, None).unwrap();
        std::iter::from_fn(|| batches.next(1).unwrap()).collect()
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
