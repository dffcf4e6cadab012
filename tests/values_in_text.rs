//! Values in and out of the text formats.

mod common;

use bigc::{Error, ExportOptions, Format, Formulas, Graph, ReadOptions, Report, ValueType};
use common::{Sandbox, seeded};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

fn keeping(values: &[&str]) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.values = Some(values.iter().map(|&name| name.into()).collect());
    options
}

#[track_caller]
fn read(text: &str, values: &[&str]) -> (Graph, Report) {
    Graph::read_from(text.as_bytes(), "t", &keeping(values)).unwrap()
}

fn export(graph: &Graph, format: Format) -> Result<String, Error> {
    let mut bytes = Vec::new();
    let outcome = graph.export(&mut bytes, &ExportOptions::new(format));
    assert!(outcome.is_ok() || bytes.is_empty());
    outcome.map(|_| String::from_utf8(bytes).unwrap())
}

#[track_caller]
fn converted(text: &str, format: Format) -> String {
    let (graph, report) = read(text, &[]);
    assert_eq!(report.losses, [""; 0]);
    export(&graph, format).unwrap()
}

#[test]
fn every_field_comes_back_as_typed() {
    let tsv = "user\titem\trating\tnote\tspare\n1\t2\t4.0\t a 5\" disk \t\n1\t2\t4.0\t a 5\" disk \t\n\
               1\t3\t.034\tNA\t\n2\t1\t\t\t\n3\t1\t1e-05\t007\t\n";
    assert_eq!(converted(tsv, Format::Tsv), tsv);
    let csv = "user,item,note\n1,2,\"a, \"\"b\"\"\nc\"\n1,3,\n2,2,-5\n";
    assert_eq!(converted(csv, Format::Csv), csv);
    assert_eq!(converted("1 2 5\n1 2 5\n1  3  6\n", Format::Csv), "1,2,5\n1,2,5\n1,3,6\n");
}

