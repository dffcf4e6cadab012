//! The tables that come with an input, and what they make of its names.

#[cfg(feature = "parquet")]
pub mod cell_ranger;
#[cfg(feature = "parquet")]
mod given;
#[cfg(feature = "parquet")]
mod text;

use bigc_format::{Name, Side};

#[cfg(feature = "parquet")]
pub use self::given::VertexTable;
use super::Target;
use crate::error::counted;
use crate::graph::extras::Attachments;
use crate::graph::vertex_table::{NO_VERTEX, NamedTable};
use crate::graph::{GraphSchema, NameKind, Shape, end_field, number_of, numbered};
use crate::{Error, Graph, Report, Result};

pub enum TableSource {
    #[cfg(feature = "parquet")]
    Given(VertexTable),
    /// One that has its names already: that of a bigc file, or a name file of 10x Genomics.
    Named(NamedTable),
}

/// What is known of an input when its tables are settled.
pub struct InputFacts<'a> {
    /// What it calls the sides.
    pub labels: [String; 2],
    /// Its shape, if it is one matrix.
    pub shape: Option<Shape>,
    pub has_vertex: &'a dyn Fn(Side, &str) -> Result<bool>,
}

#[derive(Default)]
pub struct InputTables {
    pub tables: [Option<NamedTable>; 2],
    pub attachments: Attachments,
    /// For each side of a matrix, the table whose rows have the names of its own.
    renamings: [Option<NamedTable>; 2],
    /// The name of a matrix's first row.
    first: u32,
}

impl InputTables {
    pub fn settle(
        sources: [Option<TableSource>; 2],
        attachments: Attachments,
        input: &InputFacts,
        target: Option<Target>,
        report: &mut Report,
    ) -> Result<Self> {
        let first = input.shape.map_or(0, |shape| shape.first);
        let mut settled = Self { attachments, first, ..Self::default() };
        for (side, source) in Side::BOTH.into_iter().zip(sources) {
            let in_dataset = || {
                let found = input.shape.zip(target.filter(|target| target.is_extended));
                found.map_or(Ok(None), |(shape, target)| names_in_dataset(side, shape, target))
            };
            let table = match source {
                None => {
                    settled.renamings[side] = in_dataset()?;
                    continue;
                }
                Some(TableSource::Named(table)) => table,
                #[cfg(feature = "parquet")]
                Some(TableSource::Given(given)) => given.settle(side, input, in_dataset, report)?,
            };
            settled.renamings[side] = input.shape.map(|_| table.clone());
            settled.tables[side] = Some(table);
        }
        #[cfg(not(feature = "parquet"))]
        let _ = (report, &input.labels, input.has_vertex);
        Ok(settled)
    }

    /// The kinds of the names, of which the input's own are of these `kinds`.
    pub fn kinds(&self, kinds: [NameKind; 2]) -> [NameKind; 2] {
        let kind = |table: &NamedTable| NameKind::of(&table.names);
        Side::BOTH.map(|side| match &self.renamings[side] {
            Some(table) => kind(table),
            None => self.tables[side].iter().map(kind).fold(kinds[side], NameKind::join),
        })
    }

    /// Makes the columns of the names hold those of the tables. Those of a dataset that `is_extended`
    /// cannot change.
    pub fn fit(&self, schema: &mut GraphSchema, is_extended: bool) -> Result<()> {
        for side in Side::BOTH {
            let Some((table, fields)) = self.tables[side].as_ref().zip(schema.fields.as_mut())
            else {
                continue;
            };
            let end = &mut fields.ends[side];
            if self.renamings[side].is_some() && !is_extended {
                (end.kind, end.hint) = (table.rows.key.kind.clone(), table.rows.key.hint.clone());
            }
            let fitting = table.fitting(end);
            if is_extended && fitting != *end {
                return Err(Error::Table(format!(
                    "the dataset's {side} names are {}, which cannot hold those of the table",
                    end.kind
                )));
            }
            *end = fitting;
        }
        Ok(())
    }

    /// Gives the rows and columns of some or all of a matrix their names.
    pub fn rename(&self, mut graph: Graph) -> Result<Graph> {
        for side in Side::BOTH {
            let Some(NamedTable { names, rows }) = &self.renamings[side] else { continue };
            let vertex = |graph: &Graph, vertex: u32| {
                let position = number_of(graph.names[side].get(vertex))? - i128::from(self.first);
                rows.vertices.get(usize::try_from(position).ok()?).copied()
            };
            let is_named =
                |graph: &Graph, own| vertex(graph, own).is_some_and(|own| own != NO_VERTEX);
            if !(0..graph.vertex_count(side)).all(|own| is_named(&graph, own)) {
                let stays = |own: Side, vertex| own != side || is_named(&graph, vertex);
                graph = graph.retained(|_, _| true, stays);
            }
            let named = |own| vertex(&graph, own).filter(|&own| own != NO_VERTEX);
            let vertices = (0..graph.vertex_count(side)).map(named).collect::<Option<Vec<_>>>();
            let cause = format!("the matrix has entries at a {side} position that was removed");
            graph = graph.renamed_among(side, names, &vertices.ok_or(Error::Table(cause))?);
        }
        Ok(graph)
    }

    /// The graph with the tables and the attachments, and with any vertices that only the tables have.
    pub fn attach(self, mut graph: Graph) -> Result<Graph> {
        for (side, table) in Side::BOTH.into_iter().zip(self.tables) {
            graph =
                table.into_iter().try_fold(graph, |graph, table| graph.with_table(side, table))?;
        }
        graph.extras.attachments.extend(self.attachments);
        Ok(graph)
    }
}

/// The names that a side of a matrix gets in a dataset, unless those are its own numbers.
fn names_in_dataset(side: Side, shape: Shape, target: Target) -> Result<Option<NamedTable>> {
    let (first, count) = (u64::from(shape.first), shape.counts[side]);
    let Some(known) = (target.vertices)(side)? else { return Ok(None) };
    let rows = known.rows.vertices.len() as u64;
    if target.stacked == Some(side) {
        let last = known.names.count().checked_sub(1).map(|last| known.names.get(last));
        let next = match last {
            None => first + rows,
            Some(Name::Unsigned(last)) if last < u32::MAX.into() => (last + 1).max(first + rows),
            Some(_) => {
                return Err(Error::Table(format!(
                    "the dataset's {side} vertices have names, so the new ones need some too; give \
                     them in `{side}_table`"
                )));
            }
        };
        let names = numbered(next, count as u32);
        return Ok(Some(NamedTable::of_sorted(end_field(side.to_string(), &names), names)));
    }
    let is_own = |(name, number): (Option<Name>, u64)| name.is_none_or(|own| own == number.into());
    if known.row_names().zip(first..).all(is_own) {
        return Ok(None);
    }
    check_row_count(side, rows, count).map(|()| Some(known))
}

fn check_row_count(side: Side, rows: u64, in_matrix: u64) -> Result<()> {
    if rows == in_matrix {
        return Ok(());
    }
    Err(Error::Table(format!(
        "the {side} table has {}, but the matrix has {}",
        counted(rows, "row"),
        counted(in_matrix, ["row", "column"][side])
    )))
}
