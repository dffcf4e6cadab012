//! The subcommands, their flags and their exit statuses.

mod common;

use std::io::Read;

use common::{Sandbox, many_edges};
use serde_json::Value;

const PLAYS: &str = "ana\t-5\nana\t10\nbo\t9\nbo\t10\n";

fn sorted_lines(text: &str) -> Vec<&str> {
    let mut lines: Vec<_> = text.lines().collect();
    lines.sort_unstable();
    lines
}

#[test]
fn the_default_output_is_the_stem_and_data_alone_goes_to_standard_output() {
    let sandbox = Sandbox::compressed(PLAYS);
    sandbox.ok("decompress g.bigc -o plays.v2.csv.gz");
    let run = sandbox.ok("compress plays.v2.csv.gz");
    assert_eq!(run.says("4 edges").says("wrote plays.v2.bigc").text(), "");
    assert_eq!(sandbox.ok("compress g.tsv --force --quiet").said, "");
    let piped = sandbox.pipe("compress - -o -", PLAYS.as_bytes());
    assert_eq!(sandbox.pipe("decompress -", &piped.bytes).text(), PLAYS);
}

#[test]
fn wrong_calls_exit_with_2_and_bad_data_with_1() {
    let sandbox = Sandbox::compressed(PLAYS);
    for call in [
        "compress -",
        "compress g.tsv -o x --level max --codec zeta",
        "compress g.tsv -o x --code gamma",
        "compress g.tsv -o x --columns 1",
        "compress g.tsv -o x --header --no-header",
        "compress g.tsv -o x --threads 0",
        "decompress g.bigc --to baskets",
        "decompress g.bigc --unsorted -o g.npz",
        "neighbors g.bigc",
        "neighbors g.bigc --left ana --right 9",
        "remove g.bigc --left - --right -",
        "reorder g.tsv -o x",
    ] {
        sandbox.fails(2, call);
    }
    sandbox.fails(1, "compress missing.tsv --relabel a/b").says("missing.tsv");
    sandbox.fails(1, "compress g.bigc").says("it is the input");
    let whole = sandbox.read("g.bigc");
    sandbox.write("cut.bigc", &whole[..whole.len() - 1]);
    for command in ["decompress", "info", "verify", "bench", "neighbors --left=ana"] {
        sandbox.fails(1, &format!("{command} g.tsv")).says("g.tsv: not a bigc file");
        sandbox.fails(1, &format!("{command} cut.bigc")).says("cut.bigc: the file is damaged");
    }
}

#[test]
fn neighbors_answers_for_both_sides_whichever_is_stored() {
    let sandbox = Sandbox::with("g.tsv", PLAYS);
    for index in ["left", "right", "both"] {
        sandbox.ok(&format!("compress g.tsv --force --index {index}"));
        let ask = |question: &str| sandbox.ok(&format!("neighbors g.bigc {question}"));
        assert_eq!(ask("--left bo").text(), "9\n10\n");
        assert_eq!(ask("--right 10 -5").text(), "10\tana\n10\tbo\n-5\tana\n");
        assert_eq!(ask("--right 10 --count").text(), "2\n");
        assert_eq!(ask("--right 9 10 --count").text(), "9\t1\n10\t2\n");
        assert_eq!(sandbox.pipe("neighbors g.bigc --right -", b"9\r\n").text(), "9\tbo\n");
        let unsorted = sandbox.ok("decompress g.bigc --unsorted");
        assert_eq!(sorted_lines(unsorted.text()), sorted_lines(PLAYS));
    }
    sandbox.fails(1, "neighbors g.bigc --left ana cy").says("\"cy\"");
    sandbox.fails(1, "neighbors g.bigc --right 09").says("\"09\"");
    sandbox.fails(1, "neighbors g.bigc --left 9").says("--right");
}

