//! The paper's orderings of one graph, each computed once.

use std::cell::RefCell;
use std::rc::Rc;

use super::row::{Progress, timed};
use crate::compress::options::Similarity;
use crate::{Graph, Index, Options, Order, Side, reorder};

/// All that decides an ordering.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Recipe {
    pub order: Order,
    /// The side whose vertices are the rows.
    pub side: Side,
    pub swap_flip: bool,
    pub similarity: Similarity,
}

impl Recipe {
    pub fn new(order: Order, side: Side) -> Self {
        Self { order, side, swap_flip: true, similarity: Similarity::Jaccard }
    }

    /// The sides whose vertices leave the order of their names.
    pub fn permuted_sides(self) -> Vec<Side> {
        match self.order {
            Order::Input => vec![],
            Order::Natural | Order::Degree => vec![self.side.other()],
            _ => Side::BOTH.to_vec(),
        }
    }
}

pub struct Ordering {
    /// For each side, the vertex at each position.
    maps: [Vec<u32>; 2],
    /// What computing it from nothing takes.
    pub seconds: f64,
}

pub struct Orderings<'a> {
    pub graph: &'a Graph,
    pub phase: Progress<'a>,
    known: RefCell<Vec<(Recipe, Rc<Ordering>)>>,
}

impl<'a> Orderings<'a> {
    pub fn new(graph: &'a Graph, phase: Progress<'a>) -> Self {
        Self { graph, phase, known: RefCell::default() }
    }

    /// The graph with both sides renumbered, and the recipe's side on the left.
    pub fn reordered(&self, recipe: Recipe) -> Graph {
        let graph =
            self.graph.reordered(&self.get(recipe).maps).expect("the order is of this graph");
        if recipe.side == Side::Left { graph } else { graph.transposed() }
    }

    pub fn get(&self, mut recipe: Recipe) -> Rc<Ordering> {
        // These treat both sides alike.
        if matches!(recipe.order, Order::Input | Order::RecBisU | Order::RecBisB) {
            recipe.side = Side::Left;
        }
        if let Some((_, found)) = self.known.borrow().iter().find(|(known, _)| *known == recipe) {
            return Rc::clone(found);
        }
        let ordering = Rc::new(self.compute(recipe));
        self.known.borrow_mut().push((recipe, Rc::clone(&ordering)));
        ordering
    }

    fn compute(&self, recipe: Recipe) -> Ordering {
        if recipe.order == Order::RecBisB {
            // Natural bisects the columns, so the Naturals of the two sides are RecBis-b.
            let natural = |side: Side| Recipe { order: Order::Natural, side, ..recipe };
            let halves = Side::BOTH.map(|side| self.get(natural(side.other())));
            return Ordering {
                maps: Side::BOTH.map(|side| halves[side].maps[side].clone()),
                seconds: halves.iter().map(|half| half.seconds).sum(),
            };
        }
        (self.phase)(&format!("ordering: {:?}, {} rows", recipe.order, recipe.side));
        let mut options = Options::default();
        (options.order, options.index) = (recipe.order, [Index::Left, Index::Right][recipe.side]);
        options.techniques.swap_flip = recipe.swap_flip;
        options.techniques.similarity = recipe.similarity;
        let (maps, seconds) = timed(|| reorder(self.graph, &options));
        Ordering { maps, seconds }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recbis_b_from_two_naturals_is_recbis_b() {
        let edges = (0..3000u32).map(|edge| (edge % 301, edge % 301 % 7 + edge * edge % 23 * 7));
        let graph = Graph::from_edges(edges).unwrap();
        let options = Options { order: Order::RecBisB, ..Options::default() };
        let direct = reorder(&graph, &options);
        let orderings = Orderings::new(&graph, &|_| {});
        for side in Side::BOTH {
            assert_eq!(orderings.get(Recipe::new(Order::RecBisB, side)).maps, direct);
        }
    }
}
