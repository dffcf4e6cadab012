//! A program written against all that release 2 added to the documented API. It is never edited: if
//! it stops compiling or passing, a later release has broken a promise.

use std::fmt::{Debug, Display};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bigc::Side::{Left, Right};
use bigc::{
    Batch, Batches, ColumnBuilder, Compressor, Csr, Dataset, DatasetWriter, Error, ExportOptions,
    Field, FileError, Format, Formulas, Graph, GraphBuilder, Index, Info, Manifest, Maps, Name,
    NeighborLists, Options, Part, Phase, ReadOptions, Reader, Records, Report, Run, Schema, Side,
    Summary, TimeUnit, Tune, ValueColumn, ValueInfo, ValueType, Values, WriteMode,
};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const RATINGS: &str = "user,film,stars,note\nana,7,4.50,good\nana,9,3.00,odd\nbo,8,1.25,bad\n";
const PAIRS: [&str; 4] = ["ana,7", "ana,9", "bo,8", "user,film"];

fn graph() -> Graph {
    Graph::from_edges([("ana", 7), ("ana", 9), ("bo", 8)]).unwrap()
}

fn with_values() -> ReadOptions {
    let mut options = ReadOptions::default();
    options.values = Some(Vec::<String>::new());
    options
}

fn ratings() -> Graph {
    Graph::read_from(RATINGS.as_bytes(), "ratings.csv", &with_values()).unwrap().0
}

fn by_left() -> Options {
    let mut options = Options::default();
    options.index = Index::Left;
    options
}

fn open(graph: &Graph) -> Reader {
    Reader::from_bytes(bigc::compress(graph, &by_left()).bytes).unwrap()
}

fn column(kind: ValueType, values: Values, nulls: Option<&[bool]>) -> bigc::Result<ValueColumn> {
    let mut builder = ColumnBuilder::new(Field::new("value", kind));
    let (): () = builder.extend(values, nulls)?;
    builder.build()
}

/// The lines that `export` writes as CSV, sorted.
fn csv(export: impl FnOnce(&mut Vec<u8>, &ExportOptions) -> bigc::Result<Report>) -> Vec<String> {
    let mut out = Vec::new();
    export(&mut out, &ExportOptions::new(Format::Csv)).unwrap();
    sorted(str::from_utf8(&out).unwrap().lines().map(String::from))
}

fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort();
    items
}

#[test]
fn the_types_keep_their_traits() {
    fn shared<T: Debug + Send + Sync>() {}
    fn plain<T: Clone + Debug + Send + Sync>() {}
    fn comparable<T: Clone + Debug + Eq + Send + Sync>() {}
    fn choice<T: Copy + Debug + Eq + Send + Sync>() {}
    fn copied<T: Copy + Debug + Send + Sync>() {}
    fn default<T: Default>() {}
    fn shown<T: Display>() {}

    shared::<(Dataset, GraphBuilder, ColumnBuilder, NeighborLists, Batch, Batches, Records)>();
    plain::<(ReadOptions, ExportOptions, Report, Summary, Run, ValueInfo)>();
    comparable::<(Schema, Field, ValueType, ValueColumn, Csr, Maps, Manifest, Part)>();
    choice::<(Tune, Phase, Format, Formulas, WriteMode, TimeUnit)>();
    copied::<(Compressor, DatasetWriter, Values)>();
    default::<(GraphBuilder, Batch, Report)>();
    let _ = [shown::<Phase>, shown::<Format>, shown::<TimeUnit>, shown::<ValueType>];

    // The two crates name the same types.
    use bigc_format as f;
    let _: Option<(f::Batch, f::Batches, f::Csr)> = None::<(Batch, Batches, Csr)>;
    let _: Option<(f::NeighborLists, f::Records, f::Run)> = None::<(NeighborLists, Records, Run)>;
    let _: Option<(f::Field, f::Schema, f::TimeUnit)> = None::<(Field, Schema, TimeUnit)>;
    let _: Option<(f::ValueInfo, f::ValueType, f::Values)> = None::<(ValueInfo, ValueType, Values)>;
}

