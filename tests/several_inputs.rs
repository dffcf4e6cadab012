//! One graph from several files, from a folder of parts, or from bigc files.

mod common;

use std::fs;

use common::Sandbox;

fn with_files(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    for (path, content) in files {
        fs::create_dir_all(sandbox.path(path).parent().unwrap()).unwrap();
        sandbox.write(path, content);
    }
    sandbox
}

/// What comes back, and what `compress` said.
#[track_caller]
fn joined(sandbox: &Sandbox, arguments: &str) -> (String, String) {
    let said = sandbox.ok(&format!("compress -f -o all.bigc {arguments}")).said;
    (sandbox.ok("decompress all.bigc").text().replace('\t', ",").replace('\n', " "), said)
}

#[test]
fn several_files_are_matched_by_column_name() {
    let sandbox = with_files(&[
        ("a.csv", "user,item,stars\n1,2,4\n"),
        ("b.tsv", "note\tstars\titem\tuser\nok\t3.5\t2\t1\n"),
        ("c.txt", "5 6 1\n"),
        ("films.csv", "movie,title\n2,Up\n"),
        ("m.mtx", "%%MatrixMarket matrix coordinate pattern general\n3 1 1\n1 1\n"),
    ]);
    let (back, said) = joined(&sandbox, "a.csv b.tsv c.txt");
    assert_eq!(back, "1,2 5,6 ");
    assert!(
        said.contains("(\"stars\", \"note\") of 3 rows") && said.contains("1 repeated"),
        "{said}"
    );
    let (back, _) = joined(&sandbox, "a.csv b.tsv c.txt --values --strict");
    assert_eq!(back, "user,item,stars,note 1,2,3.5,ok 1,2,4, 5,6,1, ");
    assert!(joined(&sandbox, "c.txt m.mtx").1.contains("4 left and 2 right"));
    sandbox.fails(1, "compress a.csv films.csv -o x.bigc").says("films.csv").says("\"user\"");
    sandbox.fails(1, "compress a.csv none.csv -o x.bigc").says("none.csv");
    sandbox.fails(1, "compress a.csv b.tsv -f -o b.tsv").says("it is the input");
    sandbox.fails(2, "compress a.csv b.tsv").says("-o");
    sandbox.fails(2, "compress a.csv - -o x.bigc").says("standard input");
}

#[test]
fn a_folder_of_text_parts_is_read_as_its_largest_part_is() {
    let sandbox = with_files(&[
        ("t/part-00000.csv", "wer,was\n"),
        ("t/part-00001.csv", "wer,was\n1,2\n3,4\n"),
        ("t/part-00002.csv", ""),
        ("t/_SUCCESS", ""),
        ("t/.part-00000.csv.crc", "crc"),
        ("split/xaa", "id,source,target\n7,1,2\n"),
        ("split/xab", "8,3,4\n"),
        ("bare/000000_0", "ana,pen\nbo,ink\n"),
        ("bare/000001_0", "cy,book\n"),
        ("p/day=1%3A00/part-0.csv", "a,b\n1,2\n"),
        ("p/day=__HIVE_DEFAULT_PARTITION__/part-0.csv", "a,b\n3,4\n"),
    ]);
    assert_eq!(joined(&sandbox, "t --strict").0, "1,2 3,4 ");
    assert_eq!(joined(&sandbox, "split").0, "1,2 3,4 ");
    assert_eq!(joined(&sandbox, "bare --strict").0, "ana,pen bo,ink cy,book ");
    sandbox.fails(1, "compress p").says("\"day\"");
    assert_eq!(joined(&sandbox, "p --columns a,b --values").0, "a,b,day 1,2,1:00 3,4, ");
}

#[test]
fn a_folder_of_different_tables_is_refused() {
    for (files, cause) in [
        ([("t/edges.txt", "1 2\n"), ("t/nodes.txt", "1 5\n")], "nodes.txt"),
        ([("t/a.csv", "user,item\n1,2\n3,4\n"), ("t/b.csv", "item,year\n2,9\n")], "\"user\""),
        ([("t/a.csv", "1,2\n3,4\n"), ("t/b.csv", "1,2,3\n")], "3 fields"),
        ([("t/a.csv", "wer,was\nx,y\n"), ("t/b.csv", "wer,was\nz,y\n")], "--header"),
        ([("t/a.csv", "1,2\n"), ("t/b/a.csv", "1,2\n")], "\"b\""),
        ([("t/part-0", "1,2\n3,4\n"), ("t/part-1", "1,2\n5\n")], "part-1"),
    ] {
        with_files(&files).fails(1, "compress t").says(cause);
    }
}

