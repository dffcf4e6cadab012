use std::collections::BTreeSet;

use super::*;

fn right_names(names: &[&str]) -> NameTable {
    let [_, right] = Graph::from_edges(names.iter().map(|&name| (0, name))).unwrap().names;
    right
}

#[test]
fn a_side_gets_the_narrowest_table_that_gives_its_names_back() {
    let text = |names: &[&str]| NameTable::Text(names.iter().copied().collect());
    let max = "18446744073709551615";
    assert_eq!(right_names(&[]), NameTable::Range { first: 0, count: 0 });
    assert_eq!(right_names(&["5", "3", "4"]), NameTable::Range { first: 3, count: 3 });
    assert_eq!(
        right_names(&["2147483648", "2147483647"]),
        NameTable::Range { first: 2147483647, count: 2 }
    );
    assert_eq!(right_names(&["5", "3"]), NameTable::Unsigned(vec![3, 5]));
    assert_eq!(right_names(&[max, "0"]), NameTable::Unsigned(vec![0, u64::MAX]));
    assert_eq!(right_names(&["10", "-2", "9"]), NameTable::Signed(vec![-2, 9, 10]));
    assert_eq!(right_names(&[max, "-1"]), text(&["-1", max]));
    assert_eq!(right_names(&["9", "10", "007"]), text(&["007", "10", "9"]));
}

#[test]
fn a_number_is_one_vertex_however_it_is_given() {
    let names = [Name::Unsigned(7), Name::Signed(7), Name::Text("7")];
    assert_eq!(Graph::from_edges(names.map(|name| (name, name))).unwrap().edge_count(), 1);
}

#[test]
fn empty_and_overlong_names_are_refused() {
    assert!(Graph::from_edges([("", "a")]).is_err());
    assert!(Graph::from_edges([(&"x".repeat(65_535), "a")]).is_ok());
    assert!(Graph::from_edges([(&"x".repeat(65_536), "a")]).is_err());
}

#[test]
fn lists_hold_the_set_of_edges_whatever_their_order_and_spread() {
    let mut random = fastrand::Rng::with_seed(1);
    for (count, rows, stride) in [(300_000, 5_000, 1), (9_000, 40, 3), (9_000, 3_000, 1 << 20)] {
        for run in [1, 8] {
            let mut edges = Vec::new();
            while edges.len() < count {
                let left = random.u64(..rows) * stride;
                edges.extend((0..run).map(|_| (left, random.u64(..300) * stride)));
            }
            let graph = Graph::from_edges(edges.iter().copied()).unwrap();
            let [lefts, rights] = &graph.names;
            let found = graph.lists.iter().zip(0..).flat_map(|(row, left)| {
                row.iter().map(move |&right| (lefts.get(left), rights.get(right)))
            });
            let set = BTreeSet::from_iter(edges);
            assert!(found.eq(set.iter().map(|&(left, right)| (left.into(), right.into()))));
            assert_eq!(Graph::from_edges(set).unwrap(), graph);
        }
    }
}
