//! What `train` chooses and prints.

use crate::harness::{Scratch, sosd, text, unwrapped};
use crate::shapes;
use serde_json::{Value, json};

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn clustered() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("data.bin", sosd(&shapes::clustered::<u64>(40_000, 1)));
    scratch
}

#[test]
fn the_main_job_prints_what_a_person_needs() {
    let scratch = Scratch::new();
    let (out, _) = scratch.run("train FLIGHTS --budget 0.7%");
    let in_order = [
        "Wrote",
        "mod flights_ts_uint64;",
        "SOSD",
        "336,776 u64 keys",
        "18,859 bytes",
        "The front",
        "\nrow ",
        "speed-up",
        "reduction",
        "\nSY-RMI",
    ];
    let places = in_order.map(|part| out.find(part).unwrap_or_else(|| panic!("{part} is not in\n{out}")));
    assert!(places.is_sorted(), "{out}");
    assert!(!out.contains('\x1b') && scratch.path("flights_ts_uint64.rs").exists());
    assert!(scratch.run("completions bash").0.contains("--embed-keys"));
}

#[test]
fn each_term_is_explained_or_left_to_json() {
    let scratch = clustered();
    for words in ["", "--reproducible", "--index m.rmi --pack always", "--config rmi:tree,even:64@uniform/bound"] {
        let out = scratch.run(&format!("train data.bin {words}")).0;
        let mut table = out.lines().skip_while(|line| !line.starts_with("row "));
        let headings = Vec::from_iter(table.next().unwrap().split("  ").map(str::trim).filter(|it| !it.is_empty()));
        let chosen = table.by_ref().take_while(|line| !line.is_empty()).last().unwrap().split(' ').next().unwrap();
        let legend = Vec::from_iter(table);
        let is_plain = |term: &&str| ["row", "model", "size", "speed-up", "chosen"].contains(term);
        for term in headings.into_iter().chain([chosen]).filter(|term| !is_plain(term)) {
            assert!(legend.iter().any(|line| line.starts_with(term)), "{term} in\n{out}");
        }
        assert!(
            out.contains("recursive model index") && ["UB", "Vote", "@", "log2"].iter().all(|it| !out.contains(it)),
            "{out}"
        );
    }
}

#[test]
fn advice_names_no_flag_that_was_given() {
    let scratch = clustered();
    scratch.write("many.bin", sosd(&Vec::from_iter(0..4u64 << 20)));
    for (words, given, advice) in [
        ("data.bin --reproducible --layers loglinear:loglinear --budget 300", "--pick sy-rmi", "--pick fastest"),
        ("data.bin --reproducible", "--budget 0.7%", "--budget"),
        ("data.bin --reproducible --export-grid g.json", "--layers all", "--layers cdfshop"),
        (
            "data.bin --reproducible --index m.rmi --config rmi:tree,even:64 --key-type u64",
            "--pack auto",
            "--pack always",
        ),
        ("many.bin --reproducible --config uniform --embed-keys --pack never --out m.rs", "--index m.rmi", "--index"),
    ] {
        let [without, with] =
            ["", given].map(|given| <[String; 2]>::from(scratch.run(&format!("train {words} {given}"))).concat());
        assert!(without.contains(advice), "{words}: {without}");
        let mut flags = words.split(' ').chain(given.split(' ')).filter(|word| word.starts_with("--"));
        assert!(flags.all(|flag| !with.contains(flag)), "{words} {given}: {with}");
    }
}

#[test]
fn a_speed_up_is_given_only_where_it_was_timed() {
    let scratch = clustered();
    scratch.write("few.txt", (0..999).map(|key| format!("{key}\n")).collect::<String>());
    for (words, reason) in [("few.txt", "too small to time"), ("data.bin --reproducible", "est. ns")] {
        let out = scratch.run(&format!("train {words} --report r.html")).0.replace('\n', " ");
        let is_speed_up = |word: &str| word.strip_suffix('x').is_some_and(|number| number.parse::<f64>().is_ok());
        assert!(out.contains(reason) && !out.split(' ').any(is_speed_up), "{out}");
        assert!(!text(&scratch.read("r.html")).contains("the speed of"));
        assert_eq!(scratch.json(&format!("train {words}"))["speed_up"], Value::Null);
    }
    let found = scratch.json("train data.bin");
    assert_eq!(number(&found["speed_up"]), number(&found["baseline_ns"]) / number(&found["chosen"]["ns"]));
}

