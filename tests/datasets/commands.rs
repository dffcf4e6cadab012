//! The commands that write and read datasets.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::common::Sandbox;

/// `d` has two parts that share a pair, and `g.bigc` the same graph.
pub fn two_parts() -> Sandbox {
    let sandbox = Sandbox::with("a.tsv", "1\t5\n2\t5\n");
    sandbox.write("b.tsv", "2\t5\n2\t7\n9\t7\n");
    sandbox.ok("compress a.tsv --memory 32M --index left -o d");
    sandbox.ok("append d b.tsv");
    sandbox.ok("compress a.tsv b.tsv -o g.bigc");
    sandbox
}

pub fn info(sandbox: &Sandbox, name: &str) -> Value {
    serde_json::from_str(sandbox.ok(&format!("info {name} --json")).text()).unwrap()
}

#[test]
fn every_command_answers_as_for_one_file() {
    let sandbox = two_parts();
    for question in [
        "decompress",
        "decompress --unsorted",
        "neighbors --left 2",
        "neighbors --right 5 7 --count",
    ] {
        let (command, flags) = question.split_once(' ').unwrap_or((question, ""));
        let sorted = |name| {
            let run = sandbox.ok(&format!("{command} {name} {flags}"));
            let mut lines = Vec::from_iter(run.text().lines().map(String::from));
            lines.sort();
            lines
        };
        assert_eq!(sorted("d"), sorted("g.bigc"), "{question}");
        assert_eq!(sorted("d/manifest.bigc"), sorted("g.bigc"), "{question}");
    }
    let (own, file) = (info(&sandbox, "d"), info(&sandbox, "g.bigc"));
    for key in ["edges", "records", "left_vertices", "right_vertices", "values"] {
        assert_eq!(own[key], file[key], "{key}");
    }
    let files = sandbox.list("d").into_iter().map(|name| sandbox.read(&format!("d/{name}")).len());
    let bits = own["bits"].as_object().unwrap().values().map(|bits| bits.as_u64().unwrap());
    assert_eq!(
        (&own["bytes"], &own["bytes"]),
        (&json!(files.sum::<usize>()), &json!(bits.sum::<u64>() / 8))
    );
    assert_eq!(own["parts"][1]["left_range"], json!(["2", "9"]));
    assert!(sandbox.ok("info d").text().contains("2 to 9"));
    sandbox.ok("verify d").says("ok, 5 edges in 2 parts");
    sandbox.fails(1, "neighbors d --left 7").says("try --right");

    sandbox.ok("compress d -o again.bigc --strict");
    assert_eq!(sandbox.read("again.bigc"), sandbox.read("g.bigc"));
    sandbox.ok("compact d").says("4 edges in 1 part");
    assert_eq!(sandbox.list("d").len(), 2);
}

#[test]
fn every_record_comes_back_and_an_append_needs_no_flag() {
    let sandbox = Sandbox::with("jan.csv", "user,item,rating\nana,7,4.5\nbo,7,1.0\n");
    sandbox.ok("append d jan.csv --values --memory 32M");
    sandbox
        .pipe("append d -", b"user,item,rating\nana,7,4.5\nana,8,2\n")
        .says("4 records in 2 parts");
    assert_eq!(sandbox.ok("neighbors d --left ana").text(), "7\t4.5\n7\t4.5\n8\t2\n");
    assert_eq!(sandbox.ok("decompress d --no-values --unsorted").text(), "ana\t7\nana\t8\nbo\t7\n");
    assert_eq!(
        (&info(&sandbox, "d")["edges"], &info(&sandbox, "d")["records"]),
        (&json!(3), &json!(4))
    );
    sandbox.ok("compress jan.csv --values");
    sandbox.ok("append d jan.bigc").says("6 records in 3 parts");
    sandbox.write("other.csv", "user,item,rating\nana,7,good\n");
    sandbox.fails(1, "append d other.csv").says("another schema");
    sandbox.fails(1, "append d jan.csv --no-values").says("leave out --no-values");
}

