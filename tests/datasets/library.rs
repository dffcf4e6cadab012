//! The library's writer and reader, against one graph of the same input.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use bigc::{Dataset, DatasetWriter, Error, ExportOptions, Format, Graph, Index, Level};
use bigc::{Manifest, Options, ReadOptions, Report, Side, ValueType, WriteMode};

use crate::common::Sandbox;

pub fn fast(index: Index) -> Options {
    let mut options = Options::default();
    (options.level, options.index) = (Level::Fast, index);
    options
}

pub fn with_values() -> ReadOptions {
    let mut options = ReadOptions::default();
    options.values = Some(Vec::new());
    options
}

pub fn small<'a>(folder: &'a Path, options: &'a Options) -> DatasetWriter<'a> {
    DatasetWriter::new(folder, options).memory(DatasetWriter::LEAST_MEMORY)
}

pub fn append(folder: &Path, text: &str, read: &ReadOptions) -> bigc::Result<(Manifest, Report)> {
    let options = fast(Index::Left);
    small(folder, &options).mode(WriteMode::Append).write_stream(text.as_bytes(), "t.csv", read)
}

pub fn text_of(graph: &Graph) -> String {
    let mut text = Vec::new();
    graph.export(&mut text, &ExportOptions::new(Format::Csv)).unwrap();
    String::from_utf8(text).unwrap()
}

pub fn decoded(folder: &Path) -> Graph {
    let dataset = Dataset::open(folder).unwrap();
    let columns = dataset.manifest().schema().map(|schema| Vec::from_iter(0..schema.values.len()));
    dataset.decode(columns.as_deref()).unwrap()
}

/// Writes `text` in the least memory, and expects what reading it whole gives.
#[track_caller]
fn is_as_one_file(name: &str, text: &str, read: &ReadOptions, index: Index) -> Manifest {
    let (sandbox, options) = (Sandbox::new(), fast(index));
    let folder = sandbox.path("d");
    let (whole, expected) = Graph::read_from(text.as_bytes(), name, read).unwrap();
    let (manifest, report) =
        small(&folder, &options).write_stream(text.as_bytes(), name, read).unwrap();
    assert_eq!((report.format, report.losses), (expected.format, expected.losses));
    assert_eq!(manifest.schema(), whole.schema().as_ref());
    assert!(decoded(&folder) == whole, "the dataset is another graph");
    let dataset = Dataset::open(&folder).unwrap();
    dataset.verify().unwrap();
    assert_eq!(dataset.edge_count().unwrap(), whole.edge_count());
    assert_eq!(dataset.record_count().unwrap(), whole.record_count());
    for side in Side::BOTH {
        assert_eq!(dataset.vertex_count(side).unwrap(), u64::from(whole.vertex_count(side)));
    }
    manifest
}

pub fn lines(count: u32, mut line: impl FnMut(u32, &mut fastrand::Rng) -> String) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    (0..count).map(|index| line(index, &mut random) + "\n").collect()
}

#[test]
fn shuffled_pairs_are_cut_into_ranges_and_their_repeats_are_counted() {
    let text = lines(500_000, |_, r| format!("{}\t{}", r.i32(-50..300_000), r.u32(..9) * 1000));
    for index in [Index::Left, Index::Auto] {
        let manifest = is_as_one_file("g.tsv", &text, &ReadOptions::default(), index);
        assert!(manifest.parts().len() > 1);
        assert_eq!(manifest.name_kind(Side::Left), "signed");
    }
}

#[test]
fn a_late_text_name_makes_its_whole_side_text() {
    let text = lines(400_000, |k, r| format!("{k}\t{}", r.u32(..50))) + "007\t3\n";
    let manifest = is_as_one_file("g.tsv", &text, &ReadOptions::default(), Index::Left);
    assert_eq!(
        (manifest.name_kind(Side::Left), manifest.name_kind(Side::Right)),
        ("text", "unsigned")
    );
    assert!(manifest.parts().len() > 1);
    assert_eq!(
        manifest.parts_with(Side::Left, 399_999),
        [manifest.parts_with(Side::Left, "399999")[0]]
    );
}

