//! How to read a table.

use rmi_opt_runtime::KeyType;
use std::str::FromStr;

#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub key_type: Option<KeyType>,
    pub column: Option<String>,
    pub format: Option<Format>,
    pub decimal: Option<Decimal>,
    pub sort: bool,
    pub dedup: bool,
}

impl ReadOptions {
    /// The same, as the command's flags.
    pub fn flags(&self) -> Vec<String> {
        let valued = [
            ("--key-type", self.key_type.map(KeyType::name)),
            ("--column", self.column.as_deref()),
            ("--format", self.format.map(|format| FORMATS[format as usize].0)),
            ("--decimal", self.decimal.map(|decimal| DECIMALS[decimal as usize].0)),
        ];
        let valued = valued.into_iter().filter_map(|(flag, value)| Some([flag, value?])).flatten();
        valued.chain(self.sort.then_some("--sort")).chain(self.dedup.then_some("--dedup")).map(String::from).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Sosd,
    Raw,
    Npy,
    Text,
}

/// The decimal mark. The other of the two separates thousands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Decimal {
    Point,
    Comma,
}

const FORMATS: [(&str, Format); 4] =
    [("sosd", Format::Sosd), ("raw", Format::Raw), ("npy", Format::Npy), ("text", Format::Text)];
const DECIMALS: [(&str, Decimal); 2] = [("point", Decimal::Point), ("comma", Decimal::Comma)];

fn choose<T: Copy>(what: &str, text: &str, choices: &[(&str, T)]) -> Result<T, String> {
    choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
        format!("unknown {what} {text:?}; give one of {}", names.join(", "))
    })
}

pub fn parse_key_type(text: &str) -> Result<KeyType, String> {
    choose("key type", text, &KeyType::ALL.iter().map(|&key| (key.name(), key)).collect::<Vec<_>>())
}

impl FromStr for Format {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        choose("format", text, &FORMATS)
    }
}

impl FromStr for Decimal {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        choose("decimal mark", text, &DECIMALS)
    }
}
