//! Reads any bytes as an input. The first byte picks one of [`CALLS`].

#![no_main]

mod seeds;

use std::io::{Cursor, Write};

use bigc::{Dataset, Error, ExportOptions, Format, Graph, Level, Options, ReadOptions, Reader};
use bigc::{Side, Tune};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// More records would only be slow.
const MOST_COMPRESSED: u64 = 1 << 12;

type Choose = fn(&mut ReadOptions);

/// A file name, a format and further options. A declared shape may cost a second, so most calls
/// ignore it.
const CALLS: [(&str, Option<Format>, Choose); 30] = [
    ("g", None, drop_isolated),
    ("g.csv", None, drop_isolated),
    ("g", Some(Format::Tsv), |o| o.skip_incomplete = true),
    ("g", Some(Format::Tsv), |o| (o.header, o.comments) = (Some(true), Some(false))),
    ("g", Some(Format::Tsv), |o| {
        (o.header, o.quotes, o.comments) = (Some(false), Some(true), Some(true))
    }),
    ("g", Some(Format::Csv), |o| o.columns = Some(["item".into(), "user".into()])),
    ("g", Some(Format::Tsv), |o| (o.columns, o.skip) = (Some(["3".into(), "1".into()]), 1)),
    ("g", Some(Format::Tsv), |o| {
        (o.verbatim, o.delimiter, o.strict) = (true, Some(";".into()), true)
    }),
    ("g", Some(Format::Tsv), |o| (o.encoding, o.quotes) = (Some("shift_jis".into()), Some(false))),
    ("g", Some(Format::Konect), drop_isolated),
    ("g", Some(Format::Mtx), drop_isolated),
    ("g", Some(Format::Adjacency), |_| {}),
    ("g", Some(Format::Adjacency), |o| (o.verbatim, o.drop_isolated) = (true, true)),
    ("g", Some(Format::Baskets), |o| o.header = Some(true)),
    ("g", Some(Format::Docs), drop_isolated),
    ("g", Some(Format::Zuckerli), |_| {}),
    ("csr.npz", None, drop_isolated),
    ("coo.npz", None, drop_isolated),
    ("g", None, keep_values),
    ("g.csv", None, |o| o.values = Some(vec!["3".into()])),
    ("g", Some(Format::Tsv), |o| {
        (o.verbatim, o.header, o.values) = (true, Some(true), Some(vec![]))
    }),
    ("g", Some(Format::Konect), keep_values),
    ("g.mtx", None, keep_values),
    ("g.gmt", None, keep_values),
    ("g.jsonl", None, |o| (o.columns, o.values) = (Some(["u".into(), "i".into()]), Some(vec![]))),
    ("csr.npz", None, keep_values),
    ("g.parquet", None, drop_isolated),
    ("g.parquet", None, keep_values),
    ("g.csv", Some(Format::Csv), |o| o.keep_order = true),
    ("g.tsv", Some(Format::Tsv), |o| o.keep_order = true),
];

fn drop_isolated(options: &mut ReadOptions) {
    options.drop_isolated = true;
}

fn keep_values(options: &mut ReadOptions) {
    (options.drop_isolated, options.values) = (true, Some(Vec::new()));
}

fn prepare() {
    bigc_fuzz::prepare("parsers", seeds::all);
    bigc_fuzz::allow_caught_panics();
}

libfuzzer_sys::fuzz_target!(init: prepare(), |data: &[u8]| {
    let Some((&choice, content)) = data.split_first() else { return };
    let (name, from, choose) = CALLS[usize::from(choice) % CALLS.len()];
    let mut options = ReadOptions::default();
    options.from = from;
    choose(&mut options);
    let content = match name {
        "csr.npz" => &npz(["format", "shape", "indptr", "indices", "data"], content),
        "coo.npz" => &npz(["format", "shape", "row", "col", "data"], content),
        _ => content,
    };
    if let Ok((graph, report)) = Graph::read_from(content, name, &options) {
        if options.keep_order && report.losses.is_empty() {
            check_bytes(&graph, content);
        }
        check_names(&graph);
        check_export(&graph);
        check_values(&graph);
    }
});

/// Stands between the arrays of a matrix. The target zips them, or no mutation would pass the CRC.
const NEXT_ARRAY: u8 = 0xfe;

fn npz(names: [&str; 5], arrays: &[u8]) -> Vec<u8> {
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, array) in names.iter().zip(arrays.split(|&byte| byte == NEXT_ARRAY)) {
        archive.start_file(format!("{name}.npy"), stored).unwrap();
        archive.write_all(array).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Each format takes the values or refuses them. Positions could be many, so the names are ranks.
fn check_export(graph: &Graph) {
    let formats = [Format::Tsv, Format::Csv, Format::Konect, Format::Mtx, Format::Npz];
    for format in formats.into_iter().filter(|_| graph.schema().is_some()) {
        let mut options = ExportOptions::new(format);
        options.renumber = true;
        let outcome = graph.export(std::io::sink(), &options);
        assert!(matches!(outcome, Ok(_) | Err(Error::Export(_))), "{outcome:?}");
    }
}

/// Whatever values were read, the reader accepts the file that is made of them.
fn check_values(graph: &Graph) {
    if graph.schema().is_some() && graph.record_count() <= MOST_COMPRESSED {
        let mut options = Options::default();
        options.level = Level::Fast;
        let reader = Reader::from_bytes(bigc::compress(graph, &options).bytes).unwrap();
        reader.verify().unwrap();
        assert_eq!(reader.record_count(), graph.record_count());
    }
}

/// Text whose order is kept without a warning comes back byte for byte.
fn check_bytes(graph: &Graph, text: &[u8]) {
    let is_compressed = [&b"\x1f\x8b"[..], b"BZh", b"PK", b"\xfd7z", b"\x28\xb5"];
    if graph.record_count() > MOST_COMPRESSED
        || is_compressed.iter().any(|own| text.starts_with(own))
    {
        return;
    }
    let mut options = Options::default();
    options.tune = Tune::Queries;
    let file = Dataset::from_bytes(bigc::compress(graph, &options).bytes, "g").unwrap();
    let Some(format) = file.text_format() else { return };
    let columns = Vec::from_iter(0..file.manifest().schema().unwrap().values.len());
    let mut back = Vec::new();
    file.export(Some(&columns), &mut back, &ExportOptions::new(format)).unwrap();
    assert!(back == text || text.get(257..262) == Some(b"ustar"), "{}", back.escape_ascii());
}

/// Every name is distinct and not empty.
fn check_names(graph: &Graph) {
    for side in Side::BOTH {
        let names = (0..graph.vertex_count(side)).map(|vertex| graph.name(side, vertex).unwrap());
        let mut names: Vec<_> = names.map(|name| name.to_string()).collect();
        names.sort_unstable();
        assert!(names.is_sorted_by(|a, b| a < b) && !names.contains(&String::new()));
    }
}
