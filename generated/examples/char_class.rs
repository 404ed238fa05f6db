//! A map of ranges: `get` gives the class of the range that a character falls in.

use rmi_opt_generated::classes;

fn main() {
    for c in "Aß 字٣🦀".chars() {
        println!("{c:?}: {}", classes::get(c.into()).unwrap_or("no class"));
    }
}

#[test]
fn agrees_with_the_standard_library_on_every_character() {
    assert_eq!(('\0'..=char::MAX).find(|&c| classes::get(c.into()) != rmi_opt_generated::class_of(c)), None);
    main();
}
