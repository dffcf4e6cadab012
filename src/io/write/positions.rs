//! For the formats in which a vertex has no name but its position.

use std::iter::repeat_n;
use std::ops::Range;

use bigc_format::{Name, Side};

use super::failure::{Result, refuse};
use super::{NameSummary, Piece, Pieces};
use crate::error::{counted, excerpt};
use crate::graph::justified_vertices;
use crate::{Diagnostic, Format, Report};

const WAY_OUT: &str = "`renumber` numbers the vertices in the order of their names";

/// A graph with each vertex at the position that its name gives. Gaps are empty lists.
#[derive(Clone, Copy)]
pub struct Positions<'a> {
    pub graph: Pieces<'a>,
    /// The number of positions on each side.
    pub counts: [u32; 2],
    first: u64,
}

impl<'a> Positions<'a> {
    pub fn of(graph: Pieces<'a>, format: Format, report: &mut Report) -> Result<Self> {
        let mut counts = [extent(graph, Side::Left, format)?, extent(graph, Side::Right, format)?];
        if format == Format::Zuckerli {
            // Zuckerli knows one set of vertices, so the smaller side is padded to the larger.
            counts = [counts[0].max(counts[1]); 2];
        }
        for side in Side::BOTH {
            if let added @ 1.. = u64::from(counts[side]) - graph.sides[side].count {
                let vertices = counted(added, &format!("{side} vertex"));
                let note = format!("{vertices} with no edge added to fill the unused positions");
                report.push(Diagnostic::note(note));
            }
        }
        let counts_from_one = |side: &NameSummary| side.ids == Some([1, side.count]);
        if format.first_position() == 0 && graph.sides.iter().all(counts_from_one) {
            let shift = format!(
                "the names count from 1 and {format} from 0, so the matrix gains an empty first row \
                 and column; `renumber` keeps its shape"
            );
            report.push(Diagnostic::loss(shift).about_option("renumber"));
        }
        Ok(Self { graph, counts, first: format.first_position() })
    }

    #[inline]
    pub fn position(self, piece: Piece, side: Side, vertex: u32) -> u32 {
        match piece.names[side].get(vertex) {
            Name::Unsigned(id) => (id - self.first) as u32,
            _ => unreachable!("`extent` accepts only unsigned ids"),
        }
    }

    /// The position of the right end of each record of some consecutive edges.
    pub fn items(self, piece: Piece, edges: Range<usize>) -> impl Iterator<Item = u32> {
        edges.flat_map(move |edge| {
            let position = self.position(piece, Side::Right, piece.lists.items()[edge]);
            repeat_n(position, piece.records(edge..edge + 1).len())
        })
    }

    /// Calls `visit` with the number of records before each left position, then with that of all.
    pub fn for_each_offset(self, mut visit: impl FnMut(u64) -> std::io::Result<()>) -> Result<()> {
        let (mut next, mut before) = (0, 0);
        self.graph.for_each(|piece| {
            for (row, &edge) in (0..piece.lists.rows()).zip(piece.lists.offsets()) {
                let end = self.position(piece, Side::Left, row) + 1;
                let offset = before + piece.records(0..edge).end as u64;
                (std::mem::replace(&mut next, end)..end).try_for_each(|_| visit(offset))?;
            }
            before += piece.record_count() as u64;
            Ok(())
        })?;
        Ok((next..=self.counts[Side::Left]).try_for_each(|_| visit(before))?)
    }
}

/// The number of positions up to the last vertex of a side.
fn extent(graph: Pieces, side: Side, format: Format) -> Result<u32> {
    let (names, first) = (&graph.sides[side], format.first_position());
    let limit = justified_vertices(graph.edges).max(names.count).min(i32::MAX as u64);
    match names.ids {
        _ if names.count == 0 => Ok(0),
        Some([low, high]) if low >= first && high - first < limit => Ok((high - first + 1) as u32),
        _ if names.count > limit => refuse(format!(
            "{format} has no room for {} {side} vertices; use `to = parquet`",
            names.count
        )),
        Some([low, high]) if low >= first => refuse(format!(
            "in {format} the {side} id {high} needs that many positions, nearly all unused; {WAY_OUT}"
        )),
        _ => refuse(format!(
            "{format} numbers vertices from {first}, so it cannot hold the {side} name {}; {WAY_OUT}",
            excerpt(&names.example)
        )),
    }
}
