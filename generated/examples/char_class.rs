//! A lookup over ranges: `predecessor` finds the range that a character falls in.

use rmi_opt_generated::{Class, RANGE_CLASSES, range_starts};

fn class(index: &range_starts::Index, c: char) -> Class {
    index.predecessor(c.into()).map_or(Class::Other, |range| RANGE_CLASSES[range])
}

fn main() {
    let index = range_starts::index();
    for c in "Aß 字٣🦀".chars() {
        println!("{c:?} is {:?}", class(&index, c));
    }
}

#[test]
fn agrees_with_the_standard_library_on_every_character() {
    let index = range_starts::index();
    assert_eq!(('\0'..=char::MAX).find(|&c| class(&index, c) != Class::of(c)), None);
    main();
}
