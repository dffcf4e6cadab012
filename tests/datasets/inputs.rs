//! What an input holds besides its edges is kept or reported, and nothing in it outgrows the budget.

use std::fs;
use std::io::Write;

use bigc::{DiagnosticKind, Graph, ReadOptions, ValueType};

use crate::common::{Sandbox, many_edges, reads, refuses};
use crate::library::with_values;

fn read(name: &str, text: &str) -> (Vec<ValueType>, bigc::Report) {
    let (graph, report) = Graph::read_from(text.as_bytes(), name, &with_values()).unwrap();
    (graph.schema().unwrap().values.into_iter().map(|field| field.kind).collect(), report)
}

fn write_all(sandbox: &Sandbox, files: &[(&str, &str)]) {
    for (path, content) in files {
        fs::create_dir_all(sandbox.path(path).parent().unwrap()).unwrap();
        sandbox.write(path, content);
    }
}

#[test]
fn a_diagnostic_has_its_file_line_and_option() {
    let sandbox = Sandbox::with("a.csv", "1,2\n");
    sandbox.write("b.csv", "3,4\n#5,6\n");
    let paths = ["a.csv", "b.csv"].map(|name| sandbox.path(name));
    let (_, report) = Graph::read_all(&paths, &ReadOptions::default()).unwrap();
    let loss = report.diagnostics.iter().find(|own| own.kind == DiagnosticKind::Loss).unwrap();
    assert_eq!((loss.file.as_deref(), loss.line), (paths[1].to_str(), Some(2)));
    assert_eq!(loss.option, Some("comments"));
}

#[test]
fn partitions_are_kept_once_and_from_the_paths_of_the_inputs_too() {
    let sandbox = Sandbox::new();
    write_all(
        &sandbox,
        &[
            ("t/day=1/part-0.csv", "user,item\n1,2\n"),
            ("t/day=2/part-0.csv", "user,item\n3,4\n"),
            ("twice/day=1/part-0.csv", "user,item,day\n1,2,1\n"),
        ],
    );
    let back = |inputs: &str| {
        sandbox
            .ok(&format!("compress {inputs} --columns user,item --values --strict -f -o x.bigc"));
        sandbox.ok("decompress x.bigc --to csv").text().replace('\n', " ")
    };
    assert_eq!(back("t/day=1 t/day=2/part-0.csv"), "user,item,day 1,2,1 3,4,2 ");
    assert_eq!(back("t/day=1"), "user,item 1,2 ");
    assert_eq!(back("twice"), "user,item,day 1,2,1 ");
    sandbox.fails(1, "compress t/day=1 t/day=2 --strict -o y.bigc").says("\"day\"");
    sandbox.ok("append d twice --columns user,item --values");
    sandbox.ok("append d t/day=2");
    assert_eq!(sandbox.ok("decompress d --to csv").text(), "user,item,day\n1,2,1\n3,4,2\n");
}

#[test]
fn a_key_above_the_rows_is_a_loss_and_a_title_is_not() {
    for key in ["7001:", "film=12", "[u17]", "user: 5"] {
        let rows = format!("{key}\n1,5,2021-03-14\n2,4,2021-03-15\n");
        refuses("e.txt --values --strict", &rows).says(key).says("--skip 1");
        reads("e.txt --skip 1", &rows, "1>5|2>4");
    }
    reads("e.txt --strict", "Ratings of March 2021\n1,5\n2,4\n", "1>5|2>4");
}

#[test]
fn a_line_of_counts_that_does_not_fit_is_refused_with_the_way_past_it() {
    refuses("e.csv", "2 2 2 3\nana,tea\nbo,tea\ncy,jam\n").says("--skip 1");
    refuses("e.txt", "2 2 2\n17 40\n18 41\n19 42\n").says("--skip 1");
}

#[test]
fn lists_of_indices_and_values_are_not_taken_for_names_in_silence() {
    let lists = "doc1 3:0.5 7:1\ndoc2 4:2\n";
    refuses("e --from adjacency --strict", lists).says("\"3:0.5\"");
    reads("e --from adjacency --strict --verbatim", lists, "doc1>3:0.5|doc1>7:1|doc2>4:2");
    reads("e --from adjacency --strict", "bus 8:15 9:45\n", "bus>8:15|bus>9:45");
}

#[test]
fn points_that_seem_to_set_off_thousands_leave_a_column_as_text() {
    use ValueType::{Float64, Text};
    for (rows, kinds) in [
        ("a;b;1.234;3,50\nc;d;15.751;4,25\n", [Text, Float64]),
        ("a;b;12;1.5\nc;d;1.200;2.5\n", [Text, Float64]),
        ("a;b;1.234;1.500\nc;d;15.751;2.250\n", [Float64, Float64]),
        ("a;b;0.250;3,50\nc;d;1.200;4,25\n", [Float64, Float64]),
    ] {
        let (found, report) = read("t.csv", &format!("user;item;count;price\n{rows}"));
        let is_named = report.diagnostics.iter().any(|own| own.column.as_deref() == Some("count"));
        assert_eq!((&found[..], is_named), (&kinds[..], kinds[0] == Text), "{rows}");
    }
}

