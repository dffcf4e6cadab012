//! A program written against all that release 1 documented. It is never edited: if it stops
//! compiling or passing, a later release has broken a promise.

use std::collections::HashSet;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::iter::FusedIterator;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;

use bigc::{
    Codec, Compressed, Edges, Error, FileError, Graph, Index, Info, Level, Name, Neighbors,
    Options, Order, Reader, Side, StoreInfo,
};

fn graph() -> bigc::Result<Graph> {
    Graph::from_edges([("ana", 7), ("ana", 9), ("bo", 8), ("ana", 7)])
}

fn file(options: &Options) -> Vec<u8> {
    let compress: fn(&Graph, &Options) -> Compressed = bigc::compress;
    compress(&graph().unwrap(), options).bytes
}

fn named_edges(reader: &Reader) -> bigc_format::Result<Vec<String>> {
    let edges: Edges<'_> = reader.edges();
    let spell = |edge: Result<(u32, u32), FileError>| {
        let (left, right) = edge?;
        Ok(format!("{} {}", reader.name(Side::Left, left)?, reader.name(Side::Right, right)?))
    };
    let mut lines = edges.map(spell).collect::<Result<Vec<_>, bigc_format::Error>>()?;
    lines.sort();
    Ok(lines)
}

#[test]
fn the_types_keep_their_traits() {
    fn shared<T: Debug + Send + Sync + Unpin>() {}
    fn plain<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    fn choice<T: Copy + Debug + Default + Eq + Send + Sync>() {}
    fn key<T: Copy + Debug + Display + Eq + Hash + Send + Sync>() {}
    fn error<T: std::error::Error + Send + Sync + 'static + From<Cause>, Cause>() {}
    fn fused<T: FusedIterator<Item = Result<(u32, u32), FileError>>>() {}
    fn comparable<T: Eq>() {}

    shared::<(Reader, Neighbors, Edges<'static>)>();
    plain::<(Graph, Options, Compressed, Info, StoreInfo)>();
    choice::<(Level, Index, Codec, Order)>();
    key::<Side>();
    key::<Name<'static>>();
    error::<Error, FileError>();
    error::<FileError, std::io::Error>();
    fused::<Edges<'static>>();
    comparable::<Graph>();

    // The two crates name the same types.
    let side: bigc_format::Side = Side::Left;
    let name: bigc_format::Name = Name::Text("ana");
    let _: Option<(bigc_format::Reader, bigc_format::Neighbors)> = None::<(Reader, Neighbors)>;
    let _: Option<(bigc_format::Info, bigc_format::StoreInfo)> = None::<(Info, StoreInfo)>;
    let _: Option<bigc_format::Edges> = None::<Edges>;
    assert_eq!(format!("{side} {name}"), "left ana");
}

#[test]
fn sides_and_names() {
    assert_eq!(Side::BOTH.map(Side::other), [Side::Right, Side::Left]);
    let mut pair = [1, 2];
    pair[Side::Right] += pair[Side::Left];
    let words = Side::BOTH.map(|side| match side {
        Side::Left => "first",
        Side::Right => "second",
    });
    assert_eq!((pair, words), ([1, 3], ["first", "second"]));

    let seven = String::from("7");
    let unsigned = HashSet::<Name>::from([7u32.into(), 7u64.into(), "7".into(), (&seven).into()]);
    assert_eq!(unsigned, HashSet::from([Name::Unsigned(7)]));
    assert_eq!([Name::from(-7i32), Name::from(-7i64), Name::from("-7")], [Name::Signed(-7); 3]);
    assert_eq!(Name::from("007"), Name::Text("007"));
}

#[test]
fn graphs_are_built_and_read() -> Result<(), Box<dyn std::error::Error>> {
    let graph = graph()?;
    let counts: (u32, u32, u64) =
        (graph.vertex_count(Side::Left), graph.vertex_count(Side::Right), graph.edge_count());
    assert_eq!(counts, (2, 3, 3));
    assert_eq!(graph.name(Side::Left, 1), Some(Name::Text("bo")));
    assert_eq!(graph.name(Side::Left, 2), None);

    let folder = tempfile::tempdir()?;
    let path = folder.path().join("edges.csv");
    std::fs::write(&path, "user,item,rating\nana,7,5\nana,9,1\nbo,8,2\nana,7,3\n")?;
    assert_eq!(Graph::read(&path)?, graph);

    std::fs::write(&path, "1,2\n3,4\n5\n")?;
    let Err(Error::Input { path: at, line, cause }) = Graph::read(&path) else { panic!() };
    let fault: (PathBuf, Option<u64>, String) = (at, line, cause);
    assert_eq!((fault.0, fault.1, fault.2.is_empty()), (path, Some(3), false));

    let Err(Error::Io { path, cause }) = Graph::read("no/such/file") else { panic!() };
    assert_eq!((path, cause.kind()), ("no/such/file".into(), std::io::ErrorKind::NotFound));
    let Err(Error::Edges(cause)) = Graph::from_edges([("", "tea")]) else { panic!() };
    assert!(String::as_str(&cause).contains("empty"));
    assert!(matches!(Error::from(FileError::NotBigc), Error::File(FileError::NotBigc)));
    Ok(())
}

#[test]
fn every_option_keeps_the_graph() {
    let default = Options::default();
    assert_eq!(
        (default.level, default.index, default.codec, default.order, default.relabel),
        (Level::Default, Index::Auto, Codec::Entropy, Order::Auto, false)
    );
    let check = |choose: &dyn Fn(&mut Options)| {
        let mut options = default.clone();
        choose(&mut options);
        let reader = Reader::from_bytes(file(&options)).unwrap();
        assert_eq!(named_edges(&reader).unwrap(), ["ana 7", "ana 9", "bo 8"], "{options:?}");
    };
    for level in [Level::Fast, Level::Default, Level::Max] {
        for codec in [Codec::Entropy, Codec::Zeta] {
            check(&|options| (options.level, options.codec) = (level, codec));
        }
    }
    for index in [Index::Auto, Index::Left, Index::Right, Index::Both] {
        check(&|options| options.index = index);
    }
    let of_columns = [Order::Auto, Order::Input, Order::Degree, Order::Natural];
    let of_both = [Order::Shingle, Order::RecBisU, Order::RecBisB, Order::Dual];
    for order in of_columns.into_iter().chain(of_both) {
        check(&|options| options.order = order);
    }
}

#[test]
fn maps_undo_a_relabelling() -> bigc::Result<()> {
    let (graph, mut options) = (graph()?, Options::default());
    options.relabel = true;
    let Compressed { bytes, maps, .. } = bigc::compress(&graph, &options);
    let maps: [Vec<u32>; 2] = maps.expect("it was relabelled");
    let reader = Reader::from_bytes(bytes)?;
    let name = |side: Side, vertex: u32| graph.name(side, maps[side][vertex as usize]).unwrap();
    let mut lines = Vec::new();
    for edge in reader.edges() {
        let (left, right) = edge?;
        lines.push(format!("{} {}", name(Side::Left, left), name(Side::Right, right)));
    }
    lines.sort();
    assert_eq!(lines, ["ana 7", "ana 9", "bo 8"]);
    assert!(reader.info()?.is_relabelled);
    Ok(())
}

#[test]
fn a_reader_answers_every_call() -> Result<(), Box<dyn std::error::Error>> {
    let mut options = Options::default();
    options.index = Index::Left;
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("graph.bigc");
    std::fs::write(&path, file(&options))?;
    let reader = Reader::open(&path)?;

    let counts: (u32, u64) = (reader.vertex_count(Side::Right), reader.edge_count());
    assert_eq!(counts, (3, 3));
    assert_eq!(reader.stored_side(), Side::Left);
    assert_eq!(Side::BOTH.map(|side| reader.is_stored(side)), [true, false]);
    assert_eq!(reader.find(Side::Left, "bo")?, Some(1u32));
    assert_eq!(reader.find(Side::Right, 10)?, None);
    assert_eq!(reader.name(Side::Right, 2)?, Name::Unsigned(9));

    let mut neighbors = Neighbors::default();
    let (): () = reader.neighbors(Side::Left, 0, &mut neighbors)?;
    let found: &[u32] = &neighbors;
    assert_eq!(found, [0, 2]);
    assert_eq!(reader.degree(Side::Right, 1)?, 1u32);
    assert_eq!([reader.has_edge(0, 2)?, reader.has_edge(1, 2)?], [true, false]);
    let lists: Vec<Vec<u32>> = reader.neighbors_of_many(Side::Right, &[1, 0])?;
    assert_eq!(lists, [[1], [0]]);
    let ((), ()) = (reader.verify()?, reader.verify_checksums()?);

    let Info { version, file_bytes, is_relabelled, name_kinds, notes, stores, bits, .. } =
        reader.info()?;
    let facts: (u16, u64, bool, [&'static str; 2]) =
        (version, file_bytes, is_relabelled, name_kinds);
    assert!(facts.0 >= 1);
    assert_eq!((facts.1, facts.2, facts.3), (path.metadata()?.len(), false, ["text", "range"]));
    assert!(notes.contains(&(String::from("index"), String::from("left"))));
    let stores: Vec<StoreInfo> = stores;
    let StoreInfo { side, codec, blocks, is_seekable, .. } = stores[0];
    assert_eq!((side, codec, blocks, is_seekable), (Side::Left, "entropy", 1u64, true));
    let bits: Vec<(&'static str, u64)> = bits;
    assert_eq!(bits.iter().map(|(_, bits)| bits).sum::<u64>(), 8 * file_bytes);
    for part in "degrees references copies gaps tables index orders names container".split(' ') {
        assert!(bits.iter().any(|(name, _)| *name == part), "{part}");
    }
    Ok(())
}

#[test]
fn a_reader_fails_in_the_documented_ways() {
    let whole = file(&Options::default());
    let mut later = whole.clone();
    later[8..10].fill(0xFF);
    let Err(FileError::Unsupported(what)) = Reader::from_bytes(later) else { panic!() };
    assert!(String::as_str(&what).contains("version"));
    let Err(FileError::Damaged(why)) = Reader::from_bytes(whole[..40].to_vec()) else { panic!() };
    let why: &'static str = why;
    assert!(why.contains("cut short"));
    assert!(matches!(Reader::from_bytes(b"1\t2\n"), Err(FileError::NotBigc)));
    assert!(matches!(Reader::open("no/such/file"), Err(FileError::Io(_))));
    let past_the_last = Reader::from_bytes(whole).unwrap().degree(Side::Left, 2);
    assert!(matches!(past_the_last, Err(FileError::NoSuchVertex(Side::Left, 2u32))));
}
