//! A module of format 1, described as one of format 2.

use super::{BatchSearch, Search, Source, Span, Spec, Window};
use crate::v1;

impl<B: v1::Baked> Source for B {
    type Model = B::Model;

    #[inline(always)]
    fn spec(&self) -> Spec<'_, B::Model> {
        Spec::new(&B::SPEC.model, B::SPEC.table, B::SPEC.search.into(), BatchSearch::of_format_1(B::SPEC.batch.into()))
    }
}

impl From<v1::Search> for Search {
    #[inline(always)]
    fn from(search: v1::Search) -> Self {
        match search {
            v1::Search::Window(v1::Window { twos, fours, lines, .. }) => {
                Self::Window(Window { twos, fours, eights: 0, counted: lines, prefetched: 0 })
            }
            v1::Search::Branching => Self::Branching,
            v1::Search::Halving => Self::Halving,
            v1::Search::Uniform => Self::Uniform,
            v1::Search::Direct => Self::Direct,
        }
    }
}

impl BatchSearch {
    /// Format 1 described a batch's search as it did a single lookup's.
    #[inline(always)]
    pub fn of_format_1(search: Search) -> Self {
        match search {
            Search::Window(window) => match window.lines() {
                Some(lines) => Self::Staged(Span { lines: lines as u32, halvings: window.halvings() as u8 }),
                None => Self::Bounded,
            },
            Search::Branching | Search::Uniform => Self::Bounded,
            Search::Halving => Self::Loop,
            Search::Direct => Self::Direct,
        }
    }
}
