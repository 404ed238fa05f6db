//! Times, addresses, hex, comments and JSON, in files shaped after those that people have.

use crate::harness::{Scratch, succeed, text};
use rmi_opt::Builder;
use rmi_opt_input::parse_key_type;
use rmi_opt_table::AnyKey;

#[test]
fn each_file_gives_its_keys_and_says_what_was_guessed() {
    let scratch = Scratch::new();
    #[rustfmt::skip]
    let cases = [
        ("trades.csv", "time,trade_id\n2024-01-01T00:00:05Z,7001\n2024-01-01T00:00:09Z,7002\n2024-01-01T02:01:00+02:00,7003\n", "--column time", "i64", "1704067205 1704067209 1704067260", &[][..]),
        ("trades_no_column.csv", "time,trade_id\n2024-01-01T00:00:05Z,7001\n2024-01-01T00:00:09Z,7002\n2024-01-01T02:01:00+02:00,7003\n", "", "u64", "7001 7002 7003", &["time", "--column"][..]),
        ("words_after_times.csv", "time,name\n2024-01-01T00:00:05Z,alpha\n2024-01-01T00:00:09Z,beta\n", "", "i64", "1704067205 1704067209", &[][..]),
        ("named_months.txt", "March 5, 2024\nApril 1, 2024\n", "", "i64", "1709596800 1711929600", &[][..]),
        ("date_and_clock.tsv", "2024-03-05\t10:30\n2024-04-01\t11:45\n", "--column 1", "i64", "1709596800 1711929600", &[][..]),
        ("titled_thousands.txt", "Report of things\n\n788 988\n1 114 179\n2 127 069\n", "", "u64", "788988 1114179 2127069", &[][..]),
        ("lettered_first.csv", "00A0,a\n0100,b\n0101,c\n", "--as hex", "u64", "160 256 257", &[][..]),
        ("locale.txt", "4/25/2025, 10:30:00 AM\n4/26/2025, 1:00:00 PM\n", "", "i64", "1745577000 1745672400", &[][..]),
        ("keys_as_names.csv", "f100,2024-01-31\nx,5\ny,6\n", "", "u64", "5 6", &["header"][..]),
        ("basic.txt", "20240228\n20240229\n", "--as time", "i64", "1709078400 1709164800", &["%Y%m%d"][..]),
        ("ordinal.txt", "2024059\n2024060\n", "--as time", "i64", "1709078400 1709164800", &["%Y%j"][..]),
        ("weeks.txt", "2024W093\n2024-060\n", "", "i64", "1709078400 1709164800", &["UTC"][..]),
        ("days.txt", "1969-12-31\n2024-02-29\n", "", "i64", "-86400 1709164800", &["UTC"][..]),
        ("millis_with_unit.txt", "2024-01-01 00:00:05.250Z\n2024-01-01 00:00:06Z\n", "--unit ms", "i64", "1704067205250 1704067206000", &[][..]),
        ("day_first.txt", "03/04/2024\n25/04/2024\n", "", "i64", "1712102400 1714003200", &[][..]),
        ("epoch_fractions.txt", "1700000000.123456701\n1700000000.123456702\n1700000001.5\n", "--as time --unit ns", "i64", "1700000000123456701 1700000000123456702 1700000001500000000", &[][..]),
        ("towns_by_start.txt", "10.0.0.0|10.0.0.255|Land|0|Town\n10.0.1.0|10.0.1.255|Land|0|City\n10.0.2.0|10.0.9.255|Land|0|Port\n", "--column 1", "u32", "167772160 167772416 167772672", &[][..]),
        ("padded_ips.txt", "100.064.000.000\n100.064.001.000\n192.000.002.000\n", "--as ip", "u32", "1681915904 1681916160 3221225984", &[][..]),
        ("networks.csv", "10.0.0.0/24,AA\n10.0.1.0/24,BB\n", "--column 1", "u32", "167772160 167772416", &[][..]),
        ("both_families.txt", "192.0.2.1\n2001:db8::\n2001:DB8::1:0\n", "", "u128", "281473902969345 42540766411282592856903984951653826560 42540766411282592856903984951653892096", &[][..]),
        ("uuids.txt", "0190a1b2-0000-7000-8000-00000000000a\n0190A1B2-0001-7000-8000-00000000000B\n", "", "u128", "2080198313973575423671999127086956554 2080198313974784349491613756261662731", &[][..]),
        ("hash_counts.txt", "008451A05E1E7AA32C75119DF950D405265E0904:389\r\n01592D51DB5AFD0165CB73BACA5C0B340C4889F1:6\r\nF159A99ED28B0581890608D24ADA9DECC4874197:283\r\n", "--column 1", "bytes20", "008451a05e1e7aa32c75119df950d405265e0904 01592d51db5afd0165cb73baca5c0b340c4889f1 f159a99ed28b0581890608d24ada9decc4874197", &[][..]),
        ("hex_without_letters.txt", "0030;A\n0041;D\n0100;E\n", "--column 1 --as hex --key-type u32", "u32", "48 65 256", &[][..]),
        ("code_points.txt", "# Made up\n\n0007..000C    ; Foo # Lo [6] THING; MORE\n001B          ; Bar # Lo\n# EOF\n", "--column 1 --key-type u32", "u32", "7 27", &[][..]),
        ("commented.bed", "# version\t2\nchr1\t100\t190\nchr1\t500\t590\n", "--column 2", "u64", "100 500", &[][..]),
        ("comment_last.csv", "name,start\na,100\nb,200\n# rows,3000\n", "", "u64", "100 200", &[][..]),
        ("comment_between.txt", "# ids\n10\n20\n# second batch\n30\n", "", "u64", "10 20 30", &[][..]),
        ("quoted_semicolons.csv", "10,\"a;1;x\"\n20,\"b;2;y\"\n30,\"c;3;z\"\n", "", "u64", "10 20 30", &[][..]),
        ("spaces_under_header.txt", "id value\n1 200\n2 310\n3 420\n", "--column id", "u64", "1 2 3", &[][..]),
        ("spaces.txt", "5   105\n8 108\n11\t111\n", "--delimiter space --column 2", "u64", "105 108 111", &[][..]),
        ("events.jsonl", "{\"id\": 9007199254740993, \"n\": 5}\n{\"n\": 1, \"id\": 9007199254740995}\n", "--column id", "u64", "9007199254740993 9007199254740995", &[][..]),
        ("list.json", "[\n 3, 5,\n 8\n]\n", "", "u64", "3 5 8", &[][..]),
        ("wrapped.json", "{\"count\": 2, \"ids\": [3, 5]}", "", "u64", "3 5", &["array", "ids"][..]),
        ("colours.csv", "colour,id\n#ff0000,5\n#00ff00,6\nroom #2,7\n", "--column id", "u64", "5 6 7", &[][..]),
        ("variants.vcf", "##source=made up\n#CHROM\tPOS\tID\n1\t100\t.\n1\t250\t.\n", "--column POS", "u64", "100 250", &[][..]),
    ];
    for (file, contents, flags, key_type, keys, mentions) in cases {
        let (out, notes) = scratch.write(file, contents).run(&format!("convert {file} --out t --force {flags}"));
        let key_type = parse_key_type(key_type).unwrap();
        let key = |bytes| AnyKey::from_bytes(key_type, bytes).to_string();
        let bytes = scratch.read("t");
        assert_eq!(bytes[8..].chunks(key_type.bytes()).map(key).collect::<Vec<_>>().join(" "), keys, "{file}");
        assert!(out.contains(key_type.name()) && mentions.iter().all(|it| notes.contains(it)), "{file}: {out}{notes}");
    }
}

