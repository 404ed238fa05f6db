//! The model as a constant of the runtime's types.

use crate::tables::{Element, Tables, float, number};
use crate::{Module, Part};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::Value;
use rmi_opt_runtime::v1::{Ints, Search, Window};

pub fn spec<'a>(module: &Module<'a>, tables: &mut Tables<'a>) -> TokenStream {
    let (types, values): (Vec<_>, Vec<_>) = module.parts.iter().map(|it| part(it, tables)).unzip();
    let (model_type, model) = match &values[..] {
        [top, leaves] => (quote!(v1::Rmi<#(#types),*>), quote!(v1::Rmi { top: #top, leaves: #leaves })),
        _ => (quote!(#(#types)*), quote!(#(#values)*)),
    };
    let [search, batch] = module.searches.map(search);
    let key_type = format_ident!("{}", module.table.key_type.name().to_uppercase());
    let [fingerprint, checksum] = [module.table.fingerprint, module.table.checksum].map(crate::tables::hex);
    quote! {
        /// The baked-in model.
        #[derive(Clone, Copy, Debug)]
        pub struct Model;

        impl v1::Baked for Model {
            type Model = #model_type;
            const SPEC: &'static v1::Spec<Self::Model> = &v1::Spec {
                model: #model,
                search: #search,
                batch: #batch,
                table: v1::Identity {
                    key_type: rt::KeyType::#key_type,
                    len: LEN,
                    fingerprint: #fingerprint,
                    checksum: #checksum,
                },
            };
        }
    }
}

/// A part's type, and its value.
fn part<'a>(part: &Part<'a>, tables: &mut Tables<'a>) -> (TokenStream, TokenStream) {
    let name = format_ident!("{}", part.name);
    let borrows = part.fields.iter().any(|(_, value)| matches!(value, Value::Ints(_) | Value::Slice(_)));
    let lifetime = borrows.then(|| quote!(<'static>));
    let fields = part.fields.iter().map(|(field, value)| {
        let value = match *value {
            Value::U8(value) => number(value.into()),
            Value::U32(value) => number(value.into()),
            Value::U64(value) => number(value),
            Value::F64(value) => float(KeyType::F64, format!("{value:?}")),
            Value::Slice(ints) => slice(field, ints, tables),
            Value::Ints(ints) => {
                let (variant, slice) = (format_ident!("U{}", 8 * ints.width()), slice(field, ints, tables));
                quote!(v1::Ints::#variant(#slice))
            }
        };
        let field = format_ident!("{field}");
        quote!(#field: #value)
    });
    (quote!(v1::#name #lifetime), quote!(v1::#name { #(#fields),* }))
}

fn slice<'a>(name: &str, ints: Ints<'a>, tables: &mut Tables<'a>) -> TokenStream {
    match ints {
        Ints::U16(table) => tables.add(name, Element::U16, bytemuck::cast_slice(table)),
        Ints::U32(table) => tables.add(name, Element::Key(KeyType::U32), bytemuck::cast_slice(table)),
        Ints::U64(table) => tables.add(name, Element::Key(KeyType::U64), bytemuck::cast_slice(table)),
    }
}

fn search(search: Search) -> TokenStream {
    match search {
        Search::Window(Window { twos, fours, lines, prefetch }) => {
            let [twos, fours, lines] = [twos, fours, lines].map(|count| number(count.into()));
            quote!(v1::Search::Window(v1::Window { twos: #twos, fours: #fours, lines: #lines, prefetch: #prefetch }))
        }
        Search::Branching => quote!(v1::Search::Branching),
        Search::Halving => quote!(v1::Search::Halving),
        Search::Uniform => quote!(v1::Search::Uniform),
        Search::Direct => quote!(v1::Search::Direct),
    }
}
