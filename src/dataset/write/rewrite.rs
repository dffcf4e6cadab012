//! Writes some parts of a dataset again: to compact it, to merge small parts, or to change its columns.

use bigc_format::raw::{Notation, Section};
use bigc_format::{Field, Side, ValueType};

use super::annex::{put_attachments, put_table};
use super::commit::{Change, Committed, Transaction};
use super::parts::{Chunks, PartWriter};
use super::{DatasetWriter, WriteMode};
use crate::graph::GraphSchema;
use crate::graph::input_order::HIDDEN;
use crate::manifest::{Replacement, folder_of};
use crate::spill::Budget;
use crate::{
    Dataset, Diagnostic, Error, Graph, Index, Level, Manifest, Options, Part, Report, Result, Tune,
    ValueColumn,
};

/// So many times a write starts anew if another has replaced its parts.
const ATTEMPTS: usize = 5;
/// What a row of a table takes while its parts are joined.
const TABLE_ROW_BYTES: u64 = 256;

/// New parts that wait to take the place of old ones.
pub struct Rewritten {
    /// What they have in common.
    pub manifest: Manifest,
    pub replacements: Vec<Replacement>,
}

/// Leaves some records out of a slice, which either has only records that lack a name or none of those.
pub type Sieve<'s> = &'s dyn Fn(Graph, bool) -> Graph;

/// The records of some parts, with all their stored columns.
struct Records<'a> {
    dataset: &'a Dataset,
    parts: &'a [usize],
    schema: GraphSchema,
    sieve: Sieve<'a>,
    budget: &'a Budget<'a>,
}

impl Chunks for Records<'_> {
    fn schema(&self) -> &GraphSchema {
        &self.schema
    }

    fn for_each(&self, visit: &mut dyn FnMut(Graph) -> Result<()>) -> Result<()> {
        let Self { dataset, budget, .. } = *self;
        let columns = Vec::from_iter(0..dataset.manifest().stored_schema().values().len());
        for &index in self.parts {
            let mut visit = |mut slice: Graph, is_incomplete: bool| {
                if dataset.manifest().keeps_order() {
                    dataset.shift_runs(index, &mut slice, columns.len() - 2);
                }
                visit(self.converted((self.sieve)(slice, is_incomplete)))
            };
            dataset.slices(index, dataset.decoded(Some(&columns)), budget, |slice| {
                visit(slice, false)
            })?;
            dataset.incomplete_slices(index, Some(budget), |slice| visit(slice, true))?;
        }
        Ok(())
    }
}

impl Records<'_> {
    /// The schema may have more columns than the dataset, and other types for those with only nulls.
    fn converted(&self, mut slice: Graph) -> Graph {
        let records = slice.record_count() as usize;
        if let Some(table) = &mut slice.table {
            let hidden = table
                .columns
                .split_off(table.columns.len() - self.schema.order.as_ref().map_or(0, |_| HIDDEN));
            let mut old = std::mem::take(&mut table.columns).into_iter();
            let fields = self.schema.values().iter().cloned().zip(&self.schema.notations);
            let convert = |(field, notation): (Field, &Notation)| match old.next() {
                None => ValueColumn::nulls(field, notation.clone(), records),
                Some(column) if field.kind == ValueType::Text => column.into_text(field, true),
                Some(column) => column.cast(field, notation, true),
            };
            let shown = self.schema.values().len() - hidden.len();
            table.columns = fields.take(shown).map(convert).chain(hidden).collect();
        }
        slice.conformed(&self.schema)
    }
}

impl Rewritten {
    /// No parts yet, for a dataset of this `schema`.
    pub fn new(old: &Manifest, schema: &GraphSchema) -> Self {
        Self {
            manifest: Manifest::new(schema, old.side, old.index, old.memory),
            replacements: Vec::new(),
        }
    }

    /// Sorts the records of some `parts` into new ones, which `index` is for.
    pub fn add_records(
        &mut self,
        (dataset, parts): (&Dataset, &[usize]),
        sieve: Sieve,
        writer: &PartWriter,
        index: Index,
    ) -> Result<()> {
        let old = dataset.manifest();
        let name_kinds = dataset.kinds_with_incomplete(parts.iter().copied())?;
        let mut schema = GraphSchema { name_kinds, ..self.manifest.stored_schema() };
        let kept = old
            .graph_schema()
            .values()
            .iter()
            .zip(schema.values())
            .take_while(|(a, b)| a.kind == b.kind)
            .count();
        dataset.take_notations(&mut schema, parts, &Vec::from_iter(0..kept))?;
        self.manifest = writer.write(
            Box::new(Records { dataset, parts, schema, sieve, budget: writer.budget }),
            index,
            Some(old),
        )?;
        self.replace(old, parts, self.manifest.parts().to_vec());
        Ok(())
    }

