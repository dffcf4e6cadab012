//! The parts that hold a dataset's tables and attachments, and no records.
//!
//! A side's table is the rows of its parts, in the order of the manifest. New rows are found while a
//! commit has the lock, so no two writers give out one position, and no vertex gets two.

use std::ops::Range;
use std::sync::Arc;

use bigc_format::raw::{Section, TextNames};
use bigc_format::{Name, Reader, Side};

use super::commit::Transaction;
use super::parts::{SIDE_INDEXES, schema_of_parts};
use crate::error::excerpt;
use crate::graph::extras::Attachments;
use crate::graph::vertex_table::{NamedTable, missing};
use crate::graph::{GraphSchema, numbered};
use crate::spill::{Budget, DistinctNames};
use crate::{Dataset, Diagnostic, Error, Graph, Manifest, Options, Part, Result};

/// What a new row takes until it is stored, besides four times its name.
const ROW_BYTES: u64 = 256;

/// The tables and the attachments that a write brings.
#[derive(Default, PartialEq)]
pub struct Annex {
    pub tables: [Option<NamedTable>; 2],
    pub attachments: Attachments,
}

/// Adds rows to the table of one side.
struct TableWriter<'a> {
    side: Side,
    /// The dataset with its new records.
    dataset: &'a Dataset,
    transaction: &'a Transaction,
    budget: &'a Budget<'a>,
    /// The parts of the table so far, and the new ones among them.
    readers: Vec<Arc<Reader>>,
    new: Vec<Part>,
}

impl Annex {
    /// Adds the parts that the tables of `next` need. Its parts from `listed` on are new. Returns
    /// the warnings.
    pub fn add_to(
        &self,
        next: &mut Manifest,
        listed: usize,
        stacked: Option<Side>,
        transaction: &Transaction,
        budget: &Budget,
    ) -> Result<Vec<Diagnostic>> {
        let has_table = |side: Side| {
            next.has_stable_positions || next.has_table(side) || self.tables[side].is_some()
        };
        let sides = Vec::from_iter(Side::BOTH.into_iter().filter(|&side| has_table(side)));
        if sides.is_empty() && self.attachments.is_empty() {
            return Ok(Vec::new());
        }
        let dataset = &transaction.view(next.clone());
        for side in sides {
            let parts = dataset.manifest().parts_holding(Section::VertexTable(side));
            let readers = parts.map(|index| dataset.part_once(index)).collect::<Result<_>>()?;
            let mut writer =
                TableWriter { side, dataset, transaction, budget, readers, new: Vec::new() };
            writer.extend(self.tables[side].as_ref(), listed, stacked == Some(side))?;
            if !writer.new.is_empty() {
                check_attachments(dataset, side, "gain vertices")?;
            }
            writer.new.into_iter().for_each(|part| next.parts.push(part));
        }
        let mut new = self.attachments.clone();
        let known = dataset.attachments(|name| new.contains_key(name))?;
        new.retain(|name, bytes| known.get(name) != Some(bytes));
        if let Some(name) = new.keys().find(|name| listed > 0 && positions_of(name).is_some()) {
            return Err(Error::Table(format!(
                "the attachment {} goes by the positions of the input alone, so it cannot be \
                 appended; leave it out",
                excerpt(name)
            )));
        }
        let replaced = new.keys().filter(|&name| known.contains_key(name)).map(|name| {
            Diagnostic::warning(format!("the dataset's attachment {} was replaced", excerpt(name)))
        });
        let replaced = replaced.collect();
        if !new.is_empty() {
            let part = put_attachments(new, next, transaction)?;
            next.parts.push(part);
        }
        Manifest::check_count(next.parts.len()).map(|()| replaced)
    }
}

