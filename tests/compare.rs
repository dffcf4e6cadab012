//! `bigc compare`, with a script in place of Zuckerli's encoder.

mod common;

use common::{Sandbox, many_edges};
use serde_json::Value;

/// Three left and five right vertices; the left ids are 3 among 10.
const SPARSE_IDS: &str = "1\t0\n1\t1\n4\t2\n10\t3\n10\t4\n";

fn measure(sandbox: &Sandbox, flags: &str) -> Value {
    serde_json::from_slice(&sandbox.ok(&format!("compare g.tsv --json {flags}")).bytes).unwrap()
}

/// The entries of `list` that have all the `wanted` values.
fn matching<'a>(list: &'a Value, wanted: &[(&str, &str)]) -> Vec<&'a Value> {
    let matches = |entry: &&Value| wanted.iter().all(|&(key, value)| entry[key] == value);
    list.as_array().unwrap().iter().filter(matches).collect()
}

fn compressed_size(sandbox: &Sandbox, flags: &str) -> usize {
    sandbox.ok(&format!("compress g.tsv --force {flags}"));
    sandbox.read("g.bigc").len()
}

#[test]
fn bigc_rows_are_the_sizes_of_real_files() {
    let sandbox = Sandbox::with("g.tsv", many_edges(2000));
    let found = measure(&sandbox, "");
    for (contract, relabel) in [("exact", ""), ("relabel", "--relabel maps")] {
        for (variant, flag) in [
            ("fast", "--level fast"),
            ("default", ""),
            ("max", "--level max"),
            ("zeta", "--codec zeta"),
            ("packed", "--tune queries"),
            ("striped", "--index striped"),
        ] {
            let row = matching(&found["rows"], &[("contract", contract), ("variant", variant)])[0];
            let bytes = compressed_size(&sandbox, &format!("{flag} {relabel}"));
            assert_eq!(row["bytes"], bytes, "{row}");
            assert_eq!(row["bits_per_edge"], 8.0 * bytes as f64 / 2000.0);
            let info = serde_json::from_slice::<Value>(&sandbox.ok("info g.bigc --json").bytes);
            assert_eq!(row["queryable"], info.unwrap()["stored"][0]["seekable"]);
        }
    }
}

#[test]
fn general_rows_compress_the_edge_list() {
    let sandbox = Sandbox::with("g.tsv", many_edges(2000));
    let found = measure(&sandbox, "--without bigc");
    let bytes = |method| matching(&found["rows"], &[("method", method)])[0]["bytes"].as_u64();
    let size = sandbox.read("g.tsv").len() as u64;
    assert_eq!([bytes("input"), bytes("text")], [Some(size); 2]);
    for method in ["gzip", "zstd", "xz"] {
        assert!((100..size / 2).contains(&bytes(method).unwrap()), "{method}");
    }
    assert!(matching(&found["rows"], &[("method", "bigc")]).is_empty());
}

#[test]
fn the_table_keeps_the_contracts_apart_and_says_that_zuckerli_is_missing() {
    let run = Sandbox::new().pipe("compare - --delimiter , --no-header", b"\"a\tb\",c\nd,e\n");
    let (exact, relabel) = run.text().split_once("Relabel:").expect(&run.said);
    assert!(exact.contains("xz -6") && !relabel.contains("xz -6"));
    assert!(exact.contains("bigc max") && relabel.contains("bigc max"));
    assert!(relabel.contains("Zuckerli was not run") && !exact.contains("zuckerli"));
}

#[test]
fn ablations_are_what_the_flags_of_compress_give() {
    let sandbox = Sandbox::with("g.tsv", many_edges(3000));
    let found = measure(&sandbox, "--ablation --without general,bigc");
    let side = found["ablation"][0]["side"].as_str().unwrap();
    let base = format!("--relabel maps --codec zeta --index {side} --no-tree-layout");
    let size = |flags: &str| compressed_size(&sandbox, &format!("{base} {flags}")) as i64;
    for (technique, setting, flags) in [
        ("swapping and flipping", "off", "--order recbis-b --references window --no-swap-flip"),
        ("row order", "shingle", "--order shingle --references window"),
        ("similarity", "Adamic-Adar", "--references window --similarity adamic-adar"),
        ("references", "none", "--references none"),
        ("integer code", "zeta7", "--references window --code zeta7"),
    ] {
        let wanted = [("technique", technique), ("setting", setting), ("coder", "zeta")];
        let bytes = matching(&found["ablation"], &wanted)[0]["bytes"].as_i64().unwrap();
        // The files differ in their notes on the options.
        assert!((bytes - size(flags)).abs() < 24, "{technique}: {bytes}");
    }
}

#[test]
fn the_page_is_self_contained_and_names_stay_text() {
    let name = "<img&src=x>.tsv";
    let sandbox = Sandbox::with(name, "<script>\tb\nc\t</svg>\n");
    sandbox.ok(&format!("compare {name} --html r.html --ablation"));
    let page = sandbox.text("r.html");
    assert!(page.contains("<h1>&lt;img&amp;src=x&gt;.tsv</h1>"));
    for unwanted in ["<img", "<script", "http:", "https:", "url("] {
        assert!(!page.contains(unwanted), "{unwanted}");
    }
    assert_eq!(page.matches("<svg").count(), 2);
    assert!(page.contains("Where the bits go") && page.contains("tree reordering"));
    sandbox.fails(1, &format!("compare {name} --html r.html")).says("--force");
    sandbox.fails(2, &format!("compare {name} --html - --json"));
}

