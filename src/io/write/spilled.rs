//! Exports a graph that does not fit in memory: it is sorted into pieces on disk first.

use bigc_format::Side;
use bigc_format::raw::NameTable;

use super::failure::Failure;
use super::{ExportOptions, NameSummary, Piece, Pieces, Visit, conclude, write};
use crate::graph::GraphSchema;
use crate::output::Stream;
use crate::spill::{Budget, Cutter, DistinctNames, Footprint, GraphFile, NameFile, Sorter};
use crate::{Graph, Level, Report, Result};

/// A writer may hold this share of the room back.
const HELD_SHARE: u64 = 8;

/// Hands out graphs that together are the one to export, each conforming to its schema.
pub type Slices<'s> = dyn Fn(&mut dyn FnMut(Graph) -> Result<()>) -> Result<()> + Sync + 's;

pub struct SpilledExport<'a> {
    budget: &'a Budget<'a>,
    schema: &'a GraphSchema,
    pieces: Source<'a>,
    /// The names of each side.
    pub names: [NameFile<'a>; 2],
    sides: [NameSummary; 2],
    edges: u64,
    records: u64,
}

enum Source<'a> {
    Sorted(GraphFile<'a>),
    Unsorted(&'a Slices<'a>),
}

impl<'a> SpilledExport<'a> {
    /// Unless the schema keeps repeats, a pair that several slices have comes once.
    pub fn sorted(
        slices: &Slices,
        schema: &'a GraphSchema,
        budget: &'a Budget<'a>,
    ) -> Result<Self> {
        let mut sorter = Sorter::new(budget, schema, Side::Left);
        slices(&mut |slice| sorter.add(slice))?;
        let (mut cutter, mut file) =
            (Cutter::new(sorter, Footprint::HOLDING)?, GraphFile::new(budget)?);
        while let Some(piece) = cutter.next_piece()? {
            file.push(&piece)?;
        }
        drop(cutter);
        Self::new(Source::Sorted(file), schema, budget)
    }

    /// The slices as they come, for TSV or CSV. Only their names go to disk.
    pub fn unsorted(
        slices: &'a Slices<'a>,
        schema: &'a GraphSchema,
        budget: &'a Budget<'a>,
    ) -> Result<Self> {
        Self::new(Source::Unsorted(slices), schema, budget)
    }

    fn new(pieces: Source<'a>, schema: &'a GraphSchema, budget: &'a Budget<'a>) -> Result<Self> {
        let (mut distinct, mut edges, mut records) =
            ([(); 2].map(|()| DistinctNames::new(budget)), 0, 0);
        pieces.for_each(schema, &mut |piece| {
            (edges, records) = (edges + piece.edge_count(), records + piece.record_count());
            let linked = Side::BOTH.map(|side| piece.linked(side));
            let mut sides = distinct.iter_mut().zip(piece.names).zip(linked);
            sides.try_for_each(|((distinct, names), linked)| distinct.add(names, &linked))
        })?;
        let mut sides = <[NameSummary; 2]>::default();
        let mut names = [NameFile::new(budget)?, NameFile::new(budget)?];
        for ((distinct, extent), name_file) in distinct.into_iter().zip(&mut sides).zip(&mut names)
        {
            distinct.for_each(|name, is_linked| {
                extent.add(name, is_linked);
                name_file.push(name)
            })?;
            name_file.flush()?;
        }
        Ok(Self { budget, schema, pieces, names, sides, edges, records })
    }

    /// As [`Graph::export`], or with `freqs` as [`Graph::export_with_freqs`].
    pub fn export(
        &self,
        out: &mut Stream,
        freqs: Option<&mut Stream>,
        options: &ExportOptions,
    ) -> Result<Report> {
        let first = options.to.first_position();
        let renumbered = options.renumber.then(|| self.renumbered(first)).transpose()?;
        let (pieces, mut sides) = (renumbered.as_ref().unwrap_or(&self.pieces), self.sides.clone());
        let mut schema = self.schema.clone();
        if options.renumber {
            sides = sides.map(|side| side.renumbered(first));
            schema.name_kinds = Default::default();
        }
        let empty = schema.empty_graph();
        let pieces = |visit: &mut Visit| {
            let (mut is_first, mut last_row) = (true, None);
            Ok(pieces.for_each(&schema, &mut |Graph { names, lists, table }| {
                let row = |row: u32| (row < lists.rows()).then(|| names[0].get(row).to_string());
                let is_continued = last_row.is_some() && row(0) == last_row;
                let (names, table) = (&names, table.as_ref());
                let piece = Piece { names, lists: &lists, table, is_first, is_continued };
                (is_first, last_row) = (false, row(lists.rows().wrapping_sub(1)));
                visit(piece).map_err(|Failure(error)| error)
            })?)
        };
        self.budget.in_pool(Level::Default, || {
            let graph = Pieces {
                pieces: &pieces,
                is_split: true,
                table: empty.table.as_ref(),
                sides: &sides,
                edges: self.edges,
                records: self.records,
                is_renumbered: options.renumber,
                most_held: usize::try_from(self.budget.room() / HELD_SHARE).unwrap_or(usize::MAX),
            };
            conclude(write(graph, options, out, freqs), options, out)
        })
    }

    /// The pieces with each name replaced by `first` plus its rank among all.
    fn renumbered(&self, first: u64) -> Result<Source<'a>> {
        let mut file = GraphFile::new(self.budget)?;
        self.pieces.for_each(self.schema, &mut |mut piece| {
            for (names, name_file) in piece.names.iter_mut().zip(&self.names) {
                let ranks = name_file.ranks(names)?;
                *names = NameTable::Unsigned(ranks.into_iter().map(|rank| first + rank).collect());
            }
            file.push(&piece)
        })?;
        Ok(Source::Sorted(file))
    }
}

impl Source<'_> {
    /// A graph with no pieces is visited as one empty piece.
    fn for_each(
        &self,
        schema: &GraphSchema,
        visit: &mut dyn FnMut(Graph) -> Result<()>,
    ) -> Result<()> {
        let mut is_empty = true;
        let mut visit_one = |piece: Graph| {
            is_empty = false;
            visit(piece)
        };
        match self {
            Self::Unsorted(slices) => slices(&mut visit_one)?,
            Self::Sorted(file) => file.for_each(|_, mut piece| {
                for (column, notation) in piece.columns_mut().iter_mut().zip(&schema.notations) {
                    column.dictionary.notation.clone_from(notation);
                }
                visit_one(piece.conformed(schema))
            })?,
        }
        if is_empty { visit(schema.empty_graph()) } else { Ok(()) }
    }
}
