//! A map's items: `Value`, `get`, `get_batch`, `get_each`, `get_ip` and the as-of queries; or `group`.

mod as_of;
mod column;
mod groups;
mod names;

pub use column::rust_type;
pub use names::{is_reserved_in_c, may_be_macro};

use crate::query::{Query, address_type};
use crate::tables::{Tables, number};
use column::column_type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rmi_opt_runtime::internal::{Ints, ValueType};
use rmi_opt_runtime::{KeyType, v3};
use rmi_opt_table::{Table, ValueColumn};

/// The type `Value`, and the expression for the value of `row`.
fn value(columns: &[ValueColumn]) -> (TokenStream, TokenStream) {
    if let [column] = columns {
        let (doc, of) = (format!(" A row's value: {}.", names::described(&column.name)), column_type(column));
        return (quote!(#[doc = #doc] pub type Value = #of;), column::value(column, 0));
    }
    let fields: Vec<_> = columns.iter().map(|column| format_ident!("{}", column.field)).collect();
    let docs = columns.iter().map(|column| format!(" From {}.", names::described(&column.name)));
    let (types, values) =
        (columns.iter().map(column_type), columns.iter().enumerate().map(|(i, column)| column::value(column, i)));
    let has_floats = columns.iter().any(|column| matches!(column.value_type, ValueType::F32 | ValueType::F64));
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

/// The constant `MAP`.
fn rows<'a>(table: &'a Table, tables: &mut Tables<'a>) -> TokenStream {
    let (map, only_ipv4) = (table.map(), groups::takes_addresses(table) && table.key_type() == KeyType::U32);
    let (has_ranges, resumed) = (map.has_ranges, tables.slice("resumed", Ints::U64(map.resumed)));
    let gaps = if map.gaps.is_some() { quote!(Some(COLUMN_0.codes)) } else { quote!(None) };
    let blocks = match map.blocks {
        v3::Blocks { cuts: [], .. } => quote!(v3::Blocks::NONE),
        v3::Blocks { low, shift, cuts, order, marks, .. } => {
            let [cuts, order] =
                [("cuts", cuts), ("order", order)].map(|(name, table)| tables.slice(name, Ints::U32(table)));
            let (low, shift, marks) = (number(low), number(shift.into()), tables.slice("marks", Ints::U64(marks)));
            quote!(v3::Blocks { low: #low, shift: #shift, cuts: #cuts, order: #order, marks: #marks, first_row: LEN })
        }
    };
    quote! {
        const MAP: v3::Map = v3::Map { has_ranges: #has_ranges, gaps: #gaps, resumed: #resumed, blocks: #blocks, only_ipv4: #only_ipv4 };
    }
}

fn get_ip(table: &Table) -> Option<TokenStream> {
    let key = match address_type(table)? {
        KeyType::U32 => quote!(v3::ipv4_key(address)?),
        _ => quote!(v3::ipv6_key(address)),
    };
    Some(quote! {
        /// [`get`] for an address of either family.
        #[inline(always)]
        #[must_use]
        pub fn get_ip(address: ::core::net::IpAddr) -> Option<Value> {
            get(#key)
        }
    })
}

/// All the items of a map. `interface` has the items that a module without values has.
pub fn items<'a>(table: &'a Table, query: &Query, interface: &TokenStream, tables: &mut Tables<'a>) -> TokenStream {
    let ((declaration, value), rows) = (value(&table.columns), rows(table, tables));
    let constants: Vec<_> =
        table.columns.iter().enumerate().map(|(i, column)| column::constants(column, i, tables)).collect();
    let columns = (0..table.columns.len()).map(|i| format_ident!("COLUMN_{i}"));
    let queries = match &table.groups {
        Some(groups) => groups::items((table, groups), interface, tables),
        None => [interface.clone(), get(table, query), as_of::functions(table, query)].into_iter().collect(),
    };
    let view_rows = as_of::rows(table, query);
    quote! {
        #declaration
        #queries
        #view_rows

        #[inline(always)]
        fn prefetch(rows: &[usize]) {
            #(#columns.codes.prefetch(rows);)*
        }

        #[inline(always)]
        fn value(row: usize) -> Option<Value> {
            Some(#value)
        }

        #rows
        #(#constants)*
    }
}

fn get(table: &Table, Query { name: query, parameter: (parameter, key), .. }: &Query) -> TokenStream {
    let get_ip = get_ip(table);
    let about_get = match table.ranges.is_some() {
        true if table.schema.key.prefixes => " The value of the longest prefix of `key`.",
        true => " The value of the range that covers `key`.",
        false => " The value of the first row with this key.",
    };
    quote! {
        #[doc = #about_get]
        #[inline(always)]
        #[must_use]
        pub fn get(key: #parameter) -> Option<Value> {
            value(MAP.get(&index(), #key)?)
        }

        #get_ip

        /// [`get`] of each key. The cache misses of the lookups overlap.
        ///
        /// # Panics
        /// If the slices differ in length.
        pub fn get_batch(keys: &[#query], values: &mut [Option<Value>]) {
            MAP.get_batch(&index(), keys, values, prefetch, value);
        }

        /// [`get`] of each key, in order, at nearly a batch's throughput. The iterator reads up to 512 keys ahead.
        #[inline]
        pub fn get_each(
            keys: impl IntoIterator<Item = impl ::core::borrow::Borrow<#query>>,
        ) -> impl Iterator<Item = Option<Value>> {
            MAP.get_each::<_, _, _, #query>(index(), keys, prefetch, value)
        }
    }
}
