//! No key, value, column name or file name is ever read as code: not in the module, its C header or the report.

use crate::harness::{Scratch, succeed, text};
use serde_json::json;

/// What ends a literal, a comment or a tag, or would be a mark for a template. Each line is one piece.
const PIECES: &str = "text!()\n\"\n'\n\\\n*/\n/*\n//\n\"#\n}\n;\n{{name}}\n{0}\n`\n??/\n\r\n\0\n\u{202e}\n\u{2028}\nß\n \n\
    compile_error!(\"escaped\");\n#error escaped\n<escaped>\n</pre>\n-->\n&lt;\ninclude_bytes!\nself\nint";

fn hostile(random: &mut fastrand::Rng) -> String {
    let pieces: Vec<&str> = PIECES.split('\n').chain(["\n"]).collect();
    (0..random.usize(1..5)).map(|_| pieces[random.usize(..pieces.len())]).collect()
}

/// Trains a map of hostile rows as `m{case}.rs`, and gives the statements that hold it to them.
fn train(scratch: &Scratch, case: u64) -> String {
    let random = &mut fastrand::Rng::with_seed(case);
    // Few rows are literals in the source, and many distinct texts are joined into one.
    let mut keys = std::collections::BTreeSet::from([*b"text!()AAAAAAAAA"]);
    for _ in 0..[1, 30, 700][case as usize % 3] {
        keys.insert(*hostile(random).repeat(16).as_bytes().first_chunk().unwrap());
    }
    let rows: Vec<_> =
        keys.into_iter().map(|key| (key, [hostile(random), hostile(random) + &hostile(random)])).collect();
    let names = [format!("{} a", hostile(random)), if case == 0 { "m0_text".into() } else { hostile(random) + "b" }];
    let line = |(key, [a, b]): &([u8; 16], [String; 2])| {
        let hex = format!("{:032x}", u128::from_be_bytes(*key));
        format!("{{\"key\": \"{hex}\", {}: {}, {}: {}}}\n", json!(names[0]), json!(a), json!(names[1]), json!(b))
    };
    let file = format!("{}.json", hostile(random).replace(['/', '\0'], "*"));
    scratch.write(&file, rows.iter().map(line).collect::<String>());
    let flags = "--column key --key-type bytes16 --config pgm:8 --c-abi";
    let mut train = scratch.command(&format!("train {flags} --out m{case}.rs --report m{case}.html --value 2"));
    // A command's words can hold any character but this one.
    let second = if names[1].contains('\0') { "3" } else { &names[1] };
    succeed(train.arg(format!("--value={second}")).arg("--").arg(&file));

    let page = text(&scratch.read(&format!("m{case}.html")));
    assert!(!page.contains("<escaped>") && page.matches("</pre>").count() == 1, "{case}");
    scratch.write("caller.c", format!("#include \"m{case}.h\"\nm{case}_value value;\n"));
    for (compiler, language) in [("cc", "-xc -std=c99"), ("c++", "-xc++")] {
        succeed(scratch.program(compiler).args(format!("{language} -fsyntax-only -Wall -Werror caller.c").split(' ')));
    }
    let holds = |(key, [a, b]): &([u8; 16], [String; 2])| format!("holds(get({key:?}).unwrap(), {a:?}, {b:?});\n");
    format!("mod m {{ include!(\"m{case}.rs\"); }} use m::get;\n{}", rows.iter().map(holds).collect::<String>())
}

#[test]
#[cfg(target_os = "linux")]
fn hostile_text_stays_data() {
    // The fields' names follow the columns', so the values are found by how they print.
    const HOLDS: &str = r#"fn holds(value: impl std::fmt::Debug, a: &str, b: &str) {
        let text = format!("{value:?}");
        assert!(text.contains(&format!(": {a:?}, ")) && text.ends_with(&format!(": {b:?} }}")), "{text}");
    }"#;
    let scratch = Scratch::new();
    let cases: String = (0..6).map(|case| format!("{{ {} }}", train(&scratch, case))).collect();
    scratch.write("main.rs", format!("{HOLDS} fn main() {{ {cases} }}"));
    succeed(&mut scratch.compiler("rustc", "rmi_opt_runtime", "main.rs --edition=2024"));
    succeed(&mut scratch.program(scratch.path("main")));
}

#[test]
#[cfg(target_os = "linux")]
fn a_field_gives_way_to_a_macro_only_where_there_is_one() {
    let scratch = Scratch::new();
    scratch.write("m.csv", "k,complex,noreturn\n1,2,3\n");
    scratch.run("train m.csv --column k --value complex --value noreturn --c-abi");
    for (headers, mark) in [("#include <complex.h>\n#include <stdnoreturn.h>\n", "_"), ("", "")] {
        let sum = format!("uint64_t sum(m_value v) {{ return v.complex{mark} + v.noreturn{mark}; }}");
        scratch.write("caller.c", format!("{headers}#include \"m.h\"\n{sum}\n"));
        succeed(scratch.program("cc").args("-std=c11 -fsyntax-only -Wall -Werror caller.c".split(' ')));
    }
}
