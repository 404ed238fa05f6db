//! Generated modules, compiled and run.

use crate::harness::{Check, FLIGHTS, Scratch, sosd, succeed, text};
use crate::shapes;

/// A table of each key type, under names that give the type.
fn tables(scratch: &Scratch) -> [&'static str; 6] {
    scratch
        .write("t_u32", sosd(&shapes::clustered::<u32>(1200, 1)))
        .write("t_u64", sosd(&shapes::clustered::<u64>(1200, 2)));
    scratch
        .write("t_i32", sosd(&shapes::clustered::<i32>(1200, 3)))
        .write("t_i64", sosd(&shapes::all::<i64>(1000, 4)[4].1));
    scratch
        .write("t_f32", sosd(&shapes::all::<f32>(1000, 5)[4].1))
        .write("t_f64", sosd(&shapes::all::<f64>(1000, 6)[7].1));
    ["t_u32", "t_u64", "t_i32", "t_i64", "t_f32", "t_f64"]
}

#[test]
fn every_family_and_runtime_type_compiles_and_is_exact() {
    let scratch = Scratch::new();
    let configs = "binary uniform eytzinger atomic:quadratic ko-us:15 pgm:2 b-pgm rs:4:8 rmi:linear,linear:2000 \
                   rmi:cubic,cubic:30 rmi:loglinear,loglinear:30 rmi:normal,linear_spline:9 rmi:lognormal,compact:70@4x2 \
                   rmi:histogram,compact16:40 rmi:equalizer,compact:9000 rmi:equalizer2,compact16:300 rmi:tree,even:200 \
                   rmi:tree64,even:90 rmi:packed,even:300@8x1+8/5to2 rmi:packed64,compact:70@/bound \
                   rmi:equalizer2,compact:120000@2/3to1 rmi:packed,even:600000@/2to2";
    let modules =
        configs.split(' ').zip(tables(&scratch).into_iter().cycle()).enumerate().map(|(i, (config, table))| {
            scratch.run(&format!("train {table} --config {config} --budget 2MiB --reproducible --out m{i}.rs"));
            (format!("m{i}.rs"), table.to_string())
        });
    scratch.hold_modules(&modules.collect::<Vec<_>>(), Check::Searches, "");
}

#[test]
fn the_default_module_of_a_real_table_is_exact_when_optimized() {
    let scratch = Scratch::new();
    let modules = ["0.05%", "0.7%", "2%"].map(|budget| {
        scratch.run(&format!("train FLIGHTS --budget {budget} --out {budget}.rs"));
        (format!("{budget}.rs"), FLIGHTS.to_string())
    });
    scratch.hold_modules(&modules, Check::Searches, "-O");
}

#[test]
fn embedded_keys_keep_their_bits() {
    let scratch = Scratch::new();
    let mut program = String::new();
    for table in tables(&scratch).into_iter().chain(["FLIGHTS"]) {
        scratch.run(&format!("train {table} --embed-keys --config pgm:64 --out {table}.rs"));
        let path = if table == "FLIGHTS" { FLIGHTS } else { table };
        program += &format!(
            "{{ mod m {{ include!(\"{table}.rs\"); }}
               let bytes: Vec<u8> = m::KEYS.iter().flat_map(|key| key.to_le_bytes()).collect();
               assert!(bytes == std::fs::read({path:?}).unwrap()[8..] && m::index().verify().is_ok());
               static INDEX: m::Index = m::index();
               assert_eq!(INDEX.upper_bound(m::KEYS[m::LEN - 1]), m::LEN); }}"
        );
    }
    assert_eq!(scratch.names().iter().filter(|name| name.ends_with(".params")).count(), 1);
    succeed(&mut scratch.write("main.rs", format!("fn main() {{ {program} }}")).compiler(
        "rustc",
        "rmi_opt_runtime",
        "main.rs --edition=2021",
    ));
    succeed(&mut scratch.program(scratch.path("main")));
}