#[test]
fn a_row_and_a_pair_larger_than_the_budget_are_split() {
    let row = lines(400_000, |k, _| format!("1\t{}", 3 * k));
    let manifest = is_as_one_file("g.tsv", &row, &ReadOptions::default(), Index::Left);
    assert!(manifest.parts_with(Side::Left, 1).len() > 1);
    let pair = lines(500_000, |k, _| format!("1\t2\t{}", k % 3));
    assert!(is_as_one_file("g.tsv", &pair, &with_values(), Index::Left).parts().len() > 1);
}

#[test]
fn a_list_on_a_line_that_is_too_long_to_hold_is_read_in_pieces() {
    let long =
        lines(
            330_000,
            |k, _| if k % 1000 == 0 { format!("\"#é {k}\"") } else { format!("{k}000") },
        );
    let text = format!("7 {0}\n8 1 2\n9 {0}", long.trim_end().replace('\n', " "));
    for format in [Format::Adjacency, Format::Baskets] {
        let mut read = ReadOptions::default();
        read.from = Some(format);
        is_as_one_file("g.txt", &text, &read, Index::Left);
    }
}

#[test]
fn types_are_told_from_the_whole_input() {
    const ROWS: u32 = 120_000;
    let row = |k: u32, r: &mut fastrand::Rng| {
        let late = |usual: String, last: &str| if k == ROWS - 1 { last.into() } else { usual };
        let fields = [
            late(k.to_string(), "0.5"),
            late(format!("{}.0", r.u8(..5)), "unknown"),
            if k % 10_000 == 9 { format!("word{k}") } else { k.to_string() },
            late(if k < ROWS / 2 { "NA".into() } else { "2020-01-02".into() }, "2020-01-02"),
            late(format!("{:03}", k % 100), "007"),
        ];
        format!("u{},{},{}", r.u32(..3000), r.u32(..100), fields.join(","))
    };
    let text = "user,item,a,b,c,d,e\n".to_owned() + &lines(ROWS, row);
    let manifest = is_as_one_file("g.csv", &text, &with_values(), Index::Right);
    let kinds = Vec::from_iter(manifest.schema().unwrap().values.iter().map(|f| f.kind.clone()));
    use ValueType::*;
    assert_eq!(kinds, [Float64, Float64, Text, Date, Int64]);
}

#[test]
fn a_matrix_keeps_its_shape_and_a_network_only_the_columns_that_it_has() {
    let entries = lines(150_000, |k, _| format!("{} {} {}.5", k / 2 + 1, k % 7 * 9 + 1, k % 11));
    let matrix =
        format!("%%MatrixMarket matrix coordinate real general\n400000 99 150000\n{entries}");
    assert!(is_as_one_file("m.mtx", &matrix, &with_values(), Index::Left).parts().len() > 1);
    let network =
        "% bip posweighted\n1 1 5\n".to_owned() + &lines(200_000, |k, _| format!("{k} 1"));
    let manifest = is_as_one_file("out.n", &network, &with_values(), Index::Left);
    assert_eq!(manifest.schema().unwrap().values.len(), 1);
    is_as_one_file("empty.csv", "user,item,rating\n", &with_values(), Index::Auto);
}

#[test]
fn a_set_is_the_union_of_its_parts_and_each_pair_comes_from_one() {
    let sandbox = Sandbox::new();
    let (folder, read) = (sandbox.path("d"), ReadOptions::default());
    for text in ["1,5\n2,5\n10,6\n", "2,5\n2,7\n", "x,5\n10,6\n2,7\n", "y,1\n"] {
        append(&folder, text, &read).unwrap();
    }
    let dataset = Dataset::open(&folder).unwrap();
    let shares = (0..4).map(|index| text_of(&dataset.decode_part(index, None).unwrap()));
    let shares = Vec::from_iter(shares.map(|text| text.replace("left,right\n", "")));
    assert_eq!(shares, ["1,5\n10,6\n2,5\n", "2,7\n", "x,5\n", "y,1\n"]);
    assert_eq!(dataset.edge_count().unwrap(), 6);
    let two = dataset.select(Side::Left, &[2.into(), "2".into(), "none".into()], None).unwrap();
    assert_eq!(text_of(&two), "left,right\n2,5\n2,7\n");
    let five = dataset.select(Side::Right, &[5.into()], None).unwrap();
    assert_eq!(text_of(&five), "left,right\n1,5\n2,5\nx,5\n");
    assert_eq!(dataset.vertices().unwrap().find(Side::Left, 2), Some(2));

    let mut strict = ReadOptions::default();
    strict.strict = true;
    let whole = Graph::read_with(&folder, &strict).unwrap().0;
    drop(dataset);
    assert_eq!(small(&folder, &fast(Index::Auto)).compact().unwrap().parts().len(), 1);
    assert_eq!((decoded(&folder), sandbox.list("d").len()), (whole, 2));
}

