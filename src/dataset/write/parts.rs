//! Sorts an input by the stored side, cuts it into ranges, and compresses each as a part.

use std::sync::Arc;

use bigc_format::Side;

use super::commit::Transaction;
use super::side::smaller_side;
use crate::compress::bisection_history::BisectionHistory;
use crate::graph::GraphSchema;
use crate::graph::input_order::{InputLayout, InputOrder};
use crate::io::Spilled;
use crate::manifest::{ValueRange, index_of};
use crate::spill::{Budget, Cutter, Footprint, GraphSize, Sorter};
use crate::{Compressor, Graph, Index, Manifest, Options, Phase, Result};

pub const SIDE_INDEXES: [Index; 2] = [Index::Left, Index::Right];

/// Graphs that are written together, and can be gone through any number of times.
pub trait Chunks {
    /// What each of them conforms to.
    fn schema(&self) -> &GraphSchema;

    /// At least that of all. It is only asked for if the stored side is open.
    fn size(&self) -> GraphSize {
        GraphSize::default()
    }

    fn for_each(&self, visit: &mut dyn FnMut(Graph) -> Result<()>) -> Result<()>;
}

impl Chunks for Spilled<'_> {
    fn schema(&self) -> &GraphSchema {
        &self.schema
    }

    fn size(&self) -> GraphSize {
        self.size
    }

    fn for_each(&self, visit: &mut dyn FnMut(Graph) -> Result<()>) -> Result<()> {
        Spilled::for_each(self, visit)
    }
}

/// The schema of a dataset as each of its parts has it. Only the manifest has the input's layout.
pub fn schema_of_parts(schema: &GraphSchema) -> GraphSchema {
    let bare = |order: &Arc<InputOrder>| {
        let layout = InputLayout { end_places: order.layout.end_places, ..InputLayout::default() };
        Arc::new(InputOrder { key: order.key.clone(), layout })
    };
    GraphSchema { order: schema.order.as_ref().map(bare), ..schema.clone() }
}

pub struct PartWriter<'a> {
    pub transaction: &'a Transaction,
    pub options: &'a Options,
    pub budget: &'a Budget<'a>,
    pub progress: &'a (dyn Fn(Phase) + Sync),
    /// The number of parts that the new ones will join.
    pub listed: usize,
}

impl PartWriter<'_> {
    /// Returns the manifest of the new parts. `index` takes the place of the options' own, and
    /// stripes keep the rows of an `old` dataset.
    pub fn write(
        &self,
        input: Box<dyn Chunks + '_>,
        index: Index,
        old: Option<&Manifest>,
    ) -> Result<Manifest> {
        let mut options = Options { index, ..self.options.clone() };
        options.techniques.is_striped = index == Index::Striped;
        if index == Index::Striped {
            options.index = match (old, self.options.index) {
                (Some(old), _) => SIDE_INDEXES[old.stored_side()],
                (None, Index::Striped) => Index::Auto,
                (None, rows) => rows,
            };
        }
        let least = self.footprint(&options).of(&GraphSize::default());
        self.budget.require(2 * least, "compressing at this level")?;
        // The compressor itself chooses the side of a lone part.
        let is_lone = self.footprint(&options).of(&input.size()) < self.budget.room() / 8 * 7;
        if options.index == Index::Auto && !is_lone {
            (self.progress)(Phase::Planning);
            let size =
                |graph: &Graph, options: &Options| Ok(self.compress(graph, options, None)?.len());
            let side = smaller_side(&*input, &options, self.budget, size)?;
            options.index = SIDE_INDEXES[side];
        }

        (self.progress)(Phase::Sorting);
        let side = if options.index == Index::Right { Side::Right } else { Side::Left };
        let stored = if index == Index::Auto { SIDE_INDEXES[side] } else { index };
        let mut new = Manifest::new(input.schema(), side, stored, self.budget.bytes);
        let graph_schema = schema_of_parts(input.schema());
        let mut sorter = Sorter::new(self.budget, &graph_schema, side);
        input.for_each(&mut |chunk| sorter.add(chunk))?;
        drop(input);

        let has_both_sides = index == Index::Both;
        let mut cutter = Cutter::new(sorter, self.footprint(&options))?;
        let history = (!has_both_sides).then(BisectionHistory::default);
        while let Some(piece) = cutter.next_piece()? {
            Manifest::check_count(self.listed + new.parts.len() + 1)?;
            let runs = piece
                .input_order()
                .and_then(|_| piece.columns()[piece.columns().len() - 2].dictionary.keys.last());
            new.runs = new.runs.max(runs.map_or(0, |&last| last as u64 + 1));
            let piece = piece.with_incomplete_aside();
            let (mut part, reader) =
                self.transaction.put(self.compress(&piece, &options, history.as_ref())?)?;
            let shown = new.schema().map_or(0, |schema| schema.values.len());
            part.value_ranges = piece.columns().iter().take(shown).map(ValueRange::of).collect();
            new.parts.push(part);
            new.side = reader.stored_side();
            new.index = index_of(&reader.info()?);
            options.index = if has_both_sides { index } else { SIDE_INDEXES[new.side] };
            (self.progress)(Phase::Sorting);
        }
        self.budget.check_cancelled().map(|()| new)
    }

    fn footprint(&self, options: &Options) -> Footprint {
        Footprint::of_compressing(options, self.budget.threads(options.level))
    }

    fn compress(
        &self,
        graph: &Graph,
        options: &Options,
        history: Option<&BisectionHistory>,
    ) -> Result<Vec<u8>> {
        let compressor = Compressor::new(options).on_progress(self.progress).with_history(history);
        let compressor =
            self.budget.cancel.map_or(compressor, |flag| compressor.cancelled_by(flag));
        let mut bytes = Vec::new();
        self.budget.in_pool(options.level, || compressor.write(graph, &mut bytes))?;
        Ok(bytes)
    }
}
