//! A column of values, ready for lookups.

use rmi_opt_runtime::internal::{Column, Ints, Strings, ValueType};
use rmi_opt_table::ValueColumn;

/// The bit of [`Field::holders`] that says that every row has a value.
pub const NO_NONE: u16 = 1 << 15;
/// Up to this many strings of up to this many bytes in all are checked once, and then kept ready.
const LISTED: (u64, usize) = (512, 64 << 10);

/// All that reading a value needs of a [`ValueColumn`], side by side.
pub struct Field<'a> {
    pub(super) value_type: ValueType,
    /// A bit for each type that holds all the values, and [`NO_NONE`].
    pub(super) holders: u16,
    /// A hash of the column's field name above `holders`, by which a handle knows its column.
    pub(super) mark: u64,
    pub(super) column: Column<'a>,
    strings: Strings<'a, [u8]>,
    /// The string of each code, if the strings are few and short.
    listed: Vec<&'a str>,
    /// The codes again if they have one byte or two, and else nothing.
    narrow: (&'a [u8], &'a [u16]),
}

impl<'a> Field<'a> {
    pub(super) fn new(of: &'a ValueColumn) -> Self {
        let (column, strings) = (of.codes(), of.strings());
        let holders = of.fits.iter().fold(NO_NONE * u16::from(!of.has_none), |all, fit| all | fit.bit());
        let is_listed = |&codes: &u64| strings.count() > 0 && codes <= LISTED.0 && strings.text.len() <= LISTED.1;
        let listed = 0..(strings.count() as u64).checked_add(column.reserved).filter(is_listed).unwrap_or(0);
        Self {
            value_type: of.value_type,
            holders,
            mark: xxhash_rust::xxh3::xxh3_64(of.field.as_bytes()) << u16::BITS | u64::from(holders),
            column,
            listed: listed.map(|code| column.decode(code).map_or("", |number| strings.get(number))).collect(),
            strings,
            narrow: match column.codes {
                Ints::U8(codes) => (codes, &[]),
                Ints::U16(codes) => (&[], codes),
                _ => (&[], &[]),
            },
        }
    }

    /// A row's code. For narrow codes, the check of the row also finds their width, with no jump table.
    #[inline(always)]
    pub(super) fn code(&self, row: usize) -> u64 {
        let narrow = self.narrow.0.get(row).map(|&code| code.into());
        narrow
            .or_else(|| self.narrow.1.get(row).map(|&code| code.into()))
            .or_else(|| self.column.codes.checked(row))
            .unwrap_or(0)
    }

    /// The string with this code.
    #[inline(always)]
    pub(super) fn string(&self, code: u64) -> &'a str {
        self.listed.get(code as usize).copied().unwrap_or_else(|| self.unlisted(code))
    }

    #[inline(never)]
    fn unlisted(&self, code: u64) -> &'a str {
        self.column.decode(code).map_or("", |number| self.strings.get(number))
    }
}
