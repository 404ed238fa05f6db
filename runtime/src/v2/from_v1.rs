//! A module of format 1, described as one of format 2.

use super::{BatchSearch, Search, Source, Span, Spec, Window};
use crate::v1;

impl<B: v1::Baked> Source for B {
    type Model = B::Model;

    #[inline(always)]
    fn spec(&self) -> Spec<'_, B::Model> {
        Spec::new(&B::SPEC.model, B::SPEC.table, B::SPEC.search.into(), B::SPEC.batch.into())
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

impl From<v1::Search> for BatchSearch {
    #[inline(always)]
    fn from(search: v1::Search) -> Self {
        match search {
            v1::Search::Window(window) => match window.span() {
                Some(lines) => Self::Staged(Span { lines: lines as u32, halvings: window.halvings() as u8 }),
                None => Self::Bounded,
            },
            v1::Search::Branching | v1::Search::Uniform => Self::Bounded,
            v1::Search::Halving => Self::Loop,
            v1::Search::Direct => Self::Direct,
        }
    }
}
