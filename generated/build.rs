//! Cuts the code points into ranges of one class each, and trains an index over the ranges' starts.

#[path = "src/class.rs"]
mod class;

use class::Class;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut ranges: Vec<(u32, Class)> = ('\0'..=char::MAX).map(|c| (c.into(), Class::of(c))).collect();
    ranges.dedup_by_key(|range| range.1);
    let (starts, classes): (Vec<u32>, Vec<Class>) = ranges.into_iter().unzip();

    let module = rmi_opt::Builder::from_keys(&starts).budget("1KiB").embed_keys(true).build("range_starts")?;
    std::fs::write(module.with_file_name("range_classes.rs"), format!("{classes:?}"))?;
    println!("cargo:rerun-if-changed=src/class.rs");
    Ok(())
}
