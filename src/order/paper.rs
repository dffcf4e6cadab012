//! The orderings compared by Danisch, Panagiotas and Tabourier, *Compressing bipartite graphs
//! with a dual reordering scheme* (2022).

use bigc_format::raw::{Lists, inverse};

use super::bisection::{Bisection, Effort, bisect};
use super::classes::{Classes, order_by_key};
use super::degree::degree_classes;
use super::shingle::by_shingle;
use super::simref::simref;
use crate::options::{Order, Techniques};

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
) -> Permutations {
    let settings = Bisection { swap_flip: techniques.swap_flip, effort: Effort::Thorough };
    let bisect_columns = || bisect(rows, columns, &settings);
    let (rows, columns) = match order {
        Order::Auto | Order::Input => return Permutations::default(),
        Order::Degree => (None, degree_classes(&rows.column_degrees(), 32)),
        Order::Natural => (None, bisect_columns()),
        Order::Shingle => rayon::join(|| Some(by_shingle(rows)), bisect_columns),
        Order::RecBisB => {
            rayon::join(|| Some(bisect(columns, rows, &settings).order()), bisect_columns)
        }
        Order::RecBisU => return bisect_as_one_graph(rows, columns, &settings),
        Order::Dual => return dual(rows, columns, &settings, techniques),
    };
    Permutations { rows, columns: Some(columns) }
}

/// RecBis-u: bisects the undirected graph whose vertices are the rows and then the columns.
fn bisect_as_one_graph(rows: &Lists, columns: &Lists, settings: &Bisection) -> Permutations {
    let first_column = rows.rows();
    let Some(vertices) = first_column.checked_add(columns.rows()) else {
        // Too many vertices to number together. The sides hardly mix in RecBis-u anyway.
        let row_order = bisect(columns, rows, settings).order();
        let columns = Some(bisect(rows, columns, settings));
        return Permutations { rows: Some(row_order), columns };
    };
    let neighbours = |vertex: u32| match vertex.checked_sub(first_column) {
        None => (rows.row(vertex), first_column),
        Some(column) => (columns.row(column), 0),
    };
    let fill = |vertex, list: &mut [u32]| {
        let (neighbours, base) = neighbours(vertex);
        list.iter_mut().zip(neighbours).for_each(|(slot, neighbour)| *slot = base + neighbour);
    };
    let graph = Lists::build(vertices, vertices, |vertex| neighbours(vertex).0.len(), fill);
    let Classes { mut codes, bits } = bisect(&graph, &graph, settings);
    let columns = Classes { codes: codes.split_off(first_column as usize), bits };
    Permutations { rows: Some(order_by_key(&codes)), columns: Some(columns) }
}

/// Dual: bisection of the columns, then SimRef on the rows. A further round starts from the
/// column order of the one before.
fn dual(
    rows: &Lists,
    columns: &Lists,
    settings: &Bisection,
    techniques: &Techniques,
) -> Permutations {
    let mut classes = bisect(rows, columns, settings);
    for _ in 1..techniques.dual_rounds {
        let order = classes.order();
        let positions = inverse(&order);
        let renumbered = rows.rearranged(None, Some(&positions));
        let Classes { codes, bits } =
            bisect(&renumbered, &columns.rearranged(Some(&order), None), settings);
        classes = Classes { codes: positions.iter().map(|&at| codes[at as usize]).collect(), bits };
    }
    let renumbered = rows.rearranged(None, Some(&inverse(&classes.order())));
    Permutations { rows: Some(simref(&renumbered, techniques.similarity)), columns: Some(classes) }
}
