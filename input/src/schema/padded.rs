//! A query from one of NumPy's strings of bytes. NumPy has one type for text and for binary, and pads both with zeros.

use super::Queries;
use crate::cell::Form;
use crate::error::quoted;
use crate::message::Message;
use rmi_opt_runtime::internal::KeyForm;
use rmi_opt_table::Kind;

impl Queries<'_> {
    /// Appends an entry, whose `text` is the entry without its padding. The entry is binary only if it is as wide as
    /// the table's keys are in binary. No other entry of the column has a say.
    pub(crate) fn push_padded(&mut self, entry: &[u8], text: &[u8]) -> Result<(), Message> {
        let (schema, key_type) = (self.reader.schema, self.reader.key_type);
        let (text, binary) = (Form::String.of(text), Form::Bytes.of(entry));
        let has_keys_width = match schema.kind {
            _ if schema.form() != KeyForm::Plain => false,
            Kind::Ip => matches!(entry.len(), 4 | 16),
            Kind::Hex if schema.digits > 0 => entry.len() == schema.digits.div_ceil(2),
            Kind::Hex | Kind::Uuid => entry.len() == key_type.bytes(),
            _ => key_type.is_wide() && entry.len() == key_type.bytes(),
        };
        match schema.kind {
            _ if !has_keys_width => self.push(&text),
            // No IPv4 address is written in four characters, and no IPv6 address that is in use spells another.
            Kind::Ip if entry.len() == 4 => self.push(&binary),
            _ if self.fit(&text).is_err() => self.push(&binary),
            Kind::Ip => self.push(&text),
            _ => Err(say!(
                "the key {} may be text or binary; convert the array, with astype(str) or with view(\"V{}\")",
                quoted(&text.written()),
                entry.len()
            )),
        }
    }
}
