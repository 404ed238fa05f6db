//! The text of `--config`.

use crate::Error;
use crate::fit::Family;
use rmi_opt_runtime::internal::{BatchSearch, Search};
use rmi_opt_table::Named;
use std::fmt;
use std::str::FromStr;

/// A family, with any final searches that are not left to the cost model. Written `FAMILY[@SINGLE[/BATCH]]`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Config {
    pub family: Family,
    pub single: Option<Search>,
    pub batch: Option<BatchSearch>,
}

impl From<Family> for Config {
    fn from(family: Family) -> Self {
        Self { family, single: None, batch: None }
    }
}

fn single_search(name: &str) -> Result<Search, Error> {
    Search::from_name(name).filter(|&search| search != Search::Direct).ok_or_else(|| {
        Error::Invalid(format!(
            "unknown final search {name:?}; give branching, halving, uniform, or a window such as 2x4x8x3+8: two-way \
             steps, then four-way, then eight-way, then 1 to 4 cache lines, and after + the lines to prefetch"
        ))
    })
}

fn batch_search(name: &str) -> Result<BatchSearch, Error> {
    BatchSearch::from_name(name).filter(|&search| search != BatchSearch::Direct).ok_or_else(|| {
        Error::Invalid(format!(
            "unknown batch search {name:?}; give loop, bound, or a window such as 12to3: its cache lines, and the 1 to \
             4 that halving leaves of them"
        ))
    })
}

impl FromStr for Config {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let Some((family, searches)) = text.split_once('@') else {
            return text.parse::<Family>().map(Self::from);
        };
        let family = family.parse()?;
        if matches!(family, Family::Binary | Family::Eytzinger) {
            return Err(Error::Invalid(format!("{family} is a search of its own; leave out @{searches}")));
        }
        let (single, batch) = match searches.trim().split_once('/') {
            Some((single, batch)) => (Some(single).filter(|name| !name.is_empty()), Some(batch)),
            None => (Some(searches.trim()), None),
        };
        Ok(Self { family, single: single.map(single_search).transpose()?, batch: batch.map(batch_search).transpose()? })
    }
}

impl fmt::Display for Config {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.family)?;
        if self.single.is_some() || self.batch.is_some() {
            write!(f, "@{}", self.single.map(Named::name).unwrap_or_default())?;
        }
        self.batch.map_or(Ok(()), |batch| write!(f, "/{}", batch.name()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn configs_read_back_as_written() {
        let texts = "binary uniform@halving eytzinger atomic:cubic ko-us:7 pgm:64@2x4x8x3+16 b-pgm rs:32:18@2/loop \
                     rmi:linear_spline,linear:1024@/13to4 rmi:tree,even:9@branching/bound pgm:1@/1to1";
        for text in texts.split(' ') {
            assert_eq!(text.parse::<Config>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn a_window_of_format_1_loses_its_mark() {
        assert_eq!("pgm:64@2x4x4x3p".parse::<Config>().unwrap().to_string(), "pgm:64@2x4x4x3");
        assert_eq!("pgm:64@/13to4p".parse::<Config>().unwrap().to_string(), "pgm:64@/13to4");
    }

    #[test]
    fn a_bad_config_lists_the_choices() {
        for (text, choices) in [
            ("rmi:linear,linear,linear:8", "two layers"),
            ("rmi:quantum,linear:8", "robust_linear"),
            ("rmi:linear,radix:8", "the leaves are"),
            ("rmi:linear,lognormal:8", "use the leaf cubic"),
            ("rmi:linear,linear:0", "from 1 to 268435456"),
            ("rmi:linear,linear:99999999999", "from 1 to 268435456"),
            ("rmi:linear,even:8", "tree64"),
            ("ko-us:21", "from 3 to 20"),
            ("btree", "pgm:EPS"),
            ("pgm:8@direct", "halving"),
            ("pgm:8@4x2x1", "two-way steps, then"),
            ("pgm:8@/12to5", "12to3"),
            ("pgm:8@2/0to1", "12to3"),
        ] {
            assert!(text.parse::<Config>().unwrap_err().to_string().contains(choices), "{text}");
        }
    }
}
