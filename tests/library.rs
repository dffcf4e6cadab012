//! The library's calls beyond those of release 1.

mod common;

use std::io::{self, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use bigc::{ColumnBuilder, Field, Schema, ValueType, Values};
use bigc::{
    Compressor, Error, ExportOptions, Format, Graph, GraphBuilder, Level, Maps, Options, Order,
    Phase, ReadOptions, Reader, Side,
};
use bigc_format::raw::{Contents, Forest, Lists, NO_PARENT, StoredSide, rows_section, zeta};
use common::{Sandbox, many_edges};

fn read(text: &str, choose: impl Fn(&mut ReadOptions)) -> bigc::Result<(Graph, bigc::Report)> {
    let mut options = ReadOptions::default();
    choose(&mut options);
    Graph::read_from(text.as_bytes(), "input", &options)
}

fn tsv(graph: &Graph) -> String {
    let mut text = Vec::new();
    graph.export(&mut text, &ExportOptions::new(Format::Tsv)).unwrap();
    String::from_utf8(text).unwrap()
}

fn relabelled(graph: &Graph) -> (Vec<u8>, Maps) {
    let mut options = Options::default();
    options.relabel = true;
    let compressed = bigc::compress(graph, &options);
    (compressed.bytes, Maps::new(graph, &compressed.maps.unwrap()).unwrap())
}

#[test]
fn a_report_tells_guesses_from_losses_and_names_no_flag() {
    let text = "user,item,rating\nana,7,5\nana,7,4\n";
    let (graph, report) = read(text, |options| options.drop_isolated = true).unwrap();
    assert_eq!(tsv(&graph), "ana\t7\n");
    assert!(report.notes[0].contains("`header = false`"), "{report:?}");
    assert_eq!((report.losses.len(), report.ignored.len()), (2, 1));
    assert!(!format!("{report:?}").contains("--"), "{report:?}");

    let Err(Error::Loss { losses, .. }) = read(text, |options| options.strict = true) else {
        panic!()
    };
    assert_eq!(losses, report.losses);
    let wrong = read(text, |options| options.delimiter = Some("é".into()));
    assert!(matches!(wrong, Err(Error::Options(_))));
}

#[test]
fn a_builder_keeps_lone_vertices_and_nothing_of_a_refused_edge() {
    let mut builder = GraphBuilder::new();
    builder.add_edge("ana", 7).unwrap();
    assert!(matches!(builder.add_edge("cy", ""), Err(Error::Edges(_))));
    builder.add_vertex(Side::Left, "bo").unwrap();
    builder.add_vertex(Side::Right, 3).unwrap();
    let graph = builder.build().unwrap();
    assert_eq!([0, 1, 2].map(|left| graph.neighbors(left)), [Some(&[1][..]), Some(&[]), None]);
}

#[test]
fn csr_arrays_keep_their_shape_and_are_checked() {
    let graph = Graph::from_csr(4, &[0i64, 3, 3, 4], &[2i32, 0, 2, 1]).unwrap();
    assert_eq!(tsv(&graph), "0\t0\n0\t2\n2\t1\n");
    assert_eq!(Side::BOTH.map(|side| graph.vertex_count(side)), [3, 4]);
    let broken: [(&[i32], &[i32]); 6] = [
        (&[], &[]),
        (&[1, 1], &[0]),
        (&[0, 2, 1], &[0]),
        (&[0, 2], &[0]),
        (&[0, 1], &[4]),
        (&[0, 1], &[-1]),
    ];
    for (offsets, indices) in broken {
        assert!(
            matches!(Graph::from_csr(4, offsets, indices), Err(Error::Edges(_))),
            "{offsets:?}"
        );
    }
}

#[test]
fn the_builders_take_the_most_value_columns_and_refuse_one_more() {
    let field = Field::new("count", ValueType::Int64);
    let mut column = ColumnBuilder::new(field.clone());
    column.extend(Values::Int(&[3]), None).unwrap();
    let column = column.build().unwrap();
    let build = |count: usize| {
        let (mut builder, columns) = (GraphBuilder::new(), vec![column.clone(); count]);
        builder.add_edge(0, 0).unwrap();
        let of_csr = Graph::from_csr_with_values(1, &[0, 1], &[0], columns.clone());
        [of_csr, builder.build_with_values([field.clone(), field.clone()], columns)]
    };
    for graph in build(Schema::MOST_VALUES) {
        assert_eq!(graph.unwrap().schema().unwrap().values.len(), Schema::MOST_VALUES);
    }
    for refusal in build(Schema::MOST_VALUES + 1) {
        assert!(matches!(refusal, Err(Error::Edges(cause)) if cause.contains("limit of 4096")));
    }
}

#[test]
fn a_builder_refuses_names_of_a_type_that_no_file_can_state() {
    let build = |precision: u8| {
        let field = Field::new("id", ValueType::Decimal { precision, scale: 0 });
        GraphBuilder::new().build_with_values([field.clone(), field], Vec::new())
    };
    assert!(build(38).is_ok());
    assert!(matches!(build(39), Err(Error::Edges(_))));
}

#[test]
fn a_compression_can_be_cancelled_in_every_phase_and_then_writes_nothing() {
    let (graph, _) = read(&many_edges(5000), |_| {}).unwrap();
    for (level, order) in [(Level::Default, Order::Auto), (Level::Max, Order::Dual)] {
        let mut options = Options::default();
        (options.level, options.order) = (level, order);
        let (phases, mut file) = (Mutex::new(Vec::new()), Vec::new());
        let note = |phase| phases.lock().unwrap().push(phase);
        Compressor::new(&options).on_progress(&note).write(&graph, &mut file).unwrap();
        assert_eq!(file, bigc::compress(&graph, &options).bytes);

        let phases = phases.into_inner().unwrap();
        assert_eq!((phases[0], phases[phases.len() - 1]), (Phase::Planning, Phase::WritingNames));
        for (last, phase) in phases.iter().enumerate() {
            let (started, flag, mut file) = (Mutex::new(0), AtomicBool::new(false), Vec::new());
            let cancel = |_| {
                let mut started = started.lock().unwrap();
                flag.fetch_or(*started == last, Ordering::Relaxed);
                *started += 1;
            };
            let result = Compressor::new(&options)
                .on_progress(&cancel)
                .cancelled_by(&flag)
                .write(&graph, &mut file);
            assert!(matches!(result, Err(Error::Cancelled)) && file.is_empty(), "{phase:?}");
        }
    }
}

#[test]
fn a_failing_writer_is_an_error_of_its_own_kind() {
    struct Full;
    impl Write for Full {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Err(io::ErrorKind::StorageFull.into())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let is_full =
        |error| matches!(error, Error::Write(cause) if cause.kind() == io::ErrorKind::StorageFull);
    let graph = Graph::from_edges([(1, 2)]).unwrap();
    assert!(is_full(Compressor::new(&Options::default()).write(&graph, Full).unwrap_err()));
    for format in [Format::Tsv, Format::Npz, Format::Parquet] {
        assert!(is_full(graph.export(Full, &ExportOptions::new(format)).unwrap_err()), "{format}");
    }
}

#[test]
fn maps_fit_their_own_file_alone() {
    let [graph, other] =
        ["bo", "cy"].map(|name| Graph::from_edges([("ana", 7), (name, 8)]).unwrap());
    let ((file, maps), (_, other_maps)) = (relabelled(&graph), relabelled(&other));
    let reader = Reader::from_bytes(file).unwrap();
    assert_eq!(maps.restore(&reader).unwrap(), graph);
    assert!(matches!(other_maps.restore(&reader), Err(Error::Maps(_))));
    for order in [[vec![0, 0], vec![0, 1]], [vec![0, 2], vec![0, 1]], [vec![0, 1], vec![0]]] {
        assert!(matches!(Maps::new(&graph, &order), Err(Error::Maps(_))));
        assert!(matches!(graph.reordered(&order), Err(Error::Maps(_))));
    }
}

#[test]
fn the_command_line_takes_the_librarys_maps() {
    let (file, maps) = relabelled(&Graph::from_edges([("ana", "tea")]).unwrap());
    let sandbox = Sandbox::with("g.bigc", file);
    Side::BOTH.iter().for_each(|&side| sandbox.write(&format!("{side}.txt"), maps.text(side)));
    assert_eq!(sandbox.ok("decompress g.bigc --map .").text(), "ana\ttea\n");

    // As the library of release 1 wrote it.
    let lists = Lists::from_parts(vec![0, 1], vec![0], 1);
    let rows = rows_section(
        &lists,
        zeta::encode(Forest { lists: &lists, parents: &[NO_PARENT] }, None, Default::default()),
    );
    let stores = vec![StoredSide::new(Side::Left, rows)];
    let contents = Contents {
        vertices: [1, 1],
        edges: 1,
        names: None,
        digit_orders: [None, None],
        stores,
        table: None,
        notes: vec![],
        maps_digest: None,
    };
    sandbox.write("old.bigc", contents.into_file());
    assert_eq!(sandbox.ok("decompress old.bigc --map .").says("no checksum").text(), "ana\ttea\n");
    sandbox.write("left.txt", "ana\nbo\n");
    sandbox.fails(1, "decompress old.bigc --map .").says("another file");
}
