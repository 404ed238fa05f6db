//! Packing: from a table, a model of it and a scale to the runtime's lines. The result depends on nothing else.

mod packer;
mod sample;
#[cfg(test)]
mod tests;
mod values;

use crate::keys::Ordinals;
use packer::Packer;
use rmi_opt_table::{NoRoom, parallel};
pub use values::Values;

use crate::fit::cells::{self, Cut};
use crate::{Cure, Error};
use rmi_opt_runtime::internal::{LINE_BYTES, Native, Packing, Predict, STAGE, Words};
use rmi_opt_table::{AnyModel, Array, PackedKeys, Workspace};
use std::ops::Range;

/// A batch is a loop if the lines stay in a cache of this size, and at least this share of the lookups are equally deep.
const MOST_LOOPED_BYTES: usize = 1 << 20;
const REGULAR: f64 = 0.9;

/// Which named line each key belongs to.
#[derive(Clone, Copy)]
pub struct Naming<'a> {
    model: &'a AnyModel<'a>,
    values: Values<'a>,
    /// All but the lines.
    packing: Packing<'static>,
}

impl<'a> Naming<'a> {
    /// One for each form of the keys and number of keys to a line. A model whose guess may fall names only one line.
    pub fn each(
        model: &'a AnyModel<'a>,
        settings: impl IntoIterator<Item = (Values<'a>, usize)>,
    ) -> impl Iterator<Item = Self> {
        let never_falls = model.never_falls();
        settings.into_iter().map(move |(values, keys_per_line)| {
            let scale = if never_falls { (1u64 << 32).div_ceil(keys_per_line.max(2) as u64) as u32 } else { 0 };
            let packing = Packing { scale, ..values.packing };
            let named = 1 + packing.line_of(model.guess(Native::best(), values.keys.highest()));
            Self { model, values, packing: Packing { named, ..packing } }
        })
    }

    /// The settings, without any lines.
    pub fn packing(&self) -> &Packing<'static> {
        &self.packing
    }

    /// The named lines, in parts to be laid out side by side.
    fn parts(&self) -> impl Iterator<Item = Range<usize>> {
        let (named, part) = (self.packing.named, (self.packing.named / 64).clamp(1, 1 << 12));
        (0..named).step_by(part).map(move |first| first..named.min(first + part))
    }

    /// The positions of each line's keys.
    fn stretches(&self, lines: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let starts = cells::starts(self.values.keys, self, lines.clone());
        (0..lines.len()).map(move |line| starts[line] as usize..starts[line + 1] as usize)
    }

    /// Counts the lines, and writes none.
    pub fn measure(self) -> Measured<'a> {
        let under = parallel::map(self.parts(), |lines| {
            let mut layout = Packer::new(self.values, None);
            self.stretches(lines).for_each(|keys| _ = layout.root(keys));
            layout.used
        });
        Measured { naming: self, under }
    }
}

impl Cut for Naming<'_> {
    fn cell(&self, key: u64) -> usize {
        self.packing.line_of(self.model.guess(Native::best(), key))
    }

    fn cells(&self, keys: &[u64], cells: &mut [usize; STAGE]) {
        self.model.guess_all(Native::best(), keys, cells);
        cells.iter_mut().for_each(|guess| *guess = self.packing.line_of(*guess));
    }
}

/// A packing whose size is known.
pub struct Measured<'a> {
    naming: Naming<'a>,
    /// The lines under the nodes of each part.
    under: Vec<usize>,
}

impl Measured<'_> {
    fn lines(&self) -> usize {
        self.naming.packing.named + self.under.iter().sum::<usize>()
    }

    /// The size of all the lines.
    pub fn bytes(&self) -> usize {
        self.lines().saturating_mul(LINE_BYTES)
    }

    /// Writes the lines. Also gives the shares of the keys whose lookups read one line, two lines, and so on.
    pub fn fill(&self, work: Workspace) -> Result<(PackedKeys, Vec<f64>), Error> {
        let (naming, bytes) = (&self.naming, self.bytes());
        if u32::try_from(self.lines()).is_err() {
            return Err(Error::Unmet(format!("the keys would take {bytes} bytes packed"), Cure::NoPacking));
        }
        let no_room = |why| match why {
            NoRoom::InMemory => {
                Error::Unmet(format!("the packed keys, {bytes} bytes, do not fit in memory"), Cure::NoPacking)
            }
            NoRoom::InFolder(folder, source) => Error::Folder(folder, source),
        };
        let mut room = work.zeros(bytes).map_err(no_room)?;
        let (mut named, mut under) =
            bytemuck::cast_slice_mut::<u8, Words>(&mut room).split_at_mut(naming.packing.named);
        let mut next = named.len();
        let parts = naming.parts().zip(&self.under).filter_map(|(lines, &count)| {
            next += count;
            Some((named.split_off_mut(..lines.len())?, lines, (under.split_off_mut(..count)?, next - count)))
        });
        let depths = parallel::map(parts, |(named, lines, under)| {
            let mut layout = Packer::new(naming.values, Some(under));
            named.iter_mut().zip(naming.stretches(lines)).for_each(|(line, keys)| *line = layout.root(keys));
            layout.by_depth
        });
        let share =
            |depth: usize| depths.iter().map(|part| part[depth]).sum::<usize>() as f64 / naming.packing.len as f64;
        let by_depth: Vec<f64> = (0..Packer::DEPTHS).map(share).collect();
        let loops = bytes <= MOST_LOOPED_BYTES && by_depth.iter().any(|&share| share > REGULAR);
        let settings = Packing { loops, ..naming.packing };
        Ok((PackedKeys::new(Array::new(room, LINE_BYTES), settings), by_depth))
    }
}
