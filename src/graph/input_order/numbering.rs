//! Turns the position of each record in the input into its run and its rank.

use std::cmp::Ordering;

use bigc_format::raw::{Cell, Dictionary, inverse};

use super::key::refined;
use super::{InputOrder, SortColumn};
use crate::graph::values::rank_numbers;
use crate::{Graph, ValueColumn};

/// A column that follows the forms while records are sorted into a graph. Its cells are the positions
/// themselves, so it needs no dictionary.
pub fn position_column(records: usize) -> ValueColumn {
    let [_, field, _] = InputOrder::hidden_fields();
    ValueColumn { field, dictionary: Dictionary::default(), cells: (0..records as u32).collect() }
}

/// Numbers the chunks of one input, one after the other. Each ends in its forms and its positions.
pub struct RunNumbering<'k> {
    key: &'k [SortColumn],
    /// The key of the last record so far, a cell in each dictionary.
    last: Option<Vec<Dictionary>>,
    run: u64,
    rank: u64,
}

impl<'k> RunNumbering<'k> {
    pub fn new(order: Option<&'k InputOrder>) -> Self {
        Self { key: order.map_or(&[], |order| &order.key), last: None, run: 0, rank: 0 }
    }

    /// The key that suits `chunk`.
    pub fn key_for(chunk: &Graph) -> Vec<SortColumn> {
        chunk.cheapest_key(chunk.columns().len() - 2, &in_input_order(chunk))
    }

    /// Replaces the positions of `chunk` by runs and ranks.
    pub fn number(&mut self, chunk: &mut Graph) {
        let records = in_input_order(chunk);
        let (mut runs, mut ranks) = (vec![0; records.len()], vec![0; records.len()]);
        for (&record, step) in records.iter().zip(self.steps(chunk, &records)) {
            self.run += u64::from(step.is_gt());
            self.rank = if step.is_eq() { self.rank + 1 } else { 0 };
            (runs[record as usize], ranks[record as usize]) = (self.run, self.rank);
        }
        let [_, fields @ ..] = InputOrder::hidden_fields();
        let columns = &mut chunk.table.as_mut().expect("it has positions").columns;
        columns.pop();
        for (field, numbers) in fields.into_iter().zip([runs, ranks]) {
            let (distinct, cells) = rank_numbers(&numbers);
            let keys = distinct.into_iter().map(i128::from).collect();
            let dictionary = Dictionary { keys, ..Dictionary::default() };
            columns.push(ValueColumn { field, dictionary, cells });
        }
    }

    /// For each of `records`, how the one before compares with it.
    fn steps(&mut self, chunk: &Graph, records: &[u32]) -> Vec<Ordering> {
        let Some((&first, &last)) = records.first().zip(records.last()) else { return Vec::new() };
        let mut entry = if self.last.is_some() { Ordering::Equal } else { Ordering::Less };
        let mut steps = vec![Ordering::Equal; records.len() - 1];
        let mut last_key = Vec::new();
        for (place, &by) in self.key.iter().enumerate() {
            let ValueColumn { dictionary, cells, .. } = chunk.sortable(by);
            let cell = |record: u32| dictionary.cell(cells[record as usize]);
            if let Some(before) = &self.last {
                entry = entry.then(before[place].cell(0).cmp(&cell(first)));
            }
            last_key.push(alone(cell(last)));
            steps = refined(&steps, &cells, records);
        }
        self.last = Some(last_key);
        steps.insert(0, entry);
        steps
    }
}

fn in_input_order(chunk: &Graph) -> Vec<u32> {
    inverse(&chunk.columns().last().expect("it has positions").cells)
}

fn alone(cell: Cell) -> Dictionary {
    let mut dictionary = Dictionary::default();
    dictionary.push(cell);
    dictionary
}
