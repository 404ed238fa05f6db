//! A map's `extern "C"` functions. Values always cross as a struct, also where Rust has just one.

use crate::map::{is_reserved_in_c, may_be_macro, rust_type};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rmi_opt_runtime::internal::ValueType;
use rmi_opt_table::{Table, ValueColumn};

fn c_type(value_type: ValueType, prefix: &str) -> String {
    match (value_type, value_type.integer()) {
        (_, Some((true, bits))) => format!("int{bits}_t"),
        (_, Some((false, bits))) => format!("uint{bits}_t"),
        (ValueType::F32, _) => "float".into(),
        (ValueType::F64, _) => "double".into(),
        (ValueType::Bool, _) => "bool".into(),
        (ValueType::Char, _) => "uint32_t".into(),
        _ => format!("{prefix}_text"),
    }
}

pub fn functions(map: &Table, prefix: &str) -> TokenStream {
    let [get, get_batch, floor] = ["get", "get_batch", "floor"].map(|name| format_ident!("{prefix}_{name}"));
    let field = |column: &ValueColumn| {
        let name = format_ident!("{}", column.field);
        let value = if map.columns.len() == 1 { quote!(value) } else { quote!(value.#name) };
        let (of, convert) = match column.value_type {
            ValueType::Str => (quote!(CText), quote!(CText::of)),
            ValueType::Char => (quote!(u32), quote!(u32::from)),
            other => (rust_type(other), quote!()),
        };
        let inner = if column.optional { quote!(#value.unwrap_or_default()) } else { value.clone() };
        let inner = if convert.is_empty() { inner } else { quote!(#convert(#inner)) };
        if column.optional { (quote!(COption<#of>), quote!(COption(#value.is_some(), #inner))) } else { (of, inner) }
    };
    let (types, values): (Vec<_>, Vec<_>) = map.columns.iter().map(field).unzip();
    quote! {
        #[repr(C)]
        struct CText(*const u8, usize);

        impl CText {
            fn of(text: &'static str) -> Self {
                Self(text.as_ptr(), text.len())
            }
        }

        #[repr(C)]
        struct COption<T>(bool, T);

        #[repr(C)]
        struct CValue(#(#types),*);

        /// # Safety
        /// `out` can be written.
        unsafe fn hand_over(value: Option<Value>, out: *mut CValue) -> bool {
            value.map(|value| unsafe { out.write(CValue(#(#values),*)) }).is_some()
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn #get(key: CKey, value: *mut CValue) -> bool {
            unsafe { hand_over(get(key.0), value) }
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn #floor(key: CKey, found: *mut Key, value: *mut CValue) -> bool {
            let row = floor(key.0).inspect(|row| unsafe { found.write(row.0) });
            unsafe { hand_over(row.map(|row| row.1), value) }
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn #get_batch(keys: *const Key, count: usize, values: *mut CValue, found: *mut bool) {
            unsafe { in_parts(keys, count, None, get_batch, |i, value| found.add(i).write(hand_over(value, values.add(i)))) }
        }
    }
}

pub fn declarations(map: &Table, p: &str) -> String {
    let field = |column: &ValueColumn| {
        let (name, of) = (&*column.field, c_type(column.value_type, p));
        let of = if column.optional { format!("struct {{ bool present; {of} value; }}") } else { of };
        if is_reserved_in_c(name) || name == format!("{p}_text") {
            format!("    {of} {name}_;\n")
        } else if may_be_macro(name) {
            format!("#ifdef {name}\n    {of} {name}_;\n#else\n    {of} {name};\n#endif\n")
        } else {
            format!("    {of} {name};\n")
        }
    };
    let fields: String = map.columns.iter().map(field).collect();
    let row = if map.ranges.is_some() { "the range that covers `key`" } else { "the first row with this key" };
    format!(
        r"/* UTF-8 that lives as long as the program. It does not end in a NUL. */
typedef struct {{
    const char *bytes;
    size_t len;
}} {p}_text;

typedef struct {{
{fields}}} {p}_value;

/* Writes the value of {row}, and says whether there is one. */
bool {p}_get({p}_key key, {p}_value *value);

/* {p}_get for `count` keys. values[i] is written only if found[i] is true. */
void {p}_get_batch(const {p}_key *keys, size_t count, {p}_value *values, bool *found);

/* Writes the last row whose key is at most `key`, and says whether there is one. */
bool {p}_floor({p}_key key, {p}_key *found, {p}_value *value);

"
    )
}
