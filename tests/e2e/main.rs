//! End to end: train through the library and the command, compile what they write, and query that.

mod addresses;
mod as_of;
mod batches;
mod command;
mod compatibility;
mod crates;
mod damage;
mod escapes;
mod faults;
mod filter;
mod flags;
mod formats;
mod harness;
mod index_files;
mod manual;
mod maps;
mod matrix;
mod modules;
mod mutations;
#[path = "../support/oracle.rs"]
mod oracle;
mod packaging;
mod packing;
#[path = "../support/parsers.rs"]
mod parsers;
mod prefixes;
mod rules;
mod saved;
#[path = "../support/scan.rs"]
mod scan;
#[path = "../support/shapes.rs"]
mod shapes;
mod spellings;
mod study;
mod text;
