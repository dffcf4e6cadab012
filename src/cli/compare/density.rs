//! The adjacency matrix on a coarse grid, before and after reordering.

use super::orderings::{Orderings, Recipe};
use crate::{Graph, Order, Side};

const MOST_CELLS_A_SIDE: u32 = 160;

pub struct Matrices {
    pub before: Density,
    pub after: Density,
}

impl Matrices {
    pub(super) fn of(orderings: &Orderings) -> Self {
        let reordered = orderings.reordered(Recipe::new(Order::RecBisB, Side::Left));
        Self { before: Density::of(orderings.graph), after: Density::of(&reordered) }
    }
}

/// The edges in each cell of a grid, row by row.
pub struct Density {
    pub width: usize,
    pub counts: Vec<u64>,
}

impl Density {
    pub fn of(graph: &Graph) -> Self {
        let [rows, columns] = Side::BOTH.map(|side| graph.vertex_count(side));
        let cells = |vertices: u32| vertices.min(MOST_CELLS_A_SIDE) as usize;
        let cell = |vertex: u32, vertices: u32| {
            (u64::from(vertex) * cells(vertices) as u64 / u64::from(vertices)) as usize
        };
        let width = cells(columns);
        let mut counts = vec![0; width * cells(rows)];
        for (row, list) in (0..).map_while(|row| Some((row, graph.neighbors(row)?))) {
            let line = &mut counts[cell(row, rows) * width..];
            list.iter().for_each(|&column| line[cell(column, columns)] += 1);
        }
        Self { width, counts }
    }
}
