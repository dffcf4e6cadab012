//! Takes vertices or records out of a dataset or a file, so that no byte of them stays.

use std::sync::Arc;

use bigc_format::raw::Section;
use bigc_format::{Name, Side};
use foldhash::HashSet;

use super::DatasetWriter;
use super::annex::{check_attachments, put_table};
use super::commit::{Change, Committed, Transaction};
use super::parts::PartWriter;
use super::rewrite::{Rewritten, options_of};
use crate::error::{counted, excerpt};
use crate::filter::Predicate;
use crate::graph::input_order::InputOrder;
use crate::graph::vertex_table::NamedTable;
use crate::manifest::is_dataset;
use crate::spill::{Budget, Footprint, GraphSize};
use crate::{
    Compressor, Dataset, Diagnostic, Error, Filter, Graph, Manifest, OutputFile, Report, Result,
};

/// What [`DatasetWriter::remove`] takes out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Removal {
    /// The left and the right vertices with these names: their records, names and rows in a table.
    Vertices([Vec<String>; 2]),
    /// The records that pass a filter.
    Records(Filter),
}

/// A removal under the schema of one dataset.
struct Sieve<'r> {
    names: [HashSet<Name<'r>>; 2],
    filter: Option<Arc<Predicate>>,
}

impl DatasetWriter<'_> {
    /// Removes vertices or records in one commit, and writes only the parts that had any of them again.
    /// If the writer's folder is a file, it replaces that.
    ///
    /// A vertex that loses all its records goes too, unless its side has a table. Under stable
    /// positions, one that is removed leaves an empty position without a name. The report says if a name
    /// is unknown, or if the old parts have to stay for a reader.
    pub fn remove(&self, removal: &Removal) -> Result<(Manifest, Report)> {
        if self.storage.is_none() && self.folder.is_file() && !is_dataset(self.folder) {
            let mut report = Report::default();
            return Ok((self.remove_from_file(removal, &mut report)?, report));
        }
        self.retrying(|writer, dataset, report| writer.try_to_remove(removal, dataset, report))
    }

    /// `None` if another writer has changed the dataset meanwhile, and may have added more to remove.
    fn try_to_remove(
        &self,
        removal: &Removal,
        dataset: Dataset,
        report: &mut Report,
    ) -> Result<Option<Committed>> {
        let read = dataset.manifest().clone();
        let budget = self.budget(Some(&read))?;
        let transaction = self.begin(Some(Change::Replace))?;
        let sieve = Sieve::new(removal, &dataset, report)?;
        let rewritten = self.rewrite_without(&sieve, &dataset, &budget, &transaction)?;
        drop(dataset);
        let next = |_: &Transaction, now: Option<&Manifest>| {
            let is_due = now == Some(&read) && !rewritten.replacements.is_empty();
            let mut next = if is_due { rewritten.applied_to(now)? } else { None };
            if let Some(next) = &mut next {
                next.order = next.order.as_deref().map(forgetting).transpose()?;
            }
            Ok(next)
        };
        let committed = transaction.commit(Change::Replace, true, next)?;
        Ok((committed.has_landed || rewritten.replacements.is_empty()).then_some(committed))
    }

    fn rewrite_without(
        &self,
        sieve: &Sieve,
        dataset: &Dataset,
        budget: &Budget,
        transaction: &Transaction,
    ) -> Result<Rewritten> {
        let old = dataset.manifest();
        let mut rewritten = Rewritten::new(old, &old.stored_schema());
        let (annexes, parts): (Vec<_>, Vec<_>) = sieve
            .concerned_parts(dataset, budget)?
            .into_iter()
            .partition(|&index| old.parts()[index].is_annex());
        if !parts.is_empty() {
            let options = &options_of(dataset, parts.iter().copied())?;
            let writer = PartWriter { options, ..self.parts(budget, transaction) };
            let sieve = |slice: Graph, is_incomplete| sieve.apply(&slice, is_incomplete);
            rewritten.add_records((dataset, &parts), &sieve, &writer, old.index())?;
        }
        for side in Side::BOTH {
            for index in
                old.parts_holding(Section::VertexTable(side)).filter(|own| annexes.contains(own))
            {
                let table =
                    dataset.joined_table(side, [index].into_iter())?.expect("the part has one");
                let table = sieve.apply_to_table(side, &table, old.has_stable_positions())?;
                rewritten.replace(old, &[index], vec![put_table(side, table, old, transaction)?.0]);
            }
        }
        Ok(rewritten)
    }

    fn remove_from_file(&self, removal: &Removal, report: &mut Report) -> Result<Manifest> {
        let output = OutputFile::claim(self.folder, &[])?;
        let dataset = Dataset::open(self.folder)?;
        let file = dataset.file().expect("it is one");
        if dataset.in_part(0, || Ok(file.info()?))?.is_relabelled {
            let cause =
                "it is relabelled, so its names are in its maps; decompress it with those first";
            return Err(Error::dataset(self.folder, cause));
        }
        let (budget, options) = (self.budget(None)?, options_of(&dataset, 0..1)?);
        let sieve = Sieve::new(removal, &dataset, report)?;
        if sieve.concerned_parts(&dataset, &budget)?.is_empty() {
            return Ok(dataset.manifest().clone());
        }
        if self.memory.is_some() {
            let [rows, columns] = Side::BOTH.map(|side| file.vertex_count(side).into());
            let width = file.stored_schema().map(|schema| schema.values.len() as u64);
            let size = GraphSize {
                records: file.record_count(),
                rows,
                columns,
                width,
                ..GraphSize::default()
            };
            let bytes =
                Footprint::of_compressing(&options, budget.threads(options.level)).of(&size);
            budget.require(bytes.max(Footprint::HOLDING.of(&size)), "writing one file again")?;
        }
        let graph = sieve.apply_to_whole(dataset.in_part(0, || Graph::decode(file))?)?;
        let compressor = Compressor::new(&options).on_progress(self.progress);
        let mut bytes = Vec::new();
        self.cancel
            .map_or(compressor, |flag| compressor.cancelled_by(flag))
            .write(&graph, &mut bytes)?;
        drop(dataset);
        output.write(&bytes)?;
        Ok(Dataset::from_bytes(bytes, self.folder)?.manifest().clone())
    }
}

