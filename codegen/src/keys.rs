//! A module's own keys: a sorted array, or packed lines.

use crate::Module;
use crate::tables::{Element, Tables, number};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rmi_opt_runtime::internal::Ints;
use rmi_opt_runtime::internal::Packing;
use rmi_opt_table::Part;

/// The pieces of source that depend on how a module holds its keys.
pub struct KeyItems {
    /// `index()`, and all that it reads.
    pub items: TokenStream,
    /// The type of an index's table, and that table for the slice `keys`.
    pub holder: (TokenStream, TokenStream),
    /// The types and the values of the keys of `Families`: the low ones, those of IPv4, and the rest.
    pub families: (TokenStream, [TokenStream; 3]),
}

impl KeyItems {
    pub fn of<'a>(module: &'a Module, tables: &mut Tables<'a>) -> Self {
        let (key_type, recipe) = (module.table.identity.key_type, &module.table.recipe);
        let mut keys =
            Self { items: quote!(), holder: (quote!(&'a [Key]), quote!(keys)), families: Default::default() };
        let (items, table) = match (&module.sorted, module.table.families()) {
            _ if !recipe.embeds_keys => return keys,
            (Some([all, ipv4]), families) => {
                let (low, ipv4) = (families.map_or(0, |[low, ..]| low.identity.len), ipv4.numbers());
                let [low, above] = [low, low + ipv4.len()].map(|at| number(at as u64));
                let ipv4 = tables.slice("ipv4", Ints::U32(ipv4));
                keys.families.1 = [quote!(KEYS.split_at(#low).0), ipv4, quote!(KEYS.split_at(#above).1)];
                let all = tables.add("embedded", Element::Key(key_type), all.as_bytes());
                let items = quote! {
                    /// The table.
                    pub static KEYS: &[Key] = #all;
                };
                (items, quote!(KEYS))
            }
            (None, None) => {
                keys.holder = (quote!(v3::Held<'a, Key>), quote!(v3::Held::Plain(keys)));
                let table = held(&module.table.parts[0], tables);
                (quote!(const TABLE: v3::Held<'static, Key> = #table;), quote!(TABLE))
            }
            (None, Some([low, ipv4, ipv6])) => {
                let whole = quote!(v3::Parted { low: &[], ipv4: v3::Held::Plain(&[]), rest: v3::Held::Plain(keys) });
                keys.holder = (quote!(v3::Parted<'a, Key>), whole);
                let types = quote!(, v3::Held<'static, u32>, v3::Held<'static, u128>);
                keys.families = (types, [quote!(TABLE.low), quote!(TABLE.ipv4), quote!(TABLE.rest)]);
                let low = tables.add("low", Element::Key(key_type), bytemuck::cast_slice(low.slice::<u128>()));
                let (ipv4, rest) = (held(ipv4, tables), held(ipv6, tables));
                (
                    quote!(const TABLE: v3::Parted<'static, Key> = v3::Parted { low: #low, ipv4: #ipv4, rest: #rest };),
                    quote!(TABLE),
                )
            }
        };
        let about_index = match module.sorted {
            Some(_) => " The index over [`KEYS`]. It can initialise a `static`.",
            _ => " The index over the module's packed keys. It can initialise a `static`.",
        };
        let by_position = recipe.packs_module.then(|| {
            quote! {
                /// The key at `position`, or `None` past the end. Reading a packed key takes a search.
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

fn held<'a>(part: &'a Part, tables: &mut Tables<'a>) -> TokenStream {
    let Some(Packing { lines, len, named, scale, widths, low, step, span, loops }) = part.packing() else {
        let keys = tables.add(
            "plain",
            Element::Key(part.identity.key_type),
            part.plain_keys().map_or(&[], |keys| keys.as_bytes()),
        );
        return quote!(v3::Held::Plain(#keys));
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
