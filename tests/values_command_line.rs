//! Each command, on a file with values.

mod common;

use common::Sandbox;
use serde_json::{Value, json};

const HEADER: &str = "user\tfilm\trating\tday\n";
const RECORDS: &str = "ana\t7\t4.0\t2024-01-31\nana\t7\t4.0\t2024-01-31\nana\t9\tNA\t2023-12-24\n\
                       bo\t7\t-1.5\t\n";

fn ratings(flags: &str) -> Sandbox {
    let sandbox = Sandbox::with("r.tsv", [HEADER, RECORDS].concat());
    sandbox.ok(&format!("compress r.tsv --values --strict {flags}")).says("bits a record");
    sandbox
}

fn sorted(text: &str) -> Vec<&str> {
    let mut lines: Vec<&str> = text.lines().collect();
    lines[1..].sort_unstable();
    lines
}

#[test]
fn every_level_and_index_gives_the_table_back() {
    let table = [HEADER, RECORDS].concat();
    for flags in ["", "--level fast", "--level max", "--index both", "--index right"] {
        let sandbox = ratings(flags);
        assert_eq!(sandbox.ok("decompress r.bigc").text(), table, "{flags}");
        assert_eq!(sorted(sandbox.ok("decompress r.bigc --unsorted").text()), sorted(&table));
        sandbox.ok("verify r.bigc").says("ok, 3 edges").says("in 4 records");
    }
    let sandbox = ratings("--relabel maps");
    assert_eq!(sandbox.ok("decompress r.bigc --map maps").text(), table);
    assert_eq!(
        sorted(sandbox.ok("decompress r.bigc --map maps --unsorted").text()),
        sorted(&table)
    );
}

#[test]
fn columns_are_picked_or_left_out() {
    let sandbox = ratings("");
    for order in ["", "--unsorted"] {
        let lines = |flags: &str| {
            let run = sandbox.ok(&format!("decompress r.bigc {order} {flags}"));
            sorted(run.text()).join("|")
        };
        let picked = "user,film,rating|ana,7,4.0|ana,7,4.0|ana,9,NA|bo,7,-1.5";
        assert_eq!([lines("--values=rating --to csv"), lines("--values=3 --to csv")], [picked; 2]);
        assert_eq!(lines("--no-values --to csv"), "left,right|ana,7|ana,9|bo,7");
    }
    sandbox
        .fails(2, "decompress r.bigc --values=stars")
        .says("no column \"stars\"")
        .says("\"day\"");
    sandbox.fails(2, "decompress r.bigc --values --no-values");
    Sandbox::compressed("1\t2\n").fails(1, "decompress g.bigc --values=3").says("has no values");
}

#[test]
fn neighbors_prints_a_line_for_each_record() {
    for index in ["left", "right"] {
        let sandbox = ratings(&format!("--index {index}"));
        let asked =
            |flags: &str| sandbox.ok(&format!("neighbors r.bigc {flags}")).text().to_owned();
        assert_eq!(asked("--left bo"), "7\t-1.5\t\n");
        assert_eq!(
            asked("--right 9 7 --values=rating"),
            "9\tana\tNA\n7\tana\t4.0\n7\tana\t4.0\n7\tbo\t-1.5\n"
        );
        assert_eq!(
            [asked("--left ana --no-values"), asked("--left ana --count")],
            ["7\n9\n", "2\n"]
        );
    }
}

#[test]
fn neighbors_prints_the_records_of_a_pair_in_the_order_of_release_2() {
    let records = "u\ti\ta\tb\n1\t2\t1\t9\n1\t2\t2\t5\n1\t2\t1\t7\n1\t3\t2\t1\n";
    let sandbox = Sandbox::with("r.tsv", records);
    for (name, flags) in [("file", ""), ("dataset", "--memory 64M")] {
        sandbox.ok(&format!("compress r.tsv --values -o {name} {flags}"));
        let run = sandbox.ok(&format!("neighbors {name} --left 1"));
        assert_eq!(run.text(), "2\t2\t5\n2\t1\t7\n2\t1\t9\n3\t2\t1\n", "{name}");
    }
}

