//! Column names, which are users' text, as fields and in docs.

/// What C, C++ or their usual headers reserve, and Rust does not.
const RESERVED: &str = "alignas alignof and and_eq asm assert auto bitand bitor bool case catch char class compl concept \
    const_cast consteval constexpr constinit decltype default delete double dynamic_cast errno explicit export float friend \
    goto inline int linux long mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected \
    public register reinterpret_cast requires restrict short signed sizeof static_assert static_cast stderr stdin stdout \
    switch template this thread_local throw typedef typeid typename union unix unsigned using void volatile xor xor_eq";

/// Whether C or C++ would take a field's name for something else.
pub fn is_reserved_in_c(name: &str) -> bool {
    RESERVED.split(' ').any(|word| word == name) || name.ends_with("_t") || name.starts_with("co_")
}

/// A distinct identifier in snake case for each name.
pub fn fields<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut fields: Vec<String> = Vec::new();
    for (name, number) in names.zip(1..) {
        let field = match snake_case(name) {
            field if field.is_empty() => format!("value{number}"),
            field if field.starts_with(|c: char| c.is_ascii_digit()) => format!("value_{field}"),
            field => field,
        };
        let numbered = (2..).map(|count| format!("{field}_{count}"));
        let is_keyword = field == "gen" || syn::parse_str::<syn::Ident>(&field).is_err();
        let first = format!("{field}{}", if is_keyword { "_" } else { "" });
        fields.extend([first].into_iter().chain(numbered).find(|field| !fields.contains(field)));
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

/// A column, for docs. Its name can end no comment, and start no link or test.
pub fn described(name: &str) -> String {
    let plain = |c: char| if c.is_alphanumeric() || " _-.,:;()%$#+=".contains(c) { c } else { '?' };
    format!("the column `{}`", name.chars().map(plain).collect::<String>())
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
