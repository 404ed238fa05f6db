//! Format 3 of generated modules: the models of [`v2`](crate::v2), and the map and packed keys that
//! index files use too.
//!
//! It is frozen as the earlier formats are.
#![allow(missing_docs)]

mod based;
mod blocks;
mod btree;
mod column;
mod families;
mod held;
pub(crate) mod line;
mod lines;
mod map;
mod packing;

// A name that this format defines hides the one of format 2.
pub use crate::address::{ipv4_key, ipv6_key};
pub use crate::v2::*;
pub use based::{Based, foresee_by_block};
pub use blocks::Blocks;
pub use btree::BTree;
pub use column::{Codes, Column, Strings};
pub use families::Families;
pub use held::{Held, Parted, key_at};
pub use line::{Widths, Words};
pub use lines::Lines;
pub use map::Map;
pub use packing::{Packing, Step};
