//! `extern "C"` functions over a module, and their header.

mod address;
mod map;

use crate::keys::KeyItems;
use crate::{Module, header, identifier};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rmi_opt_runtime::KeyType;
use std::fmt::Write;

/// The queries that give one position, with their comments.
const QUERIES: [(&str, &str); 4] = [
    ("lower_bound", "The first position whose key is not less than `key`."),
    ("upper_bound", "The first position whose key is greater than `key`."),
    ("predecessor", "The last position whose key is at most `key`, or SIZE_MAX."),
    ("find", "The first position whose key equals `key`, or SIZE_MAX."),
];
/// The batches, each with what it gives for a query.
const BATCHES: [(&str, &str); 5] = [
    ("lower_bound_batch", "lower_bound of each query"),
    ("lower_bound_sorted_batch", "lower_bound of each query, faster if the queries ascend"),
    ("upper_bound_batch", "upper_bound of each query"),
    ("predecessor_batch", "predecessor of each query"),
    ("find_batch", "find of each query"),
];

/// The functions, and the header.
pub fn generate(module: &Module, keys: &KeyItems) -> (TokenStream, String) {
    let prefix = identifier(module.stem);
    (functions(module, keys, &prefix), declarations(module, &prefix))
}

fn functions(module: &Module, keys: &KeyItems, prefix: &str) -> TokenStream {
    let name = |suffix: &str| format_ident!("{prefix}_{suffix}");
    let [bind, verify, bound, embedded] = ["bind", "verify", "search_bound", "embedded"].map(name);
    let queries = QUERIES.map(|(query, _)| {
        let (function, method) = (name(query), format_ident!("{query}"));
        let or_none = (!query.ends_with("bound")).then(|| quote!(.unwrap_or(usize::MAX)));
        quote! {
            #[unsafe(no_mangle)]
            unsafe extern "C" fn #function(index: *const Key, key: CKey) -> usize {
                unsafe { from_handle(index) }.#method(key.0) #or_none
            }
        }
    });
    let batches = BATCHES.map(|(batch, _)| {
        let (function, method) = (name(batch), format_ident!("{batch}"));
        let (blank, or_none) = if batch.contains("bound") { (quote!(0), quote!()) } else { (quote!(None), quote!(.unwrap_or(usize::MAX))) };
        quote! {
            #[unsafe(no_mangle)]
            unsafe extern "C" fn #function(index: *const Key, queries: *const Key, count: usize, positions: *mut usize) {
                unsafe {
                    let batch = |queries: &[Key], answers: &mut [_]| from_handle(index).#method(queries, answers);
                    in_parts(queries, count, #blank, batch, |i, answer| positions.add(i).write(answer #or_none));
                }
            }
        }
    });
    let of_map = module.table.is_map().then(|| map::functions(module.table, prefix));
    let of_addresses = address::functions(module.table, prefix);
    // C passes an array only within a struct. A struct of one number is not passed as that number is everywhere.
    let repr = if module.table.identity.key_type.is_array() { quote!(C) } else { quote!(transparent) };
    let (own, if_own) = match module.table.recipe.embeds_keys && module.sorted.is_none() {
        false => (quote!(KEYS.as_ptr()), quote!()),
        // Packed keys have no address, so their handle is one that no table has.
        true => (
            quote!(::core::ptr::dangling()),
            quote!(if index == ::core::ptr::dangling() {
                return self::index();
            }),
        ),
    };
    let table = &keys.holder.1;
    let embedded = module.table.recipe.embeds_keys.then(|| {
        quote! {
            #[unsafe(no_mangle)]
            extern "C" fn #embedded() -> *const Key {
                #own
            }
        }
    });
    quote! {
        #[repr(#repr)]
        struct CKey(Key);

        /// A handle is the address of the keys.
        ///
        /// # Safety
        /// The header makes C callers pass only a handle that they were given, while its `LEN` keys live unchanged.
        #[inline(always)]
        unsafe fn from_handle<'a>(index: *const Key) -> Index<'a> {
            #if_own
            let keys = unsafe { ::core::slice::from_raw_parts(index, LEN) };
            rt::Index::unchecked(Model, #table)
        }

        /// # Safety
        /// `keys` is null, or points to `len` keys.
        #[unsafe(no_mangle)]
        unsafe extern "C" fn #bind(keys: *const Key, len: usize) -> *const Key {
            let readable = !keys.is_null() && keys.is_aligned() && len == LEN;
            if readable && bind(unsafe { ::core::slice::from_raw_parts(keys, len) }).is_ok() {
                keys
            } else {
                ::core::ptr::null()
            }
        }

        #embedded
        #(#queries)*

        #[unsafe(no_mangle)]
        unsafe extern "C" fn #verify(index: *const Key) -> bool {
            unsafe { from_handle(index) }.verify().is_ok()
        }

        /// Gives `each` the number and the answer of each query, through a buffer, since C's may be uninitialised.
        ///
        /// # Safety
        /// Unless `count` is zero, `queries` has that many entries.
        #[inline(always)]
        unsafe fn in_parts<A: Copy>(queries: *const Key, count: usize, blank: A, batch: impl Fn(&[Key], &mut [A]), each: impl Fn(usize, A)) {
            let mut answers = [blank; 512];
            for first in (0..count).step_by(answers.len()) {
                let answers = &mut answers[..(count - first).min(512)];
                batch(unsafe { ::core::slice::from_raw_parts(queries.add(first), answers.len()) }, answers);
                answers.iter().zip(first..).for_each(|(&answer, i)| each(i, answer));
            }
        }

        #(#batches)*
        #of_map
        #of_addresses

        /// # Safety
        /// `start` and `end` can be written.
        #[unsafe(no_mangle)]
        unsafe extern "C" fn #bound(key: CKey, start: *mut usize, end: *mut usize) {
            let bound = search_bound(key.0);
            unsafe {
                start.write(bound.start);
                end.write(bound.end);
            }
        }
    }
}

