//! The input formats other than edge lists, and the wrappers around all of them.

mod common;

use std::io::{Cursor, Write};

use common::{Sandbox, reads, refuses};

fn mtx(kind: &str, rest: &str) -> String {
    format!("%%MatrixMarket matrix coordinate {kind}\n% a comment\n\n{rest}")
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn pack(extension: &str, bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    let mut encoder: Box<dyn Write> = match extension {
        "gz" => Box::new(flate2::write::GzEncoder::new(&mut packed, Default::default())),
        "bz2" => Box::new(bzip2::write::BzEncoder::new(&mut packed, Default::default())),
        "xz" => Box::new(liblzma::write::XzEncoder::new(&mut packed, 1)),
        _ => Box::new(zstd::Encoder::new(&mut packed, 1).unwrap().auto_finish()),
    };
    encoder.write_all(bytes).unwrap();
    drop(encoder);
    packed
}

fn tar(members: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, content) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        archive.append_data(&mut header, name, content.as_bytes()).unwrap();
    }
    archive.into_inner().unwrap()
}

fn zip(members: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn compressed_streams_are_read_to_their_last_member_and_never_in_part() {
    for extension in ["gz", "zst", "bz2", "xz"] {
        let joined = [pack(extension, b"1\t2\n"), pack(extension, b"3\t4\n")].concat();
        reads("no-extension", &joined, "1>2|3>4");
        for cut in [0, 12, joined.len() - 9, joined.len() - 1] {
            refuses(&format!("e.tsv.{extension}"), &joined[..cut]).says("cut short");
        }
        let sandbox = Sandbox::new();
        assert_eq!(sandbox.pipe("compress - -o g.bigc", &joined).status, Some(0));
        assert_eq!(sandbox.ok("decompress g.bigc").text(), "1\t2\n3\t4\n");
    }
    let nested = (0..9).fold(b"1\t2\n".to_vec(), |bytes, _| pack("gz", &bytes));
    refuses("e.gz", nested).says("too many times");
}

#[test]
fn an_archive_must_hold_exactly_one_graph() {
    let graph = ("x/out.x", "% bip unweighted\n1 2\n");
    let konect = pack("bz2", &tar(&[("x/README.txt", "a b"), graph, ("x/ent.x.name", "c d")]));
    reads("download.tsv.x.tar.bz2", &konect, "1>2").says("x/out.x");
    refuses("x.tar.bz2", &konect[..konect.len() - 3]).says("cut short");
    refuses("x.tar", &tar(&[("a.tsv", "1\t2\n3\t4\n")])[..516]).says("cut short");
    refuses("x.tar", tar(&[graph, ("more.csv", "3,4\n")])).says("more.csv");
    refuses("x.tar", tar(&[("README", "a b")])).says("no member");
}

#[test]
fn a_part_that_is_a_link_is_refused() {
    let with_link = |name: &str, kind| {
        let (mut archive, mut header) = (tar::Builder::new(Vec::new()), tar::Header::new_gnu());
        header.set_size(4);
        archive.append_data(&mut header, "part-00000.tsv", &b"1\t2\n"[..]).unwrap();
        header.set_size(0);
        header.set_entry_type(kind);
        archive.append_link(&mut header, name, "elsewhere").unwrap();
        archive.into_inner().unwrap()
    };
    for kind in [tar::EntryType::Symlink, tar::EntryType::Link] {
        refuses("x.tar", with_link("part-00001.tsv", kind)).says("is a link");
        reads("x.tar", with_link("latest.tsv", kind), "1>2");
    }
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.add_symlink("part-00000.tsv", "1 2", zip::write::SimpleFileOptions::default()).unwrap();
    refuses("x.zip", archive.finish().unwrap().into_inner()).says("is a link");
}

#[test]
fn the_graph_of_an_archive_is_told_from_what_lies_beside_it() {
    let matrix = &*mtx("pattern general", "2 2 1\n1 2\n");
    for archive in [tar, zip] {
        for members in [
            &[("d/e.csv", "1,2\n")][..],
            &[("edges", "1 2\n"), ("LICENSE", "a b")],
            &[("license_owners.csv", "1,2\n"), ("LICENSE.txt", "a b")],
            &[("README_first.txt", "a b"), ("x.npy", "?"), ("e.csv", "1,2\n")],
            &[("notes.bin", "?"), ("genes.tsv", "1\t2\n")],
            &[("t/part-00000", "1,2\n"), ("t/_SUCCESS", ""), ("t/part-00001", "1,2\n")],
        ] {
            reads("x", archive(members), "1>2");
        }
        for members in [
            [("c/barcodes.tsv", "AAC\n"), ("c/features.tsv", "g\tA\n"), ("c/matrix.mtx", matrix)],
            [("web/web_b.mtx", "?"), ("web/web.mtx", matrix), ("web/web_nodename.txt", "a\n")],
        ] {
            reads("x -q", archive(&members), "1>2").says(members[0].0).says("not stored");
        }
        for other in ["license_owners.csv", "genes.tsv"] {
            refuses("x", archive(&[(other, "3,4\n"), ("e.csv", "1,2\n")])).says(other);
        }
        refuses("x", archive(&[("part-0", "1,2\n"), ("_committed_1", "{}")])).says("stale");
    }
    reads("x.zip", zip(&[("d\\readme.txt", "a b"), ("d\\out.x", "% bip\n1 2\n")]), "1>2");
}

#[test]
fn a_zip_is_read_in_deflate64_and_named_if_it_cannot_be() {
    // Short matches are written alike in both deflates, so only the method's number differs.
    let patched = |flags: u8, method: u8| {
        let mut bytes = zip(&[("e.csv", "1,2\n")]);
        let directory = bytes.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
        for at in [6, directory + 8] {
            (bytes[at], bytes[at + 2]) = (bytes[at] | flags, method);
        }
        bytes
    };
    reads("x.zip", patched(0, 9), "1>2");
    for (flags, method, cause) in [(1, 8, "encrypted"), (0, 98, "not read")] {
        assert!(!refuses("x.zip", patched(flags, method)).says(cause).said.contains("damaged"));
    }
}

#[test]
fn zeros_may_follow_a_gzip_member() {
    let padded =
        [pack("gz", b"1\t2\n"), vec![0; 70_000], pack("gz", b"3\t4\n"), vec![0; 5]].concat();
    reads("e.gz", &padded, "1>2|3>4");
    refuses("e.gz", [&padded[..], b"more"].concat()).says("damaged");
}

#[test]
fn a_known_format_that_is_not_read_is_named() {
    for (start, kind) in [
        (&b"\x93NUMPY\x01\0"[..], "NumPy"),
        (b"ARROW1\0\0", "Feather"),
        (b"PARE\x15\0", "encrypted"),
        (b"\x80\x04\x95\0", "pickle"),
        (b"SQLite format 3\0", "SQLite"),
        (b"version https://git-lfs.example/spec\n", "Git LFS"),
    ] {
        for name in ["e", "e.parquet", "e.npz"] {
            assert!(!refuses(name, start).says(kind).said.contains("damaged"));
        }
    }
    reads("e", b"ORC1,Zo\xeb\n", "ORC1>Zoë");
}

#[test]
fn a_matrix_may_lack_its_banner_or_hide_its_size_in_a_comment() {
    reads("m.mtx", "3 9 2\n1 9 5\n2 1 6\n", "1>9|2>1").says("no banner").says("3 left");
    reads("m.mtx", "% mine\n3 9 1\n1 9\n", "1>9");
    reads("m", mtx("pattern symmetric", "% 3 3 1\n2 1\n"), "1>2|2>1").says("in a comment");
    reads("m", mtx("integer general", "%3 3 2\n2 1 1\n3 3 1\n"), "2>1|3>3");
    reads("m", mtx("integer general", "% 9 9 2\n2 2 1\n1 1 7\n"), "1>1");
    reads("m", mtx("pattern general", &("% a remark\n".repeat(200_000) + "1 1 1\n1 1\n")), "1>1");
    reads("m --strict", mtx("real general", "1 2 2\n1 1 1.0\n1 2 1\n"), "1>1|1>2");
    refuses("m --strict", mtx("real skew-symmetric", "2 2 1\n2 1 1\n")).says("--values");
}

#[test]
fn konect_structures_counts_and_event_logs() {
    reads("out.x", "% bip positive\n% 3 2 2\n1 1 1 9\n1 1 1 10\n2 1 \n", "1>1|2>1")
        .says("1 repeated")
        .says("2 rows not stored");
    reads("out.x", "% asym unweighted\n1 2\n", "1>2");
    reads("out.x", "% sym unweighted\n% 2 2 2\n1 2\n2 2\n", "1>2|2>1|2>2").says("undirected");
    reads("out.x", "% bip signed\n1 2 -1\n", "1>2");
    reads("out.x", "% bip unweighted\n% 1 1 1\n0 5\n", "0>5").says("ignored");
    reads("out.x", "a,b\n1,2\n", "1>2");
    refuses("out.x", "% bip unweighted\n% 3 2 2\n1 1\n").says("3 edges are declared");
    for kind in ["dynamic", "positive"] {
        let log = format!("% asym {kind}\n1 2 +1 5\n1 2 -1 6\n");
        refuses("out.x", &log).says("line 3:").says("event log");
        reads("out.x --from tsv", &log, "1>2");
    }
}

#[test]
fn matrix_market_fields_and_symmetries() {
    reads("m", mtx("pattern general", "2 3 2\n1 3\n2 01\n"), "1>3|2>1");
    reads("m", mtx("Integer Symmetric", "2 2 2\n1 1 4\n2 1 0\n"), "1>1|1>2|2>1").says("not stored");
    reads("m", mtx("real skew-symmetric", "2 2 1\n2 1 -1e3\n"), "1>2|2>1");
    reads("m", mtx("complex hermitian", "2 2 1\n2 1 1 2\n"), "1>2|2>1");
    reads("m", mtx("pattern general", "0 0 0\n"), "");
}

#[test]
fn matrix_market_counts_and_bounds_are_checked() {
    let general = |rest| refuses("m.mtx", mtx("pattern general", rest));
    general("2 2 5\n1 1\n").says("5 entries");
    general("2 2 1\n1 1\n2 2\n").says("2 follow");
    general("2 2 1\n1 3\n").says("line 5:");
    general("2 2 1\n0 1\n").says("start at 1");
    general("2 2\n").says("line 4:");
    general("").says("no size line");
    refuses("m.mtx", mtx("real general", "2 2 1\n1 1\n")).says("1 value");
    refuses("m.mtx", mtx("pattern symmetric", "2 3 0\n")).says("square");
    refuses("m.mtx", "%%MatrixMarket matrix array real general\n1 1\n5\n").says("dense");
    refuses("m.mtx", "2 2 2\n1 1 1\n").says("banner").says("--from tsv");
    refuses("m.mtx --columns 2,1", mtx("pattern general", "1 1 0\n")).says("--columns");
    let vast = mtx("pattern general", "4000000000 9 1\n4000000000 1\n");
    refuses("m.mtx", &vast).says("--drop-isolated");
    reads("m.mtx --drop-isolated", &vast, "4000000000>1");
}

#[test]
fn adjacency_lists_and_baskets() {
    reads("a --from adjacency", "# lists\n0 4 8\n1\n2\t42 4\n", "0>4|0>8|2>4|2>42").says("3 left");
    reads("a --from adjacency", "0: 4 8\n2: 4\n", "0>4|0>8|2>4");
    reads("a.adj", "Ann Lee\tUp\tLake, The\n#bo\tUp\n", "#bo>Up|Ann Lee>Lake, The|Ann Lee>Up");
    refuses("a --from adjacency", "0\t4,8\n1\t5,6\n").says("looks like a list");
    reads("b --from baskets", "# shop\n5 6\n\n6 \n", "0>5|0>6|2>6").says("3 left");
    reads("b --from baskets", "whole milk,tea,\ntea,,\n", "0>tea|0>whole milk|1>tea");
}

#[test]
fn a_list_may_be_of_any_length_but_a_name_in_it_may_not() {
    let tail = " 4 \"a b\" 5\"".repeat(400_000);
    for (flags, text, edges) in [
        ("adjacency", format!("x \"c\nd\"{tail}\ny 4\n"), "5 edges"),
        ("adjacency", format!("y 4\n#x{tail}\n"), "4 edges"),
        ("adjacency --header", format!("x{tail}\ny 4 5\n"), "2 edges"),
        ("baskets", format!("1{tail}\n#{tail}\n2 1\n"), "6 edges"),
        ("gmt", format!("x\tna\t4{}5\n", "\t".repeat(3 << 20)), "2 edges"),
    ] {
        Sandbox::with("e", text).ok(&format!("compress e --from {flags}")).says(edges);
    }
    reads("e.adj", format!("1{}\n", " 123456789".repeat(3 << 20)), "1>123456789");
    for format in ["adjacency", "baskets", "gmt"] {
        let text = format!("1\t2\t3\n4\t5\t{}", "x".repeat(30 << 20));
        refuses(&format!("e --from {format}"), text).says("line 2:").says("16 MiB");
    }
}

#[test]
fn inverted_indexes_and_zuckerli_inputs() {
    let docs = words(&[1, 5, 2, 0, 3, 0, 1, 3]);
    reads("index", &docs, "0>0|0>3|2>3").says("3 left and 5 right");
    let zuckerli = words(&[132, 0, 2, 0, 0, 2, 0, 3, 0, 0, 1, 1]);
    reads("graph", &zuckerli, "0>0|0>1|1>1");
    for file in [docs, zuckerli] {
        refuses("x", &file[..file.len() - 1]).says("cut short");
        refuses("x", [&file[..file.len() - 4], &words(&[5])].concat()).says("not below");
    }
    refuses("x.docs", words(&[1, 5, u32::MAX, 0])).says("cut short");
    refuses("x", words(&[132, 0, u32::MAX, 0, 0])).says("cut short");
    refuses("x.docs", "1 2\n").says("--from");
}

#[test]
fn a_damaged_matrix_or_table_is_refused_or_right() {
    let sandbox = Sandbox::compressed("0\t1\n0\t2\n3\t1\n");
    let expected = bigc::Graph::read(sandbox.path("g.tsv")).unwrap().edge_count();
    let parquet = cfg!(feature = "parquet").then_some("g.parquet");
    for name in ["g.npz"].into_iter().chain(parquet) {
        sandbox.ok(&format!("decompress g.bigc -o {name}"));
        let whole = sandbox.read(name);
        for at in 0..whole.len() {
            sandbox.write(name, &whole[..at]);
            assert!(bigc::Graph::read(sandbox.path(name)).is_err(), "{name} cut at {at}");
        }
        for at in (0..whole.len()).filter(|_| name == "g.npz") {
            let mut flipped = whole.clone();
            flipped[at] ^= 4;
            sandbox.write(name, flipped);
            let read = bigc::Graph::read(sandbox.path(name));
            assert_eq!(read.map_or(expected, |graph| graph.edge_count()), expected);
        }
    }
}

#[cfg(feature = "arrow")]
#[test]
fn the_texts_of_a_dictionary_are_not_copied_for_each_row() {
    use std::sync::Arc;

    use arrow_array::*;

    let read = |name: String| {
        let zeros = Int32Array::from(vec![0; 40_000]);
        let names = DictionaryArray::new(zeros.clone(), Arc::new(StringArray::from(vec![name])));
        let columns: [(_, ArrayRef); 2] = [("user", Arc::new(names)), ("item", Arc::new(zeros))];
        let batch = RecordBatch::try_from_iter(columns).unwrap();
        let batches = RecordBatchIterator::new([Ok(batch.clone())], batch.schema());
        bigc::Graph::read_arrow(batches, &Default::default())
    };
    assert_eq!(read("ana".into()).unwrap().0.edge_count(), 1);
    let error = read("x".repeat(70_000)).unwrap_err().to_string();
    assert!(error.contains("65535"), "{error}");
}
