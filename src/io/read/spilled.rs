//! An input that lies on disk in chunks, and is given out under one schema.

use super::chunks::ChunkFile;
use super::finish::PendingReport;
use super::resolve::{Resolver, Target, VisitChunk};
use super::{Input, ReadOptions, Reading, Settings};
use crate::graph::GraphSchema;
use crate::spill::{Budget, GraphSize};
use crate::{Graph, Result};

/// The samples of all columns take this share of the room.
const SAMPLE_SHARE: u64 = 8;

pub struct Spilled<'a> {
    chunks: ChunkFile<'a>,
    resolver: Resolver,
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
        let mut reading = Reading::new(&settings);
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
        let schema = resolver.schema(chunks.kinds, &mut pending.report)?;
        Ok((Self { size: chunks.size, chunks, resolver, schema }, pending))
    }

    /// Calls `visit` with each chunk, made to conform to the schema.
    pub fn for_each(&self, mut visit: impl FnMut(Graph) -> Result<()>) -> Result<()> {
        self.chunks.for_each(|file, mut chunk| {
            let records = chunk.record_count() as usize;
            if let Some(table) = &mut chunk.table {
                table.columns = self.resolver.convert(file, &mut table.columns, records);
            }
            self.resolver.check(&chunk, &self.schema)?;
            visit(chunk.conformed(&self.schema))
        })
    }
}
