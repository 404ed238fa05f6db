//! One column of a map, as constants and as the expression that reads them.

use crate::tables::{Tables, hex, number};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rmi_opt_runtime::internal::Strings;
use rmi_opt_runtime::internal::{Ints, ValueType};
use rmi_opt_table::ValueColumn;

/// Up to this many strings are an array, which is the quickest to read, but takes a pointer and a length for each.
const MOST_LISTED: u64 = 512;

pub fn rust_type(value_type: ValueType) -> TokenStream {
    let name = format_ident!("{}", value_type.to_string());
    if value_type == ValueType::Str { quote!(&'static str) } else { quote!(#name) }
}

/// The type of a column's values, with any `Option`.
pub fn column_type(of: &ValueColumn) -> TokenStream {
    let scalar = rust_type(of.value_type);
    if of.optional { quote!(Option<#scalar>) } else { scalar }
}

/// The value of column `i` in `row`, within a function that gives an `Option`.
pub fn value(of: &ValueColumn, i: usize) -> TokenStream {
    let (column, strings) = (format_ident!("COLUMN_{i}"), format_ident!("STRINGS_{i}"));
    let scalar = rust_type(of.value_type);
    let value = match of.value_type {
        ValueType::U64 => quote!(bits),
        ValueType::F32 => quote!(f32::from_bits(bits as u32)),
        ValueType::F64 => quote!(f64::from_bits(bits)),
        ValueType::Bool => quote!(bits != 0),
        ValueType::Char => quote!(char::from_u32(bits as u32).unwrap_or_default()),
        ValueType::Str => quote!(#strings.get(bits)),
        _ => quote!(bits as #scalar),
    };
    let required = (!of.optional).then(|| quote!(?));
    quote!(#column.bits(row).map(|bits| #value) #required)
}

/// The constants of column `i`.
pub fn constants<'a>(of: &'a ValueColumn, i: usize, tables: &mut Tables<'a>) -> TokenStream {
    let (name, column) = (format_ident!("COLUMN_{i}"), of.codes());
    let (codes, dictionary) =
        (tables.ints("codes", column.codes), tables.slice("dictionary", Ints::U64(column.dictionary)));
    let (reserved, base) = (number(column.reserved), if column.base == 0 { number(0) } else { hex(column.base) });
    let strings = (of.value_type == ValueType::Str).then(|| strings(of.strings(), i, tables));
    quote! {
        const #name: v3::Column = v3::Column { codes: #codes, reserved: #reserved, base: #base, dictionary: #dictionary };
        #strings
    }
}

fn strings<'a>(of: Strings<'a, [u8]>, i: usize, tables: &mut Tables<'a>) -> TokenStream {
    let (name, count) = (format_ident!("STRINGS_{i}"), of.count() as u64);
    if count <= MOST_LISTED {
        let (len, strings) = (number(count), (0..count).map(|number| of.get(number)));
        return quote!(static #name: v3::Listed<#len> = v3::Listed([#(#strings),*]););
    }
    let (text, starts) = (String::from_utf8_lossy(of.text), tables.ints("starts", of.starts));
    quote!(static #name: v3::Strings = v3::Strings { text: #text, starts: #starts };)
}
