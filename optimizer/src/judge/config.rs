//! The text of `--config`.

use crate::Error;
use crate::fit::Family;
use rmi_opt_runtime::v1::{Search, Window};
use std::fmt;
use std::str::FromStr;

/// A family, and its final search if that is not left to the cost model. Written `FAMILY[@SEARCH]`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Config {
    pub family: Family,
    pub search: Option<Search>,
}

impl From<Family> for Config {
    fn from(family: Family) -> Self {
        Self { family, search: None }
    }
}

/// `4x4x2` is two four-way steps and a count of two cache lines; a final `p` prefetches.
pub fn search_name(search: Search) -> String {
    match search {
        Search::Branching => "branching".into(),
        Search::Halving => "halving".into(),
        Search::Uniform => "uniform".into(),
        Search::Direct => "direct".into(),
        Search::Window(Window { twos, fours, lines, prefetch }) => {
            format!(
                "{}{}{lines}{}",
                "2x".repeat(twos.into()),
                "4x".repeat(fours.into()),
                if prefetch { "p" } else { "" }
            )
        }
    }
}

/// The inverse of [`search_name`].
pub fn parse_search(text: &str) -> Option<Search> {
    let window = || {
        let count = |step| u8::try_from(text.matches(step).count()).ok();
        let lines = text.trim_end_matches('p').rsplit('x').next()?.parse().ok()?;
        let window = Window { twos: count("2x")?, fours: count("4x")?, lines, prefetch: text.ends_with('p') };
        window.span().map(|_| Search::Window(window))
    };
    let named = [Search::Branching, Search::Halving, Search::Uniform, Search::Direct];
    named.into_iter().chain(window()).find(|&search| search_name(search) == text)
}

impl FromStr for Config {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let Some((family, search)) = text.split_once('@') else {
            return text.parse::<Family>().map(Self::from);
        };
        let family = family.parse()?;
        if matches!(family, Family::Binary | Family::Eytzinger) {
            return Err(Error::Invalid(format!("{family} is a search of its own; leave out @{search}")));
        }
        match parse_search(search.trim()).filter(|&search| search != Search::Direct) {
            None => Err(Error::Invalid(format!(
                "unknown final search {search:?}; give branching, halving, uniform, or a window such as 2x4x4x3: \
                 two-way steps, then four-way steps, then 1 to 4 cache lines"
            ))),
            search => Ok(Self { family, search }),
        }
    }
}

impl fmt::Display for Config {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.family)?;
        self.search.map_or(Ok(()), |search| write!(f, "@{}", search_name(search)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn configs_read_back_as_written() {
        let texts = "binary uniform@halving eytzinger atomic:cubic ko-us:7 pgm:64@2x4x4x3p b-pgm rs:32:18@2 \
                     rmi:linear_spline,linear:1024 rmi:tree,even:9@branching";
        for text in texts.split(' ') {
            assert_eq!(text.parse::<Config>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn a_bad_config_lists_the_choices() {
        for (text, choices) in [
            ("rmi:linear,linear,linear:8", "two layers"),
            ("rmi:quantum,linear:8", "robust_linear"),
            ("rmi:linear,radix:8", "the leaves are"),
            ("rmi:linear,linear:0", "from 1 to 268435456"),
            ("rmi:linear,linear:99999999999", "from 1 to 268435456"),
            ("rmi:linear,even:8", "tree64"),
            ("ko-us:21", "from 3 to 20"),
            ("btree", "pgm:EPS"),
            ("pgm:8@direct", "halving"),
            ("pgm:8@4x2x1", "two-way steps, then"),
        ] {
            assert!(text.parse::<Config>().unwrap_err().to_string().contains(choices), "{text}");
        }
    }
}
