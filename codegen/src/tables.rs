//! Where a module's tables go: into readable literals if they are small, else into a `.params` file.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use rmi_opt_runtime::internal::{Aligned, Ints, PARAMS_MAGIC, params_checksum};
use rmi_opt_runtime::{KeyType, with_key_type};
use std::io::{self, Write};
use xxhash_rust::xxh3::Xxh3;

/// Each table of a `.params` file starts at a multiple of this, as the file itself does in memory.
const ALIGNMENT: usize = align_of::<Aligned<u8>>();
/// A module with more bytes of tables than this gets a `.params` file.
const LITERAL_BYTES: usize = 16 << 10;
/// A table this small is written where it is used, so that the compiler can fold it into the code.
const INLINE_BYTES: usize = 48;

#[derive(Clone, Copy, Debug)]
pub enum Element {
    U8,
    U16,
    Key(KeyType),
}

/// A key type as Rust writes it.
pub fn key_type(key_type: KeyType) -> TokenStream {
    let (name, bytes) = (format_ident!("{}", key_type.name()), number(key_type.bytes() as u64));
    if key_type.is_array() { quote!([u8; #bytes]) } else { quote!(#name) }
}

impl Element {
    fn rust_type(self) -> TokenStream {
        match self {
            Self::U8 => quote!(u8),
            Self::U16 => quote!(u16),
            Self::Key(key) => key_type(key),
        }
    }

    fn width(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16 => 2,
            Self::Key(key) => key.bytes(),
        }
    }

    /// The entry with these little-endian bytes.
    fn literal(self, bytes: &[u8]) -> TokenStream {
        let Self::Key(key) = self else {
            return number(bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte)));
        };
        if key.is_array() {
            let literal = Literal::byte_string(bytes);
            return quote!(*#literal);
        }
        // A number's `Debug` text is a literal of it, but for the floats that are none.
        literal(key, with_key_type!(key, K => format!("{:?}", bytemuck::pod_read_unaligned::<K>(bytes))))
    }
}

pub fn number(value: u64) -> TokenStream {
    let literal = Literal::u64_unsuffixed(value);
    quote!(#literal)
}

pub fn hex(value: u64) -> TokenStream {
    format!("{value:#018x}").parse().unwrap_or_else(|_| number(value))
}

/// From a number's `Debug` text, which reads back to the same bits.
pub fn literal(of: KeyType, text: String) -> TokenStream {
    let of = format_ident!("{}", of.name());
    match (text.as_str(), text.parse()) {
        ("inf", _) => quote!(#of::INFINITY),
        ("-inf", _) => quote!(#of::NEG_INFINITY),
        ("NaN", _) | (_, Err(_)) => quote!(#of::NAN),
        (_, Ok(literal)) => literal,
    }
}

/// The contents of a `.params` file: a header, then the tables.
pub struct ParamsFile<'a> {
    tables: Vec<&'a [u8]>,
}

impl ParamsFile<'_> {
    fn len(&self) -> usize {
        ALIGNMENT + self.tables.iter().map(|table| table.len().next_multiple_of(ALIGNMENT)).sum::<usize>()
    }

    fn hash(&self) -> u64 {
        let mut hasher = Xxh3::new();
        for table in &self.tables {
            hasher.update(&(table.len() as u64).to_le_bytes());
            hasher.update(table);
        }
        hasher.digest()
    }

    fn header(&self) -> Vec<u8> {
        [&PARAMS_MAGIC[..], &self.hash().to_le_bytes()].concat()
    }

    /// What the runtime's `Params::checksum` gives for the file.
    fn checksum(&self) -> u64 {
        let (mut sum, mut offset) = (params_checksum(0, &self.header()), ALIGNMENT);
        for table in &self.tables {
            sum = sum.wrapping_add(params_checksum(offset, table));
            offset += table.len().next_multiple_of(ALIGNMENT);
        }
        sum
    }

    /// Writes the whole file.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        for part in [&self.header()[..]].into_iter().chain(self.tables.iter().copied()) {
            out.write_all(part)?;
            out.write_all(&[0; ALIGNMENT][..part.len().wrapping_neg() % ALIGNMENT])?;
        }
        Ok(())
    }
}

pub struct Tables<'a> {
    statics: Vec<TokenStream>,
    params: Option<ParamsFile<'a>>,
}

impl<'a> Tables<'a> {
    /// For a module whose tables have this size.
    pub fn new(bytes: usize) -> Self {
        Self { statics: Vec::new(), params: (bytes > LITERAL_BYTES).then(|| ParamsFile { tables: Vec::new() }) }
    }

    /// Stores a table, and gives the expression for a slice of it.
    pub fn add(&mut self, name: &str, element: Element, bytes: &'a [u8]) -> TokenStream {
        let (of, width) = (element.rust_type(), element.width());
        let len = number((bytes.len() / width) as u64);
        let literals = bytes.chunks_exact(width).map(|entry| element.literal(entry));
        if bytes.len() <= INLINE_BYTES {
            return quote!(&[#(#literals),*]);
        }
        let Some(params) = &mut self.params else {
            let name = format_ident!("{}_{}", name.to_uppercase(), self.statics.len());
            self.statics.push(quote!(static #name: v3::Aligned<[#of; #len]> = v3::Aligned([#(#literals),*]);));
            return quote!(&#name.0);
        };
        let offset = number(params.len() as u64);
        params.tables.push(bytes);
        match element {
            Element::U8 => quote!(PARAMS.u8s(#offset, #len)),
            Element::U16 => quote!(PARAMS.u16s(#offset, #len)),
            Element::Key(_) => quote!(PARAMS.table::<#of>(#offset, #len)),
        }
    }

    /// [`Tables::add`] for unsigned integers.
    pub fn slice(&mut self, name: &str, ints: Ints<'a>) -> TokenStream {
        let element = match ints {
            Ints::U8(_) => Element::U8,
            Ints::U16(_) => Element::U16,
            Ints::U32(_) => Element::Key(KeyType::U32),
            Ints::U64(_) => Element::Key(KeyType::U64),
        };
        self.add(name, element, ints.as_bytes())
    }

    /// Stores a table of unsigned integers, and gives the expression for its `Ints`.
    pub fn ints(&mut self, name: &str, ints: Ints<'a>) -> TokenStream {
        let (variant, slice) = (format_ident!("U{}", 8 * ints.width()), self.slice(name, ints));
        quote!(v3::Ints::#variant(#slice))
    }

    /// The method of `Source` by which `verify` checks the `.params` file, if there is one.
    pub fn check(&self) -> Option<TokenStream> {
        self.params.is_some().then(|| quote! { fn is_intact(&self) -> bool { PARAMS.checksum() == PARAMS_CHECKSUM } })
    }

    /// The items that hold the tables, and the file that they include.
    pub fn finish(self, params_name: &str) -> (TokenStream, Option<ParamsFile<'a>>) {
        let Self { statics, params } = self;
        let Some(file) = &params else { return (quote!(#(#statics)*), None) };
        let (len, hash, checksum) = (number(file.len() as u64), hex(file.hash()), hex(file.checksum()));
        let items = quote! {
            static FILE: &v3::Aligned<[u8]> = &v3::Aligned(*include_bytes!(#params_name));
            const PARAMS: v3::Params = v3::Params::new(FILE, #len, #hash);
            const _: v3::Params = PARAMS;
            const PARAMS_CHECKSUM: u64 = #checksum;
        };
        (items, params)
    }
}
