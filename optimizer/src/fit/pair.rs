//! An RMI's choice of top and leaf.

use super::Effort;
use super::leaves::{LEAVES, LeafKind};
use super::tops::{TOPS, TopKind};
use crate::Error;
use crate::keys::Profile;
use std::fmt;
use std::str::FromStr;

/// The largest branching factor.
pub const MAX_LEAVES: u32 = 1 << 28;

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

    /// The work in a guess with this many leaves.
    pub(crate) fn effort(self, profile: &Profile, leaves: u32) -> Effort {
        let leaf =
            Effort::operations((self.leaf.operations)(profile)) + Effort::read((self.leaf.bytes)(profile, leaves));
        (self.top.effort)(profile, leaves) + leaf
    }

    /// The most leaves, up to `at_most`, that fit in `budget` bytes.
    pub fn leaves_within(self, profile: &Profile, budget: usize, at_most: u32) -> Option<u32> {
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

pub fn choices() -> String {
    let tops: Vec<_> = TOPS.iter().map(|top| top.name).collect();
    let leaves: Vec<_> = LEAVES.iter().map(|leaf| leaf.name).collect();
    format!("the tops are {}; the leaves are {}", tops.join(", "), leaves.join(", "))
}

/// For a leaf that only CDFShop has, which to take instead.
pub fn leaf_instead(name: &str) -> Option<String> {
    let instead = match name {
        "robust_linear" => "linear",
        "normal" | "lognormal" => "cubic",
        "radix8" => "linear_spline",
        _ => return None,
    };
    Some(format!("{name} is a top here, and not a leaf as in CDFShop; use the leaf {instead}"))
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
        let unknown_leaf =
            || leaf_instead(leaf).map_or_else(|| invalid(format!("unknown leaf {leaf:?}")), Error::Invalid);
        let leaf = LEAVES.iter().find(|kind| kind.name == leaf).ok_or_else(unknown_leaf)?;
        if leaf.needs_even_top && !top.even {
            let even: Vec<_> = TOPS.iter().filter(|top| top.even).map(|top| top.name).collect();
            return Err(Error::Invalid(format!("the leaf {} goes only with the tops {}", leaf.name, even.join(", "))));
        }
        Ok(Self { top, leaf })
    }
}
