//! What `decompress` writes, and that `compress` reads the same graph back from it.

mod common;

use bigc::internals::{Format, Settings, Style, read_stream, write};
use bigc::{Graph, Options};
use common::{Sandbox, many_edges};

const NAMED: [Format; 5] =
    [Format::Tsv, Format::Csv, Format::Konect, Format::Adjacency, Format::Parquet];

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

#[test]
fn awkward_names_are_read_back_or_refused() {
    let pieces = [
        "a", "b", "1", "2", "0", "-", " ", " ", "\"", ",", ";", "|", ":", "::", "#", "%", "\t",
        "\n", "\r", "é", "\u{feff}", "left", "right", "user", "id", "sep=;", "% bip", "{\"", ".",
        "\x0c",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut written = [0; NAMED.len()];
    for _ in 0..4000 {
        let alphabet = random.choose_multiple(pieces, 4);
        let count = random.usize(1..5);
        let mut name = || (0..random.u32(1..4)).map(|_| alphabet[random.usize(..4)]).collect();
        let edges: Vec<(String, String)> = (0..count).map(|_| (name(), name())).collect();
        let graph = Graph::from_edges(edges.iter().map(|(left, right)| (left, right))).unwrap();
        for (format, written) in NAMED.into_iter().zip(&mut written) {
            let mut bytes = Vec::new();
            if write(&graph, Style::new(format), &mut bytes).is_ok() {
                let name = format!("g.{format}");
                let back = read_stream(&bytes[..], name.as_ref(), &Settings::default());
                let text = String::from_utf8_lossy(&bytes);
                assert_eq!(
                    back.as_ref().map(|(graph, _)| graph).ok(),
                    Some(&graph),
                    "{format}: {text:?} {back:?}"
                );
                *written += 1;
            }
        }
    }
    assert!(written[..4].iter().all(|&count| count > 1000), "{written:?}");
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
