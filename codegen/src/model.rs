//! The model as a constant of the runtime's types.

use crate::keys::KeyItems;
use crate::tables::{Tables, hex, literal, number};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::{BatchSearch, Identity, Lens, Search, Span, Value, Window};
use rmi_opt_table::{Layer, Part, Table};

/// `Model`, as a type and as a value.
pub fn item(table: &Table, keys: &KeyItems) -> TokenStream {
    if table.families().is_none() {
        return quote! {
            /// The baked-in model.
            #[derive(Clone, Copy, Debug)]
            pub struct Model;
        };
    }
    let (table, (holders, [low, ipv4, ipv6])) = (identity(table.identity), &keys.families);
    quote! {
        /// The baked-in models: one for each family of addresses.
        pub type Model = v3::Families<'static, Ipv4Model, Ipv6Model #holders>;

        /// Its value.
        #[allow(non_upper_case_globals)]
        pub const Model: Model = v3::Families { table: #table, low: #low, ipv4: (Ipv4Model, #ipv4), ipv6: (Ipv6Model, #ipv6) };

        #[doc(hidden)]
        #[derive(Clone, Copy, Debug)]
        pub struct Ipv4Model;

        #[doc(hidden)]
        #[derive(Clone, Copy, Debug)]
        pub struct Ipv6Model;
    }
}

/// The constants of each of its models.
pub fn sources<'a>(table: &'a Table, tables: &mut Tables<'a>) -> TokenStream {
    let names =
        if table.families().is_some() { vec![quote!(Ipv4Model), quote!(Ipv6Model)] } else { vec![quote!(Model)] };
    let parts = table.modelled_parts().iter().zip(names);
    parts.map(|(part, name)| source(part, name, table.recipe.embeds_keys, tables)).collect()
}

/// Gives the type `name` a part's model.
fn source<'a>(model: &'a Part, name: TokenStream, embeds_keys: bool, tables: &mut Tables<'a>) -> TokenStream {
    let layers = model.model().layers();
    let (types, values): (Vec<_>, Vec<_>) = layers.iter().map(|it| layer(it, tables)).unzip();
    let (model_type, value) = match &values[..] {
        [top, leaves] => (quote!(v3::Rmi<#(#types),*>), quote!(v3::Rmi { top: #top, leaves: #leaves })),
        _ => (quote!(#(#types)*), quote!(#(#values)*)),
    };
    let (model_type, value) = match &layers[..] {
        [top, leaves] if leaves.name == "Even" && matches!(&*top.name, "Tree" | "Packed") => {
            let of_top = format_ident!("of_{}", top.name.to_lowercase());
            (quote!(v3::BTree<'static>), quote!(v3::BTree::#of_top(#value)))
        }
        _ => (model_type, value),
    };
    let (single, batch, table) = (single(model.single), batch(model.batch), identity(model.identity));
    let with_lens = (model.lens != Lens::LEADING).then(|| {
        let (low, shift) = (literal(KeyType::U128, format!("{:#x}", model.lens.low)), number(model.lens.shift.into()));
        quote!(.with_lens(v3::Lens { low: #low, shift: #shift }))
    });
    let embeds_keys = embeds_keys.then(|| quote! { const EMBEDS_KEYS: bool = true; });
    let check = tables.check();
    quote! {
        impl v3::Source for #name {
            type Model = #model_type;
            #embeds_keys

            #[inline(always)]
            fn spec(&self) -> v3::Spec<'_, Self::Model> {
                const MODEL: &#model_type = &#value;
                const SINGLE: v3::Search = #single;
                const BATCH: v3::BatchSearch = #batch;
                const TABLE: v3::Identity = #table;
                v3::Spec::new(MODEL, TABLE, SINGLE, BATCH) #with_lens
            }

            #check
        }
    }
}

fn identity(table: Identity) -> TokenStream {
    let (key_type, len) = (format_ident!("{}", format!("{:?}", table.key_type)), number(table.len as u64));
    let [fingerprint, checksum] = [table.fingerprint, table.checksum].map(hex);
    quote!(v3::Identity { key_type: rt::KeyType::#key_type, len: #len, fingerprint: #fingerprint, checksum: #checksum })
}

/// A layer's type, and its value.
fn layer<'a>(layer: &Layer<'a>, tables: &mut Tables<'a>) -> (TokenStream, TokenStream) {
    let name = format_ident!("{}", layer.name);
    let borrows = layer.fields.iter().any(|(_, value)| matches!(value, Value::Ints(_) | Value::Slice(_)));
    let lifetime = borrows.then(|| quote!(<'static>));
    let fields = layer.fields.iter().map(|(field, value)| {
        let value = match *value {
            Value::U8(value) => number(value.into()),
            Value::U32(value) => number(value.into()),
            Value::U64(value) => number(value),
            Value::F64(value) => literal(KeyType::F64, format!("{value:?}")),
            Value::Slice(ints) => tables.slice(field, ints),
            Value::Ints(ints) => tables.ints(field, ints),
        };
        let field = format_ident!("{field}");
        quote!(#field: #value)
    });
    (quote!(v3::#name #lifetime), quote!(v3::#name { #(#fields),* }))
}

fn batch(search: BatchSearch) -> TokenStream {
    match search {
        BatchSearch::Staged(Span { lines, halvings }) | BatchSearch::Pipelined(Span { lines, halvings }) => {
            let (lines, halvings) = (number(lines.into()), number(halvings.into()));
            quote!(v3::BatchSearch::Staged(v3::Span { lines: #lines, halvings: #halvings }))
        }
        BatchSearch::Loop => quote!(v3::BatchSearch::Loop),
        BatchSearch::Bounded => quote!(v3::BatchSearch::Bounded),
        BatchSearch::Direct => quote!(v3::BatchSearch::Direct),
    }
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