/// The `typedef` of a key, up to its name.
fn key_type(key_type: KeyType) -> String {
    let bits = 8 * key_type.bytes();
    match key_type {
        KeyType::U32 | KeyType::U64 => format!("typedef uint{bits}_t"),
        KeyType::I32 | KeyType::I64 => format!("typedef int{bits}_t"),
        KeyType::F32 => "typedef float".into(),
        KeyType::F64 => "typedef double".into(),
        KeyType::U128 => {
            "/* GCC and Clang have this type on 64-bit targets. */\n__extension__ typedef unsigned __int128".into()
        }
        _ if key_type.is_array() => format!("typedef struct {{\n    uint8_t bytes[{}];\n}}", key_type.bytes()),
        _ => unreachable!("{key_type} has no type in C"),
    }
}

fn declarations(module: &Module, p: &str) -> String {
    let (key, about_key) = (key_type(module.table.identity.key_type), address::about_key(module.table, p));
    let (upper, len, bytes, comment) =
        (p.to_uppercase(), module.table.identity.len, module.table.model_bytes(), header::comment(module));
    let mut more = String::new();
    if module.table.recipe.embeds_keys {
        let _ = write!(more, "/* The index over the embedded keys. */\nconst {p}_index *{p}_embedded(void);\n\n");
    }
    for (query, comment) in QUERIES {
        let _ = write!(more, "/* {comment} */\nsize_t {p}_{query}(const {p}_index *index, {p}_key key);\n\n");
    }
    for (batch, comment) in BATCHES {
        let arguments = format!("const {p}_index *index, const {p}_key *queries, size_t count, size_t *positions");
        let _ = write!(more, "/* {comment}. The arrays must not overlap. */\nvoid {p}_{batch}({arguments});\n\n");
    }
    more.extend(module.table.is_map().then(|| map::declarations(module.table, p)));
    more += &address::declarations(module.table, p);
    format!(
        r#"{comment}#ifndef RMI_OPT_{upper}_H
#define RMI_OPT_{upper}_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {{
#endif

#define {upper}_LEN ((size_t){len}u)
#define {upper}_MODEL_BYTES ((size_t){bytes}u)

{about_key}{key} {p}_key;

/* Valid, on any thread, for as long as its keys live unchanged. There is nothing to free. Never pass NULL for one. */
typedef struct {p}_index {p}_index;

/* Binds the model to the table that it was trained on. NULL if the length or a sample of the keys differs. */
const {p}_index *{p}_bind(const {p}_key *keys, size_t len);

{more}/* Whether every key is the training table's, and the model covers it. */
bool {p}_verify(const {p}_index *index);

/* The positions that may be the lower bound of `key`, by the model alone:
 * *start <= lower bound <= *end <= {upper}_LEN. */
void {p}_search_bound({p}_key key, size_t *start, size_t *end);

#ifdef __cplusplus
}}
#endif

#endif
"#
    )
}
