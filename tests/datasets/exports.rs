//! Output within a budget is byte for byte that of the graph in memory, and reads back in one.

use crate::common::Sandbox;
use crate::library::lines;

/// Exports `g.bigc` from memory and `others` in the least budget, and returns what that said.
#[track_caller]
fn exports_alike(sandbox: &Sandbox, others: &[&str], flags: &str) -> String {
    let whole = sandbox.run(&format!("decompress g.bigc {flags}"));
    for other in others {
        let pieces = sandbox.run(&format!("decompress {other} {flags} --memory 32M"));
        assert_eq!((pieces.status, &pieces.said), (whole.status, &whole.said), "{other} {flags}");
        assert!(pieces.bytes == whole.bytes, "{other} {flags}");
    }
    whole.said
}

/// Reads the output back, both ways. The bytes of a packed format depend on how it was fed.
#[track_caller]
fn round_trips(sandbox: &Sandbox, format: &str, flags: &str) {
    for (source, budget) in [("g.bigc", ""), ("d", "--memory 32M")] {
        sandbox.ok(&format!("decompress {source} -f -o {source}.{format} --to {format} {budget}"));
        let options = format!("--from {format} --level fast --index left {flags} {budget}");
        sandbox.ok(&format!("compress {source}.{format} -f -o {source}.back {options}"));
    }
    let [whole, pieces] =
        ["g.bigc", "d"].map(|source| sandbox.ok(&format!("decompress {source}.back")));
    assert!((whole.bytes, whole.said) == (pieces.bytes, pieces.said), "{format}");
}

fn compressed(name: &str, text: &str, flags: &str) -> Sandbox {
    let sandbox = Sandbox::with(name, text);
    sandbox.ok(&format!("compress {name} -o g.bigc --level fast {flags}"));
    sandbox.ok(&format!("compress {name} -o d --level fast --memory 32M {flags}"));
    sandbox
}

#[test]
fn pairs_with_gaps_and_a_row_that_spans_pieces() {
    let row = |k: u32| if (20_000..370_000).contains(&k) { 20_000 } else { k / 3 * 2 + 1 };
    let sandbox = compressed(
        "g.tsv",
        &lines(400_000, |k, _| format!("{}\t{}", row(k), k % 360_000 * 2 + 1)),
        "--index right",
    );
    for format in ["tsv", "adjacency", "konect", "mtx", "docs", "zuckerli", "docs --renumber"] {
        exports_alike(&sandbox, &["d"], &format!("--to {format}"));
    }
    for format in ["zuckerli", "npz"] {
        round_trips(&sandbox, format, "");
    }
}

#[test]
fn values_in_every_format_that_holds_them() {
    let entries = lines(130_000, |k, r| format!("{} {} {}", k / 9 + 2, k % 9 * 7 + 1, r.u8(1..)));
    let matrix =
        format!("%%MatrixMarket matrix coordinate integer general\n20000 70 130000\n{entries}");
    let sandbox = compressed("m.mtx", &matrix, "--values");
    assert!(exports_alike(&sandbox, &["d", "g.bigc"], "").contains("with no edge not written"));
    for flags in ["--to csv", "--to konect", "--to mtx", "--no-values", "--to zuckerli"] {
        exports_alike(&sandbox, &["d"], flags);
    }
    for format in ["parquet", "npz", "docs"] {
        round_trips(&sandbox, format, "--values");
    }
}

#[test]
fn a_name_in_the_last_piece_decides_the_first_line() {
    let text = lines(130_000, |k, _| format!("u{k}\t{}", k % 97)) + "z\t\"a\nzz\tb\"\n=sum(1)\t1\n";
    let sandbox = compressed("g.tsv", &text, "--verbatim --delimiter tab");
    assert!(exports_alike(&sandbox, &["d"], "").contains("--verbatim"));
    assert!(exports_alike(&sandbox, &["d"], "--to csv").contains("formula"));
    assert!(exports_alike(&sandbox, &["d"], "--to mtx").contains("--renumber"));
    let names = |source: &str| {
        let run = sandbox.ok(&format!("decompress {source} --renumber --save-names names -f"));
        [run.bytes, sandbox.read("names/left.txt"), sandbox.read("names/right.txt")]
    };
    assert!(names("d") == names("g.bigc"));
}

#[test]
fn maps_give_the_names_back_within_a_budget() {
    let sandbox = Sandbox::with("g.csv", "user,item,n\nbo,10,1\nana,9,2\nbo,9,3\nbo,9,1\n");
    sandbox.ok("compress g.csv --values --relabel maps");
    let back = sandbox.ok("decompress g.bigc --map maps --memory 40M");
    assert_eq!(back.text(), sandbox.ok("decompress g.bigc --map maps").text());
}