#[test]
fn columns_are_picked_by_name_or_number() {
    let text = "user,item,rating,day\n1,2,5,mon\n";
    let (graph, report) = read(text, &["4"]);
    assert_eq!(export(&graph, Format::Csv).unwrap(), "user,item,day\n1,2,mon\n");
    assert!(report.losses[0].contains("(\"rating\")"), "{report:?}");
    let swapped = export(&read(text, &["Day", "rating"]).0, Format::Tsv).unwrap();
    assert_eq!(swapped, "user\titem\tday\trating\n1\t2\tmon\t5\n");
    for (values, cause) in
        [(["1", "3"], "an end"), (["3", "rating"], "twice"), (["3", "x"], "no column")]
    {
        let error = Graph::read_from(text.as_bytes(), "t", &keeping(&values)).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn the_fast_path_gives_what_the_slow_one_does() {
    let fields = ["1", "007", "", "4.5", "é", "-3", "12345678901", "a b"];
    let line =
        |row: usize| format!("{},{},{},{}\n", row / 3, row % 3, fields[row % 8], fields[row % 5]);
    let text: String = (0..90_000).map(line).collect();
    for end in ["\n", "\r\n", "\r"] {
        assert!(converted(&text.replace('\n', end), Format::Csv) == text, "{end:?}");
    }
    let (_, report) = Graph::read_from(text.as_bytes(), "t", &ReadOptions::default()).unwrap();
    assert_eq!(report.losses, ["further columns of 87750 rows not stored without `values`"]);
}

#[test]
fn the_flag_is_named_and_makes_strict_pass() {
    let sandbox = Sandbox::with("r.csv", "user,item,rating,day\n1,2,5,mon\n1,2,5,mon\n");
    sandbox.ok("compress r.csv -q").says("not stored without --values");
    sandbox.fails(1, "compress r.csv -f --strict --values=day").says("\"rating\"");
    sandbox.fails(2, "compress r.csv -f --values --no-values");
    assert_eq!(sandbox.ok("compress --values r.csv -fq --strict").said, "");
    assert_eq!(sandbox.ok("decompress r.bigc --to csv").bytes, sandbox.read("r.csv"));
}

#[test]
fn formulas_in_values_and_names_of_columns_are_guarded() {
    for text in ["user\titem\tnote\n1\t2\t=1+1\n", "user\titem\t=A1\n1\t2\t3\n"] {
        let error = export(&read(text, &[]).0, Format::Csv).unwrap_err().to_string();
        assert!(error.contains("`formulas = keep`"), "{error}");
    }
    let mut options = ExportOptions::new(Format::Csv);
    options.formulas = Formulas::Escape;
    let mut bytes = Vec::new();
    let (graph, _) = read("user\titem\t@n\n1\t2\t=1\n1\t3\t-1.5e3\n1\t4\tx\n", &[]);
    graph.export(&mut bytes, &options).unwrap();
    assert_eq!(bytes, b"user,item,\"'@n\"\n1,2,\"'=1\"\n1,3,-1.5e3\n1,4,x\n");
}

#[test]
fn matrix_market_keeps_its_field_and_mirrors_with_the_right_sign() {
    let mtx = |kind: &str, rest: &str| format!("%%MatrixMarket matrix coordinate {kind}\n{rest}");
    for (kind, given, back) in [
        ("real general", "2 2 3\n1 1 1\n1 1 2\n2 1 0\n", "2 2 3\n1 1 1\n1 1 2\n2 1 0\n"),
        ("real general", "1 2 2\n1 1 .5D+01\n1 2 nan\n", "1 2 2\n1 1 .5D+01\n1 2 nan\n"),
        ("pattern symmetric", "2 2 1\n2 1\n", "2 2 2\n1 2\n2 1\n"),
        ("integer symmetric", "2 2 2\n1 1 7\n2 1 -3\n", "2 2 3\n1 1 7\n1 2 -3\n2 1 -3\n"),
        ("real skew-symmetric", "2 2 1\n2 1 +1e-05\n", "2 2 2\n1 2 -1e-05\n2 1 +1e-05\n"),
        ("complex skew-symmetric", "2 2 1\n2 1 -1 0\n", "2 2 2\n1 2 1 0\n2 1 -1 0\n"),
        ("complex hermitian", "2 2 1\n2 1 1.0 2.5\n", "2 2 2\n1 2 1.0 -2.5\n2 1 1.0 2.5\n"),
    ] {
        let general = format!("{} general", kind.split(' ').next().unwrap());
        assert_eq!(converted(&mtx(kind, given), Format::Mtx), mtx(&general, back));
    }
    let junk = mtx("real general", "1 1 1\n1 1 x\n");
    let error = Graph::read_from(junk.as_bytes(), "t", &keeping(&[])).unwrap_err();
    assert!(error.to_string().contains("\"x\" is no number"), "{error}");
    assert_eq!(
        converted("1;1;4,5\n1;2;3\n", Format::Mtx),
        mtx("real general", "1 2 2\n1 1 4.5\n1 2 3\n")
    );
    assert_eq!(converted("1,1,true\n", Format::Mtx), mtx("integer general", "1 1 1\n1 1 1\n"));
}

#[test]
fn konect_keeps_weights_times_and_their_kind() {
    for text in [
        "% bip positive\n% 3 2 1\n1\t1\t1\t900\n1\t1\t1\t950\n2\t1\n",
        "% bip signed\n% 1 1 1\n1\t1\t-.5\n",
        "% bip dynamic\n% 2 1 1\n1\t1\t-1\t6\n1\t1\t+1\t5\n",
        "% bip positive\n% 2 1 1\n1\t1\n1\t1\n",
    ] {
        let (graph, back) = (read(text, &[]).0, converted(text, Format::Konect));
        assert_eq!((back.len(), read(&back, &[]).0), (text.len(), graph), "{back}");
    }
    assert_eq!(converted("% sym posweighted\n1 2 3\n", Format::Tsv), "1\t2\t3\n2\t1\t3\n");
    assert_eq!(converted("1,1,-2\n", Format::Konect), "% bip weighted\n% 1 1 1\n1\t1\t-2\n");
    let schema = read("% bip positive\n1 1 1 900\n", &["time"]).0.schema().unwrap();
    assert_eq!((&*schema.values[0].name, &schema.values[0].kind), ("time", &ValueType::Int64));
}

#[test]
fn an_output_with_no_place_for_the_values_names_the_way_out() {
    use Format::*;
    for (text, formats, way_out) in [
        ("1,1,5\n", &[Adjacency, Zuckerli, Docs][..], "`no_values`"),
        ("1,1\n1,1\n", &[Adjacency, Zuckerli, Docs], "1 repeated pair; `no_values`"),
        ("1,1,5,6,7\n", &[Mtx, Npz, Konect], "`values = A`"),
        ("1,1,red\n", &[Mtx, Npz, Konect], "\"value\""),
        ("1,1,2020-01-02\n", &[Mtx, Npz, Konect], "date"),
        ("1,1,5\n1,2,\n", &[Mtx, Npz], "missing values"),
        ("1,1,5,7\n1,2,,8\n", &[Konect], "missing values"),
        ("1,1,\"a\tb\"\n", &[Tsv], "`to = csv`"),
    ] {
        for &format in formats {
            let error = export(&read(text, &[]).0, format).unwrap_err().to_string();
            assert!(error.contains(way_out), "{text:?} as {format}: {error}");
        }
    }
}

#[test]
fn the_sets_after_a_long_one_keep_their_descriptions() {
    let long: String = (0..300_000).map(|member| format!("\t{member}000")).collect();
    let text = format!("a\tfirst{long}\nb\tsecond\t1\t2\n");
    let (graph, _) = Graph::read_from(text.as_bytes(), "g.gmt", &keeping(&[])).unwrap();
    let back = export(&graph, Format::Tsv).unwrap();
    assert!(back.ends_with("\tfirst\nb\t1\tsecond\nb\t2\tsecond\n"));
    assert_eq!(back.matches("first").count(), 300_000);
}

#[test]
fn frequencies_lie_beside_their_index() {
    let words = |words: &[u32]| words.iter().flat_map(|w| w.to_le_bytes()).collect::<Vec<u8>>();
    let sandbox = Sandbox::with("i.docs", words(&[1, 5, 2, 0, 3, 1, 3]));
    sandbox.fails(1, "compress i.docs --values --strict").says(".freqs");
    sandbox.write("i.freqs", words(&[2, 7, u32::MAX, 1, 1]));
    sandbox.ok("compress i.docs --strict").says("\"i.freqs\"").says("--values");
    sandbox.fails(1, "compress i.docs -f -o i.freqs").says("it is the input");
    sandbox.ok("compress i.docs -f --values --strict");
    assert_eq!(sandbox.ok("decompress i.bigc").text(), "0\t0\t7\n0\t3\t4294967295\n1\t3\t1\n");

    sandbox.write("o.freqs", "precious");
    sandbox.fails(1, "decompress i.bigc -o o.docs").says("o.freqs").says("--force");
    sandbox.fails(1, "decompress i.bigc --to docs").says("--no-values");
    sandbox.ok("decompress i.bigc -o o.docs --force");
    assert_eq!(
        ["o.docs", "o.freqs"].map(|n| sandbox.read(n)),
        ["i.docs", "i.freqs"].map(|n| sandbox.read(n))
    );
    sandbox.ok("decompress i.bigc -o z.docs.gz");
    sandbox.ok("compress z.docs.gz --values --strict").says("\"z.freqs.gz\"");

    for wrong in [&[1, 7, 2, 1, 1][..], &[2, 7, 7, 1, 1, 0], &[2, 7]] {
        sandbox.write("i.freqs", words(wrong));
        sandbox.fails(1, "compress i.docs -f --values").says("i.freqs");
    }
}

/// Rows of few pieces, which make the coincidences that detection looks for. The first is the header.
fn awkward_table() -> impl Strategy<Value = Vec<Vec<String>>> {
    const PIECES: &[&str] = &[
        "a", "b", "1", "2", "0", "-", " ", "\"", ",", ";", "|", "::", "#", "%", "\t", "\n", "é",
        "\u{feff}", "left", "right", "user", "item", "source", "target", "id", "NA", "{", "}", ".",
        "---", "1:1", "\x01", "likes",
    ];
    (vec(select(PIECES), 4), 2..6usize).prop_flat_map(|(pieces, width)| {
        vec(vec(vec(select(pieces), 0..3).prop_map(|field| field.concat()), width), 1..6)
    })
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn a_table_reads_back_or_a_note_says_how(mut rows in awkward_table(), is_named: bool, is_csv: bool) {
        rows.iter_mut().flat_map(|row| &mut row[..2]).filter(|end| end.is_empty()).for_each(|end| *end += "7");
        let quoted = |field: &String| format!("\"{}\"", field.replace('"', "\"\""));
        let line = |row: &Vec<String>| row.iter().map(quoted).collect::<Vec<_>>().join(",") + "\n";
        let mut told = keeping(&[]);
        (told.header, told.delimiter) = (Some(is_named), Some(",".into()));
        told.columns = Some(["1".into(), "2".into()]);
        let text: String = rows.iter().map(line).collect();
        let (graph, _) = Graph::read_from(text.as_bytes(), "t", &told).unwrap();

        let mut options = ExportOptions::new(if is_csv { Format::Csv } else { Format::Tsv });
        options.formulas = Formulas::Keep;
        let mut bytes = Vec::new();
        let Ok(report) = graph.export(&mut bytes, &options) else {
            prop_assert!(!is_csv && rows.concat().concat().contains(['\t', '\n']));
            return Ok(());
        };
        told.header = Some(true);
        let needs_help = report.notes.iter().any(|note| note.contains("read this back"));
        prop_assert!(is_csv || !needs_help);
        let name = format!("t.{}", options.to);
        let back = Graph::read_from(&bytes[..], name, &if needs_help { told } else { keeping(&[]) });
        let written = String::from_utf8_lossy(&bytes);
        prop_assert!(back.is_ok(), "{written:?} {back:?}");
        let back = back.unwrap().0;
        if graph.record_count() > 0 || is_named {
            // An unnamed table may have gained bigc's names as a header.
            let [schema, back_schema] = [&graph, &back].map(|graph| graph.schema().unwrap());
            prop_assert_eq!((schema.ends, schema.values), (back_schema.ends, back_schema.values), "{:?}", written);
        }
        prop_assert!(graph == back || !is_named && graph.record_count() == back.record_count() && is_csv, "{written:?}");
    }
}
