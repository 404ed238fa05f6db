//! Writing a table's file, with no copy of its arrays.

use super::json::{ALIGNMENT, Arrays, Json};
use super::{MAGIC, OpenError, TableFile, VERSION};
use crate::memory::{Array, Buffer};
use crate::table::Table;
use std::io::{self, Write};
use xxhash_rust::xxh3::Xxh3;

impl Table {
    /// Writes the table's file, in the newest format.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let ((start, arrays), mut summed) = (self.framed(), Summed(out, Xxh3::new()));
        summed.write_all(&start)?;
        arrays.write(&mut summed)?;
        summed.0.write_all(&summed.1.digest().to_le_bytes())
    }

    /// All of the file that goes before the arrays, and the arrays.
    fn framed(&self) -> (Vec<u8>, Arrays<'_>) {
        let mut arrays = Arrays::default();
        let mut description = self.to_json(&mut arrays);
        description["table_bytes"] = arrays.bytes.into();
        let description = description.to_string();
        let mut start =
            [MAGIC, &VERSION.to_le_bytes(), &(description.len() as u64).to_le_bytes(), description.as_bytes()].concat();
        start.resize(start.len().next_multiple_of(ALIGNMENT), 0);
        (start, arrays)
    }
}

impl TableFile {
    /// A table's file, in memory. It shares nothing with the table.
    pub fn of(table: &Table) -> Result<Self, OpenError> {
        let (start, arrays) = table.framed();
        let mut bytes = Buffer::try_zeroed(start.len() + arrays.bytes + size_of::<u64>())?;
        table.write(&mut &mut bytes[..])?;
        Self::open(Array::new(bytes, 1))
    }
}

/// Hashes what passes through it, in pieces that are still in the cache when they are written.
struct Summed<'a>(&'a mut dyn Write, Xxh3);

impl Write for Summed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(1 << 18)];
        self.1.update(piece);
        self.0.write_all(piece).map(|()| piece.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
