//! A line for each left vertex: its name, then its neighbours, between spaces.

use bigc_format::Side;

use super::edges::{PIECE_EDGES, write_pieces};
use super::spelling::Spelling;
use super::{Listing, Result, Stream};

pub fn write(graph: Listing, out: &mut Stream) -> Result<()> {
    let (spelling, lists) = (Spelling::adjacency(graph.names)?, graph.lists);
    // A piece is the rows that start among its edges.
    let starts = &lists.offsets()[..lists.rows() as usize];
    let first_row = |piece| starts.partition_point(|&start| start < piece * PIECE_EDGES) as u32;
    let spell = |piece, text: &mut Vec<u8>| {
        for vertex in first_row(piece)..first_row(piece + 1) {
            spelling.push(Side::Left, vertex, text);
            for &neighbor in lists.row(vertex) {
                text.push(b' ');
                spelling.push(Side::Right, neighbor, text);
            }
            text.push(b'\n');
        }
        Ok(())
    };
    write_pieces(0..lists.edges() / PIECE_EDGES + 1, spell, out)
}
