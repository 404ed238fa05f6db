//! Bad data, bad usage, and the user's files.

use crate::harness::{Scratch, raw, sosd, succeed, text};
use rmi_opt::{Builder, Error};

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("t.bin", sosd(&(0..9000u64).map(|i| i * i).collect::<Vec<_>>()));
    scratch
}

#[test]
fn bad_data_exits_with_1_and_writes_nothing() {
    let scratch = Scratch::new();
    let whole = sosd(&[10u64, 20, 30]);
    let cases: [(Vec<u8>, &[&str]); 9] = [
        (vec![], &["empty"]),
        (sosd::<u64>(&[]), &["no keys"]),
        (whole[..whole.len() - 3].to_vec(), &["promises 3 keys", "truncated"]),
        (whole[..5].to_vec(), &["truncated"]),
        (raw(&[u64::MAX, 1]), &["promises 18446744073709551615 keys"]),
        (sosd(&[1u64, 5, 4, 3]), &["4 at position 2 follows 5", "--sort"]),
        (sosd(&[-2i64, 7]), &["--key-type i64"]),
        (b"PK\x03\x04....".to_vec(), &["zip"]),
        (b"\x1f\x8b\x08\0\0\0\0\0\0\x03K".to_vec(), &["gzip", "truncated"]),
    ];
    for (bytes, mentions) in cases {
        scratch.write("t.bin", bytes).fails("train t.bin", 1, mentions);
    }
    scratch.write("t.bin", sosd(&[1.0, 0.5, f64::NAN])).fails(
        "train t.bin --key-type f64 --sort",
        1,
        &["position 2 is NaN"],
    );
    scratch.fails("train missing.bin", 1, &["cannot read missing.bin"]);
    assert_eq!(scratch.names(), ["t.bin"]);
}

#[test]
fn bad_usage_exits_with_2_and_lists_the_choices() {
    let scratch = scratch();
    for (flags, mention) in [
        ("--budget lots", "64KiB"),
        ("--budget -1%", "0.7%"),
        ("--config rmi:quantum,linear:8", "linear_spline"),
        ("--config rmi:linear,linear,linear:8", "two layers"),
        ("--config rmi:linear,linear:999999999999", "268435456"),
        ("--config rmi:linear,linear:268435456 --budget 1%", "over the budget"),
        ("--config b-pgm --budget 9", "no PGM fits"),
        ("--layers quantum", "cdfshop"),
        ("--key-type u8", "u32, u64"),
        ("--pick 0", "fastest"),
        ("--threads 0", "1 to 1024"),
        ("--config pgm:8 --max-error 3", "give one of them"),
        ("--out m.rs --save ./m.rs", "written twice"),
        ("--out m.rs --save d/../m.rs", "written twice"),
        ("--report d/../m.params --out m.rs", "written twice"),
        ("--out d/../t.bin --force", "it is an input"),
    ] {
        scratch.fails(&format!("train t.bin {flags}"), 2, &[mention]);
    }
    assert_eq!(scratch.names(), ["t.bin"]);
}

#[test]
fn library_errors_are_typed() {
    let train = |builder: Builder| builder.train().unwrap_err();
    assert!(matches!(train(Builder::from_keys(&[3u32, 4, 1])), Error::Unsorted { position: 2, .. }));
    assert!(matches!(train(Builder::from_keys::<u32>(&[])), Error::Table { .. }));
    assert!(matches!(train(Builder::from_keys(&[1u32]).budget("lots")), Error::InvalidOption(_)));
    assert!(matches!(train(Builder::from_path("missing")), Error::Io { .. }));
}

#[test]
fn only_its_own_files_are_overwritten() {
    let scratch = scratch();
    let table = scratch.read("t.bin");
    for words in [
        "train t.bin --out ./t.bin",
        "train t.bin --save t.bin",
        "convert t.bin --out t.bin",
        "synopsis t.bin --out t.bin",
    ] {
        scratch.fails(&format!("{words} --force"), 2, &["it is an input"]);
    }
    std::fs::hard_link(scratch.path("t.bin"), scratch.path("link")).unwrap();
    scratch.fails("train t.bin --out link --force", 2, &["it is an input"]);
    assert_eq!(scratch.read("t.bin"), table);

    let train = "train t.bin --config pgm:9 --embed-keys --c-abi --out m.rs --report r.html --save m.rmi";
    for name in ["m.rs", "m.params", "m.h", "r.html", "m.rmi"] {
        scratch.write(name, "mine").fails(train, 2, &[name, "--force"]);
        assert_eq!(scratch.read(name), b"mine");
        scratch.run(&format!("{train} --force"));
        scratch.run(train);
    }
    scratch.run("train t.bin --config pgm:9 --out m.rs");
    assert!(!scratch.path("m.params").exists() && !scratch.path("m.h").exists());
    scratch.write("m.h", "mine").run("train t.bin --config pgm:9 --out m.rs");
    assert_eq!(scratch.read("m.h"), b"mine");
}

