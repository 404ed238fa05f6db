//! A map's as-of queries, which the runtime's `View` answers.

use crate::query::Query;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rmi_opt_table::Table;

/// Each query's name and comment. Only keys that lie a distance apart have the last.
const QUERIES: [(&str, &str); 3] = [
    ("floor", " The last row whose key is at most `key`, with that row's key. The key of a range is its start."),
    ("ceiling", " The first row whose key is at least `key`, with that row's key."),
    ("nearest", " The closer of the [`floor`] and the [`ceiling`]. At a tie, the floor."),
];

/// `Rows`, through which a `View` reads the module's constants.
pub fn rows(table: &Table, Query { name: query, .. }: &Query) -> TokenStream {
    let has_addresses = table.has_addresses();
    quote! {
        #[doc(hidden)]
        #[derive(Clone, Copy, Debug)]
        pub struct Rows;

        impl v3::Rows for Rows {
            type Key = #query;
            type Value = Value;
            type Match = (#query, Value);

            #[inline(always)]
            fn map(&self) -> v3::Map<'_> { MAP }

            #[inline(always)]
            fn has_addresses(&self) -> bool { #has_addresses }

            #[inline(always)]
            fn prefetch(&self, rows: &[usize]) { prefetch(rows); }

            #[inline(always)]
            fn value(&self, row: usize) -> Option<Value> { value(row) }

            #[inline(always)]
            fn matched(&self, row: usize, key: impl FnOnce() -> Option<#query>) -> Option<(#query, Value)> {
                Some((key()?, value(row)?))
            }
        }
    }
}

/// The queries of a `View` of all the rows, as functions. All are `#[inline]`, so a program compiles only those it calls.
pub fn functions(table: &Table, Query { name: query, parameter: (parameter, key), .. }: &Query) -> TokenStream {
    let is_measured = table.has_distances();
    let forms = |&(name, doc): &(&str, &str)| {
        let [single, batch, each] = ["", "_batch", "_each"].map(|form| format_ident!("{name}{form}"));
        let about_batch = format!(" [`{name}`] of each key. The cache misses of the lookups overlap.");
        let about_each = format!(" [`{name}`] of each key, in order. The iterator reads up to 512 keys ahead.");
        quote! {
            #[doc = #doc]
            #[inline]
            #[must_use]
            pub fn #single(key: #parameter) -> Option<(#query, Value)> {
                ALL.#single(#key)
            }

            #[doc = #about_batch]
            ///
            /// # Panics
            /// If the slices differ in length.
            #[inline]
            pub fn #batch(keys: &[#query], matches: &mut [Option<(#query, Value)>]) {
                ALL.#batch(keys, matches);
            }

            #[doc = #about_each]
            #[inline]
            pub fn #each(
                keys: impl IntoIterator<Item = impl ::core::borrow::Borrow<#query>>,
            ) -> impl Iterator<Item = Option<(#query, Value)>> {
                ALL.#each(keys)
            }
        }
    };
    let queries = QUERIES[..2 + usize::from(is_measured)].iter().map(forms);
    let within = is_measured.then(|| {
        quote! {
            /// The as-of queries, matching only a key that is at most this far from the query: `within(60).floor(time)`.
            ///
            /// # Panics
            /// If the tolerance is a negative float, or NaN.
            #[inline]
            pub fn within(tolerance: <Key as rt::Measured>::Distance) -> View {
                ALL.within(tolerance)
            }
        }
    });
    quote! {
        #(#queries)*
        #within

        /// The as-of queries, skipping the keys that equal the query: `strict().floor(time)`.
        #[inline]
        pub fn strict() -> View {
            ALL.strict()
        }

        /// The map with a tolerance or strictness. `rmi_opt_runtime::View` has the query methods.
        pub type View = rt::View<Index<'static>, Rows>;

        const ALL: View = View::new(index(), Rows);
    }
}
