//! A line for each left vertex: its name, then its neighbours, between spaces.

use bigc_format::Side;

use super::failure::Result;
use super::parallel::{lines_a_piece, write_pieces};
use super::spelling::Spelling;
use super::{Piece, Pieces};
use crate::output::Stream;

/// A line's end is written with the start of the next, since the next piece may go on with it.
pub fn write(graph: Pieces, out: &mut Stream) -> Result<()> {
    graph.check_first(|piece| Spelling::adjacency(piece.names).map(drop))?;
    let mut has_started = false;
    graph.for_each(|piece| {
        write_rows(piece, has_started, out)?;
        has_started |= piece.lists.rows() > 0;
        Ok(())
    })?;
    Ok(out.write_all(if has_started { b"\n" } else { b"" })?)
}

fn write_rows(graph: Piece, has_started: bool, out: &mut Stream) -> Result<()> {
    let (spelling, lists) = (Spelling::adjacency(graph.names)?, graph.lists);
    // A piece is some edges, and the names of the rows that start among them.
    let (starts, size) =
        (&lists.offsets()[..lists.rows() as usize], lines_a_piece(graph.names, &[]));
    let first_row = |piece: usize| starts.partition_point(|&start| start < piece * size);
    let spell = |piece: usize, text: &mut Vec<u8>| {
        let mut edges = piece * size..lists.edges().min((piece + 1) * size);
        let mut push_until = |end: usize, text: &mut Vec<u8>| {
            for edge in edges.start..end.min(edges.end) {
                text.push(b' ');
                spelling.push(Side::Right, lists.items()[edge], text);
            }
            edges.start = end;
        };
        let first = first_row(piece).max(graph.is_continued.into());
        for (row, &start) in starts[..first_row(piece + 1)].iter().enumerate().skip(first) {
            push_until(start, text);
            text.extend((has_started || row > 0).then_some(b'\n'));
            spelling.push(Side::Left, row as u32, text);
        }
        push_until(lists.edges(), text);
        Ok(())
    };
    write_pieces(0..lists.edges() / size + 1, &spell, out)
}