#[test]
fn an_append_takes_text_that_fits_and_refuses_another_schema() {
    let sandbox = Sandbox::new();
    let (folder, plain) = (sandbox.path("d"), ReadOptions::default());
    append(
        &folder,
        "user,item,rating,day\nana,1,4.5,2020-01-02\nana,2,3.0,2020-01-03\n",
        &with_values(),
    )
    .unwrap();
    append(&folder, "user,item,day,rating\nana,1,NA,4\n7,2,2021-01-01,5\n", &plain).unwrap();
    let expected = "user,item,rating,day\n7,2,5,2021-01-01\nana,1,4,NA\nana,1,4.5,2020-01-02\nana,2,3.0,2020-01-03\n";
    let sorted = |text: &str| BTreeSet::from_iter(text.lines().map(String::from));
    let before = sandbox.list("d");
    for (other, words) in [
        ("user,item,rating\nbo,1,4\n", "value columns are"),
        ("user,item,rating,day,tag\nbo,1,4,NA,x\n", "`values = A,B`"),
        ("user,film,rating,day\nbo,1,4,NA\n", "its edges are in"),
        ("user,item,rating,day\nbo,1,good,NA\n", "cannot hold \"good\""),
        ("user,item,rating,day\nbo,1,4,2020-01-02 10:00\n", "is date"),
        ("user,item,rating,day\nbo,tea,4,NA\n", "cannot hold \"tea\""),
    ] {
        let refusal = append(&folder, other, &plain).unwrap_err();
        assert!(matches!(&refusal, Error::Schema(cause) if cause.contains(words)), "{refusal}");
    }
    assert_eq!(
        (sandbox.list("d"), sorted(&text_of(&decoded(&folder)))),
        (before, sorted(expected))
    );
    let compacted = small(&folder, &fast(Index::Right)).compact().unwrap();
    assert_eq!((compacted.parts().len(), compacted.stored_side()), (1, Side::Right));
    assert_eq!(compacted.schema().unwrap().values[0].kind, ValueType::Float64);
    assert_eq!(sorted(&text_of(&decoded(&folder))), sorted(expected));
}

#[test]
fn a_striped_dataset_stays_striped_until_it_is_compacted_otherwise() {
    let (sandbox, read) = (Sandbox::new(), with_values());
    let folder = sandbox.path("d");
    let record = |_, random: &mut fastrand::Rng| {
        format!("{},{},{}", random.u32(..9000), random.u32(..700), random.u32(..5))
    };
    let text = "user,item,count\n".to_owned() + &lines(400_000, record);
    let manifest = is_as_one_file("g.csv", &text, &read, Index::Striped);
    assert!(manifest.parts().len() > 1 && manifest.index() == Index::Striped);

    let layouts = || {
        let dataset = Dataset::open(&folder).unwrap();
        Vec::from_iter(dataset.infos().map(|info| info.unwrap().stores[0].codec))
    };
    for index in [Index::Striped, Index::Auto] {
        let (options, text) = (fast(index), "user,item,count\n1,2,3\n");
        let writer = small(&folder, &options).mode(WriteMode::Append);
        writer.write_stream(text.as_bytes(), "t.csv", &read).unwrap();
    }
    assert_eq!(layouts(), ["striped"; 2]);
    let refusal = append(&folder, "user,item,count\n1,2,3\n", &read).unwrap_err();
    assert!(refusal.to_string().contains("striped"));
    small(&folder, &fast(Index::Auto)).compact().unwrap();
    assert_eq!(layouts(), ["striped"]);
    let mut packed = fast(Index::Right);
    packed.tune = bigc::Tune::Queries;
    assert_eq!(small(&folder, &packed).compact().unwrap().index(), Index::Right);
    assert_eq!(layouts(), ["packed"]);
}