#[test]
fn only_the_parts_that_spark_committed_count() {
    let [old, new, failed] = [1, 2, 3].map(|job| format!("part-0-tid-{job}-x.csv"));
    let sandbox = with_files(&[
        (&format!("t/{old}"), "1,1\n"),
        (&format!("t/{new}"), "2,2\n"),
        (&format!("t/{failed}"), "3,3\n"),
        ("t/_committed_1", &format!("{{\"added\":[\"{old}\"],\"removed\":[]}}")),
        ("t/_committed_2", &format!("{{\"added\":[\"{new}\"],\"removed\":[\"{old}\"]}}")),
        ("t/_started_3", ""),
        ("s/part-1.csv", "1,1\n"),
        ("s/part-2.csv", "2,2\n"),
        (
            "s/_spark_metadata/9.compact",
            "v1\n{\"path\":\"file:///s/part-2.csv\",\"action\":\"add\"}\n",
        ),
    ]);
    for folder in ["t", "s"] {
        let (back, said) = joined(&sandbox, &format!("{folder} --strict"));
        assert!(back == "2,2 " && said.contains("stale part"), "{back} {said}");
    }
    sandbox.write("t/by-hand.csv", "4,4\n");
    sandbox.fails(1, "compress t --strict").says("by-hand.csv");
    fs::remove_file(sandbox.path("s/part-2.csv")).unwrap();
    sandbox.fails(1, "compress s").says("\"part-2.csv\", which is missing");
}

#[test]
fn an_unpacked_download_gives_its_matrix() {
    let matrix = "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n";
    let sandbox = with_files(&[
        ("cells/hg19/matrix.mtx", matrix),
        ("cells/hg19/genes.tsv", "g1\tA\ng2\tB\n"),
        ("cells/hg19/barcodes.tsv", "AAC\nAAG\n"),
    ]);
    let (back, said) = joined(&sandbox, "cells -q");
    assert!(back == "g1,AAG " && said.is_empty(), "{back} {said}");
}

#[test]
fn a_bigc_file_is_an_input_and_keeps_its_values() {
    let sandbox =
        with_files(&[("r.csv", "user,item,n,day\n1,2,04,mon\n1,2,5,tue\n"), ("e.adj", "7 8\n9\n")]);
    sandbox.ok("compress r.csv --values");
    sandbox.ok("compress e.adj");
    for name in ["r.bigc", "e.bigc"] {
        joined(&sandbox, &format!("{name} --strict"));
        assert_eq!(sandbox.read("all.bigc"), sandbox.read(name));
    }
    assert_eq!(joined(&sandbox, "r.bigc --values=day").0, "user,item,day 1,2,mon 1,2,tue ");
    assert_eq!(joined(&sandbox, "r.bigc e.bigc --no-values").0, "1,2 7,8 ");
    assert!(joined(&sandbox, "e.bigc --drop-isolated").1.contains("1 left"));
    let back = joined(&sandbox, "r.bigc r.csv --values --strict").0;
    assert_eq!([" 1,2,04,mon", " 1,2,5,tue"].map(|record| back.matches(record).count()), [2, 2]);
    sandbox.fails(1, "compress r.bigc r.csv -o x.bigc").says("--no-values");
    sandbox.fails(1, "compress r.bigc --force").says("it is the input");
    sandbox.write("cut.bigc", &sandbox.read("r.bigc")[..40]);
    sandbox.fails(1, "compress cut.bigc -o x.bigc").says("damaged");
}

#[test]
fn the_limit_on_value_columns_is_that_of_all_files_together() {
    let table = |stem: &str| {
        let labels: String = (0..2049).map(|column| format!(",{stem}{column}")).collect();
        format!("user,item{labels}\n1,2{}\n", ",3".repeat(2049))
    };
    let sandbox = with_files(&[("a.csv", &table("a")), ("b.csv", &table("b"))]);
    for flags in ["", "--memory 256M"] {
        let arguments = format!("compress a.csv b.csv --values -o all {flags}");
        sandbox.fails(1, &arguments).says("4098 value columns");
    }
}
