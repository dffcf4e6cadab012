//! The orderings compared by Danisch, Panagiotas and Tabourier, *Compressing bipartite graphs
//! with a dual reordering scheme* (2022).

use std::borrow::Cow;

use bigc_format::raw::{Lists, inverse};

use super::bisection::{Bisection, Thoroughness, bisect};
use super::classes::{Classes, order_by_key};
use super::degree::degree_classes;
use super::shingle::by_shingle;
use super::simref::simref;
use crate::Result;
use crate::compress::control::Stop;
use crate::compress::options::{Order, Techniques};

/// An order for each side; `None` is the input order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Permutations {
    /// The row at each position.
    pub rows: Option<Vec<u32>>,
    /// The order of the columns.
    pub columns: Option<Classes>,
}

/// Orders both sides as `order` says; `columns` is `rows.transposed()`.
///
/// [`Order::Auto`] is the planner's to resolve, and leaves the input order here.
pub fn paper_order(
    rows: &Lists,
    columns: &Lists,
    order: Order,
    techniques: &Techniques,
    stop: Stop,
) -> Result<Permutations> {
    let settings =
        Bisection { swap_flip: techniques.swap_flip, thoroughness: Thoroughness::Thorough };
    let bisected = |lists| bisect(Cow::Borrowed(lists), &settings, stop);
    let (rows, columns) = match order {
        Order::Auto | Order::Input => return Ok(Permutations::default()),
        Order::Degree => (None, degree_classes(&rows.column_degrees(), 32)),
        Order::Natural => (None, bisected(columns)?),
        Order::Shingle => (Some(by_shingle(rows)), bisected(columns)?),
        Order::RecBisB => {
            let (rows, columns) = rayon::join(|| bisected(rows), || bisected(columns));
            (Some(rows?.order()), columns?)
        }
        Order::RecBisU => return bisect_as_one_graph(rows, columns, &settings, stop),
        Order::Dual => return dual(rows, columns, &settings, techniques, stop),
    };
    Ok(Permutations { rows, columns: Some(columns) })
}

/// RecBis-u: bisects the undirected graph whose vertices are the rows and then the columns.
fn bisect_as_one_graph(
    rows: &Lists,
    columns: &Lists,
    settings: &Bisection,
    stop: Stop,
) -> Result<Permutations> {
    let first_column = rows.rows();
    let vertices = first_column.checked_add(columns.rows()).expect("too many vertices to bisect");
    let neighbours = |vertex: u32| match vertex.checked_sub(first_column) {
        None => (rows.row(vertex), first_column),
        Some(column) => (columns.row(column), 0),
    };
    let fill = |vertex, list: &mut [u32]| {
        let (neighbours, base) = neighbours(vertex);
        list.iter_mut().zip(neighbours).for_each(|(slot, neighbour)| *slot = base + neighbour);
    };
    let graph = Lists::build(vertices, vertices, |vertex| neighbours(vertex).0.len(), fill);
    let Classes { mut codes, bits } = bisect(Cow::Owned(graph), settings, stop)?;
    let columns = Classes { codes: codes.split_off(first_column as usize), bits };
    Ok(Permutations { rows: Some(order_by_key(&codes)), columns: Some(columns) })
}

/// Dual: bisection of the columns, then SimRef on the rows. A further round starts from the
/// column order of the one before.
fn dual(
    rows: &Lists,
    columns: &Lists,
    settings: &Bisection,
    techniques: &Techniques,
    stop: Stop,
) -> Result<Permutations> {
    let mut classes = bisect(Cow::Borrowed(columns), settings, stop)?;
    for _ in 1..techniques.dual_rounds {
        let order = classes.order();
        let positions = inverse(&order);
        let Classes { codes, bits } =
            bisect(Cow::Owned(columns.rearranged(Some(&order), None)), settings, stop)?;
        classes = Classes { codes: positions.iter().map(|&at| codes[at as usize]).collect(), bits };
    }
    let renumbered = rows.rearranged(None, Some(&inverse(&classes.order())));
    let rows = simref(&renumbered, techniques.similarity, stop)?;
    Ok(Permutations { rows: Some(rows), columns: Some(classes) })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::compress::order::testing::{
        clustered, graphs, is_permutation, log_gap_cost, seeded,
    };

    const OF_BOTH_SIDES: [Order; 4] = [Order::Shingle, Order::RecBisU, Order::RecBisB, Order::Dual];

    fn ordered(rows: &Lists, order: Order, dual_rounds: u32) -> (Option<Vec<u32>>, Classes) {
        let techniques = Techniques { dual_rounds, ..Techniques::default() };
        let found =
            paper_order(rows, &rows.transposed(), order, &techniques, Stop::never()).unwrap();
        (found.rows, found.columns.unwrap())
    }

    #[test]
    fn the_empty_graph_has_empty_orders() {
        for order in OF_BOTH_SIDES {
            let (rows, columns) = ordered(&Lists::new(0), order, 2);
            assert_eq!((rows, columns.codes), (Some(vec![]), vec![]));
        }
    }

    #[test]
    fn natural_leaves_the_rows_alone() {
        assert_eq!(ordered(&clustered(20, 2, 4), Order::Natural, 1).0, None);
    }

    #[test]
    fn every_order_gathers_the_clusters_of_both_sides() {
        let graph = clustered(800, 8, 12);
        let input_cost = log_gap_cost(&graph, &Classes { codes: vec![0; 256], bits: 0 });
        for order in OF_BOTH_SIDES {
            let (rows, columns) = ordered(&graph, order, 2);
            assert!(log_gap_cost(&graph, &columns) < input_cost / 2.0, "{order:?}");
            let runs = rows.unwrap().chunk_by(|a, b| a % 8 == b % 8).count();
            assert!(runs < 100, "{order:?}: {runs}");
        }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn orders_are_permutations(graph in graphs(), dual_rounds in 0..3u32) {
            for order in OF_BOTH_SIDES {
                let (rows, columns) = ordered(&graph, order, dual_rounds);
                prop_assert!(is_permutation(&rows.unwrap(), graph.rows()));
                prop_assert!(is_permutation(&columns.order(), graph.columns()));
            }
        }
    }
}
