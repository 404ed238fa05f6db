//! The windows that are worth pricing.

use rmi_opt_runtime::internal::{Span, Window};
use rmi_opt_table::halved_to;

/// The widths, in lines, that a single lookup's window can have: 1, 2, 3, 4, 6, 8, 12 and so on.
pub fn window_widths() -> impl Iterator<Item = usize> {
    [1, 2].into_iter().chain((0..=Window::MAX_HALVINGS).flat_map(|halvings| [3 << halvings, 4 << halvings]))
}

/// The ways to search a window of this many lines: by each size of step, with and without prefetching. A step
/// down to one line costs more than counting two.
pub fn windows(lines: usize) -> Vec<Window> {
    let mut windows = Vec::new();
    for counted in (lines.min(2) as u8..=4).filter(|&counted| (lines / usize::from(counted)).is_power_of_two()) {
        let halvings = (lines / usize::from(counted)).ilog2() as u8;
        let by_eights = (u8::from(halvings % 3 == 1), u8::from(halvings % 3 == 2), halvings / 3);
        for (twos, fours, eights) in [(halvings, 0, 0), (halvings % 2, halvings / 2, 0), by_eights] {
            let some = if halvings > 0 { [0, Window::MOST_AHEAD / 2, Window::MOST_AHEAD] } else { [0; 3] };
            for prefetched in some.map(|count| count.min(lines) as u8) {
                let window = Window { twos, fours, eights, counted, prefetched };
                if window.lines() == Some(lines) && !windows.contains(&window) {
                    windows.push(window);
                }
            }
        }
    }
    windows
}

/// The widths that a batch's window is tried at: 1 to 8, then four to each doubling.
pub fn span_widths() -> impl Iterator<Item = usize> {
    (1..=4).chain((0..26).flat_map(|doublings| (5..=8).map(move |lines| lines << doublings)))
}

/// The ways to search a batch's window of this many lines: halved down to each number of lines.
pub fn spans(lines: usize) -> Vec<Span> {
    let mut spans: Vec<Span> = (1..=4).filter_map(|counted| halved_to(lines as u32, counted)).collect();
    spans.dedup();
    spans
}
