//! A map from rows in memory.

use super::Builder;
use crate::loaded::LoadedTable;
use crate::options::{Flag, Options, READING};
use crate::{Error, GroupName, Key, Result};
use rmi_opt_input::{Dataset, ReadOptions, RowGroups};
use rmi_opt_runtime::internal::{END_OF_CELL, ValueType};
use rmi_opt_table::layout::{Namer, RawColumn, ValueWriter};
use rmi_opt_table::{Keys, Kind, NoRoom, Workspace};
use std::fmt;

/// What a map can hold: integers of up to 64 bits, floats, `bool`, `char`, text, and an `Option` of any such type.
pub trait MapValue: Sealed {}

pub trait Sealed {
    const TYPE: ValueType;
    const OPTIONAL: bool = false;

    /// A number's bits, or a text's number among `texts`.
    fn bits(&self, texts: &mut ValueWriter) -> Result<Option<u64>, NoRoom>;
}

macro_rules! map_values {
    ($($type:ty: $name:ident, |$value:ident, $texts:pat_param| $bits:expr;)*) => {$(
        impl MapValue for $type {}
        impl MapValue for Option<$type> {}

        impl Sealed for $type {
            const TYPE: ValueType = ValueType::$name;

            fn bits(&self, $texts: &mut ValueWriter) -> Result<Option<u64>, NoRoom> {
                let $value = self;
                Ok(Some($bits))
            }
        }
    )*};
}

map_values! {
    u8: U8, |it, _| (*it).into();
    u16: U16, |it, _| (*it).into();
    u32: U32, |it, _| (*it).into();
    u64: U64, |it, _| *it;
    i8: I8, |it, _| *it as u64;
    i16: I16, |it, _| *it as u64;
    i32: I32, |it, _| *it as u64;
    i64: I64, |it, _| *it as u64;
    f32: F32, |it, _| it.to_bits().into();
    f64: F64, |it, _| it.to_bits();
    bool: Bool, |it, _| (*it).into();
    char: Char, |it, _| (*it).into();
    &str: Str, |it, texts| texts.number(it.as_bytes())?;
    String: Str, |it, texts| texts.number(it.as_bytes())?;
}

impl<V: Sealed> Sealed for Option<V> {
    const TYPE: ValueType = V::TYPE;
    const OPTIONAL: bool = true;

    fn bits(&self, texts: &mut ValueWriter) -> Result<Option<u64>, NoRoom> {
        self.as_ref().map_or(Ok(None), |value| value.bits(texts))
    }
}

impl<V: MapValue> MapValue for &V {}

impl<V: Sealed> Sealed for &V {
    const TYPE: ValueType = V::TYPE;
    const OPTIONAL: bool = V::OPTIONAL;

    fn bits(&self, texts: &mut ValueWriter) -> Result<Option<u64>, NoRoom> {
        V::bits(self, texts)
    }
}

/// What goes with keys in memory.
#[derive(Default)]
pub struct Rows<'a> {
    values: Vec<RawColumn>,
    ends: Option<Keys<'a>>,
    groups: Option<RowGroups>,
}

impl fmt::Debug for Rows<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows").field("values", &self.values).field("ends", &self.ends).finish_non_exhaustive()
    }
}

impl<'a> Builder<'a> {
    /// Makes a map of the keys given to [`from_keys`](Self::from_keys), with one value for each key. Call this
    /// method once for each column.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// let (starts, ends) = ([100u32, 200, 400], [199u32, 299, 499]);
    /// let model = rmi_opt::Builder::from_keys(&starts).ends(&ends).values("class", ["info", "fine", "fault"]).train()?;
    /// model.write_module(folder.path().join("status.rs"))?; // status::get(404) is Some("fault")
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn values<V: MapValue>(mut self, name: &str, values: impl IntoIterator<Item = V>) -> Self {
        let mut writer = ValueWriter::new(V::TYPE, Workspace::default());
        let written = values.into_iter().try_for_each(|value| {
            let bits = value.bits(&mut writer)?;
            writer.push(bits)
        });
        let column = written.and_then(|()| writer.finish(name.into(), V::OPTIONAL));
        let column = self.keep(column.map_err(|why| Error::in_table(name)(why.into())));
        self.rows.values.extend(column);
        self
    }

