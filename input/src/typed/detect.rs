//! What a whole column spells: numbers, hex, times, addresses or UUIDs.

use crate::error::{Fault, quoted};
use crate::keys::{Block, Number, digits, hex_digits, kind_of, split_range};
use crate::options::{Kind, ReadOptions};
use crate::sheet::Cells;

/// What speaks for a column of hex digits being hex, and not decimal numbers with a slip in them.
#[derive(Default)]
struct HexSigns {
    cells: usize,
    /// The cells that are no decimal numbers.
    lettered: usize,
    /// Some cell is long or prefixed, which no slip makes it.
    certain: bool,
    /// Some cell is padded, or has a letter before its end, where a unit would be.
    unlike_amounts: bool,
    /// A cell such as `00E9`, which reads as a number with an exponent.
    twofold: Option<String>,
}

impl HexSigns {
    fn add(&mut self, cell: &str, hex: &str) {
        self.cells += 1;
        if !Number::is_one(cell) {
            self.lettered += 1;
            self.certain |= hex.len() >= 16 || hex.len() < cell.len();
            self.unlike_amounts |= hex.starts_with('0') || hex.len() >= 8 || !digits(&hex[..hex.len() - 1]);
        } else if hex.len() == cell.len()
            && hex
                .split_once(['e', 'E'])
                .is_some_and(|(a, b)| [a, b].iter().any(|it| it.len() > 1 && it.starts_with('0')))
        {
            self.twofold.get_or_insert_with(|| cell.into());
        }
    }

    fn convince(&self) -> bool {
        4 * self.lettered >= self.cells && (self.certain || self.lettered > 1 && self.unlike_amounts)
    }
}

/// The kind of a whole column. It reads on for as long as the cells can be read in more than one way.
pub fn detect(cells: Cells, options: &ReadOptions) -> Result<Kind, Fault> {
    let (mut hex, mut all_addresses, mut first, mut settled) = (Some(HexSigns::default()), true, None, None);
    cells.until(&mut |cell| {
        let (start, end) = split_range(cell);
        let kind = kind_of(cell);
        all_addresses &= Block::parse(start).is_some();
        for part in [Some(start), end].into_iter().flatten() {
            hex = hex.take().zip(hex_digits(part)).map(|(mut signs, digits)| (signs.add(part, digits), signs).1);
        }
        let is_first = first.is_none();
        first.get_or_insert_with(|| cell.to_string());
        settled = match kind {
            Some(Kind::Ip) if all_addresses => kind,
            Some(Kind::Time | Kind::Uuid) if is_first => kind,
            _ => (hex.is_none() && !all_addresses).then_some(Kind::Number),
        };
        settled.is_some()
    })?;
    let ambiguous = |cell: &str, why: &str| Err(format!("{} is ambiguous: {why}", quoted(cell)));
    match (settled, hex) {
        (Some(kind), _) => Ok(kind),
        (None, Some(signs)) if signs.convince() => Ok(Kind::Hex),
        (None, Some(HexSigns { twofold: Some(cell), .. })) => {
            ambiguous(&cell, "it may be hex, or have an exponent; pass --as hex or --as number")
        }
        (None, None) if options.decimal.is_none() => ambiguous(
            &first.unwrap_or_default(),
            "it may be an IP address, or a number with points between its thousands; pass --as ip or --as number",
        ),
        (None, _) => Ok(Kind::Number),
    }
}