#[test]
fn a_doubt_is_an_error_that_names_its_cure() {
    let scratch = Scratch::new();
    #[rustfmt::skip]
    let cases = [
        ("millis.txt", "2024-01-01 00:00:05.250Z\n2024-01-01 00:00:06Z\n", "", &["--unit"][..]),
        ("epoch_millis.txt", "1700000000123\n", "--as time --unit ms", &["line 1", "too large for seconds"][..]),
        ("day_or_month.txt", "03/04/2024\n05/06/2024\n", "", &["--date-format"][..]),
        ("close_fractions.txt", "1700000000.123456701\n1700000000.123456702\n1700000001.5\n", "", &["line 2"][..]),
        ("towns.txt", "10.0.0.0|10.0.0.255|Land|0|Town\n10.0.1.0|10.0.1.255|Land|0|City\n10.0.2.0|10.0.9.255|Land|0|Port\n", "", &["--column"][..]),
        ("unsorted_counts.csv", "address,hits\n10.0.0.1,90\n10.0.0.7,4\n10.0.3.2,55\n", "", &["address", "--column"][..]),
        ("ip_or_thousands.txt", "100.064.000.000\n100.064.001.000\n192.000.002.000\n", "", &["--as"][..]),
        ("system.log", "Jan 5 10:00:00 host up\nJan 6 09:00:00 host down\n", "", &["several columns", "--column"][..]),
        ("null.json", "[1,2,null,4]", "", &["line 1, byte 6"][..]),
        ("quoted_null.csv", "k\n\"\"\n2\n6\n", "", &["line 2"][..]),
        ("spaces_or_thousands.txt", "5 105\n8 108\n11 111\n", "", &["--delimiter"][..]),
        ("pointer_uint64", "version https://git-lfs.github.com/spec/v1\noid sha256:0000000000000000000000000000000000000000000000000000000000000000\nsize 809280\n", "", &["LFS"][..]),
    ];
    for (file, contents, flags, mentions) in cases {
        scratch.write(file, contents).fails(&format!("convert {file} --out t {flags}"), 1, mentions);
    }
}

