//! One division of a part in two.

use super::part::BisectionPart;

/// A part's columns, divided between side 0 and side 1.
pub struct Split {
    /// The side of each column.
    sides: Vec<u8>,
    /// Each row's edges on either side.
    row_edges: Vec<[u32; 2]>,
    columns: [usize; 2],
    edges: [usize; 2],
}

impl Split {
    /// Cuts the input order in the middle.
    pub fn in_the_middle(part: &BisectionPart) -> Self {
        let (len, middle) = (part.columns(), part.columns() / 2);
        let sides: Vec<u8> = (0..len).map(|column| u8::from(column >= middle)).collect();
        let mut row_edges = vec![[0; 2]; part.rows()];
        let mut edges = [0; 2];
        for (side, columns) in [0..middle, middle..len].into_iter().enumerate() {
            let rows = part.edges_of(columns);
            rows.iter().for_each(|&row| row_edges[row as usize][side] += 1);
            edges[side] = rows.len();
        }
        Self { sides, row_edges, columns: [middle, len - middle], edges }
    }

    /// Moves `column`, which has an edge in each of `rows`, to the other side.
    pub fn move_column(&mut self, column: usize, rows: &[u32]) {
        let from = self.side(column);
        let to = 1 - from;
        self.sides[column] = to as u8;
        self.columns[from] -= 1;
        self.columns[to] += 1;
        self.edges[from] -= rows.len();
        self.edges[to] += rows.len();
        for &row in rows {
            let edges = &mut self.row_edges[row as usize];
            edges[from] -= 1;
            edges[to] += 1;
        }
    }

    /// Swaps the halves if the columns of the second have the higher mean degree.
    pub fn put_denser_half_first(&mut self) {
        let density = |side: usize| self.edges[side] as f64 / self.columns[side] as f64;
        if density(1) > density(0) {
            self.sides.iter_mut().for_each(|side| *side ^= 1);
            self.row_edges.iter_mut().for_each(|edges| edges.reverse());
            self.columns.reverse();
            self.edges.reverse();
        }
    }

    #[inline]
    pub fn side(&self, column: usize) -> usize {
        // The mask spares a bounds check wherever a side is an index.
        usize::from(self.sides[column] & 1)
    }

    /// The number of columns on either side.
    pub fn columns(&self) -> [usize; 2] {
        self.columns
    }

    /// The number of edges on either side.
    pub fn edges(&self) -> [usize; 2] {
        self.edges
    }

    /// Each row's edges on either side.
    pub fn row_edges(&self) -> &[[u32; 2]] {
        &self.row_edges
    }

    /// The columns on `side`, ascending.
    pub fn members(&self, side: usize) -> Vec<u32> {
        // Sides are unpredictable, so every column is written and only members advance `end`.
        let mut members = vec![0; self.columns[side] + 1];
        let mut end = 0;
        for column in 0..self.sides.len() {
            members[end] = column as u32;
            end += usize::from(self.side(column) == side);
        }
        members.truncate(end);
        members
    }

    /// The side of each column.
    pub fn into_sides(self) -> Vec<u8> {
        self.sides
    }
}
