//! Cuts sorted records into graphs that each fit the budget.

use std::io;
use std::sync::Arc;

use bigc_format::{Name, Side};

use super::file::Record;
use super::merge::{Merge, Step};
use super::wire::Get;
use super::{Budget, Footprint, GraphSize, Sorter};
use crate::graph::return_freed_memory;
use crate::graph::values::MAX_RECORDS;
use crate::graph::{
    Attached, DistinctCount, GraphSchema, Intake, Key, MAX_VERTICES, NameKind, SinkInto,
};
use crate::{ColumnBuilder, Error, Graph, Result};

/// A piece is weighed each time that about this share of the room has been added.
const WEIGHINGS: u64 = 512;
/// A piece keeps this share of the room free to finish its last row, and as much for its last pair.
const GRACE: u64 = 64;
/// What is taken for a record between two weighings, besides its texts.
const RECORD_BYTES: u64 = 128;

pub struct Cutter<'a> {
    budget: &'a Budget<'a>,
    schema: &'a GraphSchema,
    side: Side,
    footprint: Footprint,
    merge: Merge,
    /// How the merge's record follows the last one taken. `None` at the end.
    next: Option<Step>,
}

impl<'a> Cutter<'a> {
    /// `footprint` is that of what will be done with each piece.
    pub fn new(sorter: Sorter<'a>, footprint: Footprint) -> Result<Self> {
        let Sorter { budget, schema, side, .. } = sorter;
        let mut merge = sorter.finish()?;
        let next = merge.advance().map_err(|cause| budget.failure(cause))?;
        Ok(Self { budget, schema, side, footprint, merge, next })
    }

    /// The next range of rows. It starts with the rest of a row that the last piece had no room for.
    pub fn next_piece(&mut self) -> Result<Option<Graph>> {
        if self.next.is_none() {
            return Ok(None);
        }
        return_freed_memory();
        let room = self.budget.room();
        let failure = |cause| self.budget.failure(cause);
        let mut piece = PieceBuilder::new(self.schema, self.side);
        let mut unweighed = 0;
        let mut weight = 0;
        while let Some(step) = self.next {
            let is_full = match step {
                Step::NewRow => weight >= room - 2 * (room / GRACE),
                Step::NewColumn => weight >= room - room / GRACE,
                // Readers assume that a part with no repeated pair shares none with the next, so only
                // a piece that has one may end inside a pair.
                Step::SamePair => weight >= room && piece.has_repeats,
            };
            if is_full {
                break;
            }
            let record = &self.merge.record;
            piece.add(record, step, failure)?;
            unweighed += RECORD_BYTES + 4 * record.text_bytes() as u64;
            if unweighed >= room / WEIGHINGS {
                self.budget.check_cancelled()?;
                let size = piece.size();
                let is_at_limit = size.records >= MAX_RECORDS / 2
                    || size.rows.max(size.columns) >= u64::from(MAX_VERTICES / 2);
                (weight, unweighed) =
                    (if is_at_limit { room } else { self.footprint.of(&size) }, 0);
            }
            self.next = self.merge.advance().map_err(failure)?;
        }
        let graph = piece.finish()?;
        return_freed_memory();
        Ok(Some(graph))
    }
}

struct PieceBuilder<'a> {
    schema: &'a GraphSchema,
    side: Side,
    intake: Arc<Intake>,
    sink: SinkInto<Arc<Intake>>,
    builders: Vec<ColumnBuilder>,
    buffer: Vec<u8>,
    /// The key of the present row, once it has been asked for.
    row: Option<Key>,
    rows: u64,
    records: u64,
    /// Whether some pair has several of the records.
    has_repeats: bool,
    /// The columns that the intake does not count.
    small_ids: DistinctCount<5>,
}

impl<'a> PieceBuilder<'a> {
    fn new(schema: &'a GraphSchema, side: Side) -> Self {
        let intake = Arc::new(Intake::default());
        let builders =
            schema.values().iter().zip(&schema.notations).map(|(field, notation)| {
                ColumnBuilder::in_notation(notation.clone(), field.clone())
            });
        let sink = SinkInto::new(intake.clone(), 0);
        let builders = builders.collect();
        Self {
            schema,
            side,
            intake,
            sink,
            builders,
            buffer: Vec::new(),
            row: None,
            rows: 0,
            records: 0,
            has_repeats: false,
            small_ids: DistinctCount::default(),
        }
    }