const DAYS: &str = "# by day\nday,n\n03/04/2024,1\n25/04/2024,2\n26/04/2024,3\n";

#[test]
fn a_saved_model_remembers_how_its_table_was_read() {
    let scratch = Scratch::new();
    let (summary, _) = scratch.write("t.csv", DAYS).run("train t.csv --column day --unit ms --save m.rmi --out m.rs");
    assert!(
        summary.contains("milliseconds")
            && text(&scratch.read("m.rs")).contains("milliseconds since the Unix epoch, UTC")
    );
    scratch.run("convert t.csv --column day --unit ms --out t.bin");
    for table in ["t.csv", "t.bin"] {
        scratch.run(&format!("verify m.rmi {table}"));
        let found = scratch.json(&format!("query m.rmi {table} 03/04/2024 2024-04-25T02:00+02:00 1714089600000"));
        assert_eq!([0, 1, 2].map(|i| found[i]["find"].as_u64()), [0, 1, 2].map(Some));
    }
    let keys = std::fs::File::open(scratch.write("keys", "\u{feff}25/04/2024\r\n\r\n").path("keys")).unwrap();
    assert!(text(&succeed(scratch.command("query m.rmi t.csv --json").stdin(keys)).stdout).contains("\"find\": 1"));
}

#[test]
fn the_builder_notes_each_guess_that_no_option_settled() {
    let scratch = Scratch::new();
    let builder = || Builder::from_path(scratch.write("t.csv", DAYS).path("t.csv")).budget("1KiB");
    let guessed = builder().train().unwrap().notes().join("\n");
    assert!(guessed.contains("comment") && guessed.contains("--column"), "{guessed}");
    let settled = builder().column("day").train().unwrap().notes().join("\n");
    assert!(settled.contains("UTC") && !settled.contains("--column"), "{settled}");
}

#[test]
fn sosds_own_queries_are_records_of_a_key_and_a_result() {
    let scratch = Scratch::new();
    let records = [1000u64].into_iter().chain((0..1000).flat_map(|i| [i * 7 % 1000, 1 << 40]));
    scratch.write("q", crate::harness::raw(&records.collect::<Vec<_>>())).write("t.txt", "1\n500\n");
    assert_eq!(scratch.json("bench t.txt --queries q")["tables"][0]["queries"], 1000);
}
