//! Exports a graph that does not fit in memory: it is sorted into pieces on disk first.

use bigc_format::Side;
use bigc_format::raw::{Lists, NameTable};

use super::failure::Failure;
use super::{ExportOptions, NameSummary, Piece, Pieces, Visit, conclude, write};
use crate::graph::input_order::InputOrder;
use crate::graph::{GraphSchema, return_freed_memory};
use crate::output::Stream;
use crate::spill::{Budget, DistinctNames, NameFile, OrderedPieces, Slices, SortedPieces, Sorter};
use crate::{Format, Graph, Level, Report, Result};

/// A writer may hold this share of the room back.
const HELD_SHARE: u64 = 8;

pub struct SpilledExport<'a> {
    budget: &'a Budget<'a>,
    schema: &'a GraphSchema,
    pieces: Source<'a>,
    /// If the records are written in the input's order, and not as the pieces have them.
    in_order: Option<(&'a InputOrder, OrderedPieces<'a>)>,
    /// The names of each side.
    pub names: [NameFile<'a>; 2],
    sides: [NameSummary; 2],
    edges: u64,
    records: u64,
}

enum Source<'a> {
    Sorted(Box<SortedPieces<'a>>),
    Unsorted(&'a Slices<'a>),
}

impl<'a> SpilledExport<'a> {
    /// Unless the schema keeps repeats, a pair that several slices have comes once.
    pub fn sorted(
        slices: &Slices,
        schema: &'a GraphSchema,
        budget: &'a Budget<'a>,
    ) -> Result<Self> {
        Self::new(Source::Sorted(SortedPieces::new(slices, schema, budget)?.into()), schema, budget)
    }

    /// The slices as they come, for TSV or CSV. Only their names go to disk.
    pub fn unsorted(
        slices: &'a Slices<'a>,
        schema: &'a GraphSchema,
        budget: &'a Budget<'a>,
    ) -> Result<Self> {
        Self::new(Source::Unsorted(slices), schema, budget)
    }

    /// The records of some [keyed](InputOrder::keyed) slices in the input's order.
    pub fn in_order(
        slices: &'a Slices<'a>,
        schema: &'a GraphSchema,
        order: &'a InputOrder,
        budget: &'a Budget<'a>,
    ) -> Result<Self> {
        let in_order = Some((order, OrderedPieces::new(slices, schema, order, budget)?));
        Ok(Self { in_order, ..Self::unsorted(slices, schema, budget)? })
    }

