//! A module's own keys: a sorted array, or packed lines.

use crate::tables::{Element, Tables, number};
use crate::{Embedded, Layout, Module};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::Packing;

/// The pieces of source that depend on how a module holds its keys.
pub struct Keys {
    /// `index()`, and all that it reads.
    pub items: TokenStream,
    /// The type of an index's table, and that table for the slice `keys`.
    pub holder: (TokenStream, TokenStream),
    /// The types and the values of the keys of `Families`: the low ones, those of IPv4, and the rest.
    pub families: (TokenStream, [TokenStream; 3]),
}

impl Keys {
    pub fn of<'a>(module: &Module<'a>, tables: &mut Tables<'a>) -> Self {
        let key_type = module.table.key_type;
        let mut keys =
            Self { items: quote!(), holder: (quote!(&'a [Key]), quote!(keys)), families: Default::default() };
        let (items, table) = match module.keys {
            None => return keys,
            Some(Embedded::Sorted { all, low, ipv4 }) => {
                let [low, above] = [low, low + ipv4.len()].map(|at| number(at as u64));
                let ipv4 = tables.add("ipv4", Element::Key(KeyType::U32), bytemuck::cast_slice(ipv4));
                keys.families.1 = [quote!(KEYS.split_at(#low).0), ipv4, quote!(KEYS.split_at(#above).1)];
                let all = tables.add("embedded", Element::Key(key_type), all);
                let items = quote! {
                    /// The table.
                    pub static KEYS: &[Key] = #all;
                };
                (items, quote!(KEYS))
            }
            Some(Embedded::Packed(packing)) => {
                keys.holder = (quote!(v3::Held<'a, Key>), quote!(v3::Held::Plain(keys)));
                let table = held(Layout::Packed(packing), key_type, tables);
                (quote!(const TABLE: v3::Held<'static, Key> = #table;), quote!(TABLE))
            }
            Some(Embedded::Parted { low, ipv4, ipv6 }) => {
                let whole = quote!(v3::Parted { low: &[], ipv4: v3::Held::Plain(&[]), rest: v3::Held::Plain(keys) });
                keys.holder = (quote!(v3::Parted<'a, Key>), whole);
                let types = quote!(, v3::Held<'static, u32>, v3::Held<'static, u128>);
                keys.families = (types, [quote!(TABLE.low), quote!(TABLE.ipv4), quote!(TABLE.rest)]);
                let low = tables.add("low", Element::Key(key_type), bytemuck::cast_slice(low));
                let (ipv4, rest) = (held(ipv4, KeyType::U32, tables), held(ipv6, key_type, tables));
                (
                    quote!(const TABLE: v3::Parted<'static, Key> = v3::Parted { low: #low, ipv4: #ipv4, rest: #rest };),
                    quote!(TABLE),
                )
            }
        };
        let about_index = match module.keys {
            Some(Embedded::Sorted { .. }) => " The index over [`KEYS`]. It can initialise a `static`.",
            _ => " The index over the module's packed keys. It can initialise a `static`.",
        };
        let by_position = module.may_pack.then(|| {
            quote! {
                /// The key at `position`, or `None` past the end. Among packed keys it takes a search.
                #[inline]
                #[must_use]
                pub fn key(position: usize) -> Option<Key> {
                    v3::key_at(&#table, position)
                }
            }
        });
        keys.items = quote! {
            #items
            #by_position

            #[doc = #about_index]
            #[inline]
            #[must_use]
            pub const fn index() -> Index<'static> {
                rt::Index::embedded(Model, #table)
            }
        };
        keys
    }
}

fn held<'a>(keys: Layout<'a>, key_type: KeyType, tables: &mut Tables<'a>) -> TokenStream {
    let Packing { lines, len, named, scale, widths, low, step, span, loops } = match keys {
        Layout::Packed(packing) => packing,
        Layout::Plain(keys) => {
            let keys = tables.add("plain", Element::Key(key_type), keys);
            return quote!(v3::Held::Plain(#keys));
        }
    };
    let (words, widths) =
        (tables.add("lines", Element::U16, bytemuck::cast_slice(lines)), format_ident!("{}", format!("{widths:?}")));
    let [len, named, scale, low, step, span] =
        [len as u64, named as u64, scale.into(), low, step.size(), span].map(number);
    quote! {
        v3::Held::Packed(&v3::Packing {
            lines: <[u16]>::as_chunks(#words).0,
            len: #len,
            named: #named,
            scale: #scale,
            widths: v3::Widths::#widths,
            low: #low,
            step: v3::Step::new(#step),
            span: #span,
            loops: #loops,
        })
    }
}
