//! A map's items: `Value`, `get`, `get_batch`, `get_each` and `floor`.

mod blocks;
mod names;
mod packing;

pub use names::is_reserved_in_c;
pub use packing::{Column, Map, Origin, RawColumn};

use crate::tables::{Element, Tables, hex, number};
use packing::{Codes, Strings};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rmi_opt_runtime::KeyType;

/// The type of a column's values.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Scalar {
    Unsigned { bits: u8 },
    Signed { bits: u8 },
    F32,
    F64,
    Bool,
    Char,
    Str,
}

impl Scalar {
    pub(crate) fn rust_type(self) -> TokenStream {
        let named = |name: syn::Ident| quote!(#name);
        match self {
            Self::Unsigned { bits } => named(format_ident!("u{bits}")),
            Self::Signed { bits } => named(format_ident!("i{bits}")),
            Self::F32 => quote!(f32),
            Self::F64 => quote!(f64),
            Self::Bool => quote!(bool),
            Self::Char => quote!(char),
            Self::Str => quote!(&'static str),
        }
    }

    /// The value that the variable `bits` stands for, in column `i`.
    fn of_bits(self, i: usize) -> TokenStream {
        let (of, strings) = (self.rust_type(), format_ident!("STRINGS_{i}"));
        match self {
            Self::Unsigned { bits: 64 } => quote!(bits),
            Self::Unsigned { .. } | Self::Signed { .. } => quote!(bits as #of),
            Self::F32 => quote!(f32::from_bits(bits as u32)),
            Self::F64 => quote!(f64::from_bits(bits)),
            Self::Bool => quote!(bits != 0),
            Self::Char => quote!(char::from_u32(bits as u32).unwrap_or_default()),
            Self::Str => quote!(#strings.get(bits)),
        }
    }
}

impl Column {
    fn value_type(&self) -> TokenStream {
        let scalar = self.scalar.rust_type();
        if self.optional { quote!(Option<#scalar>) } else { scalar }
    }

    /// Its value in `row`, within a function that gives an `Option`.
    fn value(&self, i: usize) -> TokenStream {
        let (column, value) = (format_ident!("COLUMN_{i}"), self.scalar.of_bits(i));
        let required = (!self.optional).then(|| quote!(?));
        quote!(#column.bits(row).map(|bits| #value) #required)
    }

    fn constants<'a>(&'a self, i: usize, tables: &mut Tables<'a>) -> TokenStream {
        let add = |tables: &mut Tables<'a>, name, codes: &'a Codes| {
            (codes.element.rust_type(), tables.add(name, codes.element, &codes.bytes))
        };
        let name = format_ident!("STRINGS_{i}");
        let strings = self.strings.as_ref().map(|strings| match strings {
            Strings::Listed(strings) => {
                let len = number(strings.len() as u64);
                quote!(static #name: v3::Listed<#len> = v3::Listed([#(#strings),*]);)
            }
            Strings::Joined { text, starts } => {
                let (of, starts) = add(tables, "starts", starts);
                quote!(static #name: v3::Strings<#of> = v3::Strings { text: #text, starts: #starts };)
            }
        });
        let (name, (of, codes)) = (format_ident!("COLUMN_{i}"), add(tables, "codes", &self.codes));
        let (_, dictionary) = add(tables, "dictionary", &self.dictionary);
        let (reserved, base) = (number(self.reserved), if self.base == 0 { number(0) } else { hex(self.base) });
        quote! {
            const #name: v3::Column<#of> = v3::Column { codes: #codes, reserved: #reserved, base: #base, dictionary: #dictionary };
            #strings
        }
    }
}

/// The type `Value`, and the expression for that of `row`.
fn value(columns: &[Column]) -> (TokenStream, TokenStream) {
    if let [column] = columns {
        let (doc, of) = (format!(" A row's value: {}.", names::described(&column.name)), column.value_type());
        return (quote!(#[doc = #doc] pub type Value = #of;), column.value(0));
    }
    let fields: Vec<_> = columns.iter().map(|column| format_ident!("{}", column.field)).collect();
    let docs = columns.iter().map(|column| format!(" From {}.", names::described(&column.name)));
    let (types, values) =
        (columns.iter().map(Column::value_type), columns.iter().enumerate().map(|(i, column)| column.value(i)));
    let has_floats = columns.iter().any(|column| matches!(column.scalar, Scalar::F32 | Scalar::F64));
    let more = (!has_floats).then(|| quote!(, Eq, Hash));
    let declaration = quote! {
        /// A row's values.
        #[derive(Clone, Copy, Debug, PartialEq #more)]
        pub struct Value {
            #(#[doc = #docs] pub #fields: #types,)*
        }
    };
    (declaration, quote!(Value { #(#fields: #values),* }))
}

pub fn items<'a>(map: &'a Map, tables: &mut Tables<'a>) -> TokenStream {
    let (declaration, value) = value(&map.columns);
    let constants: Vec<_> = map.columns.iter().enumerate().map(|(i, column)| column.constants(i, tables)).collect();
    let columns = (0..map.columns.len()).map(|i| format_ident!("COLUMN_{i}"));
    let (about_get, find, find_batch) = match map.has_ranges {
        true => (" The value of the range that covers `key`.", quote!(predecessor), quote!(predecessor_batch)),
        false => (" The value of the first row with this key.", quote!(find), quote!(find_batch)),
    };
    let mut find = quote!(index().#find(key));
    let mut find_batch = quote!(index().#find_batch(keys, rows));
    let blocks = map.blocks.as_ref().map(|blocks| {
        find = quote!(match BLOCKS.row(key) { None => #find, row => row });
        find_batch = quote!(BLOCKS.rows(keys, rows, |keys, rows| #find_batch));
        let (low, shift) = (number(blocks.low), number(blocks.shift.into()));
        let uniform = tables.add("uniform", Element::Key(KeyType::U64), bytemuck::cast_slice(&blocks.uniform));
        quote!(const BLOCKS: v3::Blocks = v3::Blocks { low: #low, shift: #shift, uniform: #uniform, first_row: LEN };)
    });
    let gap = map.has_gaps.then(|| quote!(COLUMN_0.is_gap(row)));
    let resumed = (!map.resumed.is_empty()).then(|| {
        let marks = tables.add("resumed", Element::Key(KeyType::U64), bytemuck::cast_slice(&map.resumed));
        quote!(v3::is_marked(#marks, row))
    });
    // Those rows are not the user's, so `floor` steps back over them.
    let added: Vec<_> = gap.iter().chain(&resumed).collect();
    let step_back = (!added.is_empty()).then(|| quote!(let row = (0..=row).rev().find(|&row| !(#(#added)||*))?;));
    let refuse_gap = gap.as_ref().map(|gap| quote!(if #gap { return None; }));
    quote! {
        #declaration

        #[doc = #about_get]
        #[inline(always)]
        #[must_use]
        pub fn get(key: Key) -> Option<Value> {
            let row = #find;
            value(row?)
        }

        /// [`get`] of each key. The searches wait for memory together.
        ///
        /// # Panics
        /// If the slices differ in length.
        pub fn get_batch(keys: &[Key], values: &mut [Option<Value>]) {
            v3::get_batch(keys, values, find_rows, prefetch, value);
        }

        /// [`get`] of each key, in order, at nearly a batch's speed. It reads up to 512 keys ahead.
        #[inline]
        pub fn get_each(
            keys: impl IntoIterator<Item = impl ::core::borrow::Borrow<Key>>,
        ) -> impl Iterator<Item = Option<Value>> {
            v3::get_each(keys, find_rows, prefetch, value)
        }

        /// The last row whose key is at most `key`. The key of a range is its start.
        #[inline]
        #[must_use]
        pub fn floor(key: Key) -> Option<(Key, Value)> {
            let row = index().predecessor(key)?;
            #step_back
            Some((*KEYS.get(row)?, value(row)?))
        }

        #[inline]
        fn find_rows(keys: &[Key], rows: &mut [Option<usize>]) {
            #find_batch;
        }

        #[inline(always)]
        fn prefetch(row: usize) {
            #(#columns.prefetch(row);)*
        }

        #[inline(always)]
        fn value(row: usize) -> Option<Value> {
            #refuse_gap
            Some(#value)
        }

        #blocks
        #(#constants)*
    }
}
