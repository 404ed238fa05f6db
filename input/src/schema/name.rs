//! From cells to the name of a group, for a table's rows and for queries alike.

use crate::cell::{Cell, Form};
use crate::message::Message;
use rmi_opt_runtime::internal::END_OF_CELL;

/// What stands for a null in a name. No UTF-8 has this byte, so no text is taken for a null.
const NULL: u8 = 0xfe;

/// Appends a cell to a name as that is stored. Binary is in hex.
#[inline]
pub fn push_name(name: &mut Vec<u8>, cell: &Cell) -> Result<(), Message> {
    cell.check()?;
    match cell.form {
        _ if cell.is_null() => name.push(NULL),
        Form::Bytes => name.extend(cell.written().as_bytes()),
        // Decimals that differ only in their scale are one name.
        Form::Numeral if cell.raw.contains(&b'.') && !cell.raw.iter().any(u8::is_ascii_alphabetic) => {
            name.extend(cell.written().trim_end_matches('0').trim_end_matches('.').as_bytes());
        }
        _ => name.extend(&*cell.name()),
    }
    name.push(END_OF_CELL);
    Ok(())
}