    #[inline]
    fn add(
        &mut self,
        record: &Record,
        step: Step,
        failure: impl Fn(io::Error) -> Error,
    ) -> Result<()> {
        let side = self.side;
        if step == Step::NewRow || self.row.is_none() {
            self.row = self.key(side, record.row.name().map_err(&failure)?)?;
            self.rows += u64::from(self.row.is_some());
        }
        let column = self.key(side.other(), record.column.name().map_err(&failure)?)?;
        column.and_then(Key::id).inspect(|&id| self.small_ids.add(id.into()));
        match (self.row, column) {
            (Some(row), Some(column)) => {
                let ends = [row, column];
                let mut cells = &record.cells[..];
                self.sink.edge(ends[side], ends[side.other()]);
                self.has_repeats |= step == Step::SamePair && self.records > 0;
                self.records += 1;
                for builder in &mut self.builders {
                    cells
                        .get_cell(&mut self.buffer, |cell| builder.push(cell))
                        .map_err(&failure)?;
                }
            }
            (Some(row), None) => self.sink.vertex(side, row),
            (None, column) => {
                column.into_iter().for_each(|key| self.sink.vertex(side.other(), key))
            }
        }
        Ok(())
    }

    #[inline]
    fn key(&mut self, side: Side, name: Option<Name>) -> Result<Option<Key>> {
        Ok(name.map(|name| self.sink.name_key(side, name)).transpose()?)
    }

    fn size(&self) -> GraphSize {
        let side = self.side;
        let kinds = self.schema.name_kinds;
        let interned = Side::BOTH.map(|side| self.intake.interned(side));
        let mut size = GraphSize {
            records: self.records,
            rows: self.rows,
            columns: self.small_ids.estimate() + interned[side.other()].0,
            width: self.schema.keeps_repeats.then_some(self.builders.len() as u64),
            ..GraphSize::default()
        };
        for (side, vertices) in [(side, size.rows), (side.other(), size.columns)] {
            size.add_names(interned[side]);
            if kinds[side] == NameKind::Text {
                // The small ids among them are spelled out later.
                let ids = vertices - interned[side].0;
                size.add_names((ids, 10 * ids));
            }
        }
        self.builders.iter().for_each(|builder| size.add_values(builder.size()));
        size
    }

    fn finish(self) -> Result<Graph> {
        drop((self.sink, self.small_ids));
        let intake = Arc::into_inner(self.intake).expect("the only sink is gone");
        let graph = match self.schema.keeps_repeats {
            true => {
                let columns = self.builders.into_iter().map(ColumnBuilder::build);
                let columns = columns.collect::<Result<_>>()?;
                intake.finish_with_values(None, Attached { ends: None, columns })?
            }
            false => intake.finish(None)?,
        };
        Ok(graph.conformed(self.schema))
    }
}

#[cfg(test)]
mod tests {
    use bigc_format::{Field, ValueType, Values};

    use super::*;
    use crate::spill::LEAST_MEMORY;

    #[test]
    fn a_piece_that_ends_inside_a_pair_has_more_records_than_edges() {
        let budget = Budget::new(LEAST_MEMORY, None, None).unwrap();
        // One record is enough to fill a piece.
        let text = "a".repeat(budget.room() as usize / 4);
        let mut column = ColumnBuilder::new(Field::new("note", ValueType::Text));
        column.extend(Values::Text(&[text.as_str(); 5]), None).unwrap();
        let columns = vec![column.build().unwrap()];
        let graph = Graph::from_csr_with_values(1, &[0, 5], &[0; 5], columns).unwrap();
        let schema = GraphSchema::new(graph.kinds(), graph.schema(), true);
        let mut sorter = Sorter::new(&budget, &schema, Side::Left);
        sorter.add(graph).unwrap();
        let mut cutter = Cutter::new(sorter, Footprint::HOLDING).unwrap();
        let pieces = std::iter::from_fn(|| cutter.next_piece().unwrap());
        assert_eq!(Vec::from_iter(pieces.map(|piece| piece.record_count())), [2, 2, 1]);
    }
}
