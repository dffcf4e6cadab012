//! Graphs made from a few numbers, so that a failing case is short to print and to repeat.

#![allow(dead_code, reason = "each test file uses a part of this")]

mod names;
mod structure;

use std::collections::BTreeSet;
use std::fmt::Write;

use bigc::{Graph, ReadOptions, Side};
use fastrand::Rng;

pub use names::Naming;
pub use structure::Structure;

use crate::oracle::Model;

#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub structure: Structure,
    /// About how many rows and columns there are, and how long a row is.
    pub size: [u32; 3],
    /// `None` makes a matrix, which keeps its vertices that have no edge.
    pub naming: Option<[Naming; 2]>,
    pub seed: u64,
}

impl Recipe {
    pub fn make(&self) -> (Graph, Model) {
        let mut rng = Rng::with_seed(self.seed);
        let edges = self.edges(&mut rng);
        match self.naming {
            Some(naming) => named(edges, naming, &mut rng),
            None => matrix(edges.into_iter().collect(), [self.size[0] + 2, self.size[1] + 2]),
        }
    }

    /// The graph with each vertex called by its side's prefix and its number.
    pub fn numbered(&self, prefixes: [&str; 2]) -> (Graph, Model) {
        let name = |side: Side, ends: (u32, u32)| {
            format!("{}{}", prefixes[side], <[u32; 2]>::from(ends)[side])
        };
        let edges = self.edges(&mut Rng::with_seed(self.seed));
        let pairs =
            Vec::from_iter(edges.iter().map(|&ends| Side::BOTH.map(|side| name(side, ends))));
        let graph = Graph::from_edges(pairs.iter().map(|[left, right]| (left, right))).unwrap();
        let names = Side::BOTH.map(|side| {
            Vec::from_iter(BTreeSet::from_iter(pairs.iter().map(|pair| pair[side].clone())))
        });
        let rank =
            |side: Side, pair: &[String; 2]| names[side].binary_search(&pair[side]).unwrap() as u32;
        let edges =
            pairs.iter().map(|pair| (rank(Side::Left, pair), rank(Side::Right, pair))).collect();
        (graph, Model { names, edges })
    }

    fn edges(&self, rng: &mut Rng) -> Vec<(u32, u32)> {
        let rows = self.structure.rows(self.size, rng).into_iter().zip(0..);
        rows.flat_map(|(list, row)| list.into_iter().map(move |column| (row, column))).collect()
    }
}

fn named(mut edges: Vec<(u32, u32)>, naming: [Naming; 2], rng: &mut Rng) -> (Graph, Model) {
    let used = Side::BOTH.map(|side| {
        let used: BTreeSet<u32> = edges.iter().map(|&(left, right)| [left, right][side]).collect();
        Vec::from_iter(used)
    });
    let rank = |side: Side, id| used[side].binary_search(&id).unwrap() as u32;
    edges.iter_mut().for_each(|(l, r)| (*l, *r) = (rank(Side::Left, *l), rank(Side::Right, *r)));
    let names = Side::BOTH.map(|side| naming[side].ascending(used[side].len(), rng));
    rng.shuffle(&mut edges);
    let pairs = edges.iter().map(|&(l, r)| (&names[0][l as usize], &names[1][r as usize]));
    (Graph::from_edges(pairs).unwrap(), Model { names, edges: BTreeSet::from_iter(edges) })
}

pub fn matrix(edges: BTreeSet<(u32, u32)>, counts: [u32; 2]) -> (Graph, Model) {
    let names = counts.map(|count| (1..=count).map(|index| index.to_string()).collect());
    let model = Model { names, edges };
    let text = matrix_market(&model);
    (Graph::read_from(text.as_bytes(), "g", &ReadOptions::default()).unwrap().0, model)
}

/// The edges of `model`, with each vertex's number plus one as its name.
pub fn matrix_market(model: &Model) -> String {
    let [rows, columns] = Side::BOTH.map(|side| model.count(side));
    let mut text = "%%MatrixMarket matrix coordinate pattern general\n".to_string();
    writeln!(text, "{rows} {columns} {}", model.edges.len()).unwrap();
    model.edges.iter().for_each(|(l, r)| writeln!(text, "{} {}", l + 1, r + 1).unwrap());
    text
}