    /// Joins some neighbouring `parts` of the table of `side`.
    fn add_table(
        &mut self,
        (dataset, parts): (&Dataset, &[usize]),
        side: Side,
        transaction: &Transaction,
    ) -> Result<()> {
        if let Some(table) = dataset.joined_table(side, parts.iter().copied())? {
            let (part, _) = put_table(side, table, &self.manifest, transaction)?;
            self.replace(dataset.manifest(), parts, vec![part]);
        }
        Ok(())
    }

    pub fn replace(&mut self, manifest: &Manifest, parts: &[usize], new: Vec<Part>) {
        let old = Vec::from_iter(parts.iter().map(|&index| manifest.parts()[index].id));
        self.replacements.extend((!old.is_empty()).then_some(Replacement { old, new }));
    }

    /// `None` if another writer has replaced some of the old parts.
    pub fn applied_to(&self, manifest: Option<&Manifest>) -> Result<Option<Manifest>> {
        manifest.map_or(Ok(None), |manifest| manifest.replaced(&self.replacements, &self.manifest))
    }

    fn commit(&self, transaction: Transaction) -> Result<Committed> {
        transaction.commit(Change::Replace, false, &mut |_, now| self.applied_to(now))
    }
}

impl DatasetWriter<'_> {
    /// Replaces all parts with as few as the budget allows, whose ranges do not overlap. Parts that are
    /// appended meanwhile stay. [`Index::Auto`] keeps the stored side.
    pub fn compact(&self) -> Result<Manifest> {
        Ok(self.compact_with()?.0)
    }

    /// The same, with a report.
    pub fn compact_with(&self) -> Result<(Manifest, Report)> {
        self.retrying(|writer, dataset, _| {
            let old = dataset.manifest();
            let asked = self.options.named_index();
            let index = if asked == Index::Auto { old.index() } else { asked };
            let budget = writer.budget(Some(old))?;
            let transaction = writer.begin(Some(Change::Replace))?;
            let parts = writer.parts(&budget, &transaction);
            let rewritten = rewrite_all(&dataset, &old.stored_schema(), &parts, index)?;
            drop(dataset);
            Ok(Some(rewritten.commit(transaction)?).filter(|own| own.has_landed))
        })
    }

    /// Gives `attempt` the dataset anew for as long as another writer gets in its way: it then returns
    /// `None`, or finds that a part has gone.
    pub(super) fn retrying(
        &self,
        attempt: impl Fn(&Self, Dataset, &mut Report) -> Result<Option<Committed>>,
    ) -> Result<(Manifest, Report)> {
        // The writer may have been given the manifest's path.
        let writer = Self { folder: folder_of(self.folder), ..*self };
        for _ in 0..ATTEMPTS {
            let (dataset, mut report) = (writer.open()?, Report::default());
            let read = dataset.manifest().clone();
            let has_changed = || writer.open().is_ok_and(|now| *now.manifest() != read);
            match attempt(&writer, dataset, &mut report) {
                Ok(Some(committed)) => return Ok((self.conclude(committed, &mut report), report)),
                Ok(None) => {}
                Err(Error::Dataset { .. }) if has_changed() => {}
                Err(error) => return Err(error),
            }
        }
        Err(self.conflict())
    }

    /// Writes all parts again under another `schema`, as they were compressed.
    pub(super) fn retype(
        &self,
        schema: &GraphSchema,
        budget: &Budget,
        transaction: &Transaction,
    ) -> Result<Rewritten> {
        let dataset = self.open()?;
        let options = &options_of(&dataset, dataset.indices())?;
        let writer = PartWriter { options, ..self.parts(budget, transaction) };
        rewrite_all(&dataset, schema, &writer, dataset.manifest().index())
    }

    /// The manifest after any merges that are due. The append has landed, so no failure here is one of
    /// its own.
    pub(super) fn merged(&self, mut manifest: Manifest, report: &mut Report) -> Manifest {
        let is_due =
            |own: &Manifest| !own.parts_to_merge(self.memory.unwrap_or(own.memory)).is_empty();
        while self.merges && self.mode == WriteMode::Append && is_due(&manifest) {
            let count = manifest.parts().len();
            match self.merge_some() {
                Ok(committed) => manifest = self.conclude(committed, report),
                Err(Error::Cancelled) => {}
                Err(error) => report.push(Diagnostic::warning(format!(
                    "the new records are in the dataset, but its small parts were not merged: {error}"
                ))),
            }
            if manifest.parts().len() >= count {
                break;
            }
        }
        manifest
    }

    fn merge_some(&self) -> Result<Committed> {
        let dataset = self.open()?;
        let old = dataset.manifest();
        let budget = self.budget(Some(old))?;
        let parts = old.parts_to_merge(budget.bytes);
        let Some(first) = parts.first().map(|&index| &old.parts()[index]) else {
            return Ok(Committed { manifest: old.clone(), has_landed: false, is_held: false });
        };
        let transaction = self.begin(Some(Change::Replace))?;
        let mut rewritten = Rewritten::new(old, &old.stored_schema());
        match Side::BOTH.into_iter().find(|&side| first.has(Section::VertexTable(side))) {
            Some(side) => rewritten.add_table((&dataset, &parts), side, &transaction)?,
            None => {
                let options = &options_of(&dataset, parts.iter().copied())?;
                let writer = PartWriter { options, ..self.parts(&budget, &transaction) };
                rewritten.add_records(
                    (&dataset, &parts),
                    &|slice, _| slice,
                    &writer,
                    old.index(),
                )?;
            }
        }
        drop(dataset);
        rewritten.commit(transaction)
    }

    pub(super) fn conflict(&self) -> Error {
        Error::dataset(self.folder, "another writer replaced its parts meanwhile; try again")
    }
}

