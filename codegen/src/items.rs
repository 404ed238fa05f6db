//! The items that every module offers.

use crate::keys::KeyItems;
use crate::tables::{key_type, number};
use proc_macro2::TokenStream;
use quote::quote;
use rmi_opt_table::Table;

pub fn interface(table: &Table, keys: &KeyItems) -> TokenStream {
    let key = key_type(table.identity.key_type);
    let (len, bytes) = (number(table.identity.len as u64), number(table.model_bytes() as u64));
    let meaning = table
        .schema
        .key
        .describe(table.identity.key_type)
        .filter(|_| table.groups.is_none())
        .map(|meaning| format!(": {meaning}"))
        .unwrap_or_default();
    let about_keys = format!(" The type of the table's keys{meaning}.");
    let bounding = if table.families().is_some() { quote!(index()) } else { quote!(v3::Source::spec(&Model)) };
    let KeyItems { items: embedded, holder: (holder, table), .. } = keys;
    quote! {
        #[doc = #about_keys]
        pub type Key = #key;

        /// The model bound to its table. `rmi_opt_runtime::Index` has the query methods.
        pub type Index<'a> = rt::Index<Model, #holder>;

        /// The number of keys in the table.
        pub const LEN: usize = #len;

        /// The bytes of parameters that a lookup may read.
        pub const MODEL_BYTES: usize = #bytes;

        /// The positions that may be the lower bound of `key`, by the model alone: `start <= lower bound <= end <= LEN`.
        #[inline]
        #[must_use]
        pub fn search_bound(key: Key) -> ::core::ops::Range<usize> {
            #bounding.search_bound(key)
        }

        /// Binds the model to the table that it was trained on, in constant time.
        ///
        /// # Errors
        /// If the length or a sample of the keys differs.
        #[inline]
        pub fn bind(keys: &[Key]) -> Result<Index<'_>, rt::Mismatch> {
            rt::Index::bind(Model, #table)
        }

        /// [`bind`] for records, with the function that gives each one's key.
        ///
        /// # Errors
        /// If the length or a sample of the keys differs.
        #[inline]
        pub fn bind_by<R, F: Fn(&R) -> Key>(
            records: &[R],
            key_of: F,
        ) -> Result<rt::Index<Model, rt::Records<'_, R, F>>, rt::Mismatch> {
            rt::Index::bind_by(Model, records, key_of)
        }

        #embedded
    }
}