#[test]
fn graphs_are_built_and_rearranged() -> Outcome {
    let mut builder = GraphBuilder::new();
    let ((), ()) = (builder.add_edge("ana", 7)?, builder.add_vertex(Left, "bo")?);
    let built: Graph = builder.build()?;
    assert_eq!([built.find(Left, "bo"), built.find(Right, 8)], [Some(1u32), None]);
    let lists: [Option<&[u32]>; 3] = [0, 1, 2].map(|left| built.neighbors(left));
    assert_eq!(lists, [Some(&[0][..]), Some(&[]), None]);
    assert_eq!((built.record_count(), built.schema()), (1u64, None::<Schema>));

    let matrix = Graph::from_csr(3u32, &[0usize, 2, 3], &[2i64, 0, 1])?;
    assert_eq!(matrix.transposed(), Graph::from_edges([(0, 0), (2, 0), (1, 1)])?);
    let swapped = graph().reordered(&[vec![1, 0], vec![0, 1, 2]])?;
    assert_eq!(swapped, Graph::from_edges([(1, 0), (1, 2), (0, 1)])?);
    let order: [Vec<u32>; 2] = bigc::reorder(&graph(), &Options::default());
    assert_eq!(order.map(sorted), [vec![0, 1], vec![0, 1, 2]]);
    let Err(Error::Maps(cause)) = graph().reordered(&[vec![], vec![]]) else { panic!() };
    let _: String = cause;
    Ok(())
}

#[test]
fn inputs_are_read_as_asked() -> Outcome {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("plays.txt");
    std::fs::write(&path, "title\nfilm;user;day\n7;ana;1\n9;ana;1\n8;bo;2\n;cy;3\n")?;
    let mut options = ReadOptions::default();
    (options.from, options.delimiter) = (Some(Format::Csv), Some(String::from(";")));
    options.columns = Some([String::from("user"), String::from("1")]);
    (options.header, options.comments, options.quotes) = (Some(true), Some(false), Some(false));
    (options.skip, options.encoding) = (1u64, Some(String::from("windows-1251")));
    (options.skip_incomplete, options.drop_isolated) = (true, true);
    (options.no_values, options.verbatim) = (false, false);
    let (read, Report { format, notes, losses, ignored, .. }) = Graph::read_with(&path, &options)?;
    let report: (String, Vec<String>, Vec<String>, Vec<String>) = (format, notes, losses, ignored);
    assert_eq!((read, report.0.is_empty(), report.2.is_empty()), (graph(), false, false));
    let (twice, _): (Graph, Report) = Graph::read_all(&[&path, &path], &options)?;
    assert_eq!(twice, graph());

    options.strict = true;
    let Err(Error::Loss { path: at, losses, .. }) = Graph::read_with(&path, &options) else {
        panic!()
    };
    let loss: (PathBuf, Vec<String>) = (at, losses);
    assert_eq!((loss.0, loss.1.is_empty()), (path, false));

    assert_eq!(bigc::parse_size("1.5G")?, 3u64 << 29);
    let Err(Error::Options(cause)) = bigc::parse_size("much") else { panic!() };
    let _: String = cause;
    Ok(())
}

