//! Laying rows out as a table has them: ranges are flattened, groups go end to end, and values become codes.
//!
//! Only codes are needed to open a file, since a map of format 2 has its values raw.

#[cfg(feature = "train")]
mod arrange;
#[cfg(feature = "train")]
mod blocks;
mod codes;
mod decimals;
mod dictionary;
#[cfg(feature = "train")]
mod ends;
#[cfg(feature = "train")]
mod families;
#[cfg(feature = "train")]
mod groups;
#[cfg(feature = "train")]
mod namer;
mod names;
mod places;
#[cfg(feature = "train")]
mod ranges;
#[cfg(feature = "train")]
mod sorting;
#[cfg(feature = "train")]
mod writer;

#[cfg(feature = "train")]
pub(crate) use blocks::ipv4_positions;
pub use codes::RawColumn;
pub(crate) use names::name_fields;
#[cfg(feature = "train")]
pub use {
    arrange::{Arranged, arrange},
    ends::{Ends, RangeEnd},
    families::ipv4_keys,
    groups::{NO_GROUP, by_group, each_group, group_starts},
    namer::{Namer, prefetch_names},
    ranges::{Fault, Overlaps},
    sorting::{gather, sort_rows},
    writer::ValueWriter,
};

use crate::column::Ranges;
use crate::keys::Keys;
use crate::memory::{Array, NoRoom, Workspace};
use crate::parallel;
use crate::table::Table;
use rmi_opt_runtime::internal::Origin;

impl Table {
    /// Makes the table a map. It has these `keys`, and each column has a row for each key.
    ///
    /// With `origins`, which has the [`Origin`] of each row, the rows are ranges that each run up to the next key.
    pub fn set_values(
        &mut self,
        keys: Keys,
        columns: Vec<RawColumn>,
        origins: Option<&[u8]>,
        work: Workspace,
    ) -> Result<(), NoRoom> {
        let count = |of: Origin| origins.unwrap_or_default().iter().filter(|&&origin| origin == of as u8).count();
        let (gaps, resumed) = (count(Origin::Gap), count(Origin::Resumed));
        // Blocks only save time, so a program that makes no tables does without them in a map of format 2.
        let (blocks, slot_rows): (_, Vec<u32>) = cfg_select! {
            feature = "train" => origins.filter(|_| self.groups.is_none()).and_then(|origins| blocks::shortcut(keys, self.has_addresses(), origins)).unwrap_or_default(),
            _ => Default::default(),
        };
        let encoded = parallel::map(columns.into_iter().enumerate(), |(number, column)| {
            column.encode(origins.filter(|_| number == 0 && gaps > 0).unwrap_or_default(), &slot_rows, work)
        });
        self.columns = encoded.into_iter().collect::<Result<_, _>>()?;
        name_fields(&mut self.columns);
        let rows = keys.len() - gaps - resumed;
        self.ranges =
            origins.map(|origins| Ranges { rows, has_gaps: gaps > 0, resumed: resumed_bits(origins), blocks });
        Ok(())
    }
}

/// A bit for each row, up to the last in which a range goes on.
fn resumed_bits(origins: &[u8]) -> Array {
    let is_resumed = |&origin: &u8| origin == Origin::Resumed as u8;
    let word = |origins: &[u8]| origins.iter().rev().fold(0, |all, origin| all << 1 | u64::from(is_resumed(origin)));
    let rows = origins.iter().rposition(is_resumed).map_or(0, |last| last + 1);
    Array::of(&Vec::from_iter(origins[..rows].chunks(64).map(word)))
}
