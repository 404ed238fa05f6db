//! Modules that were written on x86-64, and indexes that are made here, against `partition_point`.

#[path = "../../support/oracle.rs"]
mod oracle;
#[cfg(feature = "owned")]
#[allow(dead_code, reason = "shared with the end-to-end tests")]
#[path = "../../support/shapes.rs"]
mod shapes;

use oracle::Oracle;
use rmi_opt_index::IndexFile;
use rmi_opt_runtime::SosdFile;

/// Holds each module under `tests/fixtures` to its table, with this method of the oracle.
macro_rules! hold {
    ($method:ident: $($module:literal on $table:literal,)*) => {$({
        #[allow(clippy::undocumented_unsafe_blocks, reason = "generated code has its reasons on each function")]
        mod module {
            include!(concat!("../../fixtures/", $module, ".rs"));
        }
        let keys = SosdFile::<module::Key>::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../fixtures/", $table, ".sosd")).unwrap();
        Oracle::new(&keys).$method(module::bind(&keys).unwrap(), $module);
    })*};
}

#[test]
fn modules_are_exact() {
    hold! { hold:
        "v3/cubic" on "v1/table_int64",
        "v3/u128" on "v2/table_u128",
    }
    // Every other query is made of lower bounds, in code that is the same for any model.
    hold! { hold_searches:
        "v3/lognormal" on "v1/table_int64",
        "v3/equalizer2" on "v1/table_int64",
        "v3/eytzinger" on "v1/table_int64",
        "v3/pgm" on "v1/table_int64",
        "v3/i32" on "v1/table_i32",
        "v3/f64" on "v1/table_f64",
        "v3/f32_loop" on "v1/table_f32",
        "v3/packed" on "v1/table_int64",
        "v3/u32_packed64" on "v1/table_u32",
        "v3/bytes32_c_abi" on "v2/table_bytes32",
    }
    assert_eq!([0x2001_0db8 << 96 | 0x100, 0].map(rmi_opt_cross::country), [Some("BB"), None]);
}

#[test]
fn packed_keys_are_exact() {
    macro_rules! hold_packed {
        ($($name:literal),*) => {$({
            mod module {
                include!(concat!("../../fixtures/v3/packed/", $name, ".rs"));
            }
            let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../fixtures/v3/packed/", $name);
            let keys = SosdFile::<module::Key>::load(format!("{path}.sosd")).unwrap();
            Oracle::new(&keys).hold(module::index(), $name);
            Oracle::new(&keys).hold_methods(&IndexFile::<module::Key>::open(format!("{path}.rmi")).unwrap(), $name);
        })*};
    }
    hold_packed!("dense", "narrow", "broad", "wide");
}

#[test]
fn the_module_of_a_real_table_is_exact() {
    let keys = SosdFile::<u64>::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../../data/flights_ts_uint64")).unwrap();
    Oracle::new(&keys).hold_searches(rmi_opt_cross::flights::bind(&keys).unwrap(), "flights");
}

#[test]
#[cfg(feature = "owned")]
fn owned_indexes_are_exact() {
    fn of<K: rmi_opt_runtime::Key>() {
        for (shape, keys) in shapes::all::<K>(3000, 1) {
            let index = rmi_opt_index::OwnedIndex::with_budget(keys.clone(), 1000).unwrap();
            Oracle::new(&keys).hold((*index).clone(), &format!("{index:?} on {shape}"));
        }
    }
    of::<u32>();
    of::<i64>();
    of::<usize>();
    of::<f64>();
    of::<[u8; 20]>();
}

#[test]
#[cfg(target_arch = "aarch64")]
fn neon_is_chosen() {
    assert_eq!(rmi_opt_runtime::InstructionSet::best().name(), "neon");
}
