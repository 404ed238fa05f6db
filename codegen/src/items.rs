//! The items that every module offers.

use crate::keys::Keys;
use crate::tables::{key_type, number};
use crate::{Engine, Module};
use proc_macro2::TokenStream;
use quote::quote;

pub fn interface(module: &Module, keys: &Keys) -> TokenStream {
    let key = key_type(module.table.key_type);
    let (len, bytes) = (number(module.table.len as u64), number(module.model_bytes as u64));
    let meaning = module.meaning.as_ref().map(|meaning| format!(": {meaning}")).unwrap_or_default();
    let about_keys = format!(" The type of the table's keys{meaning}.");
    let Keys { items: embedded, holder: (holder, table), .. } = keys;
    let bounding = match module.engine {
        Engine::One(_) => quote!(v3::Source::spec(&Model)),
        Engine::Families { .. } => quote!(index()),
    };
    quote! {
        #[doc = #about_keys]
        pub type Key = #key;

        /// The model bound to its table. `rmi_opt_runtime::Index` has the query methods.
        pub type Index<'a> = rt::Index<Model, #holder>;

        /// The number of keys in the table.
        pub const LEN: usize = #len;

        /// The bytes of parameters that a lookup may read.
        pub const MODEL_BYTES: usize = #bytes;

        /// Where the lower bound of `key` lies, reading no key: `start <= lower bound <= end <= LEN`.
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
