//! Which columns of two frames can be compared.

use crate::errors::type_error;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use rmi_opt_input::Series;
use rmi_opt_table::SourceType::{self, *};

const ORDERED: [&str; 4] = ["numbers", "times with no zone", "times with a zone", "durations"];

/// What a column holds, in words. A column of Python's integers, or of nothing but nulls, has no type to tell by.
fn holds(column: &Series, its_type: &SourceType) -> Option<&'static str> {
    let is_null = |at| column.cell(at).is_ok_and(|cell| cell.is_null());
    Some(match its_type {
        Untyped => return None,
        Float { .. } if (0..column.count()?).all(is_null) => return None,
        Integer { .. } | Float { .. } | Decimal { .. } => ORDERED[0],
        Date | Time { zone: None, .. } => ORDERED[1],
        Time { .. } => ORDERED[2],
        Duration { .. } => ORDERED[3],
        TimeOfDay { .. } => "Python's times of day",
        Bool => "booleans",
        Text => "text",
        Bytes => "bytes",
        Uuid => "UUIDs",
    })
}

/// Fails unless a left column and a right one hold the same kind of thing. Those of `on` need an order too.
pub fn check([(left, asked), (right, held)]: [(&str, &Series); 2], is_on: bool) -> PyResult<()> {
    let types = [asked.its_type().map_err(type_error)?, held.its_type().map_err(type_error)?];
    let why = match [holds(asked, types[0]), holds(held, types[1])] {
        [Some(a), Some(b)] if a != b => format!("the left {left} has {a}, and the right {right} has {b}; cast one"),
        [Some(what), _] | [_, Some(what)] if is_on && !ORDERED.contains(&what) => {
            format!("cannot join on {what}; cast {left} to numbers, times or durations")
        }
        _ if is_on && types.iter().any(|it| matches!(it, Decimal { .. })) => {
            format!("cannot join on decimals without rounding them; cast {left} to floats, or scale it to integers")
        }
        // A duration names its group by its count.
        [Some("durations"), Some(_)] if !is_on && types[0] != types[1] => {
            format!("the left {left} and the right {right} count in different units; cast one")
        }
        _ => return Ok(()),
    };
    Err(PyTypeError::new_err(why))
}
