//! What `decompress` writes, and that `compress` reads the same graph back from it.

mod common;

use bigc::{Error, ExportOptions, Format, Graph, Options, ReadOptions, Side};
use common::{Sandbox, many_edges, seeded};
use proptest::array::uniform2;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

const WRITTEN: [Format; 12] = {
    use Format::*;
    // TSV and CSV are drawn more often, since detection has the most to get wrong in them.
    [Tsv, Tsv, Tsv, Csv, Csv, Konect, Adjacency, Parquet, Mtx, Npz, Docs, Zuckerli]
};

#[test]
fn each_text_format_is_spelled_as_its_readers_expect() {
    let sandbox = Sandbox::compressed("2\t1\n1\t2\n1\t1\n");
    for (format, text) in [
        ("tsv", "1\t1\n1\t2\n2\t1\n"),
        ("csv", "left,right\n1,1\n1,2\n2,1\n"),
        ("konect", "% bip unweighted\n% 3 2 2\n1\t1\n1\t2\n2\t1\n"),
        ("mtx", "%%MatrixMarket matrix coordinate pattern general\n2 2 3\n1 1\n1 2\n2 1\n"),
        ("adjacency", "1 1 2\n2 1\n"),
    ] {
        assert_eq!(sandbox.ok(&format!("decompress g.bigc --to {format}")).text(), text);
    }
}

#[test]
fn every_extension_is_written_and_read_back() {
    let names =
        "e.tsv e.CSV out.e e.mtx e.npz e.adj e.docs e.zuckerli e.tsv.gz e.csv.zst e.mtx.bz2";
    let parquet = cfg!(feature = "parquet").then_some("e.parquet");
    for edges in [String::new(), many_edges(70_000)] {
        let sandbox = Sandbox::compressed(&edges);
        for name in names.split(' ').chain(parquet).chain(["e.docs.xz"]) {
            sandbox.ok(&format!("decompress g.bigc -o {name}"));
            sandbox.ok(&format!("compress {name} -o back.bigc --force --strict --level fast"));
            assert!(sandbox.ok("decompress back.bigc").text() == edges, "{name}");
        }
    }
}

/// Names of a few pieces each. Few pieces at a time make the coincidences that detection looks for.
fn awkward_edges() -> impl Strategy<Value = Vec<[String; 2]>> {
    const TEXT: &[&str] = &[
        "a", "b", "1", "2", "0", "-", " ", " ", "\"", ",", ";", "|", ":", "::", "#", "%", "\t",
        "\n", "\r", "é", "\u{feff}", "left", "right", "user", "id", "sep=;", "% bip", "{\"", ".",
        "\x0c", "V", "---",
    ];
    const IDS: &[&str] =
        &["0", "1", "2", "3", "-5", "-7", "18446744073709551615", "-9223372036854775808"];
    let text = vec(select(TEXT), 4).prop_flat_map(|pieces| {
        vec(uniform2(vec(select(pieces), 1..4).prop_map(|name| name.concat())), 1..5)
    });
    let ids = (3..=IDS.len())
        .prop_flat_map(|kinds| vec(uniform2(select(&IDS[..kinds]).prop_map(String::from)), 1..6));
    prop_oneof![3 => text, 1 => ids]
}

fn named_edges(graph: &Graph) -> Vec<[String; 2]> {
    let name = |side, vertex| graph.name(side, vertex).unwrap().to_string();
    let rows = (0..).map_while(|left| Some((left, graph.neighbors(left)?)));
    let edges = rows.flat_map(|(left, row)| row.iter().map(move |&right| (left, right)));
    edges.map(|(left, right)| [name(Side::Left, left), name(Side::Right, right)]).collect()
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn every_output_reads_back_or_is_refused_unwritten(edges in awkward_edges(), format in select(&WRITTEN)) {
        let graph = Graph::from_edges(edges.iter().map(|[left, right]| (left, right))).unwrap();
        let mut bytes = Vec::new();
        match graph.export(&mut bytes, &ExportOptions::new(format)) {
            Ok(_) => {
                let back = Graph::read_from(&bytes[..], format!("g.{format}"), &ReadOptions::default());
                let text = String::from_utf8_lossy(&bytes);
                prop_assert!(back.is_ok(), "{text:?} {back:?}");
                prop_assert_eq!(named_edges(&back.unwrap().0), named_edges(&graph), "{:?}", text);
            }
            Err(error) => {
                prop_assert!(matches!(error, Error::Export(_)) && bytes.is_empty(), "{error}");
                prop_assert_ne!(format, Format::Adjacency);
            }
        }
    }
}

