//! The items of a map whose rows are in groups. Its only way to a row is through `group`.

use super::names::described;
use crate::query::address_type;
use crate::tables::{Element, Tables, key_type};
use proc_macro2::TokenStream;
use quote::quote;
use rmi_opt_runtime::internal::{Groups, Ints};
use rmi_opt_table::{Grouping, Table};

/// Whether the groups are asked with an `IpAddr`.
pub fn takes_addresses(table: &Table) -> bool {
    table.groups.is_some() && address_type(table).is_some()
}

/// `of_places` is the items of a module without groups, which here are of the keys' places.
pub fn items<'a>((table, of): (&Table, &'a Grouping), of_places: &TokenStream, tables: &mut Tables<'a>) -> TokenStream {
    let Groups { names, starts, bases, lows, shifts } = of.groups();
    let (key, searched, meaning) = match (key_type(of.key_type), table.schema.key.describe(of.key_type)) {
        _ if takes_addresses(table) => (quote!(::core::net::IpAddr), quote!(u128), String::new()),
        (key, meaning) => (key, quote!(Key), meaning.map(|meaning| format!(": {meaning}")).unwrap_or_default()),
    };
    let whole = tables.add("whole", Element::Key(of.key_type), of.whole_keys().as_bytes());
    let [text, bases, lows, shifts] = [
        ("names", Ints::U8(names.text)),
        ("bases", Ints::U64(bases)),
        ("lows", Ints::U64(lows)),
        ("shifts", Ints::U8(shifts)),
    ]
    .map(|(name, ints)| tables.slice(name, ints));
    let [name_starts, slots, starts] = [("name_starts", names.starts), ("slots", names.slots), ("starts", starts)]
        .map(|(name, ints)| tables.ints(name, ints));
    let about_keys = format!(" The type of the table's keys{meaning}.");
    let by = Vec::from_iter(of.by.iter().map(|name| described(name))).join(" and ");
    let about_name = format!(
        " The name is text or an integer from {by}{}.",
        if of.by.len() > 1 { ", as a tuple or an array" } else { "" }
    );
    quote! {
        #[doc = #about_keys]
        pub type Key = #key;

        /// The rows of one group. `rmi_opt_runtime::View` has the query methods.
        pub type Group = rt::View<v3::Group<'static, places::Index<'static>, #searched>, Rows>;

        /// The rows of the group with this name, or `None` if there is no such group. No lookup leaves the group.
        ///
        #[doc = #about_name]
        #[inline]
        #[must_use]
        pub fn group<F>(name: impl rt::GroupName<F>) -> Option<Group> {
            Some(Group::new(GROUPS.group(name, places::index(), WHOLE)?, Rows))
        }

        /// Checks that the model covers every key, and every byte of any `.params` file.
        ///
        /// # Errors
        /// If the module is damaged.
        pub fn verify() -> Result<(), rt::Mismatch> {
            places::index().verify()
        }

        /// The number of keys in all groups.
        pub const LEN: usize = places::LEN;
        /// The size of the model.
        pub const MODEL_BYTES: usize = places::MODEL_BYTES;

        const WHOLE: &[#searched] = #whole;
        const GROUPS: v3::Groups = v3::Groups {
            names: v3::Names { text: #text, starts: #name_starts, slots: #slots },
            starts: #starts,
            bases: #bases,
            lows: #lows,
            shifts: #shifts,
        };

        /// The groups lie end to end in one key space, and the model searches that.
        mod places {
            use super::*;
            #of_places
        }
    }
}