#[test]
fn the_rows_that_are_over_the_budget_are_marked() {
    let (scratch, words) = (clustered(), "train data.bin --budget 2000 --reproducible");
    let (found, out) = (scratch.json(words), scratch.run(words).0);
    let over: Vec<bool> = found["front"].as_array().unwrap().iter().map(|row| number(&row["bytes"]) > 2000.0).collect();
    let rows = out.lines().skip_while(|line| !line.starts_with("row ")).skip(1).take(over.len());
    assert_eq!(rows.map(|row| row.contains('*')).collect::<Vec<_>>(), over, "{out}");
    assert!(over.contains(&true) && over.contains(&false) && unwrapped(&out).contains("* Over the budget"), "{out}");
}

#[test]
fn the_answer_comes_first_and_everything_fits_80_columns() {
    let scratch = clustered();
    let (trained, benched) =
        (scratch.run("train data.bin --for latency --save m.rmi"), scratch.run("bench data.bin --count 5000"));
    assert!(trained.0.starts_with("Wrote data.rs, an index") && benched.0.starts_with("For single lookups, the best"));
    assert!(benched.0.contains("312.5 KiB copy"));
    scratch.run(&benched.0.rsplit_once("rmi-opt ").unwrap().1.replace('\\', ""));
    let commands = "help train synopsis bench emit inspect verify query convert sample gen init";
    let help = commands.split(' ').map(|command| scratch.run(&format!("help {command}")));
    for (out, notes) in help.chain([trained, benched, scratch.run("inspect m.rmi"), scratch.run("inspect data.bin")]) {
        assert!(out.lines().chain(notes.lines()).all(|line| line.chars().count() <= 80), "{out}{notes}");
        assert!(["Arguments:", "Options:"].iter().all(|heading| out.matches(heading).count() <= 1), "{out}");
    }
}

#[test]
fn the_sy_rmi_follows_from_the_front_ub_and_the_vote() {
    for judge in ["", "--reproducible"] {
        let found = Scratch::new().json(&format!("train FLIGHTS --budget 2% {judge}"));
        let (front, chosen, synopsis) = (found["front"].as_array().unwrap(), &found["chosen"], &found["synopsis"]);
        assert!((1..=10).contains(&front.len()));
        for pair in front.windows(2) {
            assert!(
                number(&pair[0]["bytes"]) < number(&pair[1]["bytes"])
                    && number(&pair[0]["ns"]) > number(&pair[1]["ns"])
            );
        }
        let ratios = front.iter().map(|row| number(&row["branching_factor"]) / number(&row["bytes"]));
        assert_eq!(number(&synopsis["ub"]), rmi_opt_optimizer::median(ratios.collect()));
        let votes = synopsis["votes"].as_object().unwrap();
        let winner = format!("{},{}", chosen["top"].as_str().unwrap(), chosen["leaf"].as_str().unwrap());
        assert!(votes.values().all(|count| number(count) <= number(&votes[&winner])));
        assert_eq!((&found["budget_bytes"], &synopsis["top"]), (&json!(53_884), &chosen["top"]));
        let (leaves, most) = (number(&chosen["branching_factor"]), (number(&synopsis["ub"]) * 53_884.0).floor());
        assert!(
            number(&chosen["bytes"]) <= 53_884.0
                && (leaves == most || leaves < most && number(&chosen["bytes"]) > 52_000.0)
        );
    }
}