    fn new(pieces: Source<'a>, schema: &'a GraphSchema, budget: &'a Budget<'a>) -> Result<Self> {
        let (mut distinct, mut edges, mut records) =
            ([(); 2].map(|()| DistinctNames::new(budget)), 0, 0);
        pieces.for_each(schema, budget, &mut |piece| {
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
        Ok(Self { budget, schema, pieces, in_order: None, names, sides, edges, records })
    }

    /// As [`Graph::export`], or with `freqs` as [`Graph::export_with_freqs`].
    pub fn export(
        &self,
        out: &mut Stream,
        freqs: Option<&mut Stream>,
        options: &ExportOptions,
    ) -> Result<Report> {
        let first = options.renumber.then(|| options.to.first_position());
        let mut sides = self.sides.clone();
        let mut schema = self.schema.clone();
        if let Some(first) = first {
            sides = sides.map(|side| side.renumbered(first));
            schema.name_kinds = Default::default();
        }
        let renumbered =
            first.filter(|_| self.in_order.is_none()).map(|first| self.renumbered(first, &schema));
        let renumbered = renumbered.transpose()?;
        let edges = self.edges_for(options.to)?;
        let order = self.in_order.as_ref().map(|own| own.0);
        let empty = schema.empty_graph();
        let table = order.map(|order| order.restore(&empty).table).or(empty.table);
        let pieces = |visit: &mut Visit| {
            let mut visit = |piece: Piece| visit(piece).map_err(|Failure(error)| error);
            Ok(match &self.in_order {
                Some((_, pieces)) => self.visit_in_order(pieces, first, &mut visit),
                None => renumbered.as_ref().unwrap_or(&self.pieces).visit(
                    &schema,
                    self.budget,
                    &mut visit,
                ),
            }?)
        };
        self.budget.in_pool(Level::Default, || {
            let graph = Pieces {
                pieces: &pieces,
                is_split: true,
                table: table.as_ref(),
                layout: order.map(|order| &order.layout),
                sides: &sides,
                edges,
                records: self.records,
                is_renumbered: options.renumber,
                most_held: usize::try_from(self.budget.room() / HELD_SHARE).unwrap_or(usize::MAX),
            };
            conclude(write(graph, options, out, freqs), options, out)
        })
    }

    /// Unsorted slices may share a pair, which then counts twice. Only KONECT says whether any pair
    /// repeats, so only that is worth a sort.
    fn edges_for(&self, format: Format) -> Result<u64> {
        match self.pieces {
            Source::Unsorted(slices) if format == Format::Konect && self.edges == self.records => {
                let mut sorter = Sorter::new(self.budget, self.schema, Side::Left);
                slices(&mut |slice| sorter.add(slice))?;
                sorter.count_pairs()
            }
            _ => Ok(self.edges),
        }
    }

    /// With a `first` number, the pieces are renumbered from that.
    fn visit_in_order(
        &self,
        pieces: &OrderedPieces,
        first: Option<u64>,
        visit: &mut dyn FnMut(Piece) -> Result<()>,
    ) -> Result<()> {
        pieces.pieces()?.enumerate().try_for_each(|(index, records)| {
            self.budget.check_cancelled()?;
            let mut records = records?;
            first.map_or(Ok(()), |first| self.renumber(&mut records.names, first))?;
            let (names, table, in_order) = (&records.names, Some(&records.table), Some(&records));
            visit(Piece {
                names,
                lists: &Lists::new(0),
                table,
                in_order,
                is_first: index == 0,
                is_continued: false,
            })
        })
    }

    /// The pieces under `schema`, with numbers from `first` for names.
    fn renumbered(&self, first: u64, schema: &GraphSchema) -> Result<Source<'a>> {
        let slices: &Slices = &|visit| {
            self.pieces.for_each(self.schema, self.budget, &mut |mut piece| {
                self.renumber(&mut piece.names, first).and_then(|()| visit(piece))
            })
        };
        SortedPieces::as_given(slices, schema, self.budget).map(|own| Source::Sorted(own.into()))
    }

    /// Replaces each name by `first` plus its rank among all.
    fn renumber(&self, names: &mut [NameTable; 2], first: u64) -> Result<()> {
        for (names, name_file) in names.iter_mut().zip(&self.names) {
            let ranks = name_file.ranks(names)?;
            *names = NameTable::Unsigned(ranks.into_iter().map(|rank| first + rank).collect());
        }
        Ok(())
    }
}

impl Source<'_> {
    /// A graph with no pieces is visited as one empty piece.
    fn for_each(
        &self,
        schema: &GraphSchema,
        budget: &Budget,
        visit: &mut dyn FnMut(Graph) -> Result<()>,
    ) -> Result<()> {
        let mut is_empty = true;
        let mut visit_one = |piece: Graph| {
            is_empty = false;
            budget.check_cancelled()?;
            visit(piece).map(|()| return_freed_memory())
        };
        match self {
            Self::Unsorted(slices) => slices(&mut visit_one)?,
            Self::Sorted(sorted) => sorted.pieces()?.try_for_each(|piece| visit_one(piece?))?,
        }
        if is_empty { visit(schema.empty_graph()) } else { Ok(()) }
    }

    /// The same as the writers see them.
    fn visit(
        &self,
        schema: &GraphSchema,
        budget: &Budget,
        visit: &mut dyn FnMut(Piece) -> Result<()>,
    ) -> Result<()> {
        let (mut is_first, mut last_row) = (true, None);
        self.for_each(schema, budget, &mut |Graph { names, lists, table, .. }| {
            let row = |row: u32| (row < lists.rows()).then(|| names[0].get(row).to_string());
            let is_continued = last_row.is_some() && row(0) == last_row;
            let (names, table) = (&names, table.as_ref());
            let piece =
                Piece { names, lists: &lists, table, in_order: None, is_first, is_continued };
            (is_first, last_row) = (false, row(lists.rows().wrapping_sub(1)));
            visit(piece)
        })
    }
}