impl<'r> Sieve<'r> {
    /// Tells `report` of the names that `dataset` lacks.
    fn new(removal: &'r Removal, dataset: &Dataset, report: &mut Report) -> Result<Self> {
        let given = match removal {
            Removal::Vertices(given) => given,
            Removal::Records(filter) => {
                return Ok(Self {
                    names: Default::default(),
                    filter: dataset.filtered(filter)?.filter,
                });
            }
        };
        for side in Side::BOTH {
            let found = given[side].iter().map(|name| dataset.contains(side, name));
            let found = found.collect::<Result<Vec<_>>>()?;
            if found.contains(&true) {
                check_attachments(dataset, side, "lose vertices")?;
            }
            let mut unknown = given[side].iter().zip(found).filter(|own| !own.1);
            report.extend(unknown.next().map(|(first, _)| {
                let count = counted(1 + unknown.count() as u64, &format!("{side} name"));
                Diagnostic::warning(format!(
                    "the graph lacks {count} of those to remove, such as {}",
                    excerpt(first)
                ))
            }));
        }
        Ok(Self {
            names: given.each_ref().map(|own| own.iter().map(Name::from).collect()),
            filter: None,
        })
    }

    fn removes(&self, side: Side, name: Name) -> bool {
        self.names[side].contains(&match name {
            Name::Text(text) => text.into(),
            Name::Signed(id) => u64::try_from(id).map_or(name, Name::Unsigned),
            other => other,
        })
    }

