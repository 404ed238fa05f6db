//! The options of training: their list, their values, and the request that they make of the optimizer.

mod job;
mod list;

#[cfg(feature = "cli")]
pub use job::differ;
pub use job::{Configs, Job, with_threads};
pub use list::Options;
pub(crate) use list::each_option;

use rmi_opt_input::End;
use std::ffi::{OsStr, OsString};
use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

// The headings of `--help`. The flags under the last two say how a table is read, so its recipe keeps them.
pub const GENERAL: &str = "Options";
pub const CHOOSING: &str = "Choosing the model";
pub const MODULE: &str = "The module";
pub const MAPS: &str = "Maps";
pub const READING: &str = "Reading tables";

/// One option.
#[derive(Debug)]
pub struct Flag {
    /// The flag, without its dashes.
    pub name: &'static str,
    /// The method of `Builder`, which is also the keyword of Python's `train`.
    pub method: &'static str,
    /// What kind of value it takes.
    pub takes: Takes,
    /// What `--help` calls the value. Words in lower case are the choices.
    pub value_name: &'static str,
    /// Where `--help` lists it.
    pub heading: &'static str,
    comment: &'static str,
    keep: fn(&mut Options, Given) -> Result<(), String>,
}

/// What kind of value a flag takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Takes {
    /// None on the command line, and elsewhere true or false.
    Switch,
    /// Text, or a number as its text.
    Text,
    /// Text. The flag may be repeated, and each value counts.
    List,
    /// A file's path.
    Path,
    /// A whole number from 0.
    Count,
}

macro_rules! flags {
    (|$it:ident, $value:ident| $($heading:ident { $(
        $(#[doc = $doc:literal])+ $method:ident $name:literal $takes:ident $(<$count:ty>)? $(($value_name:literal))? => $keep:expr;
    )* })*) => {
        /// Every option, in the order of `--help`.
        pub static FLAGS: &[Flag] = &[$($(Flag {
            name: $name,
            method: stringify!($method),
            takes: Takes::$takes,
            value_name: concat!($($value_name)?),
            heading: $heading,
            comment: concat!($($doc, "\n"),+),
            keep: |$it, $value| {
                $keep;
                Ok(())
            },
        },)*)*];
    };
}
each_option!(flags);

impl Flag {
    /// The flag with this name, which has no dashes before it.
    pub fn named(name: &str) -> Option<&'static Self> {
        FLAGS.iter().find(|flag| flag.name == name)
    }

    /// Its help, as plain text on one line.
    pub fn help(&self) -> String {
        self.comment.lines().take_while(|line| !line.is_empty()).collect::<String>().trim().replace('`', "")
    }
}

/// A flag's value, as it was given. A switch has `true` or `false`.
struct Given<'a>(&'a OsStr);

impl Given<'_> {
    fn text(&self) -> Result<&str, String> {
        self.0.to_str().ok_or_else(|| format!("{:?} is not Unicode; give text", self.0))
    }

    fn parse<T: FromStr<Err: Display>>(&self) -> Result<Option<T>, String> {
        self.text()?.parse().map(Some).map_err(|why: T::Err| why.to_string())
    }

    fn path(&self) -> Option<PathBuf> {
        Some(self.0.into())
    }

    fn is_on(&self) -> bool {
        self.0 == "true"
    }

    fn end(&self, inclusive: bool) -> Result<Option<End>, String> {
        Ok(Some(End { column: self.text()?.into(), inclusive }))
    }
}

impl Options {
    /// Gives a flag a value, in the place of any earlier value unless the flag takes a list.
    pub fn set(&mut self, flag: &'static Flag, value: impl Into<OsString>) -> Result<(), String> {
        let value = value.into();
        (flag.keep)(self, Given(&value))?;
        // A list may have thousands of entries, so one more must not go through them all.
        if flag.takes == Takes::List && self.has(flag.name) {
            self.given.push((flag, value));
            return Ok(());
        }
        self.given.retain(|given| given.0.name != flag.name);
        if flag.takes != Takes::Switch || Given(&value).is_on() {
            self.given.push((flag, value));
        }
        self.reading.flags = self.reading_flags().map(|given| given.0.name).collect();
        Ok(())
    }

    /// Whether the flag with this name was given, or for a switch is on.
    pub fn has(&self, name: &str) -> bool {
        self.has_as(name, None)
    }

    /// Whether the flag was given, and with this value if there is one.
    pub fn has_as(&self, name: &str, value: Option<&str>) -> bool {
        self.given
            .iter()
            .any(|given| given.0.name == name && value.is_none_or(|value| given.1.eq_ignore_ascii_case(value)))
    }

    /// Advice that names this flag, or nothing if the flag was given.
    #[cfg(feature = "cli")]
    pub fn advice(&self, name: &str, text: &'static str) -> &'static str {
        if self.has(name) { "" } else { text }
    }

    /// The flags that say how the table is read, with their values, in a fixed order. A switch has no value.
    pub fn reading_flags(&self) -> impl Iterator<Item = (&'static Flag, Option<&str>)> {
        let flags =
            [READING, MAPS].into_iter().flat_map(|heading| FLAGS.iter().filter(move |flag| flag.heading == heading));
        let given = flags.flat_map(|flag| self.given.iter().filter(|given| given.0.name == flag.name));
        given.map(|(flag, value)| (*flag, value.to_str().filter(|_| flag.takes != Takes::Switch)))
    }

    /// The [reading flags](Self::reading_flags) as the words of a command.
    pub fn words(&self) -> Vec<String> {
        self.reading_flags()
            .flat_map(|(flag, value)| [Some(format!("--{}", flag.name)), value.map(String::from)])
            .flatten()
            .collect()
    }

    /// The inverse of [`Options::words`]. Other words, and values that are malformed, are passed over.
    pub fn from_words(words: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let (mut options, mut words) = (Self::default(), words.into_iter());
        while let Some(word) = words.next() {
            if let Some(flag) = word.as_ref().strip_prefix("--").and_then(Flag::named) {
                let value = if flag.takes == Takes::Switch { None } else { words.next() };
                let _ = options.set(flag, value.as_ref().map_or("true", AsRef::as_ref));
            }
        }
        options
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_read_back_as_written() {
        let text = "--key-type u32 --column --sort --format text --encoding GBK --decimal comma --delimiter tab \
                    --comment // --as time --unit ms --date-format %Y --empty-end open --skip-empty --dedup \
                    --end-exclusive 2 --value a:b --value c:u8";
        let options = Options::from_words(text.split(' '));
        assert_eq!(options.words().join(" "), text);
        let reading = options.reading;
        assert_eq!((reading.sort, &*reading.values[0].column, &*reading.values[1].column), (false, "a:b", "c"));
    }

    #[test]
    fn the_last_value_counts_and_a_switch_can_be_turned_off() {
        let mut options = Options::from_words("t.csv --sort --column a --budget 1% --column b".split(' '));
        options.set(Flag::named("sort").unwrap(), "false").unwrap();
        assert_eq!((options.words().join(" "), options.reading.flags), ("--column b".into(), vec!["column"]));
    }
}
