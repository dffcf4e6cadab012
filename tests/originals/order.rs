//! `--keep-order`

use bigc::Side;
use bigc::{Dataset, DatasetWriter, ExportOptions, Format, Graph, Options, ReadOptions, Tune};
use fastrand::Rng;

use crate::common::Sandbox;

fn in_order() -> ReadOptions {
    let mut options = ReadOptions::default();
    options.keep_order = true;
    options
}

fn exported(dataset: &Dataset, format: Format) -> Vec<u8> {
    let columns = Vec::from_iter(0..dataset.manifest().schema().unwrap().values.len());
    let mut text = Vec::new();
    dataset.export(Some(&columns), &mut text, &ExportOptions::new(format)).unwrap();
    text
}

/// A CSV as some program or person might have typed it.
fn random_csv(rng: &mut Rng) -> String {
    let pick = |rng: &mut Rng, items: &[&'static str]| rng.choice(items).copied().unwrap();
    let fields: [(&str, &[&str]); 5] = [
        ("user", &["1", "2", "10", "-3", "7", ""]),
        ("item", &["tea", "a,b", "say \"hi\"", "007", "two\nlines", "é", " x", ""]),
        ("rating", &["4", "4.0", "3.50", "NA", "", "1e3", "-0.0"]),
        ("day", &["2026-01-02", "2025-12-31", ""]),
        ("note", &["", "ok", "#1", "null", "a;b"]),
    ];
    let mut columns = Vec::from(&fields[..rng.usize(2..=5)]);
    rng.shuffle(&mut columns);
    let (delimiter, end) = (pick(rng, &[",", ",", ";", "\t"]), pick(rng, &["\n", "\r\n"]));
    let quoting = rng.u8(..3);
    let line = |rng: &mut Rng, fields: Vec<&str>| {
        let spelled = fields.iter().map(|field| {
            let is_needed = field.contains(['"', '\n', '#']) || field.contains(delimiter);
            match is_needed || quoting == 1 || quoting == 2 && rng.bool() {
                true => format!("\"{}\"", field.replace('"', "\"\"")),
                false => (*field).to_owned(),
            }
        });
        Vec::from_iter(spelled).join(delimiter) + pick(rng, &[end, end, end, end, "\n", "\n\n"])
    };
    let mut text = pick(rng, &["", "", "\u{feff}", "# a comment\n"]).to_owned();
    text += &line(rng, columns.iter().map(|own| own.0).collect());
    for _ in 0..rng.usize(1..40) {
        let fields = columns.iter().map(|own| pick(rng, own.1)).collect();
        text += &line(rng, fields);
    }
    text.truncate(if rng.bool() { text.len() } else { text.trim_end_matches(['\r', '\n']).len() });
    text
}

#[test]
fn any_csv_comes_back_byte_for_byte() {
    let mut read = in_order();
    (read.columns, read.quotes) = (Some(["user".into(), "item".into()]), Some(true));
    for seed in 0..150 {
        let (text, sandbox) = (random_csv(&mut Rng::with_seed(seed)), Sandbox::new());
        let mut options = Options::default();
        options.tune = [Tune::Size, Tune::Queries][seed as usize % 2];
        let (graph, report) = Graph::read_from(text.as_bytes(), "t.csv", &read).expect(&text);
        assert_eq!(report.losses, [] as [String; 0], "{text}");
        let file = Dataset::from_bytes(bigc::compress(&graph, &options).bytes, "t").unwrap();
        let folder = sandbox.path("d");
        DatasetWriter::new(&folder, &options)
            .write_stream(text.as_bytes(), "t.csv", &read)
            .unwrap();
        for dataset in [file, Dataset::open(&folder).unwrap()] {
            dataset.verify().unwrap();
            assert_eq!(String::from_utf8(exported(&dataset, Format::Csv)).unwrap(), text, "{seed}");
        }
    }
}

#[test]
fn other_encodings_and_bare_files_come_back_too() {
    let utf16 = "\u{feff}user,item\r\nzoë,1\r\nana,2\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    for (name, content, flags) in [
        ("a.csv", Vec::from_iter(utf16), ""),
        ("b.csv", b"user,item\nzo\xeb,1\nana,2\n".into(), "--encoding latin1"),
        ("c.tsv", b"3\t1\n1\t2\n3\t1\n".into(), ""),
        ("d.tsv", b"% title\n3 1  0.50\n# between\n1 2  7\n# end".into(), ""),
        ("e.csv", b"user,item\n".into(), ""),
    ] {
        let sandbox = Sandbox::with(name, &content);
        sandbox.ok(&format!("compress {name} --keep-order --strict -o g.bigc {flags}"));
        sandbox.ok(&format!("decompress g.bigc -o back.{name}"));
        assert_eq!(sandbox.read(&format!("back.{name}")), content, "{name}");
    }
}

#[test]
fn what_will_differ_is_said() {
    let sandbox = Sandbox::with("t.csv", "\"user\",item,a,b\n2,1,x,y\n1,1,z,w\n");
    sandbox.ok("compress t.csv --keep-order --values=b -o g.bigc").says("quotes");
    assert_eq!(sandbox.ok("decompress g.bigc --to csv").text(), "user,item,b\n2,1,y\n1,1,w\n");
    sandbox.fails(1, "compress t.csv --keep-order --values=b --strict -o h.bigc");
}

