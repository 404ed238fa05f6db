//! The model as a constant of the runtime's types.

use crate::tables::{Element, Tables, literal, number};
use crate::{Module, Part};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::Value;
use rmi_opt_runtime::v2::{BatchSearch, Ints, Lens, Search, Span, Window};

pub fn spec<'a>(module: &Module<'a>, tables: &mut Tables<'a>) -> TokenStream {
    let (types, values): (Vec<_>, Vec<_>) = module.parts.iter().map(|it| part(it, tables)).unzip();
    let (model_type, model) = match &values[..] {
        [top, leaves] => (quote!(v3::Rmi<#(#types),*>), quote!(v3::Rmi { top: #top, leaves: #leaves })),
        _ => (quote!(#(#types)*), quote!(#(#values)*)),
    };
    let (single, batch) = (single(module.single), batch(module.batch));
    let key_type = format_ident!("{}", format!("{:?}", module.table.key_type));
    let [fingerprint, checksum] = [module.table.fingerprint, module.table.checksum].map(crate::tables::hex);
    let with_lens = (module.lens != Lens::LEADING).then(|| {
        let (low, shift) =
            (literal(KeyType::U128, format!("{:#x}", module.lens.low)), number(module.lens.shift.into()));
        quote!(.with_lens(v3::Lens { low: #low, shift: #shift }))
    });
    let embeds_keys = module.keys.map(|_| {
        quote!(
            const EMBEDS_KEYS: bool = true;
        )
    });
    quote! {
        /// The baked-in model.
        #[derive(Clone, Copy, Debug)]
        pub struct Model;

        impl v3::Source for Model {
            type Model = #model_type;
            #embeds_keys

            #[inline(always)]
            fn spec(&self) -> v3::Spec<'_, Self::Model> {
                v3::Spec::new(MODEL, TABLE, SINGLE, BATCH) #with_lens
            }
        }

        const MODEL: &#model_type = &#model;
        const SINGLE: v3::Search = #single;
        const BATCH: v3::BatchSearch = #batch;
        const TABLE: v3::Identity = v3::Identity {
            key_type: rt::KeyType::#key_type,
            len: LEN,
            fingerprint: #fingerprint,
            checksum: #checksum,
        };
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
            Value::F64(value) => literal(KeyType::F64, format!("{value:?}")),
            Value::Slice(ints) => slice(field, ints, tables),
            Value::Ints(ints) => {
                let (variant, slice) = (format_ident!("U{}", 8 * ints.width()), slice(field, ints, tables));
                quote!(v3::Ints::#variant(#slice))
            }
        };
        let field = format_ident!("{field}");
        quote!(#field: #value)
    });
    (quote!(v3::#name #lifetime), quote!(v3::#name { #(#fields),* }))
}

fn slice<'a>(name: &str, ints: Ints<'a>, tables: &mut Tables<'a>) -> TokenStream {
    match ints {
        Ints::U16(table) => tables.add(name, Element::U16, bytemuck::cast_slice(table)),
        Ints::U32(table) => tables.add(name, Element::Key(KeyType::U32), bytemuck::cast_slice(table)),
        Ints::U64(table) => tables.add(name, Element::Key(KeyType::U64), bytemuck::cast_slice(table)),
    }
}

fn batch(search: BatchSearch) -> TokenStream {
    let fields = |Span { lines, halvings }| {
        let (lines, halvings) = (number(lines.into()), number(halvings.into()));
        quote!(v3::Span { lines: #lines, halvings: #halvings })
    };
    let variant = match search {
        BatchSearch::Staged(span) => [quote!(Staged), fields(span)],
        BatchSearch::Pipelined(span) => [quote!(Pipelined), fields(span)],
        BatchSearch::Loop => return quote!(v3::BatchSearch::Loop),
        BatchSearch::Bounded => return quote!(v3::BatchSearch::Bounded),
        BatchSearch::Direct => return quote!(v3::BatchSearch::Direct),
    };
    let [name, span] = variant;
    quote!(v3::BatchSearch::#name(#span))
}

fn single(search: Search) -> TokenStream {
    match search {
        Search::Window(Window { twos, fours, eights, counted, prefetched }) => {
            let [twos, fours, eights, counted, prefetched] =
                [twos, fours, eights, counted, prefetched].map(|count| number(count.into()));
            quote!(v3::Search::Window(v3::Window { twos: #twos, fours: #fours, eights: #eights, counted: #counted, prefetched: #prefetched }))
        }
        Search::Branching => quote!(v3::Search::Branching),
        Search::Halving => quote!(v3::Search::Halving),
        Search::Uniform => quote!(v3::Search::Uniform),
        Search::Direct => quote!(v3::Search::Direct),
    }
}