#[test]
fn graphs_are_exported() -> Outcome {
    use Format::*;
    let names = "tsv csv konect mtx npz parquet adj baskets docs zuckerli jsonl gmt".split(' ');
    let all = [Tsv, Csv, Konect, Mtx, Npz, Parquet, Adjacency, Baskets, Docs, Zuckerli, Jsonl, Gmt];
    for (name, format) in names.zip(all) {
        assert_eq!(Format::from_name(Path::new(&format!("graph.{name}.gz"))), Some(format));
    }
    assert_eq!([Mtx, Csv].map(Format::first_position), [1u64, 0]);

    let mut options = ExportOptions::new(Csv);
    let ExportOptions { to, formulas, renumber, banner, .. } = options;
    assert_eq!((to, formulas, renumber, banner), (Csv, Formulas::Refuse, false, true));
    let formula = Graph::from_edges([("=A1+1", 7)])?;
    let Err(Error::Export(cause)) = formula.export(Vec::new(), &options) else { panic!() };
    let _: String = cause;
    for (formulas, line) in [(Formulas::Keep, "=A1+1,7"), (Formulas::Escape, "'=A1+1,7")] {
        options.formulas = formulas;
        assert_eq!(csv(|out, _| formula.export(out, &options))[0].replace('"', ""), line);
    }
    (options.to, options.renumber, options.banner) = (Tsv, true, false);
    let mut out = Vec::new();
    let report: Report = graph().export(&mut out, &options)?;
    assert_eq!(str::from_utf8(&out)?, "0\t0\n0\t2\n1\t1\n");
    assert!(report.ignored.iter().any(|text| text.contains("`formulas`")));
    let Err(Error::Write(cause)) = graph().export(&mut [0u8; 1][..], &options) else { panic!() };
    let _: std::io::Error = cause;

    let reader = open(&ratings());
    let all = csv(|out, to| bigc::export_unsorted(&reader, None::<&Maps>, out, to));
    assert_eq!(all, sorted(RATINGS.lines()));
    let notes = csv(|out, to| bigc::export_unsorted_with(&reader, None, Some(&[1usize]), out, to));
    assert_eq!(notes, ["ana,7,good", "ana,9,odd", "bo,8,bad", "user,film,note"]);

    let counts = column(ValueType::UInt32, Values::UInt(&[5, 6]), None)?;
    let index = Graph::from_csr_with_values(3, &[0, 2], &[0, 2], vec![counts])?;
    let (mut docs, mut freqs) = (Vec::new(), Vec::new());
    let _: Report = index.export_with_freqs(&mut docs, &mut freqs, &ExportOptions::new(Docs))?;
    assert_eq!(docs, [1, 3, 2, 0, 2].map(u32::to_le_bytes).concat());
    assert_eq!(freqs, [2, 5, 6].map(u32::to_le_bytes).concat());
    Ok(())
}

#[test]
fn a_compressor_reports_tunes_and_relabels() -> Outcome {
    use Phase::*;
    let _ = [Planning, Bisecting, ChoosingReferences, Coding, CodingValues, WritingNames, Sorting];
    let (graph, mut options) = (ratings(), Options::default());
    assert_eq!(options.tune, Tune::Size);
    (options.tune, options.relabel) = (Tune::Queries, true);
    let (has_reported, cancel) = (AtomicBool::new(false), AtomicBool::new(false));
    let progress = |_: Phase| has_reported.store(true, Relaxed);
    let compressor = Compressor::new(&options).on_progress(&progress).cancelled_by(&cancel);
    let mut file = Vec::new();
    let Summary { file_bytes, maps, .. } = compressor.write(&graph, &mut file)?;
    assert_eq!((file_bytes, has_reported.load(Relaxed)), (file.len() as u64, true));
    cancel.store(true, Relaxed);
    assert!(matches!(compressor.write(&graph, Vec::new()), Err(Error::Cancelled)));

    let (order, ()): ([Vec<u32>; 2], ()) = (maps.unwrap(), Maps::check_names(&graph)?);
    let (maps, reader) = (Maps::new(&graph, &order)?, Reader::from_bytes(file)?);
    let texts: [&str; 2] = Side::BOTH.map(|side| maps.text(side));
    assert_eq!(sorted(texts[Left].lines()), ["ana", "bo"]);
    assert_eq!(Maps::from_texts(texts.map(String::from)), maps);
    assert_eq!(maps.restore(&reader)?, graph);
    assert_eq!(maps.restore_with(&reader, None::<&[usize]>)?, graph.without_values());
    let named = csv(|out, to| bigc::export_unsorted(&reader, Some(&maps), out, to));
    assert_eq!(named, sorted(RATINGS.lines()));
    Ok(())
}