#[test]
fn wrong_calls_are_refused_before_any_work() {
    let sandbox = two_parts();
    sandbox.fails(2, "compress a.tsv --memory 1M").says("--memory 32M");
    sandbox.fails(2, "decompress g.bigc --memory 1000").says("--memory 32M");
    sandbox.fails(2, "compress a.tsv --memory lots").says("512M");
    sandbox.fails(2, "compress a.tsv --memory 1G --relabel maps").says("leave out --relabel");
    sandbox.fails(2, "compress a.tsv --memory 1G -o -").says("folder");
    sandbox.fails(1, "compress a.tsv --memory 1G --temp-dir nowhere").says("--temp-dir");
    sandbox.fails(1, "append g.bigc a.tsv").says("it is a file");
    sandbox.fails(1, "append d a.tsv --values").says("set of pairs");
    sandbox.fails(1, "append d a.tsv --index right").says("--index left");
    sandbox.fails(1, "append d d").says("is the input");
    sandbox.fails(1, "compact g.bigc").says("not a dataset");
    sandbox.fails(1, "compress a.tsv -o d --force").says("it is a dataset");
    sandbox.fails(1, "decompress d -o d/manifest.bigc --force").says("input");
}

#[test]
fn force_replaces_a_dataset_or_a_file_and_empties_no_other_folder() {
    let sandbox = two_parts();
    sandbox.write("d/notes.txt", "mine");
    for name in ["d", "g.bigc"] {
        sandbox.fails(1, &format!("compress a.tsv --memory 32M -o {name}")).says("--force");
        sandbox.ok(&format!("compress a.tsv --memory 32M -o {name} --force"));
        assert_eq!(sandbox.ok(&format!("decompress {name}")).text(), sandbox.text("a.tsv"));
    }
    assert_eq!((sandbox.list("d").len(), sandbox.text("d/notes.txt")), (3, "mine".into()));
    assert_eq!(sandbox.list(""), ["a.tsv", "b.tsv", "d", "g.bigc"]);

    // A graph that happens to be called like a manifest makes no dataset.
    fs::create_dir(sandbox.path("mine")).unwrap();
    sandbox.ok("compress a.tsv -o mine/manifest.bigc");
    for command in ["compress b.tsv --memory 32M --force -o mine", "append mine b.tsv"] {
        sandbox.fails(1, command);
        assert_eq!(sandbox.list("mine"), ["manifest.bigc"]);
    }
    assert_eq!(sandbox.ok("decompress mine/manifest.bigc").text(), sandbox.text("a.tsv"));
}

#[test]
fn golden_datasets_are_read_as_they_were_written() {
    let (sandbox, golden) = (Sandbox::new(), Path::new("tests/golden_datasets"));
    for name in ["pairs", "ratings", "typed-pairs", "striped-left", "striped-right"] {
        let folder = golden.join(name).canonicalize().unwrap();
        let output = sandbox.command("decompress").arg(&folder).output().unwrap();
        assert_eq!(output.stdout, fs::read(folder.with_extension("tsv")).unwrap(), "{name}");
        let dataset = bigc::Dataset::open(&folder).unwrap();
        dataset.verify().unwrap();
        assert_eq!(dataset.manifest().to_bytes(), fs::read(folder.join("manifest.bigc")).unwrap());
    }
}

#[test]
fn repeats_of_a_pair_are_dropped_while_reading_and_still_counted() {
    let sandbox =
        Sandbox::with("g.tsv", "3\t4\n".to_owned() + &"1\t2\n".repeat(9_000_000) + "a\t2\n");
    sandbox.ok("compress g.tsv").says("8999999 repeated pairs");
    assert_eq!(sandbox.ok("decompress g.bigc").text(), "1\t2\n3\t4\na\t2\n");
}
