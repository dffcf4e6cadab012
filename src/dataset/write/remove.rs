//! Takes vertices or records out of a dataset or a file, so that no byte of them stays.

use std::cell::Cell;
use std::sync::Arc;

use bigc_format::raw::Section;
use bigc_format::{Name, Side};
use foldhash::HashMap;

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
    given: [&'r [String]; 2],
    /// The same names, each with whether it has been found.
    names: [HashMap<Name<'r>, Cell<bool>>; 2],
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
        let sieve = Sieve::new(removal, &dataset)?;
        let parts = sieve.concerned_parts(&dataset, &budget, report)?;
        let rewritten = self.rewrite_without(&sieve, (&dataset, parts), &budget, &transaction)?;
        drop(dataset);
        let mut next = |_: &Transaction, now: Option<&Manifest>| {
            let is_due = now == Some(&read) && !rewritten.replacements.is_empty();
            let mut next = if is_due { rewritten.applied_to(now)? } else { None };
            if let Some(next) = &mut next {
                next.order = next.order.as_deref().map(forgetting).transpose()?;
            }
            Ok(next)
        };
        let committed = transaction.commit(Change::Replace, true, &mut next)?;
        Ok((committed.has_landed || rewritten.replacements.is_empty()).then_some(committed))
    }

    fn rewrite_without(
        &self,
        sieve: &Sieve,
        (dataset, parts): (&Dataset, Vec<usize>),
        budget: &Budget,
        transaction: &Transaction,
    ) -> Result<Rewritten> {
        let old = dataset.manifest();
        let mut rewritten = Rewritten::new(old, &old.stored_schema());
        let (annexes, parts): (Vec<_>, Vec<_>) =
            parts.into_iter().partition(|&index| old.parts()[index].is_annex());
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
        let sieve = Sieve::new(removal, &dataset)?;
        if sieve.concerned_parts(&dataset, &budget, report)?.is_empty() {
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
    fn new(removal: &'r Removal, dataset: &Dataset) -> Result<Self> {
        let (given, filter) = match removal {
            Removal::Vertices(given) => (given.each_ref().map(Vec::as_slice), None),
            Removal::Records(filter) => (Default::default(), dataset.filtered(filter)?.filter),
        };
        let names = given.map(|own| own.iter().map(|name| (name.into(), false.into())).collect());
        Ok(Self { given, names, filter })
    }

    /// Whether `name` is one of those to remove, which then counts as found.
    fn removes(&self, side: Side, name: Name) -> bool {
        let is_found = self.names[side].get(&match name {
            Name::Text(text) => text.into(),
            Name::Signed(id) => u64::try_from(id).map_or(name, Name::Unsigned),
            other => other,
        });
        is_found.inspect(|own| own.set(true)).is_some()
    }

    /// The indices of the parts that have anything to remove. Tells `report` of the names that none has.
    fn concerned_parts(
        &self,
        dataset: &Dataset,
        budget: &Budget,
        report: &mut Report,
    ) -> Result<Vec<usize>> {
        let filtered = Dataset { filter: self.filter.clone(), ..dataset.clone() };
        let has_any = |index| {
            dataset.in_part(index, || match self.filter {
                Some(_) if !filtered.may_match(index) => Ok(false),
                Some(_) => Ok(filtered.scan_once(index, &[])?.record_count()? > 0),
                None => self.find_vertices(dataset, index),
            })
        };
        let mut is_concerned = dataset.indices().map(has_any).collect::<Result<Vec<_>>>()?;
        // This comes first, since a name that only incomplete records have has no position.
        for side in Side::BOTH.into_iter().filter(|&side| self.names[side].values().any(Cell::get))
        {
            check_attachments(dataset, side, "lose vertices")?;
        }
        for index in dataset.manifest().parts_holding(Section::IncompleteRecords) {
            dataset.incomplete_slices(index, Some(budget), |slice| {
                is_concerned[index] |=
                    self.apply(&slice, true).record_count() < slice.record_count();
                Ok(())
            })?;
        }
        report.extend(Side::BOTH.into_iter().filter_map(|side| self.unknown_names(side)));
        Ok(dataset.indices().filter(|&index| is_concerned[index]).collect())
    }

    /// Whether the part at `index` has a vertex to remove. The names of all those count as found.
    fn find_vertices(&self, dataset: &Dataset, index: usize) -> Result<bool> {
        let part = &dataset.manifest().parts()[index];
        let names = Side::BOTH.into_iter().flat_map(|side| {
            self.names[side].iter().map(move |(&name, is_found)| (side, name, is_found))
        });
        let mut names = names.filter(|&(side, name, _)| part.may_hold(side, name)).peekable();
        if names.peek().is_none() {
            return Ok(false);
        }
        let (reader, mut has_any) = (dataset.part_once(index)?, false);
        for (side, name, is_found) in names {
            if !(has_any && is_found.get()) && reader.find(side, name)?.is_some() {
                is_found.set(true);
                has_any = true;
            }
        }
        Ok(has_any)
    }

    /// A warning, unless all names of `side` have been found.
    fn unknown_names(&self, side: Side) -> Option<Diagnostic> {
        let is_unknown = |&name: &&String| !self.names[side][&Name::from(name)].get();
        let mut unknown = self.given[side].iter().filter(is_unknown);
        let first = excerpt(unknown.next()?);
        let count = counted(1 + unknown.count() as u64, &format!("{side} name"));
        Some(Diagnostic::warning(format!(
            "the graph lacks {count} of those to remove, such as {first}"
        )))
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
