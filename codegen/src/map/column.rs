//! One column of a map, as constants and as the expression that reads them.

use crate::tables::{Tables, hex, number};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rmi_opt_runtime::internal::{Ints, Strings, ValueType};
use rmi_opt_runtime::v3::{self};

/// Up to this many strings are an array, which is the quickest to read, but takes a pointer and a length for each.
const MOST_LISTED: u64 = 512;

/// A column of a map, laid out.
#[derive(Debug)]
pub struct Column<'a> {
    /// Its header, which is any text.
    pub name: &'a str,
    /// An identifier for it.
    pub field: &'a str,
    /// The type of its values.
    pub value_type: ValueType,
    /// Whether they are `Option`s.
    pub optional: bool,
    /// Its codes.
    pub column: v3::Column<'a>,
    /// The strings that they number.
    pub strings: &'a Strings<'a, [u8]>,
}

pub fn rust_type(value_type: ValueType) -> TokenStream {
    let name = format_ident!("{}", value_type.to_string());
    if value_type == ValueType::Str { quote!(&'static str) } else { quote!(#name) }
}

impl<'a> Column<'a> {
    pub(super) fn rust_type(&self) -> TokenStream {
        let scalar = rust_type(self.value_type);
        if self.optional { quote!(Option<#scalar>) } else { scalar }
    }

    /// Its value in `row`, within a function that gives an `Option`. It is column `i`.
    pub(super) fn value(&self, i: usize) -> TokenStream {
        let (column, strings) = (format_ident!("COLUMN_{i}"), format_ident!("STRINGS_{i}"));
        let of = rust_type(self.value_type);
        let value = match self.value_type {
            ValueType::U64 => quote!(bits),
            ValueType::F32 => quote!(f32::from_bits(bits as u32)),
            ValueType::F64 => quote!(f64::from_bits(bits)),
            ValueType::Bool => quote!(bits != 0),
            ValueType::Char => quote!(char::from_u32(bits as u32).unwrap_or_default()),
            ValueType::Str => quote!(#strings.get(bits)),
            _ => quote!(bits as #of),
        };
        let required = (!self.optional).then(|| quote!(?));
        quote!(#column.bits(row).map(|bits| #value) #required)
    }

    pub(super) fn constants(&self, i: usize, tables: &mut Tables<'a>) -> TokenStream {
        let (name, column) = (format_ident!("COLUMN_{i}"), self.column);
        let (codes, dictionary) =
            (tables.ints("codes", column.codes), tables.slice("dictionary", Ints::U64(column.dictionary)));
        let (reserved, base) = (number(column.reserved), if column.base == 0 { number(0) } else { hex(column.base) });
        let strings = (self.value_type == ValueType::Str).then(|| self.strings(i, tables));
        quote! {
            const #name: v3::Column = v3::Column { codes: #codes, reserved: #reserved, base: #base, dictionary: #dictionary };
            #strings
        }
    }

    fn strings(&self, i: usize, tables: &mut Tables<'a>) -> TokenStream {
        let (name, count) = (format_ident!("STRINGS_{i}"), self.strings.count() as u64);
        if count <= MOST_LISTED {
            let (len, strings) = (number(count), (0..count).map(|number| self.strings.get(number)));
            return quote!(static #name: v3::Listed<#len> = v3::Listed([#(#strings),*]););
        }
        let (text, starts) = (String::from_utf8_lossy(self.strings.text), tables.ints("starts", self.strings.starts));
        quote!(static #name: v3::Strings = v3::Strings { text: #text, starts: #starts };)
    }
}
