//! The columns that an input is most nearly sorted by.

use std::cmp::Ordering;

use bigc_format::raw::{Cell, Exception, Notation};
use bigc_format::{Field, Name, Side, ValueType};
use rayon::prelude::*;

use crate::graph::{NameKind, number_of};
use crate::{Graph, ValueColumn};

pub const MOST_KEY_COLUMNS: usize = 8;

/// One column of a key. A null sorts last in every direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SortColumn {
    /// 0 and 1 are the sides, and the values follow.
    pub column: usize,
    pub direction: Direction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Ascending,
    /// Text ascends all the same.
    Descending,
    /// Names by their bytes, even if they are integers. Values ascend.
    AsText,
}

/// The column whose cells ascend as `direction` sorts the values, whatever their spellings.
pub fn sortable_values(values: &ValueColumn, direction: Direction) -> ValueColumn {
    let null = Exception::default();
    let plain = |index| match values.dictionary.cell(index) {
        text @ Cell::Text(_) => text,
        other => other.key().map_or(Cell::Exception(&null), Cell::Key),
    };
    let found = (0..values.dictionary.count() as u32).map(plain);
    sortable(found, direction, values.cells.clone())
}

fn sortable<'a>(
    found: impl Iterator<Item = Cell<'a>>,
    direction: Direction,
    cells: Vec<u32>,
) -> ValueColumn {
    let turn = |cell| match cell {
        Cell::Key(key) if direction == Direction::Descending => Cell::Key(!key),
        other => other,
    };
    let found = Vec::from_iter(found.map(turn));
    ValueColumn::new(Field::new("", ValueType::Text), Notation::default(), &found, cells)
}

impl Graph {
    /// The name of each record on `side`, as a column whose cells ascend in that `direction`.
    pub(super) fn sortable_names(&self, side: Side, direction: Direction) -> ValueColumn {
        let kind = if direction == Direction::AsText { NameKind::Text } else { self.kinds()[side] };
        let names = &self.names[side];
        let names = kind.table((0..names.count()).map(|vertex| names.get(vertex)));
        let cell = |vertex| match names.get(vertex) {
            Name::Text(text) => Cell::Text(text),
            id => Cell::Key(number_of(id).expect("it is no text")),
        };
        sortable((0..names.count()).map(cell), direction, self.record_ends(side))
    }

    pub(super) fn sortable(&self, SortColumn { column, direction }: SortColumn) -> ValueColumn {
        match Side::BOTH.get(column) {
            Some(&side) => self.sortable_names(side, direction),
            None => sortable_values(&self.columns()[column - 2], direction),
        }
    }

    /// The key under which the runs and the ranks cost least, as far as a greedy search finds. The
    /// graph has so many `values`, and `records` are in the input's order.
    pub(super) fn cheapest_key(&self, values: usize, records: &[u32]) -> Vec<SortColumn> {
        let mut candidates = self.candidates(values);
        let mut steps = vec![Ordering::Equal; records.len().saturating_sub(1)];
        let mut key = Vec::new();
        while key.len() < MOST_KEY_COLUMNS && steps.contains(&Ordering::Equal) {
            let refine = |&by: &SortColumn| refined(&steps, &self.sortable(by).cells, records);
            let backs = |steps: &[Ordering]| steps.iter().filter(|step| step.is_gt()).count();
            let (bits, runs) = (price(&steps), backs(&steps));
            // A column that starts no run can do no harm, so it goes before one that saves more.
            let rate = |by: &SortColumn| {
                let steps = refine(by);
                (backs(&steps) > runs, price(&steps))
            };
            let rated = candidates.par_iter().map(rate).collect::<Vec<_>>().into_iter().enumerate();
            let best = rated.filter(|(_, (_, own))| *own < bits).min_by_key(|&(_, rate)| rate);
            let Some((index, _)) = best else { break };
            let chosen = candidates[index];
            steps = refine(&chosen);
            candidates.retain(|own| own.column != chosen.column);
            key.push(chosen);
        }
        key
    }

    fn candidates(&self, values: usize) -> Vec<SortColumn> {
        use Direction::*;
        let ends = self.table.as_ref().map(|table| table.schema().ends);
        let is_text = |side: Side| {
            self.kinds()[side] == NameKind::Text
                || ends.as_ref().is_some_and(|ends| ends[side].kind == ValueType::Text)
        };
        let directions = |column: usize| match Side::BOTH.get(column) {
            // A column of text may have only digits now, and sort in another way after an append.
            Some(&side) if is_text(side) => &[AsText][..],
            Some(_) => &[Ascending, Descending, AsText],
            None => match &self.columns()[column - 2].dictionary {
                constant if constant.count() < 2 => &[][..],
                texts if texts.keys.is_empty() => &[Ascending],
                _ => &[Ascending, Descending],
            },
        };
        let of_column = |column| {
            directions(column).iter().map(move |&direction| SortColumn { column, direction })
        };
        (0..2 + values).flat_map(of_column).collect()
    }
}

/// `steps` say how each of `records` compares with the next. `cells` decide those that tie.
pub fn refined(steps: &[Ordering], cells: &[u32], records: &[u32]) -> Vec<Ordering> {
    let refine = |(step, pair): (&Ordering, &[u32])| {
        step.then_with(|| cells[pair[0] as usize].cmp(&cells[pair[1] as usize]))
    };
    steps.iter().zip(records.windows(2)).map(refine).collect()
}

/// About the bits of the runs and the ranks, if no model predicts them.
fn price(steps: &[Ordering]) -> u64 {
    let records = (steps.len() + 1) as f64;
    let length = |inner: &[Ordering]| (inner.len() + 1) as f64;
    let runs = steps.split(|step| step.is_gt()).map(length);
    let ties = steps.split(|step| step.is_ne()).filter(|inner| !inner.is_empty()).map(length);
    let bits = runs.map(|run| run * (records / run).log2()).chain(ties.map(|tie| tie * tie.log2()));
    bits.sum::<f64>().round() as u64
}