#[test]
#[cfg(unix)]
fn a_module_is_written_through_a_link_and_builds_from_either_end() {
    let (scratch, train) = (scratch(), "train t.bin --out link.rs --config rmi:radix,compact:");
    for (target, link) in [("real/m.rs", "link.rs"), ("real", "folder"), ("loop", "loop")] {
        std::os::unix::fs::symlink(target, scratch.path(link)).unwrap();
    }
    scratch.fails(&format!("{train}9000 --save folder/m.rs"), 2, &["written twice"]);
    scratch.fails("train t.bin --out loop", 1, &["loop"]);
    for leaves in [9000, 9001] {
        scratch.run(&format!("{train}{leaves}"));
        scratch.write("lib.rs", "mod link; mod real { mod m; }");
        succeed(&mut scratch.compiler(
            "rustc",
            "rmi_opt_runtime",
            "lib.rs --crate-type=rlib --edition=2024 --emit=metadata",
        ));
    }
    assert!(scratch.path("link.rs").is_symlink() && std::fs::read_dir(scratch.path("real")).unwrap().count() == 2);
}

#[test]
#[cfg(unix)]
fn a_failed_write_leaves_the_old_module() {
    let scratch = scratch();
    scratch.run("train t.bin --config rmi:radix,compact:5000 --out m.rs");
    let before = (scratch.names(), scratch.read("m.rs"), scratch.read("m.params"));
    // A limit on file size fails a write as a full disk does.
    let script = "trap '' XFSZ; ulimit -f 100; exec \"$0\" train t.bin --config rmi:radix,compact:90000 --out m.rs";
    let output = scratch.program("sh").args(["-c", script, env!("CARGO_BIN_EXE_rmi-opt")]).output().unwrap();
    assert!(output.status.code() == Some(1) && text(&output.stderr).contains("cannot write m.params"));
    assert!(before == (scratch.names(), scratch.read("m.rs"), scratch.read("m.params")));
}

#[test]
#[cfg(unix)]
fn a_full_output_folder_is_not_blamed_on_the_input() {
    let scratch = Scratch::new();
    scratch.write("rows.csv", String::from_iter((0..300_000).map(|i| format!("{},{i}\n", 3 * i))));
    let script = "trap '' XFSZ; ulimit -f 100; exec \"$0\" train rows.csv --column 1 --value 2 --index out/m.rmi";
    let output = scratch.program("sh").args(["-c", script, env!("CARGO_BIN_EXE_rmi-opt")]).output().unwrap();
    let message = text(&output.stderr);
    assert!(message.contains("cannot write") && message.contains("/out") && !message.contains("rows.csv"), "{message}");
}

#[test]
fn an_error_has_its_options_as_data() {
    let error = Builder::from_keys(&[2u32, 1]).train().unwrap_err();
    assert_eq!(Vec::from_iter(error.message().options()), [("sort", None)]);
    let error = Builder::from_keys(&[1.0f32]).pack("always").train().unwrap_err();
    assert_eq!(Vec::from_iter(error.message().options()), [("pack", Some("never"))]);
}

#[test]
#[cfg(unix)]
fn a_signal_while_files_are_written_leaves_no_other_file() {
    use std::os::unix::process::ExitStatusExt;
    let scratch = scratch();
    let train = |leaves| format!("train t.bin --config rmi:radix,compact:{leaves} --out m.rs --index m.rmi");
    scratch.run(&train(5000));
    let names = scratch.names();
    // A run may end between two looks at the folder, so there are as many runs as it takes to stop one.
    let was_stopped = (900_000..900_100).any(|leaves| {
        let mut child = scratch.command(&train(leaves)).stdout(std::process::Stdio::null()).spawn().unwrap();
        while child.try_wait().unwrap().is_none() {
            if scratch.names() != names {
                // SAFETY: the call reads no memory, and the number is the child's until it has been waited for.
                unsafe { libc::kill(child.id().cast_signed(), libc::SIGTERM) };
            }
        }
        assert_eq!(scratch.names(), names);
        child.wait().unwrap().signal() == Some(libc::SIGTERM)
    });
    assert!(was_stopped);
}

#[test]
#[cfg(target_os = "linux")]
fn a_model_that_memory_cannot_hold_is_an_error() {
    let scratch = scratch();
    for config in ["rmi:linear,cubic:268435456", "rmi:radix,compact:200000000", "rs:8:28"] {
        let script = format!("ulimit -v 900000; exec \"$0\" train t.bin --threads 1 --config {config}");
        let output = scratch.program("sh").args(["-c", &script, env!("CARGO_BIN_EXE_rmi-opt")]).output().unwrap();
        assert!(output.status.code() == Some(1) && text(&output.stderr).contains("not enough memory"), "{output:?}");
    }
    assert_eq!(scratch.names(), ["t.bin"]);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let scratch = scratch();
    for words in ["train t.bin --budget 1 --out m.rs", "completions zsh"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        succeed(scratch.command(words).stdout(writer.try_clone().unwrap()).stderr(writer));
    }
    assert!(scratch.path("m.rs").exists());
}

#[test]
#[cfg(target_os = "linux")]
fn a_table_past_the_limit_is_refused_without_reading_it() {
    let scratch = Scratch::new();
    let file = std::fs::File::options().write(true).open(scratch.write("huge", raw(&[5_000_000_000u64])).path("huge"));
    file.unwrap().set_len(8 + 4 * 5_000_000_000).unwrap();
    scratch.fails("train huge", 1, &["limit of 4200000000"]);
    scratch.write("long.txt", vec![b'1'; 17 << 20]).fails("train long.txt", 1, &["line 1", "16 MiB"]);
}