#[test]
fn a_first_edge_like_default_labels_stays_an_edge() {
    let edges = "0\t1\n1\t-5\n2\t-7\n";
    let sandbox = Sandbox::compressed(edges);
    sandbox.ok("decompress g.bigc -o back.tsv");
    assert_eq!(sandbox.text("back.tsv"), edges);
    sandbox.ok("compress back.tsv").says("3 edges");
}

#[test]
fn a_name_that_a_format_cannot_hold_is_refused_with_one_that_can() {
    let sandbox = Sandbox::new();
    let graph = Graph::from_edges([("a\tb", "=1+1")]).unwrap();
    sandbox.write("g.bigc", bigc::compress(&graph, &Options::default()).bytes);
    sandbox.fails(1, "decompress g.bigc").says("\"a\\tb\"").says("--to csv");
    sandbox.fails(1, "decompress g.bigc -o out.g").says("KONECT");
    sandbox.fails(1, "neighbors g.bigc --right =1+1").says("--to csv");
    sandbox.fails(1, "decompress g.bigc -o g.csv").says("--formulas");
    let csv = |how: &str| sandbox.ok(&format!("decompress g.bigc --to csv --formulas {how}"));
    assert_eq!(csv("keep").text(), "left,right\n\"a\tb\",=1+1\n");
    assert_eq!(csv("escape").text(), "left,right\n\"a\tb\",\"'=1+1\"\n");
}

#[test]
fn standard_output_stays_plain_and_says_how_to_read_it_back() {
    let sandbox = Sandbox::with("g.tsv", "source\ttarget\nx\ty\n");
    sandbox.ok("compress g.tsv --no-header");
    let run = sandbox.ok("decompress g.bigc");
    assert_eq!(run.says("--verbatim").text(), "source\ttarget\nx\ty\n");
    sandbox.ok("decompress g.bigc -o back.tsv");
    sandbox.ok("compress back.tsv").says("2 edges");
}

#[test]
fn positions_are_never_shifted_unasked() {
    let sandbox = Sandbox::compressed("0\tb\n5\ta\n");
    sandbox.fails(1, "decompress g.bigc -o g.mtx").says("\"0\"").says("--renumber");
    sandbox.fails(1, "decompress g.bigc -o g.npz").says("\"a\"").says("--renumber");
    let run = sandbox.ok("decompress g.bigc --to mtx --renumber --save-names names");
    assert!(run.text().ends_with("\n2 2 2\n1 2\n2 1\n"));
    assert_eq!(
        [sandbox.text("names/left.txt"), sandbox.text("names/right.txt")],
        ["0\n5\n", "a\nb\n"]
    );
    Sandbox::compressed("1\t99999999999\n")
        .fails(1, "decompress g.bigc -o g.docs")
        .says("--renumber");
}

#[test]
fn an_unused_position_is_an_empty_list_that_pisa_refuses() {
    let sandbox = Sandbox::compressed("0\t0\n3\t1\n");
    sandbox.ok("decompress g.bigc -o g.docs").says("2 empty lists");
    assert!(!sandbox.ok("decompress g.bigc -o r.docs --renumber").said.contains("empty list"));
}

#[test]
fn a_declared_shape_survives() {
    let matrix = "%%MatrixMarket matrix coordinate pattern general\n9 7 1\n2 3\n";
    let sandbox = Sandbox::with("m.mtx", matrix);
    sandbox.ok("compress m.mtx");
    assert_eq!(sandbox.ok("decompress m.bigc --to mtx").text(), matrix);
    assert_eq!(sandbox.ok("neighbors m.bigc --left 9 --count").text(), "0\n");
    sandbox.ok("decompress m.bigc").says("8 left vertices with no edge");
    sandbox.ok("decompress m.bigc -o out.m");
    sandbox.ok("compress out.m").says("9 left and 7 right");
}