#[test]
fn text_that_an_output_cannot_hold_is_refused_before_the_first_line() {
    let sandbox = Sandbox::with("t.csv", "a,b,note\n1,2,fine\n3,4,\"two\nlines\"\n5,6,=SUM(A1)\n");
    sandbox.ok("compress t.csv --values");
    sandbox.fails(1, "neighbors t.bigc --left 1 3").says("cannot hold the value");
    sandbox.fails(1, "decompress t.bigc --unsorted").says("--to csv");
    sandbox.fails(1, "decompress t.bigc --unsorted --to csv").says("formula");
    let kept = sandbox.ok("decompress t.bigc --unsorted --to csv --formulas keep");
    assert_eq!(sorted(kept.text()), sorted(&sandbox.text("t.csv")));
}

#[test]
fn info_shows_each_column() {
    let sandbox = ratings("");
    let info: Value = serde_json::from_str(sandbox.ok("info r.bigc --json").text()).unwrap();
    assert_eq!([&info["edges"], &info["records"]], [&json!(3), &json!(4)]);
    assert_eq!([&info["values"][1]["name"], &info["values"][1]["type"]], ["day", "date"]);
    assert!(info["values"][0]["bits"].as_u64() > Some(0));
    let parts = info["bits"].as_object().unwrap().values().filter_map(Value::as_u64);
    assert_eq!(parts.sum::<u64>(), 8 * sandbox.read("r.bigc").len() as u64);
    let text = sandbox.ok("info r.bigc");
    assert!(text.text().lines().any(|line| line.starts_with("day ") && line.ends_with(" date")));
}

#[test]
fn reorder_keeps_the_values() {
    let sandbox = ratings("");
    sandbox.ok("reorder r.tsv --values -o o.tsv --map maps");
    let names = ["left", "right"].map(|side| sandbox.text(&format!("maps/{side}.txt")));
    let name = |side: usize, id: &str| names[side].lines().nth(id.parse().unwrap()).unwrap();
    let restore = |line: &str| {
        let fields: Vec<&str> = line.splitn(3, '\t').collect();
        format!("{}\t{}\t{}\n", name(0, fields[0]), name(1, fields[1]), fields[2])
    };
    let restored: String = sandbox.text("o.tsv").lines().skip(1).map(restore).collect();
    assert_eq!(sorted(&[HEADER, &restored].concat()), sorted(&sandbox.text("r.tsv")));
}

#[test]
fn compare_measures_the_same_records_in_every_row() {
    let sandbox = ratings("");
    let run = sandbox.ok("compare r.tsv --values --json");
    let report: Value = serde_json::from_str(run.text()).unwrap();
    let bytes = |method: &str, variant: &str| {
        let mut rows = report["rows"].as_array().unwrap().iter();
        let row = rows.find(|row| row["method"] == method && row["variant"] == variant).unwrap();
        row["bytes"].as_u64().unwrap() as usize
    };
    sandbox.ok("decompress r.bigc -o r.parquet");
    for (method, variant, file) in [
        ("bigc", "default", "r.bigc"),
        ("text", "sorted", "r.tsv"),
        ("parquet", "sorted", "r.parquet"),
    ] {
        assert_eq!(bytes(method, variant), sandbox.read(file).len(), "{method}");
    }
    assert!(sandbox.ok("compare r.tsv --values").text().contains("bits/record"));
}

#[test]
fn an_unsorted_export_warns_of_the_vertices_that_it_leaves_out() {
    let matrix = "%%MatrixMarket matrix coordinate integer general\n3 4 2\n1 1 7\n3 1 8\n";
    let sandbox = Sandbox::with("m.mtx", matrix);
    sandbox.ok("compress m.mtx --values");
    for flags in ["", "--no-values"] {
        let run = sandbox.ok(&format!("decompress m.bigc -q --unsorted {flags}"));
        run.says("1 left vertex with no edge").says("3 right vertices with no edge");
    }
}
