//! What a range holds.

use super::{gives, is_refused};
use serde_json::json;

#[test]
fn a_date_that_ends_a_range_holds_its_whole_day() {
    let rates =
        || json!({"2020-06-30T12:00:00Z": 19, "2020-07-01": 16, "2020-12-31T23:59:59Z": 16, "2021-01-01": null});
    for (rows, flags) in [
        ("2020-01-01,2020-06-30,19\n2020-07-01,2020-12-31,16\n", "--end to"),
        ("2020-01-01,2020-06-30,19\n2020-07-01,2020-12-31,16\n", "--end to --unit ns"),
        ("2020-01-01,2020-07-01,19\n2020-07-01,2021-01-01,16\n", "--end-exclusive to"),
        ("20200101,20200630,19\n20200701,20201231,16\n", "--end to --as time"),
        ("01/01/2020,30/06/2020,19\n01/07/2020,31/12/2020,16\n", "--end to"),
        ("2020-01,2020-06,19\n2020-07,2020-12,16\n", "--end to --date-format %Y-%m"),
        ("2020-01-01..2020-06-30,,19\n2020-07-01..2020-12-31,,16\n", ""),
    ] {
        gives(format!("from,to,rate\n{rows}"), &format!("--column from --value rate {flags}"), rates(), &[]);
    }
    let midnight = json!({"2020-06-30": 19, "2020-06-30T00:00:01": null});
    gives("2020-01-01,2020-06-30T00:00,19\n", "--column 1 --end 2 --value 3", midnight, &[]);
}

#[test]
fn a_flag_says_what_a_range_with_no_end_holds() {
    let (cards, flags) =
        ("from,to,v\n400001,,alfa\n400010,400019,beta\n500001,,gamma\n", "--column from --end to --value v");
    is_refused(cards, flags, &["line 2", "--empty-end"]);
    let (start, open) = (&format!("{flags} --empty-end start"), &format!("{flags} --empty-end open"));
    gives(cards, start, json!({"400001": "alfa", "400002": null, "400015": "beta", "500001": "gamma"}), &[]);
    is_refused(cards, open, &["line 3", "overlaps", "line 2"]);
    let periods = "from,to,v\n2020-01-01,2020-06-30,19\n2020-07-01,NULL,16\n";
    gives(periods, open, json!({"2020-03-01": 19, "2020-07-01": 16, "2030-01-01": 16}), &[]);
    gives(periods, start, json!({"2020-07-01T23:59": 16, "2020-07-02": null}), &[]);
    let addresses = "from,to,v\n10.0.0.0,,a\n2001:db8::,,b\n";
    gives(addresses, open, json!({"255.255.255.255": "a", "2000::": null, "ffff::": "b"}), &[]);
    gives("1..4,a\n7..,b\n", "--column 1 --value 2 --empty-end open", json!({"5": null, "99": "b"}), &[]);
}

#[test]
fn a_range_of_ipv6_never_answers_for_ipv4() {
    let blocks = "10.0.0.0/8,private\n192.168.0.0/16,private\n::/8,reserved\nfc00::/7,local\n";
    for key_type in ["u128", "bytes16"] {
        let owners = json!({"8.8.8.8": null, "10.1.1.1": "private", "::1": "reserved"});
        gives(blocks, &format!("--column 1 --value 2 --sort --key-type {key_type}"), owners, &[]);
    }
    let ranges = "0.0.0.0,0.255.255.255,ZZ\n1.0.0.0,1.0.0.255,AA\n1.0.1.0,255.255.255.255,BB\n\
        ::,1fff:ffff:ffff:ffff:ffff:ffff:ffff:ffff,ZZ\n2000::,2000:ffff:ffff:ffff:ffff:ffff:ffff:ffff,CC\n";
    let lands =
        json!({"1.0.0.7": "AA", "9.9.9.9": "BB", "::1": "ZZ", "1000::1": "ZZ", "2000::1": "CC", "2001::1": null});
    gives(ranges, "--column 1 --end 2 --value 3 --sort", lands, &[]);
}

#[test]
fn ranges_that_touch_name_their_flag_and_empty_ones_get_a_note() {
    for rows in ["0,10,A\n10,20,B\n", "2020-01-01,2020-07-01,A\n2020-07-01,2021-01-01,B\n"] {
        is_refused(
            format!("low,high,band\n{rows}"),
            "--column low --end high --value band",
            &["line 3", "--end-exclusive"],
        );
    }
    let (genes, flags) = ("chr1\t100\t200\tgeneA\nchr1\t421\t421\tinsert\n", "--column 2 --end-exclusive 3 --value 4");
    gives(genes, flags, json!({"150": "geneA", "421": null}), &["empty", "line 2"]);
    is_refused("chr1\t421\t421\tinsert\n", flags, &["line 1", "no keys"]);
}

#[test]
fn a_hyphen_joins_two_numbers() {
    let holders = json!({"0": "Reserved", "5": "Alfa", "1901": "Beta", "1902": null});
    gives("Number,Holder\n0,Reserved\n1-1876,Alfa\n1877-1901,Beta\n", "--column Number --value Holder", holders, &[]);
    gives("-9--5 a\n0-0.5 b\n", "--column 1 --value 2", json!({"-7": "a", "-1": null, "0.25": "b"}), &[]);
    gives("0041-005A,a\n0061-007A,b\n", "--column 1 --value 2", json!({"5a": "a", "5b": null, "61": "b"}), &[]);
    is_refused("555-0100\n555-0101\n", "", &["line 1", "ends before it starts"]);
    is_refused("month,n\n2024-01,5\n", "--column month --value n", &["line 2", "--date-format"]);
    gives("day,score,n\n2024-01-01,1-2,5\n", "--value n", json!({"2024-01-01": 5}), &[]);
}

#[test]
fn a_rule_says_which_of_the_ranges_that_overlap_wins() {
    let (rows, flags) = ("from,to,v\n20,29,b\n0,99,a\n25,34,c\n50,50,d\n", "--column from --end to --value v");
    is_refused(rows, &format!("{flags} --sort"), &["line 2", "line 3", "--overlaps narrowest"]);
    for (rule, [low, both, high, lone]) in
        [("narrowest", ["b", "b", "c", "d"]), ("first", ["b", "b", "a", "a"]), ("last", ["a", "c", "c", "d"])]
    {
        let winners = json!({"19": "a", "20": low, "27": both, "34": high, "35": "a", "50": lone, "100": null});
        gives(rows, &format!("{flags} --overlaps {rule}"), winners, &[]);
    }
    is_refused(rows, "--column from --value v --overlaps first", &["--overlaps", "--end"]);
}

#[test]
fn a_fraction_is_in_the_range_that_spans_it() {
    let spanned = json!({"2.5": "a", "4.5": "b", "5.5": "a", "7.5": "a", "10.5": null, "11.5": "d"});
    gives("0,10,a\n3,5,b\n6,7,c\n11,12,d\n", "--column 1 --end 2 --value 3 --overlaps narrowest", spanned, &[]);
}

#[test]
fn floats_are_narrow_by_their_difference() {
    let rows = "2.0,4.0,a\n1.0,3.0,b\n0.001,0.5,c\n-0.1,0.1,d\n";
    gives(rows, "--column 1 --end 2 --value 3 --overlaps narrowest", json!({"2.5": "a", "0.05": "d"}), &[]);
}