    /// Makes the keys given to [`from_keys`](Self::from_keys) the starts of ranges. `ends` has each range's last key.
    pub fn ends<K: Key>(mut self, ends: &'a [K]) -> Self {
        self.rows.ends = Some(Keys::of(ends));
        self
    }

    /// Puts the keys given to [`from_keys`](Self::from_keys) in groups, with one of these names for each key.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// let builder = rmi_opt::Builder::from_keys(&[20u32, 10, 30]).groups(["EWR", "JFK", "EWR"]);
    /// let model = builder.values("temp", [1.5, 4.0, 2.5]).train()?;
    /// model.write_module(folder.path().join("weather.rs"))?; // weather::group("EWR")?.floor(25) is Some((20, 1.5))
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn groups<F>(mut self, names: impl IntoIterator<Item: GroupName<F>>) -> Self {
        let (mut namer, mut stored) = (Namer::default(), Vec::new());
        let numbers = Vec::from_iter(names.into_iter().map(|name| {
            stored.clear();
            name.write(&mut |piece| stored.extend(piece));
            namer.number(&stored)
        }));
        let cells = |group| namer.names().get(group).iter().filter(|&&byte| byte == END_OF_CELL).count();
        let count = cells(0).max(1);
        if (0..namer.count()).any(|group| cells(group) != count) {
            self.keep(Err::<(), _>("the names of groups() differ in their number of cells; give each as many"));
        }
        let by = (1..=count).map(|column| if count == 1 { "group".into() } else { format!("group{column}") }).collect();
        self.rows.groups = Some(RowGroups { by, namer, numbers: Keys::of(&numbers).as_bytes().into() });
        self
    }
}

impl<'a> Rows<'a> {
    pub fn is_empty(&self) -> bool {
        self.values.is_empty() && self.ends.is_none() && self.groups.is_none()
    }

    /// The table or the map of these keys.
    pub fn with_keys(self, keys: Keys<'a>, options: &Options) -> Result<LoadedTable<'a>> {
        self.check(keys, &options.reading)?;
        let spells = |flag: &Flag| flag.heading == READING && !["key-type", "sort", "dedup"].contains(&flag.name);
        options.refuse(spells, "is for reading a file, and the keys are in memory")?;
        LoadedTable::in_memory(Dataset::of_rows(keys, self.ends, (self.values, self.groups), &options.reading))
    }

    /// Checks that the columns and the options go with these keys.
    fn check(&self, keys: Keys, options: &ReadOptions) -> Result<()> {
        let (key_type, len) = (keys.key_type(), keys.len());
        let refuse = |why: String| Err(Error::InvalidOption(why.into()));
        if !options.values.is_empty() || options.end.is_some() || !options.by.is_empty() {
            return refuse("keys in memory have no columns to name; give them values(), ends() and groups()".into());
        } else if self.values.is_empty() && self.groups.is_some() {
            return refuse("groups() makes the groups of a map, which needs values() too".into());
        } else if let Some(count) =
            self.groups.as_ref().map(|it| it.numbers.numbers::<u32>().len()).filter(|&it| it != len)
        {
            return refuse(format!("groups() has {count} names for {len} keys; give one for each"));
        } else if options.prefix || options.kind == Some(Kind::Text) {
            return refuse("keys in memory are no text; give text and prefixes in a file, with from_path".into());
        } else if self.values.is_empty() && self.ends.is_some() {
            return refuse("ends() makes the ranges of a map, which needs values() too".into());
        } else if let Some(column) = self.values.iter().find(|column| column.cells.numbers::<u64>().len() != len) {
            return refuse(format!(
                "{:?} has {} values for {len} keys; give one for each",
                column.name,
                column.cells.numbers::<u64>().len()
            ));
        } else if let Some(ends) = self.ends.filter(|ends| (ends.key_type(), ends.len()) != (key_type, len)) {
            return refuse(format!(
                "there are {} {} ends for {len} {key_type} keys; give one of that type for each",
                ends.len(),
                ends.key_type()
            ));
        }
        Ok(())
    }
}
