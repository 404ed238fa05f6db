//! As-of queries, each of which may be missing, or finer than the table's keys, or beyond their type.

use super::{Asker, are_exact};
use rmi_opt_input::{Cell, Distance, Fit, Message, Queries};
use rmi_opt_runtime::internal::{Direction, nearer};
use rmi_opt_table::{AnyKey, SourceType};

/// What is asked of each query. The default is `get`.
#[derive(Clone, Copy, Default)]
pub struct Question {
    /// Which row matches, if the query is an as-of one.
    pub direction: Option<Direction>,
    strict: bool,
    tolerance: Option<Distance>,
}

impl Question {
    /// Whether the answers depend on distances.
    pub(super) fn measures(&self) -> bool {
        self.tolerance.is_some() || self.direction == Some(Direction::Nearest)
    }
}

impl Asker<'_> {
    /// An as-of question. A tolerance comes with its type, which tells a duration from a number.
    pub fn question(
        &self,
        direction: Direction,
        strict: bool,
        tolerance: Option<(&Cell, &SourceType)>,
    ) -> Result<Question, Message> {
        let (schema, key_type) = (&self.table.schema.key, self.keys.start().key_type());
        if !self.table.has_distances() && (tolerance.is_some() || direction == Direction::Nearest) {
            return Err(
                "the keys are no numbers, times or addresses, so none is nearer than another; ask for the floor \
                        or the ceiling, with no `--tolerance`"
                    .into(),
            );
        }
        let tolerance = tolerance.map(|(cell, its_type)| Distance::of_tolerance(cell, its_type, schema, key_type));
        Ok(Question { direction: Some(direction), strict, tolerance: tolerance.transpose()? })
    }

    pub(super) fn as_of(&self, queries: &Queries, question: &Question) -> Vec<Option<usize>> {
        let [before, from] = question.direction.map_or([None; 2], |direction| direction.bounds(question.strict));
        let first = before.map(|is_upper| self.bounds(queries, is_upper));
        let floors = first.as_ref().map(|bounds| self.floors(queries, bounds));
        let second = if from == before { first } else { from.map(|is_upper| self.bounds(queries, is_upper)) };
        let ceilings = second.map(|bounds| self.ceilings(queries, &bounds));
        if !question.measures() {
            return floors.or(ceilings).unwrap_or_default();
        }
        let [floors, ceilings] = [floors, ceilings].map(|rows| {
            rows.map_or(Vec::new(), |rows| self.table.measured((self.keys_of(queries), &queries.groups), &rows))
        });
        let nearest = |at: usize, measure: &dyn Fn(usize, u128) -> Distance| {
            let [floor, ceiling] =
                [&floors, &ceilings].map(|rows| (*rows.get(at)?).map(|(row, steps)| (row, measure(row, steps))));
            nearer(floor, ceiling, question.tolerance.unwrap_or(Distance::ANY))
        };
        let mut rows = Vec::from_iter((0..queries.fits().len()).map(|at| nearest(at, &|_, steps| steps.into())));
        for &(at, point) in queries.points() {
            let key = |row| self.table.key(row).and_then(AnyKey::integer);
            rows[at] = nearest(at, &|row, _| key(row).map_or(Distance::ANY, |key| point.distance_to(key)));
        }
        rows
    }

    /// The last of the user's rows before each bound.
    fn floors(&self, queries: &Queries, bounds: &[usize]) -> Vec<Option<usize>> {
        let within = |at: usize, row: Option<usize>| row.filter(|&row| row >= self.positions(queries, at).start);
        let rows = bounds.iter().enumerate().map(|(at, &bound)| within(at, self.map.row_before(bound))).collect();
        self.corrected(queries, rows, &|at, address, row, bound| {
            within(at, self.map.floor_of_family(address, row, bound))
        })
    }

    /// The first of the user's rows from each bound on.
    fn ceilings(&self, queries: &Queries, bounds: &[usize]) -> Vec<Option<usize>> {
        let from = |at: usize, row: usize| row..self.positions(queries, at).end;
        let rows = bounds.iter().enumerate().map(|(at, &bound)| self.map.row_from(from(at, bound))).collect();
        self.corrected(queries, rows, &|at, address, row, bound| {
            self.map.ceiling_of_family(address, from(at, row), bound)
        })
    }

    /// Takes the rows from queries that can have none, and has `in_family` keep each address within its family.
    fn corrected(&self, queries: &Queries, mut rows: Vec<Option<usize>>, in_family: InFamily) -> Vec<Option<usize>> {
        let (keys, has_addresses) = (self.keys_of(queries), self.table.has_addresses());
        if !are_exact(queries.fits()) {
            let has_none = |fit| matches!(fit, Fit::Missing | Fit::Above) || fit == Fit::Below && has_addresses;
            rows.iter_mut().zip(queries.fits()).filter(|(_, fit)| has_none(**fit)).for_each(|(row, _)| *row = None);
        }
        if has_addresses && keys.key_type().is_wide() {
            for (at, row) in rows.iter_mut().enumerate() {
                let lower_bound = |edge| self.bound((queries, at), AnyKey::from_lead(keys.key_type(), edge), false);
                *row = row.and_then(|row| in_family(at, keys.lead(at), row, &lower_bound));
            }
        }
        rows
    }
}

/// Gives a query's row within its family. It takes the query's position and its address, its row among all keys, and
/// what gives the lower bound of any address.
type InFamily<'a> = &'a dyn Fn(usize, u128, usize, &dyn Fn(u128) -> usize) -> Option<usize>;