#[test]
fn a_record_without_a_name_is_kept_outside_the_graph() {
    let sandbox = Sandbox::with("t.csv", "user,item,n\n2,,1\n0,5,2\n,5,3\n");
    sandbox.ok("compress t.csv --keep-order -o g.bigc");
    assert_eq!(sandbox.ok("degrees g.bigc --right").text(), "5\t1\n");
    assert_eq!(
        sandbox.ok("decompress g.bigc --to csv --where n!=2").text(),
        "user,item,n\n2,,1\n,5,3\n"
    );
    sandbox.ok("decompress g.bigc --to mtx --renumber").says("lack a name");
    sandbox.ok("decompress g.bigc -o t.parquet");
    sandbox.ok("compress t.parquet --keep-order -o h.bigc");
    assert_eq!(sandbox.ok("decompress h.bigc --to csv").bytes, sandbox.read("t.csv"));
}

#[test]
fn renumbering_replaces_a_name_that_was_typed_with_a_backslash() {
    let sandbox = Sandbox::with("t.csv", "user,item,n\n\"a\\\"b\",x,1\nc,\"y\\\"1\",1\nd, x,2\n");
    sandbox.ok("compress t.csv --keep-order -o g.bigc");
    assert_eq!(sandbox.ok("decompress g.bigc --to csv").bytes, sandbox.read("t.csv"));
    for flags in ["", "--memory 32M"] {
        let run = sandbox.ok(&format!("decompress g.bigc --to csv --renumber {flags}"));
        assert_eq!(run.text(), "user,item,n\n0,0,1\n1,1,1\n2, 0,2\n");
    }
}

#[test]
fn konect_is_told_of_a_pair_that_two_parts_have() {
    for (later, kind) in [("2,2,5", "multiposweighted"), ("2,1,5", "posweighted")] {
        let sandbox = Sandbox::with("a.csv", "user,item,weight\n1,1,3\n2,2,4\n");
        sandbox.write("b.csv", format!("user,item,weight\n{later}\n"));
        sandbox.ok("compress a.csv --keep-order --memory 32M -o d");
        sandbox.ok("append d b.csv --no-merge");
        let run = sandbox.ok("decompress d --to konect");
        assert_eq!(run.text().lines().next().unwrap(), format!("% bip {kind}"));
    }
}

fn log(records: u32, seed: u64) -> Vec<[u32; 3]> {
    let mut rng = Rng::with_seed(seed);
    (0..records).map(|_| [rng.u32(..3000), rng.u32(..500), rng.u32(..100_000)]).collect()
}

fn lines(records: &[[u32; 3]]) -> String {
    records.iter().map(|[user, item, time]| format!("{user},{item},{time}\n")).collect()
}

#[test]
fn the_order_of_a_sorted_input_is_nearly_free() {
    let mut records = log(30_000, 1);
    for columns in [[0, 1, 2], [1, 0, 2], [2, 0, 1], [0, 2, 1]] {
        records.sort_by_key(|record| columns.map(|column| record[column]));
        let text = format!("user,item,time\n{}", lines(&records));
        let [plain, ordered] = [false, true].map(|keeps| {
            let mut read = ReadOptions::default();
            (read.values, read.keep_order) = (Some(Vec::new()), keeps);
            let (graph, _) = Graph::read_from(text.as_bytes(), "t.csv", &read).unwrap();
            bigc::compress(&graph, &Options::default()).bytes.len()
        });
        assert!(ordered * 100 <= plain * 101, "{columns:?}: {ordered} against {plain}");
    }
}

#[test]
fn the_order_outlasts_a_small_budget_appends_and_compacting() {
    let (sandbox, mut all) = (Sandbox::new(), String::from("user,item,time\n"));
    for (seed, count) in [(0, 250_000), (1, 10), (2, 10), (3, 10), (4, 10), (5, 10)] {
        let lines = lines(&log(count, seed));
        sandbox.write("t.csv", format!("user,item,time\n{lines}"));
        let first = if seed == 0 { "--keep-order --memory 32M --level fast" } else { "" };
        sandbox.ok(&format!("append d t.csv {first}"));
        all += &lines;
    }
    assert!(sandbox.list("d").len() > 3);
    assert!(sandbox.ok("decompress d --to csv").text() == all);
    sandbox.ok("compact d --level fast");
    sandbox.ok("compress d -o g.bigc --level fast");
    assert!(sandbox.ok("decompress g.bigc --to csv").text() == all);
}

#[test]
fn the_columns_that_keep_the_order_cannot_be_asked_for() {
    let (graph, _) = Graph::read_from(&b"u,v,n\n2,1,5\n1,1,6\n"[..], "g.csv", &in_order()).unwrap();
    let dataset =
        Dataset::from_bytes(bigc::compress(&graph, &Options::default()).bytes, "g").unwrap();
    let file = dataset.file().unwrap();
    for (column, exists) in [(0, true), (1, false), (3, false)] {
        assert_eq!(file.records_with(&[column]).is_ok(), exists);
        assert_eq!(Graph::decode_with(file, Some(&[column])).is_ok(), exists);
        assert_eq!(dataset.decode(Some(&[column])).is_ok(), exists);
        assert_eq!(dataset.decode_part(0, Some(&[column])).is_ok(), exists);
        assert_eq!(dataset.select(Side::Left, &["1".into()], Some(&[column])).is_ok(), exists);
    }
}
