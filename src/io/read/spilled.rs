//! An input that lies on disk in chunks, and is given out under one schema.

use super::chunks::ChunkFile;
use super::finish::PendingReport;
use super::order::SettledOrder;
use super::resolve::{Resolver, Target, VisitChunk};
use super::tables::InputTables;
use super::{Input, ReadOptions, Reading, Settings};
use crate::graph::GraphSchema;
use crate::graph::input_order::RunNumbering;
use crate::graph::values::ValueTable;
use crate::spill::{Budget, GraphSize};
use crate::{Graph, Result};

/// The samples of all columns take this share of the room.
const SAMPLE_SHARE: u64 = 8;

pub struct Spilled<'a> {
    chunks: ChunkFile<'a>,
    resolver: Resolver,
    order: Option<SettledOrder>,
    pub tables: InputTables,
    /// The schema without the hidden columns.
    shown: GraphSchema,
    /// What all chunks are made to conform to.
    pub schema: GraphSchema,
    /// At least that of the whole input.
    pub size: GraphSize,
}

impl<'a> Spilled<'a> {
    pub fn read(
        input: Input,
        options: &ReadOptions,
        budget: &'a Budget<'a>,
        target: Option<Target>,
    ) -> Result<(Self, PendingReport)> {
        let mut settings = Settings::new(options)?;
        target.iter().try_for_each(|target| target.ask_for_values(&mut settings))?;
        let mut reading = Reading::with_extras(&settings, options);
        reading.target = target;
        reading.chunks = Some(ChunkFile::new(budget)?);
        (input.feed)(&mut reading)?;
        let (_, mut pending) = reading.close(&input.name)?;

        let mut chunks = reading.chunks.take().expect("it was given some").under(budget);
        let report = &mut pending.report;
        report.extend(std::mem::take(&mut chunks.name_notes).into_iter().flatten());
        report.extend(chunks.column_note.take().filter(|_| reading.guessed_columns));
        let scan = |visit: &mut VisitChunk| {
            chunks.for_each(|file, chunk| {
                visit(file, chunk.columns(), chunk.record_count() as usize);
                Ok(())
            })
        };
        let resolver =
            reading.resolve(&scan, (budget.room() / SAMPLE_SHARE) as usize, &mut pending)?;
        let report = &mut pending.report;
        let order = reading.settle_order(&resolver, report);
        let has_vertex = |side, name: &str| {
            let mut is_found = false;
            let search = |_, chunk: Graph| {
                is_found |= chunk.find(side, name).is_some();
                Ok(())
            };
            chunks.for_each(search).map(|()| is_found)
        };
        let tables = reading.settle_tables(&has_vertex, report)?;
        let mut schema = resolver.schema(tables.kinds(chunks.kinds), report)?;
        tables.fit(&mut schema, target.is_some_and(|target| target.is_extended))?;
        let shown = schema.clone();
        let mut input = Self { size: chunks.size, chunks, resolver, order, tables, shown, schema };
        if let Some(order) = &input.order {
            let first = input.chunks.first()?.map(|(file, chunk)| input.converted(file, chunk));
            input.schema = order.schema(input.shown.clone(), first.transpose()?.as_ref());
        }
        Ok((input, pending))
    }

    /// Calls `visit` with each chunk, made to conform to the schema.
    pub fn for_each(&self, visit: &mut dyn FnMut(Graph) -> Result<()>) -> Result<()> {
        let mut numbering = RunNumbering::new(self.schema.order.as_deref());
        self.chunks.for_each(|file, chunk| {
            let mut chunk = self.converted(file, chunk)?;
            if self.order.is_some() {
                numbering.number(&mut chunk);
            }
            visit(chunk.conformed(&self.schema))
        })
    }

    /// A chunk of `file` with its final names and values. If the order is kept, its forms and its
    /// positions still follow those.
    fn converted(&self, file: usize, mut chunk: Graph) -> Result<Graph> {
        let records = chunk.record_count() as usize;
        if let Some(ValueTable { columns, .. }) = &mut chunk.table {
            let hidden = self.order.as_ref().and_then(|order| {
                let positions = columns.pop()?;
                Some([order.forms_of(file, columns.pop()?), positions])
            });
            *columns = self.resolver.convert(file, columns, records);
            columns.extend(hidden.into_iter().flatten());
        }
        let chunk = self.tables.rename(chunk)?;
        self.resolver.check(&chunk, &self.shown)?;
        Ok(chunk.conformed(&self.shown))
    }
}