impl TableWriter<'_> {
    fn extend(
        &mut self,
        given: Option<&NamedTable>,
        listed: usize,
        is_stacked: bool,
    ) -> Result<()> {
        let mut unchecked = if self.readers.is_empty() { 0 } else { listed };
        // Positions that become stable start as they are, unless a table sets them anew.
        if unchecked < listed && (given.is_none() || is_stacked) {
            self.add_names(0..listed, 0)?;
            unchecked = listed;
        }
        let closed = if is_stacked { self.readers.len() } else { 0 };
        if let Some(given) = given {
            let new = self.without_known(given, closed)?;
            if new.names.count() > 0 || self.readers.is_empty() {
                self.put(new)?;
            }
        }
        self.add_names(unchecked..self.dataset.indices().end, closed)
    }

    /// The rows of `given` that the table lacks. The others must be as they are there.
    fn without_known(&self, given: &NamedTable, closed: usize) -> Result<NamedTable> {
        let names = (0..given.names.count()).map(|vertex| given.names.get(vertex));
        let is_known = names.map(|name| self.is_known(name, closed)).collect::<Result<Vec<_>>>()?;
        #[cfg(feature = "parquet")]
        let given = &self.fitted(given)?;
        given.without(|vertex| is_known[vertex as usize], self.readers.is_empty())
    }

    /// `given` in the types of the table. Fails if it would change a row of that.
    #[cfg(feature = "parquet")]
    fn fitted(&self, given: &NamedTable) -> Result<NamedTable> {
        let Some(known) = self.dataset.named_table(self.side)? else { return Ok(given.clone()) };
        match given.fitted_to(&known)? {
            (_, Some(name)) => Err(Error::Table(format!(
                "the dataset's {} table has {} already, with other values; leave that row out",
                self.side,
                excerpt(&name)
            ))),
            (given, None) => Ok(given),
        }
    }

    /// Gives a row to each name of some `parts` that has none, if the positions are stable.
    fn add_names(&mut self, parts: Range<usize>, closed: usize) -> Result<()> {
        let (side, dataset) = (self.side, self.dataset);
        let kind = dataset.manifest().kinds()[side];
        let mut distinct = DistinctNames::new(self.budget);
        for index in parts {
            let names =
                dataset.in_part(index, || Ok(dataset.part_once(index)?.name_table(side)?))?;
            let linked = vec![false; names.count() as usize];
            distinct.add(kind.convert(names).0, &linked)?;
        }
        let (mut new, mut bytes) = (TextNames::default(), 0);
        let flush = |writer: &mut Self, new: TextNames| match new.count() {
            0 => Ok(()),
            _ => writer.put(NamedTable::of_sorted(
                dataset.key_field(side),
                kind.table(new.iter().map(Name::Text)),
            )),
        };
        distinct.for_each(|name, _| {
            if self.is_known(name, closed)? {
                return Ok(());
            } else if !dataset.manifest().has_stable_positions() {
                return Err(missing(side, name));
            }
            let name = name.to_string();
            new.push(&name);
            bytes += ROW_BYTES + 4 * name.len() as u64;
            if bytes > self.budget.room() / 2 {
                bytes = 0;
                flush(self, std::mem::take(&mut new))?;
            }
            Ok(())
        })?;
        flush(self, new)
    }

    /// Fails if one of the first `closed` parts has it.
    fn is_known(&self, name: Name, closed: usize) -> Result<bool> {
        for (index, reader) in self.readers.iter().enumerate() {
            match reader.find(self.side, name)? {
                Some(_) if index < closed => {
                    return Err(Error::Table(format!(
                        "the dataset has the {} vertex {} already, and `stack` takes only new ones; \
                         rename it, or try again if another writer has just stacked",
                        self.side,
                        excerpt(&name.to_string())
                    )));
                }
                Some(_) => return Ok(true),
                None => {}
            }
        }
        Ok(false)
    }

    fn put(&mut self, table: NamedTable) -> Result<()> {
        let (part, reader) =
            put_table(self.side, table, self.dataset.manifest(), self.transaction)?;
        self.new.push(part);
        self.readers.push(reader.into());
        Ok(())
    }
}

/// An attachment whose name starts with `left/` or `right/` goes by the positions of that side.
fn positions_of(attachment: &str) -> Option<Side> {
    let (start, _) = attachment.split_once('/')?;
    Side::BOTH.into_iter().find(|side| side.to_string() == start)
}

/// Refuses a `change` to the positions of `side` if an attachment goes by them.
pub fn check_attachments(dataset: &Dataset, side: Side, change: &str) -> Result<()> {
    match dataset.attachment_names()?.iter().find(|name| positions_of(name) == Some(side)) {
        Some(name) => Err(Error::Table(format!(
            "the {side} side cannot {change}, since the attachment {} goes by its positions; write \
             the dataset without that",
            excerpt(name)
        ))),
        None => Ok(()),
    }
}

/// Stores `table` as a part that suits `manifest`.
pub fn put_table(
    side: Side,
    table: NamedTable,
    manifest: &Manifest,
    transaction: &Transaction,
) -> Result<(Part, Reader)> {
    let mut names = [numbered(0, 0), numbered(0, 0)];
    names[side] = table.names;
    let mut graph = Graph::without_edges(names);
    graph.extras.tables[side] = Some(table.rows.into());
    put(graph, manifest, transaction)
}

pub fn put_attachments(
    attachments: Attachments,
    manifest: &Manifest,
    transaction: &Transaction,
) -> Result<Part> {
    let mut graph = GraphSchema::default().empty_graph();
    graph.extras.attachments = attachments;
    Ok(put(graph, manifest, transaction)?.0)
}

fn put(graph: Graph, manifest: &Manifest, transaction: &Transaction) -> Result<(Part, Reader)> {
    let schema =
        GraphSchema { name_kinds: graph.kinds(), ..schema_of_parts(&manifest.stored_schema()) };
    let options = Options { index: SIDE_INDEXES[manifest.stored_side()], ..Options::default() };
    transaction.put(crate::compress(&graph.conformed(&schema), &options).bytes)
}
