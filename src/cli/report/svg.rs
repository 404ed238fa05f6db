//! Plots as inline SVG. Colours are classes of the page, so they follow its light or dark scheme.

use std::fmt::Write;

const WIDTH: f64 = 540.0;
const HEIGHT: f64 = 346.0;
/// The plotting area.
const LEFT: f64 = 56.0;
const RIGHT: f64 = WIDTH - 16.0;
/// Above it is room for two rows of the legend and one of labels, so that no text lies on the data.
const TOP: f64 = 56.0;
const BOTTOM: f64 = HEIGHT - 42.0;

pub fn escape(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities.iter().fold(text.into(), |text: String, (raw, entity)| text.replace(*raw, entity))
}

pub struct Axis {
    title: &'static str,
    low: f64,
    high: f64,
    log: bool,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// From 0 to 1, with labels at the quarters.
    pub fn unit(title: &'static str, label: impl Fn(f64) -> String) -> Self {
        Self {
            title,
            low: 0.0,
            high: 1.0,
            log: false,
            ticks: (0..=4).map(|i| f64::from(i) / 4.0).map(|at| (at, label(at))).collect(),
        }
    }

    /// Covers `values`, with ticks at powers of two.
    pub fn log(title: &'static str, values: impl Iterator<Item = f64> + Clone, label: impl Fn(f64) -> String) -> Self {
        let low = values.clone().fold(f64::MAX, f64::min).max(0.25).log2().floor();
        let high = values.fold(0.0, f64::max).log2().ceil().max(low + 1.0);
        let ticks = (low as i32..=high as i32)
            .step_by(((high - low) / 6.0).ceil() as usize)
            .map(|power| f64::from(power).exp2());
        Self { title, low, high, log: true, ticks: ticks.map(|at| (at, label(at))).collect() }
    }

    fn place(&self, value: f64, from: f64, to: f64) -> f64 {
        let value = if self.log { value.log2() } else { value };
        from + (to - from) * ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }
}

pub struct Plot {
    x: Axis,
    y: Axis,
    marks: String,
    /// Where the legend's next entry starts.
    legend: (f64, f64),
}

impl Plot {
    pub fn new(x: Axis, y: Axis) -> Self {
        Self { x, y, marks: String::new(), legend: (LEFT, 10.0) }
    }

    fn at(&self, (x, y): (f64, f64)) -> (f64, f64) {
        (self.x.place(x, LEFT, RIGHT), self.y.place(y, BOTTOM, TOP))
    }

    fn mark(&mut self, mark: std::fmt::Arguments) {
        let _ = self.marks.write_fmt(mark);
    }

    /// Where the legend's entry for `name` goes, after its name has been set there.
    fn name_in_legend(&mut self, name: &str) -> (f64, f64) {
        let (width, (x, y)) = (34.0 + 6.4 * name.len() as f64, self.legend);
        let (x, y) = if x + width > WIDTH { (LEFT, y + 17.0) } else { (x, y) };
        self.mark(format_args!(r#"<text x="{}" y="{}">{}</text>"#, x + 19.0, y + 4.0, escape(name)));
        self.legend = (x + width, y);
        (x, y)
    }

    pub fn legend(&mut self, colour: &str, name: &str) {
        let (x, y) = self.name_in_legend(name);
        self.mark(format_args!(r#"<circle class="dot {colour}" cx="{}" cy="{y}" r="4"/>"#, x + 9.0));
    }

    pub fn line(&mut self, class: &str, points: impl Iterator<Item = (f64, f64)>) {
        let points: Vec<_> = points.map(|point| self.at(point)).map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        self.mark(format_args!(r#"<polyline class="line {class}" points="{}"/>"#, points.join(" ")));
    }

    /// A dot that shows `name` when it is pointed at.
    pub fn dot(&mut self, colour: &str, point: (f64, f64), radius: f64, name: &str) {
        let (x, y) = self.at(point);
        self.mark(format_args!(
            r#"<circle class="dot {colour}" cx="{x:.0}" cy="{y:.0}" r="{radius}"><title>{}</title></circle>"#,
            escape(name)
        ));
    }

    /// A dashed line across the plot at `y`.
    pub fn level(&mut self, colour: &str, y: f64, name: &str) {
        let y = self.y.place(y, BOTTOM, TOP);
        let (left, top) = self.name_in_legend(name);
        self.mark(format_args!(r#"<path class="line dashed {colour}" d="M{LEFT} {y:.0}H{RIGHT}M{left} {top}h15"/>"#));
    }

    /// A dashed line up the plot at `x`.
    pub fn limit(&mut self, x: f64, name: &str) {
        let x = self.x.place(x, LEFT, RIGHT);
        self.mark(format_args!(r#"<path class="line dashed ink" d="M{x:.0} {TOP}V{BOTTOM}"/>"#));
        self.mark(format_args!(
            r#"<text class="tag ink" x="{:.0}" y="{}" text-anchor="middle">{name}</text>"#,
            x.min(WIDTH - 22.0),
            TOP - 5.0
        ));
    }

    pub fn finish(self) -> String {
        let mut frame = String::new();
        for (value, label) in &self.x.ticks {
            let x = self.x.place(*value, LEFT, RIGHT);
            let anchor = if x > RIGHT - 20.0 { "end" } else { "middle" };
            let _ = write!(
                frame,
                r#"<path class="grid" d="M{x:.0} {TOP}V{BOTTOM}"/><text x="{x:.0}" y="{}" text-anchor="{anchor}">{label}</text>"#,
                BOTTOM + 16.0
            );
        }
        for (value, label) in &self.y.ticks {
            let y = self.y.place(*value, BOTTOM, TOP);
            let _ = write!(
                frame,
                r#"<path class="grid" d="M{LEFT} {y:.0}H{RIGHT}"/><text x="{}" y="{:.0}" text-anchor="end">{label}</text>"#,
                LEFT - 6.0,
                y + 4.0
            );
        }
        let (x, y, middle) = (self.x.title, self.y.title, ((LEFT + RIGHT) / 2.0, (TOP + BOTTOM) / 2.0));
        let _ = write!(frame, r#"<text x="{}" y="{}" text-anchor="middle">{x}</text>"#, middle.0, HEIGHT - 6.0);
        let _ = write!(
            frame,
            r#"<text transform="translate(11 {}) rotate(-90)" text-anchor="middle">{y}</text>"#,
            middle.1
        );
        format!(
            r#"<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{y} against {x}">{frame}{}</svg>"#,
            self.marks
        )
    }
}

/// A bar for each (name, value, colour).
pub fn bars(bars: &[(&str, u32, &str)]) -> String {
    let most = f64::from(bars.iter().map(|bar| bar.1).max().unwrap_or(0).max(1));
    let marks = bars.iter().zip(0..).map(|(&(name, value, colour), i)| {
        let (y, width) = (8 + 30 * i, 2.0 + 300.0 * f64::from(value) / most);
        format!(
            r#"<text x="190" y="{base}" text-anchor="end">{name}</text><rect class="dot {colour}" x="198" y="{y}" width="{width:.0}" height="20" rx="3"/><text x="{end:.0}" y="{base}">{value}</text>"#,
            base = y + 14,
            end = 204.0 + width,
            name = escape(name),
        )
    });
    format!(
        r#"<svg viewBox="0 0 {WIDTH} {}" role="img" aria-label="votes">{}</svg>"#,
        12 + 30 * bars.len(),
        marks.collect::<String>()
    )
}
