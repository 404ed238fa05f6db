//! `extern "C"` functions over a module, and their header.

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

/// The functions, and the header.
pub fn generate(module: &Module, prefix: &str) -> (TokenStream, String) {
    let prefix = identifier(prefix);
    (functions(module, &prefix), declarations(module, &prefix))
}

fn functions(module: &Module, prefix: &str) -> TokenStream {
    let name = |suffix: &str| format_ident!("{prefix}_{suffix}");
    let [bind, verify, batch, bound, embedded] =
        ["bind", "verify", "lower_bound_batch", "search_bound", "embedded"].map(name);
    let queries = QUERIES.map(|(query, _)| {
        let (function, method) = (name(query), format_ident!("{query}"));
        let or_none = (!query.ends_with("bound")).then(|| quote!(.unwrap_or(usize::MAX)));
        quote! {
            #[unsafe(no_mangle)]
            unsafe extern "C" fn #function(index: *const Key, key: Key) -> usize {
                unsafe { from_handle(index) }.#method(key) #or_none
            }
        }
    });
    let embedded = module.keys.map(|_| {
        quote! {
            #[unsafe(no_mangle)]
            extern "C" fn #embedded() -> *const Key {
                KEYS.as_ptr()
            }
        }
    });
    quote! {
        /// A handle is the address of the keys.
        ///
        /// # Safety
        /// The header makes C callers pass only a handle that they were given, while its `LEN` keys live unchanged.
        #[inline(always)]
        unsafe fn from_handle<'a>(index: *const Key) -> Index<'a> {
            rt::Index::unchecked(Model, unsafe { ::core::slice::from_raw_parts(index, LEN) })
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

        /// # Safety
        /// Unless `count` is zero, both arrays have that many entries, and do not overlap.
        #[unsafe(no_mangle)]
        unsafe extern "C" fn #batch(index: *const Key, queries: *const Key, count: usize, positions: *mut usize) {
            if count > 0 {
                unsafe {
                    positions.write_bytes(0, count);
                    let positions = ::core::slice::from_raw_parts_mut(positions, count);
                    from_handle(index).lower_bound_batch(::core::slice::from_raw_parts(queries, count), positions);
                }
            }
        }

        /// # Safety
        /// `start` and `end` can be written.
        #[unsafe(no_mangle)]
        unsafe extern "C" fn #bound(key: Key, start: *mut usize, end: *mut usize) {
            let bound = search_bound(key);
            unsafe {
                start.write(bound.start);
                end.write(bound.end);
            }
        }
    }
}

fn declarations(module: &Module, p: &str) -> String {
    let key = match module.table.key_type {
        KeyType::U32 => "uint32_t",
        KeyType::I32 => "int32_t",
        KeyType::I64 => "int64_t",
        KeyType::F32 => "float",
        KeyType::F64 => "double",
        _ => "uint64_t",
    };
    let (upper, len, bytes, comment) =
        (p.to_uppercase(), module.table.len, module.model_bytes, header::comment(module));
    let mut more = String::new();
    if module.keys.is_some() {
        let _ = write!(more, "/* The index over the embedded keys. */\nconst {p}_index *{p}_embedded(void);\n\n");
    }
    for (query, comment) in QUERIES {
        let _ = write!(more, "/* {comment} */\nsize_t {p}_{query}(const {p}_index *index, {p}_key key);\n\n");
    }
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

typedef {key} {p}_key;

/* Valid, on any thread, for as long as its keys live unchanged. There is nothing to free. Never pass NULL for one. */
typedef struct {p}_index {p}_index;

/* Binds the model to the table that it was trained on. NULL if the length or a sample of the keys differs. */
const {p}_index *{p}_bind(const {p}_key *keys, size_t len);

{more}/* Whether every key is the training table's, and the model covers it. */
bool {p}_verify(const {p}_index *index);

/* The lower bounds of `count` queries. The arrays must not overlap. */
void {p}_lower_bound_batch(const {p}_index *index, const {p}_key *queries, size_t count, size_t *positions);

/* Reads no key: *start <= lower bound <= *end <= {upper}_LEN. */
void {p}_search_bound({p}_key key, size_t *start, size_t *end);

#ifdef __cplusplus
}}
#endif

#endif
"#
    )
}
