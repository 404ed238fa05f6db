//! Column names, which are users' text, as fields.

use crate::column::ValueColumn;
use foldhash::HashMap;

/// The words in snake case that Rust keeps for itself.
const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false final \
    fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct super trait \
    true try type typeof unsafe unsized use virtual where while yield";

/// Gives each column its [`field`](ValueColumn::field).
#[cold]
pub fn name_fields(columns: &mut [ValueColumn]) {
    let fields = fields(columns.iter().map(|column| column.name.as_str()));
    columns.iter_mut().zip(fields).for_each(|(column, field)| column.field = field);
}

/// A distinct identifier in snake case for each name.
fn fields<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    // Each field that is taken, with the last number that a later column of that name got.
    let (mut fields, mut taken) = (Vec::new(), HashMap::<String, usize>::default());
    for (name, number) in names.zip(1..) {
        let field = match snake_case(name) {
            field if field.is_empty() => format!("value{number}"),
            field if field.starts_with(|c: char| c.is_ascii_digit()) => format!("value_{field}"),
            field => field,
        };
        let is_keyword = KEYWORDS.split(' ').any(|word| word == field);
        let first = format!("{field}{}", if is_keyword { "_" } else { "" });
        let mut free = first.clone();
        while taken.contains_key(&free) {
            let count = taken.get_mut(&first).expect("the first choice was taken");
            *count += 1;
            free = format!("{field}_{count}");
        }
        taken.insert(free.clone(), 1);
        fields.push(free);
    }
    fields
}

fn snake_case(name: &str) -> String {
    let mut spaced = String::new();
    for (previous, c) in [' '].into_iter().chain(name.chars()).zip(name.chars()) {
        spaced.extend((previous.is_ascii_lowercase() && c.is_ascii_uppercase()).then_some(' '));
        spaced.push(if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { ' ' });
    }
    spaced.split_whitespace().collect::<Vec<_>>().join("_")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_becomes_an_identifier_of_its_own() {
        let names = ["Country Code", "countryCode", "country_code_2", "type", "Self", "*/", "2nd", "größe", "gen"];
        let expected = "country_code country_code_2 country_code_2_2 type_ self_ value6 value_2nd gr_e gen_";
        assert_eq!(fields(names.into_iter()).join(" "), expected);
    }
}
