//! Cuts the code points into ranges of one class each, and makes a map of them.

#[path = "src/class.rs"]
mod class;

fn main() -> Result<(), rmi_opt::Error> {
    let classed: Vec<(u32, &str)> = ('\0'..=char::MAX).filter_map(|c| Some((c.into(), class::class_of(c)?))).collect();
    let ranges: Vec<_> = classed.chunk_by(|a, b| (a.0 + 1, a.1) == *b).collect();
    let starts: Vec<u32> = ranges.iter().map(|range| range[0].0).collect();
    let ends: Vec<u32> = ranges.iter().map(|range| range[range.len() - 1].0).collect();
    let classes = ranges.iter().map(|range| range[0].1);
    rmi_opt::Builder::from_keys(&starts).ends(&ends).values("class", classes).build("classes").map(drop)
}
