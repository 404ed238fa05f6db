//! Every row has the header's shape, and nothing that could hold one is passed over unannounced.

use super::{gives, is_refused};
use serde_json::json;

#[test]
fn quotes_count_only_round_a_whole_cell() {
    let signs = "code\tsign\tname\n33\t!\tbang\n34\t\"\tquote\n36\t$\tdollar\n8243\t\"\tprime\n8364\tE\teuro\n";
    let names = json!({"34": "quote", "36": "dollar", "8243": "prime"});
    gives(signs, "--column code --value name", names, &[]);
    let vendors = "00A0B1\t\"Alfa Works\" LLC\n00A0B2\tBolt Ltd\n00A0B3\tOOO \"Cee\"\n";
    gives(vendors, "--column 1 --value 2", json!({"00A0B1": "\"Alfa Works\" LLC", "00A0B3": "OOO \"Cee\""}), &[]);
    let spaced = "id, name, country\n1, \"Acme, Inc\", \"AA\"\n2, \"Bolt\", \"BB\"\n";
    gives(spaced, "--column id --value country", json!({"1": "AA", "2": "BB"}), &[]);
    let formulas = "id,zip\n1,=\"01234\"\n2,=\"20001\"\n";
    gives(formulas, "--column id --value zip", json!({"1": "01234", "2": "20001"}), &[]);
    let open = "id,size\n1,\"5\n2,7\"\n3,x\x1a";
    gives(open, "--column id --value size", json!({"1": "5\n2,7", "3": "x"}), &["takes in the next lines", "line 2"]);
}

#[test]
fn comments_are_announced() {
    let branches = "id,name\n1,Store # 12\n2,Depot\n3,\"Store # 14\"\n";
    gives(branches, "--column id --value name", json!({"1": "Store # 12", "3": "Store # 14"}), &[]);
    gives("name,id\n# 2,1\nb,2\n", "--column id --value name", json!({"2": "b"}), &["comments: 1, from line 2"]);
    let leaps = "#\tLeap table, made up\n#\tUpdated twice a year\n#\n#$\t3960835200\n#\n#@\t3991593600\n#\n\
        2272060800      10      # 1 Jan 1972\n2287785600      11      # 1 Jul 1972\n\
        2303683200      12      # 1 Jan 1973\n#h\t49db2447 571e5e1b\n";
    gives(leaps, "--column 1 --value 2", json!({"2272060800": 10, "2303683200": 12}), &["for comments"]);
    let blocks = "; Block list 2026/05/20\n; Expires: Wed, 20 May 2026 10:14:02 GMT\n192.0.2.0/24 ; L1\n\
        198.51.100.0/24 ; L2\n203.0.113.0/24 ; L3\n; EOF\n";
    let listed = json!({"192.0.2.1": "L1", "203.0.113.255": "L3", "10.0.0.1": null});
    gives(blocks, "--column 1 --value 2", listed, &["comments: 1, from line 6"]);
}

#[test]
fn a_row_of_another_shape_is_an_error_with_its_line() {
    let towns = "zip city state\n10001 New Town AA\n60601 Lakeside BB\n90001 Los Pinos CC\n94102 San Pedro CC\n";
    let row_names = "\"pos\" \"depth\"\n\"1\" 1000 31\n\"2\" 2000 28\n\"3\" 3000 40\n";
    for (text, flags, mentions) in [
        (towns, "--column zip --value state", ["line 2", "4 cells, not 3"]),
        (towns, "--column 1 --value 3", ["line 3", "3 cells, not 4"]),
        (row_names, "--column pos --value depth", ["line 2", "3 cells, not 2"]),
        ("id,name,land\n1,Ulm,DE\n2,FR\n", "--column id --value name", ["line 3", "2 cells, not 3"]),
        ("a,b\nx,y,1\nx,y,2\n", "--column b", ["line 2", "3 cells"]),
        ("1,a\n2,b\n3", "--column 1 --value 2", ["line 3", "1 cell, not 2"]),
    ] {
        is_refused(text, flags, &mentions);
    }
}

#[test]
fn a_row_that_only_differs_from_the_others_gets_a_note() {
    gives("1,a,x\n2,b\n3,c,y\n", "--column 1 --value 2", json!({"2": "b"}), &["fewer cells", "from line 2"]);
    gives("k,v\n1,a\n2,b,\n3,c\n", "--column k --value v", json!({"2": "b"}), &["fewer cells", "from line 3"]);
    gives("My own rates\n1 5\n2 7\n", "--column 1 --value 2", json!({"2": 7}), &["line 1 for a header"]);
}

#[test]
fn the_key_finds_its_array_and_the_others_get_a_note() {
    let clouds = r#"{"syncToken": "1",
        "prefixes": [{"ip_prefix": "192.0.2.0/24", "region": "north-1"},
            {"ip_prefix": "198.51.100.0/24", "region": "south-1"}],
        "ipv6_prefixes": [{"ipv6_prefix": "2001:db8::/32", "region": "north-1"}]}"#;
    let regions = json!({"192.0.2.5": "north-1", "198.51.100.5": "south-1", "203.0.113.1": null});
    gives(clouds, "--column ip_prefix --value region", regions, &["\"prefixes\"", "\"ipv6_prefixes\""]);
    is_refused(r#"{"ids": [], "count": 0}"#, "", &["no rows"]);
    let twice = r#"{"a": [{"k": 1, "v": 2}], "b": {"rows": [{"k": 3, "v": 4}]}}"#;
    is_refused(twice, "--column k --value v", &["several arrays", "b.rows", "ARRAY.FIELD"]);
    gives(twice, "--column b.rows.k --value v", json!({"1": null, "3": 4}), &["arrays \"a\""]);
    gives(r#"{"k": 1, "v": 2, "tags": [3]}"#, "--column k --value v", json!({"1": 2}), &["arrays \"tags\""]);
}

#[test]
fn a_row_of_json_loses_no_value() {
    let (flags, mixed) =
        ("--column k --value v", "{\"k\": 1, \"v\": \"a\"}\n{\"k\": 2, \"v\": {\"b\": 3}}\n{\"k\": 3}\n");
    gives(mixed, flags, json!({"1": "a", "2": "{\"b\": 3}", "3": null}), &[]);
    is_refused("{\"k\": 1, \"v\": null, \"v\": 2}\n", flags, &["line 1", "twice"]);
    is_refused("[1, \"Ulm\", \"DE\"]\n[2, \"FR\"]\n", "--column 1 --value 2", &["line 2", "2 values, not 3"]);
}