/// The lines of a renumbered graph with the names from `maps` in place of the numbers.
fn named(sandbox: &Sandbox, numbered: &str) -> String {
    let maps = ["maps/left.txt", "maps/right.txt"].map(|name| sandbox.text(name));
    let name = |side: usize, number: &str| maps[side].lines().nth(number.parse().unwrap()).unwrap();
    let pairs = numbered.lines().map(|line| line.split_once('\t').unwrap());
    pairs.map(|(left, right)| format!("{}\t{}\n", name(0, left), name(1, right))).collect()
}

#[test]
fn relabelling_is_undone_by_its_own_maps_only() {
    let sandbox = Sandbox::with("g.tsv", PLAYS);
    sandbox.ok("compress g.tsv --relabel maps");
    let by_hand = named(&sandbox, sandbox.ok("decompress g.bigc").text());
    assert_eq!(sorted_lines(&by_hand), sorted_lines(PLAYS));
    assert_eq!(sandbox.ok("decompress g.bigc --map maps").text(), PLAYS);
    assert_eq!(sandbox.ok("decompress g.bigc --map maps --unsorted").text().len(), PLAYS.len());

    sandbox.write("other.tsv", PLAYS.replace("bo", "cy"));
    sandbox.fails(1, "compress other.tsv --relabel maps").says("--force");
    sandbox.ok("compress other.tsv --relabel other");
    sandbox.fails(1, "decompress g.bigc --map other").says("another file");
    sandbox.ok("compress g.tsv -o exact.bigc");
    sandbox.fails(1, "decompress exact.bigc --map maps").says("leave out --map");
    sandbox.write("break.csv", "\"a\nb\",1\n");
    sandbox.fails(1, "compress break.csv --relabel new").says("line break");
}

#[test]
fn reorder_writes_the_same_graph_under_new_numbers() {
    let edges = many_edges(1000);
    let sandbox = Sandbox::with("g.tsv", &edges);
    for order in ["auto", "input", "degree", "natural", "shingle", "recbis-u", "recbis-b", "dual"] {
        sandbox.ok(&format!("reorder g.tsv -o new.tsv --map maps --order {order} --force"));
        assert_eq!(sorted_lines(&named(&sandbox, &sandbox.text("new.tsv"))), sorted_lines(&edges));
    }
    sandbox.ok("reorder g.tsv -o new.mtx --map maps --force").says("from 1");
}

#[test]
fn the_file_does_not_depend_on_the_threads() {
    let edges = many_edges(250_000).replace('\t', "\tw");
    let sandbox = Sandbox::with("g.tsv", edges);
    let with =
        |threads: u32| sandbox.ok(&format!("compress g.tsv -o - --level fast --threads {threads}"));
    assert!(with(1).bytes == with(5).bytes);
}

#[test]
fn every_technique_flag_keeps_the_graph() {
    let edges = many_edges(500);
    let sandbox = Sandbox::with("g.tsv", &edges);
    sandbox.ok(
        "compress g.tsv --relabel maps --codec zeta --order dual --no-swap-flip --dual-rounds 2 \
         --similarity adamic-adar --references forward --no-tree-layout --max-depth 2 --code zeta3",
    );
    assert_eq!(sandbox.ok("decompress g.bigc --map maps").text(), edges);
}

