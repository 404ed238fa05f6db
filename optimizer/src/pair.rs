//! An RMI's choice of top and leaf, and sets of such choices.

use crate::fit::leaves::{LEAVES, LeafKind};
use crate::fit::tops::{TOPS, TopKind};
use crate::{Error, MAX_LEAVES, Profile};
use std::fmt;
use std::str::FromStr;

/// A top model and a leaf model that go together. Written `TOP,LEAF`.
#[derive(Clone, Copy)]
pub struct Pair {
    pub(crate) top: &'static TopKind,
    pub(crate) leaf: &'static LeafKind,
}

impl Pair {
    /// Every pair there is.
    pub fn all() -> impl Iterator<Item = Self> {
        let pairs = TOPS.iter().flat_map(|&top| LEAVES.iter().map(move |&leaf| Self { top, leaf }));
        pairs.filter(|pair| pair.top.even || !pair.leaf.needs_even_top)
    }

    /// The names of the top and the leaf.
    pub fn names(self) -> (&'static str, &'static str) {
        (self.top.name, self.leaf.name)
    }

    /// Whether CDFShop has both layers.
    pub fn is_cdfshops(self) -> bool {
        self.top.cdfshop && self.leaf.cdfshop
    }

    /// The most bytes that the model takes with this many leaves.
    pub fn bytes(self, profile: &Profile, leaves: u32) -> usize {
        (self.top.bytes)(profile, leaves) + (self.leaf.bytes)(profile, leaves)
    }

    /// The most leaves, up to `at_most`, that fit in `budget` bytes.
    pub(crate) fn leaves_within(self, profile: &Profile, budget: usize, at_most: u32) -> Option<u32> {
        let fits = |leaves| self.bytes(profile, leaves) <= budget;
        // More leaves than keys would add nothing.
        let at_most = at_most.clamp(1, MAX_LEAVES).min((profile.len() as u32).max(1 << 16));
        let (mut low, mut high) = if fits(at_most) { (at_most, at_most) } else { (0, at_most - 1) };
        while low < high {
            let middle = (low + high).div_ceil(2);
            (low, high) = if fits(middle) { (middle, high) } else { (low, middle - 1) };
        }
        (low > 0).then_some(low)
    }
}

impl PartialEq for Pair {
    fn eq(&self, other: &Self) -> bool {
        self.names() == other.names()
    }
}

impl fmt::Display for Pair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", self.top.name, self.leaf.name)
    }
}

impl fmt::Debug for Pair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

fn choices() -> String {
    let tops: Vec<_> = TOPS.iter().map(|top| top.name).collect();
    let leaves: Vec<_> = LEAVES.iter().map(|leaf| leaf.name).collect();
    format!("the tops are {}; the leaves are {}", tops.join(", "), leaves.join(", "))
}

impl FromStr for Pair {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let invalid = |why: String| Error::Invalid(format!("{why}; {}", choices()));
        let names: Vec<_> = text.split(',').map(str::trim).collect();
        let [top, leaf] = names[..] else {
            return Err(invalid(format!("an RMI has two layers, TOP,LEAF, but {text:?} names {}", names.len())));
        };
        let top = TOPS.iter().find(|kind| kind.name == top).ok_or_else(|| invalid(format!("unknown top {top:?}")))?;
        let leaf =
            LEAVES.iter().find(|kind| kind.name == leaf).ok_or_else(|| invalid(format!("unknown leaf {leaf:?}")))?;
        if leaf.needs_even_top && !top.even {
            return Err(Error::Invalid(format!("the leaf {} goes only with the tops tree and tree64", leaf.name)));
        }
        Ok(Self { top, leaf })
    }
}

/// The pairs to explore. Written `all`, `cdfshop`, `NAME,NAME,...` or `TOP,TOP,...:LEAF,LEAF,...`.
#[derive(Clone, Debug, PartialEq)]
pub struct Layers(pub(crate) Vec<Pair>);

impl Default for Layers {
    fn default() -> Self {
        Self(Pair::all().collect())
    }
}

impl FromStr for Layers {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let invalid = |why: String| Error::Invalid(format!("{why}; the presets are all and cdfshop; {}", choices()));
        match text.trim() {
            "all" => return Ok(Self::default()),
            "cdfshop" => return Ok(Self(Pair::all().filter(|pair| pair.is_cdfshops()).collect())),
            _ => {}
        }
        let is_top = |name: &str| TOPS.iter().any(|top| top.name == name);
        let is_leaf = |name: &str| LEAVES.iter().any(|leaf| leaf.name == name);
        let split = text.split_once(':');
        let named = |list: &str, is: &dyn Fn(&str) -> bool| {
            let names: Vec<_> =
                list.split(',').map(str::trim).filter(|name| split.is_none() || !name.is_empty()).collect();
            match names.iter().find(|name| !(is(name) || split.is_none() && (is_top(name) || is_leaf(name)))) {
                Some(name) => Err(invalid(format!("unknown layer {name:?}"))),
                None => Ok(names.into_iter().filter(|name| is(name)).map(String::from).collect::<Vec<_>>()),
            }
        };
        let (tops, leaves) = split.unwrap_or((text, text));
        let (tops, leaves) = (named(tops, &is_top)?, named(leaves, &is_leaf)?);
        let allows = |names: &[String], name: &str| names.is_empty() || names.iter().any(|allowed| allowed == name);
        let pairs: Vec<_> =
            Pair::all().filter(|pair| allows(&tops, pair.top.name) && allows(&leaves, pair.leaf.name)).collect();
        if pairs.is_empty() {
            Err(invalid(format!("no top and leaf of {text:?} go together")))
        } else {
            Ok(Self(pairs))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn layers_name_tops_and_leaves() {
        let pairs = |text: &str| text.parse::<Layers>().map(|layers| format!("{:?}", layers.0));
        assert_eq!(pairs("radix,compact").unwrap(), "[radix,compact]");
        assert_eq!(pairs("linear,radix").unwrap(), "[linear,linear, radix,linear]");
        assert_eq!(pairs("radix:linear").unwrap(), "[radix,linear]");
        assert_eq!(pairs("even").unwrap(), "[tree,even, tree64,even]");
        assert!(!pairs("cdfshop").unwrap().contains("compact"));
        for bad in ["", "quantum", "radix,even", "compact:radix"] {
            assert!(pairs(bad).unwrap_err().to_string().contains("linear_spline"), "{bad}");
        }
    }
}