#[test]
fn matrix_market_numbers_are_numbers_however_they_are_spelled() {
    let banner = "%%MatrixMarket matrix coordinate";
    for field in ["real", "float"] {
        let text = format!("{banner} {field} general\n2 2 3\n1 1 4.0D+02\n1 2 -5d-1\n2 2 3\n");
        let (graph, _) = Graph::read_from(text.as_bytes(), "m.mtx", &with_values()).unwrap();
        let file = bigc::compress(&graph, &crate::library::fast(bigc::Index::Left));
        let reader = bigc::Reader::from_bytes(file.bytes).unwrap();
        let mut records = reader.records();
        records.read_many(bigc::Side::Left, &[0, 1]).unwrap();
        assert_eq!(records.values(0), bigc::Values::Float64(&[400.0, -0.5, 3.0]));
    }
    let losses =
        |entries| read("m.mtx", &format!("{banner} real symmetric\n3 3 2\n{entries}")).1.losses;
    assert!(losses("2 1 4\n1 2 4\n")[0].contains("twice"));
    assert!(losses("2 1 4\n3 1 4\n").is_empty() && losses("1 2 4\n1 3 4\n").is_empty());
}

#[test]
fn a_json_key_that_is_asked_for_may_come_late() {
    let line = |user| format!("{{\"u\":{user},\"i\":1,\"pad\":\"{}\"}}\n", "a".repeat(999));
    let lines = String::from_iter((0..1200).map(line)) + "{\"u\":5000,\"i\":2,\"stars\":4}\n";
    let sandbox = Sandbox::with("e.jsonl", lines);
    sandbox.fails(1, "compress e.jsonl --columns u,i --values=stras").says("no column \"stras\"");
    sandbox.ok("compress e.jsonl --columns u,i --values=stars");
    assert_eq!(sandbox.ok("neighbors e.bigc --left 5000").text(), "2\t4\n");
}

#[test]
fn files_beside_the_one_that_is_read_are_a_loss() {
    let matrix = "%%MatrixMarket matrix coordinate pattern general\n1 1 1\n1 1\n";
    let sandbox = Sandbox::new();
    write_all(
        &sandbox,
        &[
            ("study/a_barcodes.tsv", "AAC\n"),
            ("study/a_matrix.mtx", matrix),
            ("study/b_barcodes.tsv", "AAC\n"),
            ("study/b_matrix.mtx", matrix),
            ("net/out.net", "% bip unweighted\n1 1\n"),
            ("net/meta.net", "name: Net\n"),
        ],
    );
    sandbox.fails(1, "compress study").says("\"a_matrix.mtx\" and \"b_matrix.mtx\"");
    sandbox.ok("compress net --strict");
    sandbox.write("net/ent.net.user.name", "ana\n");
    sandbox.ok("compress net -f -q").says("ent.net.user.name");
}

#[test]
fn a_frequency_of_zero_is_pointed_out() {
    let words = |words: &[u32]| Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
    let sandbox = Sandbox::with("i.docs", words(&[1, 3, 2, 0, 2]));
    sandbox.write("i.freqs", words(&[2, 4, 0]));
    sandbox.fails(1, "compress i.docs --values --strict").says("frequency of 0");
}

#[test]
fn a_tar_s_names_are_bounded() {
    let mut archive = tar::Builder::new(Vec::new());
    let mut header = tar::Header::new_gnu();
    header.set_size(4);
    archive.append_data(&mut header, "a".repeat(2 << 20) + ".tsv", &b"1\t2\n"[..]).unwrap();
    refuses("e.tar", archive.into_inner().unwrap()).says("megabyte of names");
}

#[test]
fn a_dictionary_past_the_budget_is_refused_only_once_the_data_fills_it() {
    use liblzma::stream::{Check, Filters, LzmaOptions, Stream};
    let pack = |text: &[u8]| {
        let mut options = LzmaOptions::new_preset(0).unwrap();
        let filters =
            std::mem::replace(Filters::new().lzma2(options.dict_size(16 << 20)), Filters::new());
        let stream = Stream::new_stream_encoder(&filters, Check::Crc32).unwrap();
        let mut xz = liblzma::write::XzEncoder::new_stream(Vec::new(), stream);
        let mut zstd = zstd::Encoder::new(Vec::new(), 1).unwrap();
        zstd.window_log(24).unwrap();
        xz.write_all(text).and_then(|()| zstd.write_all(text)).unwrap();
        [xz.finish().unwrap(), zstd.finish().unwrap()]
    };
    let small = many_edges(100);
    for (small, large) in
        pack(small.as_bytes()).into_iter().zip(pack(small.repeat(20_000).as_bytes()))
    {
        let sandbox = Sandbox::with("small", small);
        sandbox.write("large", large);
        sandbox.ok("compress small --memory 32M -o d");
        sandbox.fails(1, "compress large --memory 32M -o e").says("dictionary").says("--memory");
    }
}

#[test]
fn a_matrix_from_arrays_has_the_limit_on_shapes_too() {
    let refusal = Graph::from_csr(1 << 30, &[0, 1], &[5]).unwrap_err();
    assert!(refusal.to_string().contains("past the limit"), "{refusal}");
}

#[test]
fn empty_rows_and_columns_take_no_room_in_the_file() {
    let entries = "1\t1\t4\n2\t300000\t5\n4\t7\t6\n4\t7\t7\n";
    for shape in ["400000 400000", "4 400000"] {
        let banner = format!("%%MatrixMarket matrix coordinate integer general\n{shape} 4\n");
        let sandbox = Sandbox::with("m.mtx", banner + entries);
        for flags in ["", "--index right", "--index both", "--level fast", "--tune queries"] {
            sandbox.ok(&format!("compress m.mtx --values -f {flags}"));
            assert!(sandbox.read("m.bigc").len() < 1000, "{shape} {flags}");
            assert_eq!(sandbox.ok("decompress m.bigc").text(), entries);
            assert_eq!(sandbox.ok("neighbors m.bigc --right 7").text(), "4\t6\n4\t7\n");
            assert_eq!(sandbox.ok("neighbors m.bigc --left 3").text(), "");
            sandbox.ok("verify m.bigc");
        }
    }
}