fn rewrite_all(
    dataset: &Dataset,
    schema: &GraphSchema,
    writer: &PartWriter,
    index: Index,
) -> Result<Rewritten> {
    let old = dataset.manifest();
    let mut rewritten = Rewritten::new(old, schema);
    let parts = Vec::from_iter(dataset.indices().filter(|&index| !old.parts()[index].is_annex()));
    rewritten.add_records((dataset, &parts), &|slice, _| slice, writer, index)?;
    for side in Side::BOTH {
        // As many neighbours are joined as the budget has room for.
        let parts = Vec::from_iter(old.parts_holding(Section::VertexTable(side)));
        let mut bytes = 0;
        let price = |index: usize| {
            TABLE_ROW_BYTES * u64::from(old.parts()[index].vertex_count(side))
                + 3 * old.parts()[index].file_bytes()
        };
        let is_joined = |&last: &usize, &next: &usize| {
            bytes += price(last);
            let has_room = bytes + price(next) <= writer.budget.room();
            bytes *= u64::from(has_room);
            has_room
        };
        for parts in parts.chunk_by(is_joined) {
            rewritten.add_table((dataset, parts), side, writer.transaction)?;
        }
    }
    let parts = Vec::from_iter(old.parts_holding(Section::Attachments));
    if !parts.is_empty() {
        let part = put_attachments(
            dataset.attachments(|_| true)?,
            &rewritten.manifest,
            writer.transaction,
        )?;
        rewritten.replace(old, &parts, vec![part]);
    }
    Ok(rewritten)
}

/// The level and the tuning that the largest of some `parts` was written with.
pub fn options_of(dataset: &Dataset, parts: impl Iterator<Item = usize>) -> Result<Options> {
    let mut options = Options { index: dataset.manifest().index(), ..Options::default() };
    let largest = parts.max_by_key(|&index| dataset.manifest().parts()[index].record_count());
    let info =
        largest.map(|index| dataset.in_part(index, || Ok(dataset.part_once(index)?.info()?)));
    for (key, value) in info.transpose()?.into_iter().flat_map(|info| info.notes) {
        match (&*key, &*value) {
            ("level", "fast") => options.level = Level::Fast,
            ("level", "max") => options.level = Level::Max,
            ("tune", "queries") => options.tune = Tune::Queries,
            _ => {}
        }
    }
    Ok(options)
}
