//! The few lines of Rust that use what was written.

use super::layout::wrapped;
use rmi_opt_codegen::identifier;
use rmi_opt_runtime::internal::{KeyForm, ValueType};
use rmi_opt_table::Table;
use std::path::Path;

const SEARCH: &str = "let position = index.lower_bound(key);";

fn snippet(lead: &str, lines: &[String]) -> String {
    format!("{}\n\n    {}\n", wrapped(lead, 0), lines.join("\n    "))
}

/// The line that makes a key, if that is no number.
fn typed_key(model: &Table) -> Option<String> {
    match model.key_form() {
        KeyForm::Text => Some("let key = text.into();".into()),
        KeyForm::Hex => Some("let key = digits.parse()?;".into()),
        _ => None,
    }
}

/// The call that gives the first group, if the table has groups.
fn group(model: &Table) -> Option<String> {
    Some(match &model.groups.as_ref()?.name(0)[..] {
        [cell] => format!("group({cell:?})"),
        cells => format!("group({cells:?})"),
    })
}

pub fn of_module(model: &Table, out: &Path) -> String {
    let [file, stem] = [out.file_name(), out.file_stem()].map(|name| name.unwrap_or_default().to_string_lossy());
    let (name, key_type) = (identifier(&stem), model.identity.key_type);
    let mut lines = vec![match file == format!("{name}.rs") {
        true => format!("mod {name};"),
        false => format!("mod {name} {{ include!({file:?}); }}"),
    }];
    lines.extend(typed_key(model).filter(|_| model.key_form() != KeyForm::Text));
    lines.extend(match (model.is_map(), model.recipe.embeds_keys) {
        _ if let Some(group) = group(model) => {
            let key = if model.key_form() == KeyForm::Text { "text.into()" } else { "key" };
            vec![format!("let value = {name}::{group}.and_then(|rows| rows.get({key}));")]
        }
        (true, _) if model.has_addresses() => vec![format!("let value = {name}::get_ip(address);")],
        (true, _) => vec![format!("let value = {name}::get(key);")],
        (false, true) if model.key_form() == KeyForm::Text => {
            vec![format!("let position = {name}::index().find({name}::Text::from(text).into());")]
        }
        (false, true) => vec![format!("let index = {name}::index();"), SEARCH.into()],
        (false, false) => {
            vec![format!("let index = {name}::bind(&keys)?;  // the sorted {key_type} keys"), SEARCH.into()]
        }
    });
    let it = if out.with_extension("params").exists() { "it and its .params file" } else { "it" };
    snippet(&format!("Move {it} into src/ of a crate that depends on rmi-opt-runtime, then:"), &lines)
}

pub fn of_index(model: &Table, path: &Path) -> String {
    let (form, name) = (model.key_form(), model.key_form().type_name(model.key_type()).to_string());
    let key = if model.has_addresses() { "std::net::IpAddr".into() } else { name };
    let open = format!("let index = IndexFile::<{key}>::open({:?})?;", path.display().to_string());
    let names = if form == KeyForm::Plain { "IndexFile".into() } else { format!("{{IndexFile, {form:?}}}") };
    let mut lines = vec![format!("use rmi_opt_index::{names};"), open];
    lines.extend(typed_key(model));
    lines.extend(model.columns.first().map_or(vec![SEARCH.into()], |field| {
        let is_optional_text = field.optional && field.value_type == ValueType::Str;
        let read_as = if is_optional_text { "Option<&str>".into() } else { field.type_name() };
        vec![
            format!("let column = index.column::<{read_as}>({:?})?;", field.field),
            group(model).map_or("let row = index.get(key);".into(), |group| {
                format!("let row = index.{group}.and_then(|rows| rows.get(key));")
            }),
            "let value = row.map(|row| row.value(column));".into(),
        ]
    }));
    snippet(
        "`rmi-opt query` looks keys up in the index file, and so does a crate that depends on rmi-opt-index:",
        &lines,
    )
}