#[test]
fn the_reported_config_and_the_header_remake_the_module() {
    let scratch = clustered();
    for options in [
        "",
        "--pick fastest",
        "--config b-pgm",
        "--max-error 20",
        "--layers cdfshop --budget 9%",
        "--budget 3",
        "--for batch",
        "--for latency --reproducible",
        "--queries data.bin --for batch --config pgm:32",
    ] {
        let config = scratch.json(&format!("train data.bin --out a/m.rs {options}"))["chosen"]["config"].clone();
        scratch.run(&format!("train data.bin --out b/m.rs --config {}", config.as_str().unwrap()));
        let module = text(&scratch.read("a/m.rs"));
        let remake = module.split("Remake: rmi-opt ").nth(1).unwrap().split('#').next().unwrap();
        scratch.run(&format!("{remake} --out c/m.rs"));
        assert!(module == text(&scratch.read("b/m.rs")) && module == text(&scratch.read("c/m.rs")), "{options}");
    }
}

#[test]
fn one_thread_and_many_give_the_same_bytes() {
    let scratch = Scratch::new();
    for options in ["--budget 2%", "--layers cdfshop", "--config ko-us:9", "--config b-pgm"] {
        let [one, many] = [1, 5].map(|threads| {
            let found =
                scratch.json(&format!("train FLIGHTS --reproducible --threads {threads} --save m.rmi {options}"));
            (found, scratch.read("m.rmi"))
        });
        assert!(one == many, "{options}");
    }
}

#[test]
fn a_row_can_be_picked_within_the_budget() {
    let scratch = clustered();
    let front = scratch.json("train data.bin --reproducible")["front"].clone();
    let last = front.as_array().unwrap().len();
    assert_eq!(
        scratch.json(&format!("train data.bin --reproducible --budget 10% --pick {last}"))["chosen"],
        front[last - 1]
    );
    scratch.fails(&format!("train data.bin --reproducible --budget 100 --pick {last}"), 2, &["over the budget of 100"]);
    scratch.fails("train data.bin --reproducible --pick 11", 2, &["has rows 1 to"]);
}

#[test]
fn a_small_table_gets_1_kib_unless_a_budget_is_given() {
    let scratch = Scratch::new();
    scratch.write("t.bin", sosd(&shapes::clustered::<u32>(2000, 1)));
    let [default, given] =
        ["", "--budget 0.7%"].map(|budget| scratch.json(&format!("train t.bin --reproducible {budget}")));
    assert_eq!((&default["budget_bytes"], &given["budget_bytes"]), (&json!(1024), &json!(56)));
    assert!(
        (57.0..=1024.0).contains(&number(&default["chosen"]["bytes"])) && number(&given["chosen"]["bytes"]) <= 56.0
    );
}

#[test]
fn with_no_room_for_an_rmi_the_module_is_plain_search() {
    let scratch = clustered();
    assert!(scratch.run("train data.bin --budget 10").1.contains("no RMI fits"));
    let chosen = &scratch.json("train data.bin --budget 10")["chosen"];
    assert_eq!((&chosen["bytes"], &chosen["top"]), (&json!(0), &Value::Null));
}

#[test]
fn a_clearly_faster_family_is_named_and_can_be_picked() {
    let scratch = clustered();
    let slow = "train data.bin --reproducible --layers loglinear:loglinear --budget 300";
    assert!(scratch.run(slow).1.contains("--pick fastest"));
    let [sy_rmi, fastest] =
        ["sy-rmi", "fastest"].map(|pick| scratch.json(&format!("{slow} --pick {pick}"))["chosen"].clone());
    assert!(
        fastest["top"].is_null()
            && number(&fastest["ns"]) < number(&sy_rmi["ns"])
            && number(&fastest["bytes"]) <= 300.0
    );
}

#[test]
fn far_outliers_do_not_defeat_a_small_model() {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(1));
    let keys = (0..400_000).map(|_| random.u64(..1 << 37)).chain((1..=21).map(|i| u64::MAX / 21 * i));
    scratch.write("face.bin", sosd(&shapes::table::<u64>(keys)));
    assert!(number(&scratch.json("train face.bin --budget 0.05% --reproducible")["chosen"]["reduction_factor"]) > 99.5);
}

