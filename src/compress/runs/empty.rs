//! A matrix whose shape is far larger than its entries. A search would take time and memory for each
//! vertex that has no edge.

use bigc_format::Side;
use bigc_format::raw::{Lists, RowRun};
use foldhash::HashSet;

/// With fewer vertices, a search costs little anyway.
const LEAST_VERTICES: u32 = 1 << 18;
/// With more edges than one for so many vertices, a search may find a smaller file.
const VERTICES_AN_EDGE: u32 = 256;

/// Whether nearly all of so many `vertices` must be without an edge.
pub fn is_mostly_empty(vertices: u32, edges: usize) -> bool {
    vertices >= LEAST_VERTICES && (vertices / VERTICES_AN_EDGE) as usize > edges
}

/// Whether most of the edges of `lists` have their vertex on `side` to themselves. No order and no
/// parent gains much if those are the columns.
pub fn hardly_repeats(lists: &Lists, side: Side) -> bool {
    let distinct = match side {
        Side::Left => lists.iter().filter(|row| !row.is_empty()).count(),
        Side::Right => HashSet::from_iter(lists.items()).len(),
    };
    4 * distinct >= 3 * lists.edges()
}

/// The one of `sides` to store in the input order, if the matrix is mostly empty and a search cannot
/// gain.
pub fn side_without_search(left: &Lists, sides: &[Side]) -> Option<Side> {
    let vertices = [left.rows(), left.columns()];
    vertices.iter().find(|&&count| is_mostly_empty(count, left.edges()))?;
    let plain = sides.iter().copied().filter(|side| hardly_repeats(left, side.other()));
    plain.min_by_key(|&side| vertices[side])
}

/// The runs in which an empty row repeats the one before it, if nearly all rows are empty. `offsets` are
/// where each row starts, and then where the last one ends.
pub fn empty_runs(offsets: &[usize]) -> Option<Vec<RowRun>> {
    if !is_mostly_empty(offsets.len() as u32 - 1, offsets[offsets.len() - 1]) {
        return None;
    }
    let mut runs = Vec::new();
    let mut first = 0;
    // So many equal offsets enclose one empty row fewer, and the first of those is listed.
    for equal in offsets.chunk_by(|a, b| a == b) {
        let next = first + equal.len() as u32;
        if equal.len() > 2 {
            runs.push(RowRun { rows: first + 1..next - 1, distance: 1, shift: 0 });
        }
        first = next;
    }
    Some(runs)
}