#[test]
fn staged_parts_count_only_once_committed_and_outlast_other_writers() {
    let (sandbox, options) = (Sandbox::new(), fast(Index::Left));
    let folder = sandbox.path("d");
    let writer = |mode| small(&folder, &options).mode(mode);
    let stage =
        |left: u32| writer(WriteMode::Stage).write_graph(&Graph::from_edges([(left, 1)]).unwrap());
    let [mut first, second, retried] = [1, 2, 3].map(|left| stage(left).unwrap());
    assert!(!Dataset::is_at(&folder));
    writer(WriteMode::Append).commit(&stage(4).unwrap()).unwrap();
    writer(WriteMode::Append).compact().unwrap();
    first.append(&Manifest::from_bytes(&second.to_bytes()).unwrap()).unwrap();
    first.append(&second).unwrap();
    assert_eq!(writer(WriteMode::Overwrite).commit(&first).unwrap(), first);
    for staged in [&retried, &second] {
        writer(WriteMode::Stage).discard(staged).unwrap();
    }
    assert_eq!(decoded(&folder), Graph::from_edges([(1, 1), (2, 1)]).unwrap());
    assert_eq!(sandbox.list("d").len(), 3);
    let late = writer(WriteMode::Append).commit(&retried).unwrap_err();
    assert!(late.to_string().contains(&retried.parts()[0].file_name()));

    let by_right = fast(Index::Right);
    let other = small(&folder, &by_right).mode(WriteMode::Stage).write_graph(&decoded(&folder));
    assert!(matches!(first.append(&other.unwrap()), Err(Error::Schema(_))));
}

#[test]
fn a_query_fetches_only_the_parts_whose_range_holds_the_name() {
    let sandbox = Sandbox::new();
    let folder = sandbox.path("d");
    append(&folder, "1,5\n3,5\n", &ReadOptions::default()).unwrap();
    let (manifest, _) = append(&folder, "7,5\n9,6\n", &ReadOptions::default()).unwrap();
    let fetched = Arc::new(Mutex::new(Vec::new()));
    let log = fetched.clone();
    let dataset = Dataset::from_manifest(manifest.clone(), move |name| {
        log.lock().unwrap().push(name.to_owned());
        fs::read(folder.join(name))
    });
    assert_eq!(dataset.select(Side::Left, &[9.into(), 5.into()], None).unwrap().edge_count(), 1);
    assert!(!dataset.contains(Side::Left, 8).unwrap() && dataset.contains(Side::Right, 6).unwrap());
    assert_eq!(*fetched.lock().unwrap(), [manifest.parts()[1].file_name()]);
}

#[test]
fn an_open_dataset_keeps_its_parts_until_a_later_write() {
    let (sandbox, read) = (Sandbox::new(), ReadOptions::default());
    let folder = sandbox.path("d");
    append(&folder, "1,5\n", &read).unwrap();
    append(&folder, "2,5\n", &read).unwrap();
    let dataset = Dataset::open(&folder).unwrap();
    small(&folder, &fast(Index::Auto)).compact().unwrap();
    assert_eq!(dataset.decode(None).unwrap().edge_count(), 2);
    drop(dataset);
    append(&folder, "3,5\n", &read).unwrap();
    assert_eq!(sandbox.list("d").len(), 3);
}

#[test]
fn a_cancelled_or_refused_write_leaves_nothing() {
    let (sandbox, mut options) = (Sandbox::new(), fast(Index::Left));
    let (folder, graph) = (sandbox.path("d"), Graph::from_edges([(1, 2)]).unwrap());
    let flag = AtomicBool::new(false);
    let cancel = |_| flag.store(true, Ordering::Relaxed);
    let writer = small(&folder, &options).on_progress(&cancel).cancelled_by(&flag);
    assert!(matches!(writer.write_graph(&graph), Err(Error::Cancelled)));
    let mut strict = ReadOptions::default();
    strict.strict = true;
    assert!(matches!(append(&folder, "1,2\n1,2\n", &strict), Err(Error::Loss { .. })));
    let tiny = small(&folder, &options).memory(1 << 20).write_graph(&graph);
    assert!(matches!(tiny, Err(Error::Options(_))));
    options.relabel = true;
    assert!(matches!(small(&folder, &options).write_graph(&graph), Err(Error::Options(_))));
    assert!(sandbox.list("").is_empty());
}