#[test]
fn a_synopsis_sizes_a_model_without_exploring() {
    let scratch = clustered();
    scratch
        .write("other.bin", sosd(&shapes::clustered::<u64>(50_000, 2)))
        .write("third.bin", sosd(&shapes::clustered::<u32>(30_000, 3)));
    let file = scratch.json("synopsis data.bin other.bin third.bin --layers cdfshop --reproducible --out s.json");
    let rows = file["tables"].as_array().unwrap().iter().flat_map(|table| table["front"].as_array().unwrap());
    let ub =
        rmi_opt_optimizer::median(rows.map(|row| number(&row["branching_factor"]) / number(&row["bytes"])).collect());
    assert_eq!((number(&file["ub"]), &file["version"]), (ub, &json!(1)));
    assert_eq!(file["votes"].as_object().unwrap().values().map(number).sum::<f64>(), 3.0);

    let found = scratch.json("train data.bin --synopsis s.json --budget 5000");
    assert_eq!(
        (&found["front"], &found["chosen"]["top"], &found["chosen"]["leaf"]),
        (&json!([]), &file["top"], &file["leaf"])
    );
    assert!(number(&found["chosen"]["branching_factor"]) <= ub * 5000.0 && number(&found["chosen"]["bytes"]) <= 5000.0);
    assert_eq!(scratch.run("train data.bin --synopsis s.json --reproducible").1, "");
    scratch.write("few.bin", sosd(&[1u64, 2, 3]));
    let warns = |table| scratch.run(&format!("train {table} --synopsis s.json")).1.contains("very different size");
    assert_eq!(["data.bin", "few.bin"].map(warns), [false, true]);

    scratch.write("s.json", text(&scratch.read("s.json")).replace("\"version\": 1", "\"version\": 2"));
    scratch.fails("train data.bin --synopsis s.json", 1, &["version 2 is newer"]);
    scratch.write("s.json", "{").fails("train data.bin --synopsis s.json", 1, &["not a usable synopsis"]);
}

#[test]
fn grids_go_in_and_out_in_cdfshops_format() {
    let scratch = clustered();
    let grid = json!({ "configs": [
        { "layers": "cubic,linear", "branching factor": 4096, "namespace": "x", "binary": true },
        { "layers": "radix18,linear_spline", "branching factor": 64 },
        { "layers": "bradix,cubic", "branching factor": 16 },
    ] });
    let found = scratch.write("grid.json", grid.to_string()).json("train data.bin --grid grid.json --budget 1KiB");
    let sizes: Vec<_> = found["front"].as_array().unwrap().iter().map(|row| number(&row["branching_factor"])).collect();
    assert_eq!((sizes, &found["chosen"]["top"]), (vec![4096.0, 64.0, 16.0], &json!("bradix")));

    let front =
        scratch.json("train data.bin --layers cdfshop --reproducible --export-grid front.json")["front"].clone();
    let mut again =
        scratch.json("train data.bin --grid front.json --reproducible")["front"].as_array().unwrap().clone();
    again.reverse();
    assert_eq!(Value::from(again), front);
    scratch.run("train data.bin --export-grid front.json");
    scratch.write("grid.json", grid.to_string().replace("bradix", "bradix,linear"));
    scratch.fails("train data.bin --grid grid.json", 1, &["configuration 3", "two layers"]);
}

#[test]
fn a_report_is_one_small_page_that_escapes_names() {
    let scratch = clustered();
    scratch.write("a&{{title}}'.bin", scratch.read("data.bin")).write("b.csv", "<img>,x\n1,a\n2,b\n");
    scratch.run("train a&{{title}}'.bin --report a.html --out m.rs");
    let page = text(&scratch.read("a.html"));
    assert!(
        page.len() < 200_000 && page.matches("<svg").count() == 4 && !page.contains("http") && !page.contains("NaN")
    );
    assert!(
        page.contains("<h1>a&amp;{{title}}&#39;.bin</h1>")
            && page.contains("--config rmi:")
            && page.contains("budget</text>")
    );
    scratch.run("train b.csv --report a.html --out m.rs");
    let page = text(&scratch.read("a.html"));
    assert!(page.contains("&lt;img&gt;") && !page.contains("<img") && !page.contains("NaN"));
}
