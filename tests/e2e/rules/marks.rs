//! The decimal mark belongs to the file.

use super::{gives, is_refused};
use crate::harness::Scratch;
use serde_json::json;

#[test]
fn one_column_shows_the_mark_of_the_others() {
    let stock = "k;price;v\n1;2,49;3.400\n2;11,9;75\n3;0,8;21.000\n";
    gives(stock, "--column k --value v", json!({"1": 3400, "2": 75}), &[]);
    gives(stock, "--column k --value v:f64", json!({"3": 21000.0}), &[]);
    gives(stock, "--column k --value v --decimal point", json!({"1": 3.4}), &[]);
    gives("k;v\n1.250;0,5\n2.500;1,75\n", "--column k --value v", json!({"1250": 0.5}), &[]);
    gives("k;v\n1.250;0.5\n2.500;1.75\n", "--column k --value v", json!({"1.25": 0.5}), &[]);
}

#[test]
fn a_file_that_shows_no_mark_or_both_takes_a_flag() {
    is_refused("k;v\n1;3.400\n2;75\n", "--column k --value v", &["line 2", "--decimal"]);
    is_refused("k;v\n0,5;0.5\n1,5;2.25\n", "--column k --value v", &["\"0.5\"", "\"0,5\"", "--decimal"]);
    let scratch = Scratch::new();
    scratch.write("a", "k;v\n1;0,5\n").write("b", "k,v\n2,1.500\n");
    scratch.fails("train a b --column k --value v", 1, &["b, line 2", "--decimal"]);
}

#[test]
fn a_few_commas_among_integers_need_other_evidence() {
    let origins = "1\t64496\n2\t64497,64498\n3\t64499\n";
    is_refused(origins, "--column 1 --value 2", &["64497,64498", "--decimal", ":str"]);
    is_refused("1\t5\n2\t7\n3\t0,1\n", "--column 1 --value 2", &["0,1", "--decimal"]);
    is_refused("1\ta\n2,5\tb\n3\tc\n", "--column 1 --value 2", &["2,5", "--decimal"]);
    gives(origins, "--column 1 --value 2:str", json!({"1": "64496", "2": "64497,64498"}), &[]);
    gives("1;7;0,25\n2;2,5;1,75\n3;4;0,5\n", "--column 1 --value 2", json!({"1": 7.0, "2": 2.5}), &[]);
}

#[test]
fn commas_within_numbers_are_no_delimiters() {
    gives("k v\n1 0,5\n2 1,75\n", "--column 1 --value 2", json!({"2": 1.75}), &[]);
    is_refused("1 200,5\n2 300,75\n", "--column 1 --value 2", &["--delimiter space"]);
}