#[test]
fn modules_are_quiet_in_a_no_std_crate_of_either_edition_with_a_renamed_runtime() {
    let scratch = Scratch::new();
    tables(&scratch);
    scratch.run("train t_f64 --embed-keys --config ko-us:5 --runtime-path renamed --out used.rs");
    scratch.run("train FLIGHTS --config rmi:cubic,compact:9000 --runtime-path crate::again --out unused.rs");
    scratch.run("train t_i32 --config eytzinger --runtime-path super::again --out public.rs");
    scratch.write(
        "lib.rs",
        "//! Docs.\n#![no_std]\n#![forbid(unsafe_code)]\n\nuse renamed as again;\nmod unused;\nmod used {\n    include!(\"used.rs\");\n}\n\
         /// Docs.\npub mod public;\n\n/// Docs.\n#[must_use]\npub fn find(key: f64) -> Option<usize> {\n    used::index().find(key)\n}\n",
    );
    for edition in [2021, 2024] {
        let lints = "-Dclippy::pedantic -Dmissing_docs -Dunreachable_pub -Drust_2018_idioms";
        succeed(&mut scratch.compiler(
            "clippy-driver",
            "renamed",
            &format!("lib.rs --crate-type=rlib --edition={edition} {lints}"),
        ));
        succeed(scratch.program("rustfmt").args(["--check", "lib.rs", &format!("--edition={edition}")]));
    }
    scratch.fails("train t_u32 --runtime-path a;b", 2, &["not a Rust path"]);
}

#[test]
fn a_module_with_32_mb_of_parameters_compiles_but_not_with_anothers() {
    let scratch = Scratch::new();
    scratch
        .write("a_u64", sosd(&shapes::clustered::<u64>(999, 1)))
        .write("b_u64", sosd(&shapes::clustered::<u64>(999, 2)));
    for table in ["a", "b"] {
        scratch.run(&format!("train {table}_u64 --config rmi:radix,compact:8000000 --reproducible --out {table}.rs"));
    }
    assert!(scratch.read("a.rs").len() < 8000 && scratch.read("a.params").len() > 32_000_000);
    scratch.hold_modules(&[("a.rs".into(), "a_u64".into())], Check::Searches, "");
    let truncated = scratch.read("a.params")[..1000].to_vec();
    for wrong in [scratch.read("b.params"), truncated] {
        scratch.write("a.params", wrong).write("lib.rs", "mod a;");
        let output =
            scratch.compiler("rustc", "rmi_opt_runtime", "lib.rs --crate-type=rlib --edition=2024").output().unwrap();
        assert!(!output.status.success() && text(&output.stderr).contains("does not belong to this module"));
    }
}

#[test]
#[cfg(unix)]
fn names_stay_text() {
    let scratch = Scratch::new();
    let (file, column, out) = ("a\ncompile_error!(\"\");*\u{202e}.csv", "x*/\ncompile_error!();", "o\"\n*.rs");
    scratch.write(file, format!("\"{column}\",b\n") + &(0..5000).map(|i| format!("{i},1\n")).collect::<String>());
    succeed(
        scratch.command("train --embed-keys --c-abi --reproducible").args([file, "--column", column, "--out", out]),
    );
    scratch.write("lib.rs", format!("pub mod m {{ include!({out:?}); }}"));
    succeed(&mut scratch.compiler("rustc", "rmi_opt_runtime", "lib.rs --crate-type=rlib --edition=2024"));
    succeed(scratch.program("cc").args(["-fsyntax-only", "-Wall", "-Werror", "o\"\n*.h"]));
}

#[test]
#[cfg(target_os = "linux")]
fn a_c_program_links_an_index() {
    let scratch = Scratch::new();
    scratch.write("thirds_u64", sosd(&(0..30_000u64).map(|i| 3 * i).collect::<Vec<_>>())).write("lib.rs", "mod ids;");
    scratch.run("train thirds_u64 --c-abi --embed-keys --reproducible --out ids.rs");
    succeed(&mut scratch.compiler(
        "clippy-driver",
        "rmi_opt_runtime",
        "lib.rs --crate-type=staticlib --edition=2021 -Dclippy::pedantic",
    ));
    scratch.write("caller.c", include_str!("../support/caller.c"));
    succeed(
        scratch
            .program("cc")
            .args("-std=c99 -Wall -Wextra -pedantic -Werror caller.c liblib.a -lpthread -ldl -lm -o caller".split(' ')),
    );
    assert_eq!(text(&succeed(&mut scratch.program(scratch.path("caller"))).stdout), "exact\n");
}