#[test]
fn a_graph_without_edges_is_refused() {
    let matrix = "%%MatrixMarket matrix coordinate pattern general\n2 2 0\n";
    Sandbox::with("g.mtx", matrix).fails(1, "compare g.mtx --html r.html").says("no edges");
}

#[test]
fn a_zuckerli_file_is_shown_if_its_vertex_count_fits() {
    let sandbox = Sandbox::with("g.tsv", SPARSE_IDS);
    for vertices in [5, 8, 11] {
        sandbox.write("g.zkr", [vertices, 0, 0, 0, 0, 0, 0xF1, 9, 9]);
        let found = measure(&sandbox, "--zuckerli-file g.zkr --without general,bigc");
        let rows = matching(&found["rows"], &[("method", "zuckerli"), ("contract", "relabel")]);
        assert_eq!((&rows[0]["bytes"], &rows[0]["queryable"]), (&9.into(), &true.into()));
    }
    sandbox.write("g.zkr", [6, 0, 0, 0, 0, 0, 0]);
    sandbox.fails(1, "compare g.tsv --zuckerli-file g.zkr").says("g.zkr").says("says 6 vertices");
    sandbox.write("g.zkr", [5, 0]);
    sandbox.fails(1, "compare g.tsv --zuckerli-file g.zkr").says("too short");
    sandbox.fails(1, "compare g.tsv --zuckerli-file absent.zkr").says("absent.zkr");
}

#[cfg(unix)]
mod encoder {
    use std::fs;
    use std::process::Command;

    use super::*;

    /// Writes the right header, then its whole input.
    const COPYING: &str = r#"
        [ "$1 $3" = "--input_path --output_path" ] || exit 9
        [ "$5" = --allow_random_access ] && mode='\001' || mode='\000'
        { tail -c +9 "$2" | head -c 4; printf "\000\000$mode"; cat "$2"; } > "$4"
        dirname "$2" > scratch"#;
    /// A shell would take this for two commands.
    const PROGRAM: &str = "./en;coder";

    fn with_encoder(edges: &str, script: &str) -> Sandbox {
        let sandbox = Sandbox::with("g.tsv", edges);
        sandbox.write("script", format!("#!/bin/sh\n{script}\n"));
        // A file that this process wrote may still be open in another test's child, and so busy.
        let mut install = Command::new("install");
        assert!(
            install
                .args(["script", PROGRAM])
                .current_dir(sandbox.path(""))
                .status()
                .unwrap()
                .success()
        );
        sandbox
    }

    #[test]
    fn it_runs_in_both_modes_under_each_order_and_exact_rows_pay_for_the_orders() {
        let edges: String = (0..40).map(|edge| format!("{}\t{edge}\n", edge / 2 * 3)).collect();
        let sandbox = with_encoder(&edges, COPYING);
        let found = measure(&sandbox, &format!("--zuckerli {PROGRAM} --ablation"));
        let file_bytes = 7 + 12 + 8 * 41 + 4 * 40;
        // log2 C(58, 20) = 50.7, log2 20! = 61.1 and log2 40! = 159.2.
        for (order, left, right) in [
            ("input", 7, 7),
            ("Natural", 27, 14),
            ("RecBis-u", 34, 34),
            ("RecBis-b", 34, 34),
            ("Dual", 34, 34),
        ] {
            for (contract, side, added) in [
                ("exact", "left", left),
                ("exact", "right", right),
                ("relabel", "left", 0),
                ("relabel", "right", 0),
            ] {
                let wanted = [("order", order), ("side", side), ("contract", contract)];
                let rows = matching(&found["rows"], &wanted);
                let facts =
                    rows.iter().map(|row| (row["bytes"].as_u64(), row["queryable"] == true));
                let bytes = Some(file_bytes + added);
                assert_eq!(Vec::from_iter(facts), [(bytes, false), (bytes, true)], "{wanted:?}");
            }
        }
        assert_eq!(matching(&found["ablation"], &[("coder", "zuckerli")]).len(), 4);
        assert!(!fs::exists(sandbox.text("scratch").trim_end()).unwrap());
    }

    #[test]
    fn text_names_are_paid_for_and_the_note_says_how() {
        let sandbox = with_encoder("ana\ttea\nbo\ttea\n", COPYING);
        let found = measure(&sandbox, &format!("--zuckerli {PROGRAM} --without general,bigc"));
        let row = matching(&found["rows"], &[("contract", "exact"), ("order", "input")])[0];
        assert!(row["added_bytes"].as_u64().unwrap() > 0);
        assert!(found["notes"][0].as_str().unwrap().contains("text names"));
    }

    #[test]
    fn a_missing_or_failing_one_is_a_clear_error() {
        let call = format!("compare g.tsv --html r.html --zuckerli {PROGRAM}");
        Sandbox::with("g.tsv", SPARSE_IDS).fails(1, &call).says("cannot be started");
        for (script, words) in [
            ("echo 10% >&2; echo out of memory >&2; exit 3", "\"out of memory\""),
            ("kill -KILL $$", "SIGKILL"),
            ("true", "too short"),
            ("echo not a graph > \"$4\"", "does not match"),
        ] {
            with_encoder(SPARSE_IDS, script).fails(1, &call).says(PROGRAM).says(words);
        }
    }
}