    /// The indices of the parts that have anything to remove.
    fn concerned_parts(&self, dataset: &Dataset, budget: &Budget) -> Result<Vec<usize>> {
        let mut is_concerned = vec![false; dataset.indices().len()];
        for side in Side::BOTH {
            for &name in &self.names[side] {
                for index in dataset.manifest().parts_with(side, name) {
                    let find = || Ok(dataset.part(index)?.find(side, name)?.is_some());
                    is_concerned[index] = is_concerned[index] || dataset.in_part(index, find)?;
                }
            }
        }
        dataset.close_parts();
        let filtered = Dataset { filter: self.filter.clone(), ..dataset.clone() };
        for index in filtered.matching_parts().into_iter().filter(|_| self.filter.is_some()) {
            is_concerned[index] = filtered.in_part(index, || filtered.count_passing(index))? > 0;
            dataset.close_parts();
        }
        for index in dataset.manifest().parts_holding(Section::IncompleteRecords) {
            dataset.incomplete_slices(index, Some(budget), |slice| {
                is_concerned[index] |=
                    self.apply(&slice, true).record_count() < slice.record_count();
                Ok(())
            })?;
        }
        Ok(dataset.indices().filter(|&index| is_concerned[index]).collect())
    }

    /// What stays of a slice that has all stored columns.
    fn apply(&self, slice: &Graph, is_incomplete: bool) -> Graph {
        let passes = |names: [Option<Name>; 2], record| {
            self.filter.as_ref().is_some_and(|own| own.passes(names, slice.columns(), record))
        };
        if is_incomplete {
            return slice.retained_incomplete(|names, record| {
                let is_removed =
                    |side: Side| names[side].is_some_and(|name| self.removes(side, name));
                !Side::BOTH.into_iter().any(is_removed) && !passes(names, record)
            });
        }
        let name = |side: Side, vertex| slice.names[side].get(vertex);
        let is_removed = Side::BOTH.map(|side| {
            Vec::from_iter(
                (0..slice.vertex_count(side)).map(|own| self.removes(side, name(side, own))),
            )
        });
        let is_kept = |[left, right]: [u32; 2], record| {
            !is_removed[0][left as usize]
                && !is_removed[1][right as usize]
                && !passes([Some(name(Side::Left, left)), Some(name(Side::Right, right))], record)
        };
        let linked = Side::BOTH.map(|side| slice.linked(side));
        slice.retained(is_kept, |side, own| {
            !linked[side][own as usize] && !is_removed[side][own as usize]
        })
    }

    fn apply_to_table(
        &self,
        side: Side,
        table: &NamedTable,
        leaves_gaps: bool,
    ) -> Result<NamedTable> {
        table.without(|vertex| self.removes(side, table.names.get(vertex)), leaves_gaps)
    }

    /// What stays of a file with all its extras.
    fn apply_to_whole(&self, old: Graph) -> Result<Graph> {
        let mut graph = self.apply(&old, false);
        if let Some(table) = &mut graph.table {
            table.order = table.order.as_deref().map(forgetting).transpose()?;
        }
        let incomplete = old.extras.incomplete.map(|records| self.apply(&records, true));
        graph.extras.incomplete = incomplete.filter(|own| own.record_count() > 0).map(Box::new);
        graph.extras.attachments = old.extras.attachments;
        for ((side, names), rows) in Side::BOTH.into_iter().zip(old.names).zip(old.extras.tables) {
            let Some(rows) = rows.map(Arc::unwrap_or_clone) else { continue };
            // Only a file that was made of a dataset with stable positions has rows without a name.
            let has_gaps = rows.vertices.len() > names.count() as usize;
            graph = graph.with_table(
                side,
                self.apply_to_table(side, &NamedTable { names, rows }, has_gaps)?,
            )?;
        }
        Ok(graph)
    }
}

/// `order` without the categories that could tell of what has been removed.
fn forgetting(order: &InputOrder) -> Result<Arc<InputOrder>> {
    let mut order = order.clone();
    #[cfg(feature = "parquet")]
    if !order.layout.arrow.is_empty() {
        order.layout.arrow =
            crate::io::arrow::InputSchema::read(&order.layout.arrow)?.forgetting()?.to_bytes()?;
    }
    #[cfg(not(feature = "parquet"))]
    order.layout.arrow.clear();
    Ok(order.into())
}