#[test]
fn lists_are_read_in_bulk() -> Outcome {
    let (reader, mut lists) = (open(&graph()), NeighborLists::default());
    let (): () = reader.neighbor_lists(Left, &[1u32, 0], &mut lists)?;
    let flat: (usize, bool, &[usize], &[u32]) =
        (lists.len(), lists.is_empty(), lists.offsets(), lists.items());
    assert_eq!(flat, (2, false, &[0, 1, 3][..], &[1, 0, 2][..]));
    let each = lists.iter();
    assert_eq!((each.len(), each.clone().last()), (2, Some(&lists[1])));
    assert_eq!(Vec::<&[u32]>::from_iter(each), [&[1][..], &[0, 2]]);
    let Csr { offsets, neighbors, .. } = reader.csr(Right)?;
    assert_eq!((offsets, neighbors), (vec![0usize, 1, 2, 3], vec![0u32, 1, 0]));

    let (mut batches, mut rows, mut end): (Batches<'_>, _, u32) = (reader.batches(), Vec::new(), 0);
    while let Some(batch) = batches.next_batch()? {
        let places: Range<u32> = batch.stored_rows();
        assert_eq!(std::mem::replace(&mut end, places.end), places.start);
        rows.extend(batch.rows().map(|(left, list): (u32, &[u32])| (left, sorted(list.to_vec()))));
    }
    assert_eq!(sorted(rows), [(0, vec![0, 2]), (1, vec![1])]);
    let edges: Vec<u64> = reader.map_batches(Batch::edge_count)?;
    assert_eq!(edges.iter().sum::<u64>(), 3);
    Ok(())
}

#[test]
fn every_type_of_value_comes_back() -> Outcome {
    use {TimeUnit::*, ValueType::*};
    assert_eq!(TimeUnit::ALL, [Second, Millisecond, Microsecond, Nanosecond]);
    assert_eq!(TimeUnit::ALL.map(TimeUnit::decimals), [0u32, 3, 6, 9]);
    let stamp = Timestamp { unit: Millisecond, zone: Some(String::from("UTC")) };
    assert_eq!(format!("{Int32} {stamp}"), "int32 timestamp[ms, UTC]");
    let signed = [Int8, Int16, Int32, Int64, Date, stamp, Time(Second), Duration(Nanosecond)];
    let mut cases = vec![
        (Bool, Values::Bool(&[true, false])),
        (Float32, Values::Float32(&[0.5f32, 0.0])),
        (Float64, Values::Float64(&[0.5f64, 0.0])),
        (Decimal { precision: 9u8, scale: 2u8 }, Values::Decimal(&[-125i128, 0])),
        (Text, Values::Text(&["tea", ""])),
    ];
    cases.extend(signed.map(|kind| (kind, Values::Int(&[5i64, 0]))));
    cases.extend([UInt8, UInt16, UInt32, UInt64].map(|kind| (kind, Values::UInt(&[5u64, 0]))));
    for (kind, values) in cases {
        let mut builder = GraphBuilder::new();
        builder.add_edge("ana", 7)?;
        builder.add_edge("ana", 9)?;
        let ends = [Field::new("user", Text), Field::new(String::from("film"), Int32)];
        let schema = Schema::new(ends.clone(), vec![Field::new("value", kind.clone())]);
        let nulls = Some(&[false, true][..]);
        let reader = open(&builder.build_with_values(ends, vec![column(kind, values, nulls)?])?);
        let mut records: Records<'_> = reader.records();
        let (): () = records.read(Left, 0u32)?;
        assert_eq!((records.values(0usize), records.nulls(0usize)), (values, nulls));
        assert_eq!(reader.schema(), Some(&schema));
    }
    assert!(column(Bool, Values::Int(&[1]), None).is_err());
    Ok(())
}

#[test]
fn records_are_read_and_scanned() -> Outcome {
    let reader = open(&ratings());
    assert_eq!((Graph::decode(&reader)?, reader.record_count()), (ratings(), 3u64));
    assert_eq!(Graph::decode_with(&reader, None::<&[usize]>)?, graph());
    let schema: Schema = ratings().schema().unwrap();
    assert_eq!([schema.position("note"), schema.position("user")], [Some(1usize), None]);
    let Schema { ends, values, is_named, .. } = schema;
    let (ends, values): ([Field; 2], Vec<Field>) = (ends, values);
    assert_eq!((ends[Right].name.as_str(), is_named), ("film", true));
    assert!(values.len() < Schema::MOST_VALUES);
    let Field { name, kind, is_nullable, hint, .. } = Field::new("day", ValueType::Date);
    let field: (String, ValueType, bool, String) = (name, kind, is_nullable, hint);
    assert_eq!(field, ("day".into(), ValueType::Date, true, String::new()));
    let infos: Vec<ValueInfo> = reader.info()?.values;
    let info: (&Field, u64) = (&infos[1].field, infos[1].bits);
    assert_eq!(info.0, &values[1]);

    assert!(matches!(reader.records_with(&[2]), Err(FileError::NoSuchColumn(2usize))));
    let mut records = reader.records_with(&[1usize, 0])?;
    let (): () = records.read_many(Left, &[1u32, 0])?;
    assert_eq!((records.len(), records.is_empty(), records.nulls(0)), (3usize, false, None));
    assert_eq!(Vec::<(u32, Range<usize>)>::from_iter(records.rows()), [(1, 0..1), (0, 1..3)]);
    assert_eq!(records.neighbors(), [1u32, 0, 2]);
    assert_eq!(records.values(0), Values::Text(&["bad", "good", "odd"]));
    let mut text = String::from("stars: ");
    let (): () = records.spell(1usize, 1usize, &mut text);
    assert_eq!(text, "stars: 4.50");

    let mut counts = [0u64; 4];
    for index in 0usize..records.batch_count() {
        let (): () = records.read_batch(index)?;
        counts[0] += records.len() as u64;
    }
    let runs: Vec<Run> = records.runs(2usize)?;
    for run in runs {
        counts[1] += run.edge_count();
        records.scan(&run, |piece: &Records| {
            counts[2] += piece.len() as u64;
            Ok::<(), FileError>(())
        })?;
        records.scan_ascending(&run, |piece: &Records| {
            assert!(piece.rows().all(|(_, row)| piece.neighbors()[row].is_sorted()));
            counts[3] += piece.len() as u64;
            Ok::<(), Error>(())
        })?;
    }
    assert_eq!(counts, [3; 4]);
    Ok(())
}

#[test]
fn a_dataset_is_written_and_asked() -> Outcome {
    let (scratch, options) = (tempfile::tempdir()?, by_left());
    let (folder, input) = (scratch.path().join("plays.bigc"), scratch.path().join("plays.csv"));
    let (has_reported, cancel) = (AtomicBool::new(false), AtomicBool::new(false));
    let progress = |_: Phase| has_reported.store(true, Relaxed);
    let memory: u64 = 2 * DatasetWriter::LEAST_MEMORY;
    let writer = DatasetWriter::new(&folder, &options).memory(memory).temp_dir(scratch.path());
    let writer = writer.on_progress(&progress).cancelled_by(&cancel);
    assert_eq!((WriteMode::default(), Dataset::is_at(&folder)), (WriteMode::Create, false));
    let first: Manifest = writer.write_graph(&Graph::from_edges([("ana", 7), ("bo", 8)])?)?;
    assert_eq!((first.memory(), first.schema(), first.keeps_repeats()), (memory, None, false));
    assert!(Dataset::is_at(&folder) && has_reported.load(Relaxed));
    let Err(Error::Dataset { path, cause, .. }) = writer.write_graph(&graph()) else { panic!() };
    let fault: (PathBuf, String) = (path, cause);
    assert!(fault.0.starts_with(&folder));
    std::fs::write(&input, "user,film\nana,7\nana,9\n")?;
    let (manifest, _): (Manifest, Report) =
        writer.mode(WriteMode::Append).write_paths(&[input], &ReadOptions::default())?;

    let dataset = Dataset::open(&folder)?.with_memory(memory).with_temp_dir(scratch.path());
    assert_eq!((dataset.manifest(), dataset.folder()), (&manifest, folder.as_path()));
    let counts = [dataset.vertex_count(Left)?, dataset.edge_count()?, dataset.record_count()?];
    assert_eq!(counts, [2u64, 3, 3]);
    assert_eq!([dataset.contains(Left, "bo")?, dataset.contains(Right, 10)?], [true, false]);
    let bo: Graph = dataset.select(Left, &[Name::Text("bo"), "cy".into()], None::<&[usize]>)?;
    assert_eq!(bo, Graph::from_edges([("bo", 8)])?);
    assert_eq!((dataset.decode(None)?, dataset.verify()?), (graph(), ()));
    let vertices: Graph = dataset.vertices()?;
    assert_eq!((vertices.vertex_count(Right), vertices.edge_count()), (3, 0));
    let infos: Vec<Info> = dataset.infos().collect::<bigc::Result<_>>()?;
    let shares = (0..infos.len()).map(|index| dataset.decode_part(index, None).unwrap());
    assert_eq!(shares.map(|share: Graph| share.edge_count()).sum::<u64>(), 3);
    assert!(matches!(Reader::open(folder.join(Manifest::FILE_NAME)), Err(FileError::Manifest)));
    let compacted: Manifest = writer.compact()?;
    assert_eq!((compacted.parts().len(), Graph::read(&folder)?), (1, graph()));

    let overwriter = writer.mode(WriteMode::Overwrite);
    let (manifest, _): (Manifest, Report) =
        overwriter.write_stream(RATINGS.as_bytes(), "ratings.csv", &with_values())?;
    assert_eq!((manifest.schema(), manifest.keeps_repeats()), (ratings().schema().as_ref(), true));
    let dataset = Dataset::open(&folder)?;
    assert_eq!(csv(|out, to| dataset.export(Some(&[0, 1]), out, to)), sorted(RATINGS.lines()));
    assert_eq!(csv(|out, to| dataset.export_unsorted(Some(&[]), out, to)), PAIRS);
    let Err(Error::Schema(cause)) = first.clone().append(&manifest) else { panic!() };
    let _: String = cause;
    cancel.store(true, Relaxed);
    assert!(matches!(overwriter.write_graph(&graph()), Err(Error::Cancelled)));
    Ok(())
}

#[test]
fn staged_parts_are_committed_and_fetched() -> Outcome {
    let (scratch, options) = (tempfile::tempdir()?, by_left());
    let folder = scratch.path().join("plays.bigc");
    let writer = DatasetWriter::new(&folder, &options).mode(WriteMode::Append);
    let worker = writer.mode(WriteMode::Stage);
    let bytes: Vec<u8> = worker.write_graph(&graph())?.to_bytes();
    let mut staged = Manifest::from_bytes(&bytes)?;
    let second = worker.matching(&staged).write_graph(&Graph::from_edges([("cy", 7)])?)?;
    let (): () = staged.append(&second)?;
    assert_eq!((staged.stored_side(), staged.index()), (Left, Index::Left));
    let kinds: [&'static str; 2] = Side::BOTH.map(|side| staged.name_kind(side));
    assert_eq!((kinds, staged.end_field(Left).kind), (["text", "unsigned"], ValueType::Text));
    assert_eq!(staged.parts_with(Left, "cy"), vec![1usize]);
    let parts: &[Part] = staged.parts();
    assert!(parts.len() < Manifest::MOST_PARTS);
    let (part, name): (&Part, String) = (&parts[0], parts[0].file_name());
    assert_eq!(part.file_bytes(), folder.join(name).metadata()?.len());
    let counts = (part.edge_count(), part.record_count(), part.vertex_count(Left));
    assert_eq!(counts, (3u64, 3u64, 2u32));
    assert_eq!(part.range(Left), Some([Name::Text("ana"), Name::Text("bo")]));
    assert_eq!([part.may_hold(Left, "b"), part.may_hold(Right, 10)], [true, false]);

    let manifest: Manifest = writer.commit(&staged)?;
    let unwanted = worker.write_graph(&graph())?;
    let (): () = writer.discard(&unwanted)?;
    assert!(!folder.join(unwanted.parts()[0].file_name()).exists());
    let edges = manifest.parts()[0].edge_count();
    let fetch = move |name: &str| std::fs::read(folder.join(name));
    let dataset: Dataset = Dataset::from_manifest(manifest, fetch);
    let reader: Arc<Reader> = dataset.part(0usize)?;
    assert_eq!((reader.edge_count(), dataset.edge_count()?), (edges, 4));
    Ok(())
}

#[cfg(feature = "arrow")]
#[test]
fn arrow_batches_go_in_and_come_out() -> Outcome {
    use arrow_array::{ArrayRef, Int32Array, StringArray};
    use arrow_array::{RecordBatch, RecordBatchIterator, RecordBatchReader};
    use bigc::{ArrowBatches, ArrowDataset, ArrowRecords};

    fn plain<T: Clone + Debug + Send + Sync>() {}
    fn sent<T: Debug + Send>() {}
    fn rows(batches: impl RecordBatchReader + Send + 'static) -> usize {
        batches.map(|batch| batch.unwrap().num_rows()).sum()
    }
    plain::<(ArrowRecords, ArrowDataset)>();
    sent::<ArrowBatches>();

    let users: ArrayRef = Arc::new(StringArray::from(vec!["ana", "bo"]));
    let numbers: ArrayRef = Arc::new(Int32Array::from(vec![7, 8]));
    let columns = [("user", users.clone()), ("film", numbers.clone()), ("plays", numbers)];
    let batch = RecordBatch::try_from_iter(columns)?;
    let input = || RecordBatchIterator::new([Ok(batch.clone())], batch.schema());
    let (all, bo) = (vec![batch.clone()], vec![batch.slice(1, 1)]);

    let (graph, _): (Graph, Report) = Graph::read_arrow(input(), &with_values())?;
    let table = ArrowRecords::new(Arc::new(open(&graph)), &[0usize])?;
    assert_eq!((table.schema(), table.names(Left)?), (batch.schema(), vec![users]));
    assert_eq!((&table.read_all()?, &table.read(Left, &[1u32])?), (&all, &bo));
    let batches: ArrowBatches = table.batches();
    assert_eq!(rows(batches), 2);

    let scratch = tempfile::tempdir()?;
    let folder = scratch.path().join("plays.bigc");
    let (_, _): (Manifest, Report) =
        DatasetWriter::new(&folder, &by_left()).write_arrow(input(), &with_values())?;
    let table = ArrowDataset::new(Arc::new(Dataset::open(&folder)?), &[0usize])?;
    assert_eq!((table.read_all()?, table.read(Left, &[Name::Text("bo")])?), (all, bo));
    let part: Option<ArrowRecords> = table.part(0usize)?;
    assert_eq!((part.unwrap().schema(), rows(table.batches(0usize..1))), (table.schema(), 2));
    Ok(())
}
