//! The `extern "C"` functions of a table of IP addresses. An address crosses as the bytes that the socket API has.

use crate::query::address_type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rmi_opt_runtime::KeyType;
use rmi_opt_table::Table;

/// Whether the keys are addresses of both families, if they are addresses.
fn has_ipv6(table: &Table) -> Option<bool> {
    address_type(table).map(|key_type| key_type == KeyType::U128)
}

pub fn functions(table: &Table, prefix: &str) -> Option<TokenStream> {
    let key = if has_ipv6(table)? { quote!(Some(v3::ipv6_key(address))) } else { quote!(v3::ipv4_key(address)) };
    let [ip_key, get_ip] = ["ip_key", "get_ip"].map(|name| format_ident!("{prefix}_{name}"));
    let of_map = table.is_map().then(|| {
        quote! {
            #[unsafe(no_mangle)]
            unsafe extern "C" fn #get_ip(address: *const u8, len: usize, value: *mut CValue) -> bool {
                unsafe { hand_over(read_address(address, len).and_then(get_ip), value) }
            }
        }
    });
    Some(quote! {
        /// # Safety
        /// `address` points to `len` bytes.
        unsafe fn read_address(address: *const u8, len: usize) -> Option<::core::net::IpAddr> {
            match len {
                4 => Some(unsafe { address.cast::<[u8; 4]>().read() }.into()),
                16 => Some(unsafe { address.cast::<[u8; 16]>().read() }.into()),
                _ => None,
            }
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn #ip_key(address: *const u8, len: usize, key: *mut Key) -> bool {
            let Some(address) = (unsafe { read_address(address, len) }) else { return false };
            #key.map(|found| unsafe { key.write(found) }).is_some()
        }

        #of_map
    })
}

/// The comment above the key's type.
pub fn about_key(table: &Table, p: &str) -> String {
    let form = match has_ipv6(table) {
        None => return String::new(),
        Some(false) => "A key is an IPv4 address as a number in host byte order: 8.8.4.4 is 0x08080404.",
        Some(true) => {
            "A key is an IPv6 address as a number in host byte order. An IPv4 address is mapped into ::ffff:0:0/96.\n * \
             So 8.8.4.4 is 0xffff08080404, and the key 0x08080404 is no IPv4 address."
        }
    };
    let get_ip = if table.is_map() { format!(" {p}_get_ip looks an address up.") } else { String::new() };
    format!("/* {form}\n * {p}_ip_key makes the key of an address.{get_ip} */\n")
}

pub fn declarations(table: &Table, p: &str) -> String {
    let Some(has_ipv6) = has_ipv6(table) else { return String::new() };
    let also = if has_ipv6 { "" } else { ", and for an IPv6 address outside ::ffff:0:0/96" };
    let ip_key = format!(
        r"/* Writes the key of an address, which is a struct in_addr or a struct in6_addr: 4 or 16 bytes in network byte order.
 * Returns false for any other `len`{also}. */
bool {p}_ip_key(const void *address, size_t len, {p}_key *key);

"
    );
    let get_ip = format!(
        r#"/* {p}_get for an address of either family, passed as to {p}_ip_key. For example, with <arpa/inet.h>:
 *     struct in_addr address;
 *     {p}_value value;
 *     if (inet_pton(AF_INET, "8.8.4.4", &address) == 1 && {p}_get_ip(&address, sizeof address, &value)) ... */
bool {p}_get_ip(const void *address, size_t len, {p}_value *value);

"#
    );
    if table.is_map() { ip_key + &get_ip } else { ip_key }
}
