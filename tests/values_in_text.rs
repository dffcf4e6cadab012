//! Values in and out of the text formats.

mod common;

use bigc::{Error, ExportOptions, Format, Graph, ReadOptions, Report};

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
