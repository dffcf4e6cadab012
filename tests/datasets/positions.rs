//! Stable positions, and the tables of a dataset.

use bigc::{Dataset, Side};

use crate::common::Sandbox;

fn names(sandbox: &Sandbox, side: Side) -> String {
    let names = Dataset::open(sandbox.path("d")).unwrap().names(side).unwrap();
    Vec::from_iter(names.iter().map(|name| name.to_string())).join(" ")
}

fn append(sandbox: &Sandbox, edges: &str, flags: &str) {
    sandbox.write("in.csv", format!("user,item\n{edges}"));
    sandbox.ok(&format!("append d in.csv {flags}"));
}

#[test]
fn a_vertex_keeps_its_position_and_a_removed_one_leaves_it_empty() {
    let sandbox = Sandbox::new();
    append(&sandbox, "m,5\nk,7\n", "");
    append(&sandbox, "z,6\nb,5\n", "--stable-positions");
    append(&sandbox, "a,1\nk,1\n", "");
    assert_eq!(
        [names(&sandbox, Side::Left), names(&sandbox, Side::Right)],
        ["k m b z a", "5 7 6 1"]
    );
    sandbox.ok("remove d --left m");
    sandbox.ok("compact d");
    append(&sandbox, "m,7\n", "");
    assert_eq!(names(&sandbox, Side::Left), "k  b z a m");
    let matrix = sandbox.ok("decompress d --to mtx");
    assert!(matrix.text().ends_with("6 4 6\n1 2\n1 4\n3 1\n4 3\n5 4\n6 2\n"), "{}", matrix.text());
}

#[test]
fn writers_at_once_never_share_a_position() {
    let sandbox = Sandbox::new();
    append(&sandbox, "0,0\n", "--stable-positions");
    let writers = (1..7).map(|user| {
        sandbox.write(&format!("{user}.csv"), format!("user,item\n{user},0\n9,0\n"));
        sandbox.command(&format!("append d {user}.csv")).spawn().unwrap()
    });
    Vec::from_iter(writers).iter_mut().for_each(|own| assert!(own.wait().unwrap().success()));
    let names = names(&sandbox, Side::Left);
    let mut names = Vec::from_iter(names.split(' '));
    names[1..].sort_unstable();
    assert_eq!(names, ["0", "1", "2", "3", "4", "5", "6", "9"]);
}

#[test]
fn a_stacked_matrix_comes_below_with_its_table() {
    let banner = "%%MatrixMarket matrix coordinate integer general\n";
    let sandbox = Sandbox::with("a.mtx", format!("{banner}2 3 2\n1 1 5\n2 3 6\n"));
    sandbox.write("a.csv", "cell,batch\nTT,1\nAA,1\n");
    sandbox.write("b.csv", "cell,batch\nCC,2\nGG,2\n");
    sandbox.ok("append d a.mtx --values --left-table a.csv --left-key cell");
    sandbox
        .fails(1, "append d a.mtx --stack left --left-table a.csv --left-key cell")
        .says("already");
    sandbox.fails(1, "append d a.mtx --stack left").says("--left-table");
    sandbox.ok("append d a.mtx --stack left --left-table b.csv --left-key cell");
    let table = sandbox.ok("decompress d --table left --to csv");
    assert_eq!(table.text(), "cell,batch\nTT,1\nAA,1\nCC,2\nGG,2\n");
    assert!(
        sandbox.ok("decompress d --to mtx").text().ends_with("4 3 4\n1 1 5\n2 3 6\n3 1 5\n4 3 6\n")
    );

    sandbox.ok("append e a.mtx --values");
    sandbox.ok("append e a.mtx --stack right");
    assert!(
        sandbox.ok("decompress e --to mtx").text().ends_with("2 6 4\n1 1 5\n1 4 5\n2 3 6\n2 6 6\n")
    );
}

#[test]
fn a_table_grows_by_its_new_rows_and_refuses_to_change() {
    let sandbox = Sandbox::with("t.csv", "item,title\n7,Tea\n5,Milk\n");
    append(&sandbox, "a,5\n", "--right-table t.csv");
    sandbox.write("in.csv", "user,item\nb,6\n");
    sandbox.fails(1, "append d in.csv").says("no row for \"6\"");
    sandbox.write("t.csv", "item,title\n6,Jam\n5,Cream\n");
    sandbox.fails(1, "append d in.csv --right-table t.csv").says("\"5\" already");
    sandbox.write("t.csv", "item,title\n6,Jam\n5,Milk\n");
    sandbox.ok("append d in.csv --right-table t.csv");
    for _ in 0..2 {
        let table = sandbox.ok("decompress d --table right --to csv");
        assert_eq!(table.text(), "item,title\n7,Tea\n5,Milk\n6,Jam\n");
        sandbox.ok("compact d");
    }
}
