//! What a module's map is asked with: its keys, or text that becomes a key.

use crate::tables::{key_type, number};
use proc_macro2::TokenStream;
use quote::quote;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::KeyForm;
use rmi_opt_table::Table;

/// The pieces of source that depend on the type of a query.
pub struct Query {
    /// What declares the type, unless it is `Key`.
    pub items: TokenStream,
    /// The type.
    pub name: TokenStream,
    /// The type of the parameter `key` of a single query, and that parameter as a query.
    pub parameter: (TokenStream, TokenStream),
}

impl Query {
    pub fn of(table: &Table) -> Self {
        let (key, bytes) = (key_type(table.key_type()), number(table.key_type().bytes() as u64));
        match table.key_form() {
            KeyForm::Text => Self {
                items: quote! {
                    /// A query, which may be text of any length. `into()` makes a query from a `&str`, and a `Key` from a query.
                    pub type Text = rt::Text<#bytes>;
                },
                name: quote!(Text),
                parameter: (quote!(impl Into<Text>), quote!(key.into())),
            },
            KeyForm::Hex => Self {
                items: quote! {
                    /// A query: any number of hex digits. `parse()` makes a query from text, and `into()` from an array of bytes.
                    pub type Hex = rt::Hex<#key>;
                },
                name: quote!(Hex),
                parameter: (quote!(Hex), quote!(key)),
            },
            _ => Self { items: quote!(), name: quote!(Key), parameter: (quote!(Key), quote!(key)) },
        }
    }
}

/// The type of a table's keys, if an `IpAddr` can become one: `u32` for IPv4 alone, and `u128` for both families.
pub fn address_type(table: &Table) -> Option<KeyType> {
    Some(table.key_type()).filter(|key_type| table.has_addresses() && matches!(key_type, KeyType::U32 | KeyType::U128))
}
