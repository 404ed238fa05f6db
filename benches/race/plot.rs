//! The README's plot, drawn as the report's are.

#[allow(dead_code, reason = "the report uses the rest")]
#[path = "../../src/cli/report/svg.rs"]
mod svg;

use crate::Finisher;
use svg::{Axis, Plot};

const STYLE: &str = "<style>text{font:12px sans-serif;fill:#444}.grid{stroke:#e2e5e9}.dot,text.tag{fill:currentColor}\
    .line{fill:none;stroke:currentColor;stroke-width:1.6}.dashed{stroke-dasharray:5 4}.green{color:#157a3c}.lime{color:#6bbd45}\
    .blue{color:#0b62c4}.purple{color:#8047c9}.orange{color:#c85000}.grey{color:#8c959f}.ink{color:#1b1f24}\
    .teal{color:#0a9396}.red{color:#c1121f}</style>\
    <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>";

/// The legend's name, the colour, the contenders, and which of their times.
const SERIES: [(&str, &str, &[&str], usize); 8] = [
    ("packed", "green", &["file"], 0),
    ("batched", "lime", &["file"], 1),
    ("module", "teal", &["default"], 0),
    ("RMI", "blue", &["textbook RMI"], 0),
    ("PGMs", "purple", &["pgm-extra", "jdb_pgm"], 0),
    ("spline", "grey", &["radix_spline"], 0),
    ("B+ tree", "ink", &["B+ tree"], 0),
    ("Elias-Fano", "red", &["Elias-Fano"], 0),
];

pub fn time_against_space(field: &[Finisher]) -> String {
    // Each series keeps the points that none of its smaller ones beats.
    let series = SERIES.map(|(_, _, names, measure)| {
        let mut points: Vec<_> = field
            .iter()
            .filter(|it| names.contains(&&*it.name))
            .map(|it| (it.total as f64, it.times[measure]))
            .collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        points.dedup_by(|next, kept| next.1 >= kept.1 && !matches!(names, ["default" | "file"]));
        points
    });
    let plain = field.iter().find(|it| it.name == "partition_point").map_or(1.0, |it| it.times[0]);
    let size = |bytes: f64| match bytes / 1024.0 {
        kib if kib < 1024.0 => format!("{kib} KiB"),
        kib => format!("{} MiB", kib / 1024.0),
    };
    let x = Axis::log("total size, keys included", series.iter().flatten().map(|point| point.0), size);
    let y = Axis::log("ns a lookup", series.iter().flatten().map(|point| point.1).chain([1.1 * plain]), |ns| {
        ns.to_string()
    });
    let mut plot = Plot::new(x, y);
    plot.level("orange", plain, "partition_point");
    for ((name, colour, ..), points) in SERIES.into_iter().zip(&series).filter(|(_, points)| !points.is_empty()) {
        plot.line(colour, points.iter().copied());
        points.iter().for_each(|&point| plot.dot(colour, point, 3.0, name));
        plot.legend(colour, name);
    }
    plot.finish().replacen('>', &format!(" xmlns=\"http://www.w3.org/2000/svg\" width=\"720\">{STYLE}"), 1) + "\n"
}