#[test]
fn tuning_for_queries_is_noted_and_excludes_the_max_level() {
    let sandbox = Sandbox::with("g.tsv", "1\t2\n1\t3\n2\t3\n");
    sandbox.ok("compress g.tsv -o g.bigc --tune queries");
    assert_eq!(sandbox.ok("decompress g.bigc").text(), "1\t2\n1\t3\n2\t3\n");
    assert!(sandbox.ok("info g.bigc --json").text().contains(r#""tune": "queries""#));
    sandbox.fails(2, "compress g.tsv -o max.bigc --tune queries --level max").says("--tune");
}

#[test]
fn a_codec_keeps_tuned_lists_coded_and_excludes_stripes() {
    let sandbox = Sandbox::with("g.tsv", "1\t2\n1\t3\n2\t3\n");
    for (flags, layout) in [
        ("--tune queries", "packed, quick queries,"),
        ("--tune queries --codec entropy", "entropy codec"),
        ("--index striped", "on both sides"),
    ] {
        sandbox.ok(&format!("compress g.tsv -fo g.bigc {flags}"));
        assert!(sandbox.ok("info g.bigc").text().contains(layout), "{flags}");
    }
    for flags in ["--codec entropy", "--tune size", "--level max", "--max-depth 1"] {
        sandbox.fails(2, &format!("compress g.tsv -f --index striped {flags}")).says("striped");
    }
}

#[test]
fn info_verify_and_bench_describe_the_file() {
    let sandbox = Sandbox::with("g.tsv", PLAYS);
    sandbox.ok("compress g.tsv --index right");
    let json = |call: &str| serde_json::from_slice::<Value>(&sandbox.ok(call).bytes).unwrap();
    let info = json("info g.bigc --json");
    assert_eq!([&info["edges"], &info["left_vertices"], &info["right_vertices"]], [4, 2, 3]);
    let parts = info["bits"].as_object().unwrap().values().map(|bits| bits.as_u64().unwrap());
    assert_eq!(parts.sum::<u64>(), 8 * sandbox.read("g.bigc").len() as u64);
    assert!(sandbox.ok("info g.bigc").text().contains("right lists"));
    sandbox.ok("verify g.bigc").says("ok, 4 edges");
    let bench = json("bench g.bigc --json");
    assert_eq!(bench["stored_side"], "right");
    assert!(
        ["decode_ns_per_edge", "ns_per_query", "open_ns"].iter().all(|key| bench[key].is_f64())
    );
    assert!(Sandbox::compressed("").ok("bench g.bigc --json").text().contains("null"));
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let sandbox = Sandbox::with("g.tsv", many_edges(100_000));
    sandbox.ok("compress g.tsv --level fast");
    for flags in ["", "--unsorted", "--to adjacency"] {
        let mut child = sandbox.command(&format!("decompress g.bigc {flags}")).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
    }
}

#[test]
fn completions_and_man_pages_cover_the_flags() {
    let sandbox = Sandbox::new();
    assert!(sandbox.ok("completions bash").text().contains("--relabel"));
    assert!(sandbox.ok("man").text().contains("bigc\\-compress"));
    sandbox.ok("man -o man1");
    assert!(sandbox.text("man1/bigc-compress.1").contains("relabel"));
}

#[test]
fn a_flag_with_no_effect_is_warned_of_even_when_quiet() {
    let sandbox = Sandbox::compressed("1\t2\n");
    sandbox.ok("decompress g.bigc -o g.npz");
    sandbox.ok("decompress g.bigc -o g.mtx");
    let reorder = "reorder g.tsv -o o.tsv --map maps";
    for (call, flag) in [
        ("compress g.npz", "--skip 1"),
        ("compress g.npz", "--encoding gbk"),
        ("compress g.mtx", "--no-header"),
        ("compress g.mtx", "--quotes yes"),
        ("compress g.tsv", "--drop-isolated"),
        ("compress g.tsv", "--similarity jaccard"),
        ("compress g.tsv --order natural", "--dual-rounds 2"),
        ("compress g.tsv --order input", "--no-swap-flip"),
        ("compress g.tsv --references none", "--max-depth 2"),
        ("decompress g.bigc", "--formulas keep"),
        (reorder, "--level default"),
        (reorder, "--codec zeta"),
        (reorder, "--references none"),
    ] {
        let name = flag.split(' ').next().unwrap();
        sandbox.ok(&format!("{call} -qf {flag}")).says(&format!("warning: {name} has no effect"));
        assert_eq!(sandbox.ok(&format!("{call} -qf")).said, "");
    }
    assert_eq!(sandbox.ok(&format!("{reorder} -qf --similarity jaccard")).said, "");
}
