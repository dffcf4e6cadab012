//! One schema for several inputs, whether they are joined in memory, within a budget or by appends.

use bigc::TimeUnit::{Microsecond, Millisecond, Nanosecond, Second};
use bigc::ValueType::{self, Date, Decimal, Duration, Float32, Float64, Int8, Int64, Text, Time};
use bigc::{
    ColumnBuilder, Dataset, Field, Graph, GraphBuilder, Index, ReadOptions, Report, Values,
};

use crate::common::Sandbox;
use crate::library::{fast, small, text_of, with_values};

/// Writes a bigc file with the columns `user`, `item` and `v`, and one record.
fn write_typed(
    sandbox: &Sandbox,
    name: &str,
    user: u64,
    field: Field,
    values: Values,
    is_null: bool,
) {
    let mut builder = GraphBuilder::new();
    builder.add_edge(user, 1).unwrap();
    let mut column = ColumnBuilder::new(field);
    column.extend(values, Some(&[is_null])).unwrap();
    let ends = ["user", "item"].map(|name| Field::new(name, Int64));
    let graph = builder.build_with_values(ends, vec![column.build().unwrap()]).unwrap();
    sandbox.write(name, bigc::compress(&graph, &fast(Index::Left)).bytes);
}

type Typed<'a> = (ValueType, Values<'a>);

/// The files `a.bigc` and `b.bigc`, with one record each.
fn two_typed(first: Typed, second: Typed) -> Sandbox {
    let sandbox = Sandbox::new();
    write_typed(&sandbox, "a.bigc", 1, Field::new("v", first.0), first.1, false);
    write_typed(&sandbox, "b.bigc", 2, Field::new("v", second.0), second.1, false);
    sandbox
}

fn stamp(unit: bigc::TimeUnit, zone: &str) -> ValueType {
    ValueType::Timestamp { unit, zone: Some(zone.into()).filter(|_| !zone.is_empty()) }
}

/// The type of the last column, and its values as CSV has them.
fn last_column(graph: &Graph) -> String {
    let text = text_of(graph);
    let values = text.lines().skip(1).map(|line| line.rsplit(',').next().unwrap());
    let kind = graph.schema().unwrap().values.pop().unwrap().kind;
    format!("{kind}: {}", Vec::from_iter(values).join("|"))
}

fn stored(sandbox: &Sandbox) -> String {
    let dataset = Dataset::open(sandbox.path("d")).unwrap();
    let columns = Vec::from_iter(0..dataset.manifest().schema().unwrap().values.len());
    last_column(&dataset.decode(Some(&columns)).unwrap())
}

/// Joins the files in memory and within a budget, which must agree.
#[track_caller]
fn joined(sandbox: &Sandbox, names: &[&str], options: &ReadOptions) -> (String, Report) {
    let paths = Vec::from_iter(names.iter().map(|name| sandbox.path(name)));
    let (graph, report) = Graph::read_all(&paths, options).unwrap();
    let written = small(&sandbox.path("d"), &fast(Index::Left))
        .mode(bigc::WriteMode::Overwrite)
        .write_paths(&paths, options);
    assert_eq!(written.unwrap().1.losses, report.losses);
    assert_eq!(stored(sandbox), last_column(&graph));
    (last_column(&graph), report)
}

#[test]
fn parts_of_different_types_get_one_that_holds_every_value() {
    let decimal = |precision, scale| Decimal { precision, scale };
    for (first, second, expected) in [
        ((Int8, Values::Int(&[-1])), (ValueType::UInt32, Values::UInt(&[7])), "int64: -1|7"),
        (
            (Int8, Values::Int(&[-1])),
            (ValueType::UInt64, Values::UInt(&[u64::MAX])),
            "decimal(20, 0): -1|18446744073709551615",
        ),
        ((Int64, Values::Int(&[3])), (Float32, Values::Float32(&[0.5])), "float64: 3|0.5"),
        (
            (decimal(2, 2), Values::Decimal(&[10])),
            (decimal(4, 1), Values::Decimal(&[1999])),
            "decimal(5, 2): 0.10|199.9",
        ),
        (
            (Duration(Second), Values::Int(&[2])),
            (Duration(Millisecond), Values::Int(&[5])),
            "duration[ms]: 2000|5",
        ),
        (
            (Time(Second), Values::Int(&[61])),
            (Time(Millisecond), Values::Int(&[1500])),
            "time[ms]: 00:01:01|00:00:01.5",
        ),
        (
            (Date, Values::Int(&[1])),
            (stamp(Second, ""), Values::Int(&[60])),
            "timestamp[s]: 1970-01-02|1970-01-01T00:01:00",
        ),
        // Nanoseconds do not reach the first.
        (
            (stamp(Second, "UTC"), Values::Int(&[32_503_680_000])),
            (stamp(Nanosecond, "Etc/UTC"), Values::Int(&[1_000_000_000])),
            "timestamp[s, UTC]: 3000-01-01T00:00:00Z|1970-01-01T00:00:01Z",
        ),
    ] {
        let (column, report) =
            joined(&two_typed(first, second), &["a.bigc", "b.bigc"], &with_values());
        assert_eq!((&*column, &report.losses[..]), (expected, &[][..]));
    }
}

#[test]
fn parts_with_no_common_type_lose_theirs_aloud_or_are_refused() {
    let files = ["a.bigc", "b.bigc"];
    let sandbox =
        two_typed((Int64, Values::Int(&[(1 << 53) + 1])), (Float64, Values::Float64(&[0.1])));
    let (column, report) = joined(&sandbox, &files, &with_values());
    assert_eq!(column, "text: 9007199254740993|0.1");
    assert_eq!(report.diagnostics.last().unwrap().column.as_deref(), Some("v"));

    let [oslo, lima] =
        ["Europe/Oslo", "America/Lima"].map(|zone| (stamp(Second, zone), Values::Int(&[0])));
    let (column, report) = joined(&two_typed(oslo, lima), &files, &with_values());
    assert!(
        column.starts_with("timestamp[s, UTC]") && report.losses[0].contains("Oslo"),
        "{column}"
    );

    let lengths = two_typed(
        (Duration(Second), Values::Int(&[i64::MAX])),
        (Duration(Nanosecond), Values::Int(&[1])),
    );
    lengths.fails(1, "compress a.bigc b.bigc -o x.bigc").says("\"v\"").says("duration");
}

#[test]
fn text_beside_a_stated_type_takes_that_type_if_it_can() {
    let sandbox = two_typed((Int8, Values::Int(&[5])), (Text, Values::Text(&["007"])));
    sandbox.write("small.csv", "item,user,v\n1,3,6\n");
    sandbox.write("half.csv", "user,item,v\n3,1,0.5\n");
    for (files, expected) in [
        (["a.bigc", "small.csv"], "int8: 5|6"),
        (["a.bigc", "half.csv"], "float64: 5|0.5"),
        (["b.bigc", "small.csv"], "text: 007|6"),
    ] {
        let (column, report) = joined(&sandbox, &files, &with_values());
        assert_eq!((&*column, &report.losses[..]), (expected, &[][..]));
    }
}

#[test]
fn an_append_takes_what_fits_exactly_and_refuses_the_rest_by_column() {
    let cents = Decimal { precision: 4, scale: 2 };
    let zoned = |unit, zone| (stamp(unit, zone), Values::Int(&[0]));
    for (first, second, expected) in [
        ((Int8, Values::Int(&[1])), (Float64, Values::Float64(&[2.0])), Some("int8: 1|2.0")),
        ((Int8, Values::Int(&[1])), (Float64, Values::Float64(&[2.5])), None),
        ((Int8, Values::Int(&[1])), (Text, Values::Text(&["2"])), None),
        ((Text, Values::Text(&["1"])), (Int8, Values::Int(&[2])), None),
        ((Float32, Values::Float32(&[0.5])), (Int64, Values::Int(&[2])), Some("float32: 0.5|2")),
        ((Float32, Values::Float32(&[0.5])), (Int64, Values::Int(&[(1 << 24) + 1])), None),
        (
            (cents.clone(), Values::Decimal(&[1250])),
            (Decimal { precision: 9, scale: 1 }, Values::Decimal(&[15])),
            Some("decimal(4, 2): 12.50|1.5"),
        ),
        ((cents, Values::Decimal(&[1250])), (Int64, Values::Int(&[100])), None),
        (
            (Duration(Second), Values::Int(&[1])),
            (Duration(Millisecond), Values::Int(&[1500])),
            None,
        ),
        (
            zoned(Nanosecond, "Asia/Kolkata"),
            zoned(Microsecond, "Asia/Calcutta"),
            Some("timestamp[ns, Asia/Kolkata]: 1970-01-01T00:00:00Z|1970-01-01T00:00:00Z"),
        ),
        (zoned(Second, "Asia/Kolkata"), zoned(Second, "UTC"), None),
        (zoned(Second, "UTC"), zoned(Second, ""), None),
    ] {
        let sandbox = two_typed(first, second);
        sandbox.ok("append d a.bigc");
        match expected {
            Some(expected) => {
                sandbox.ok("append d b.bigc --strict");
                assert_eq!(stored(&sandbox), expected);
            }
            None => drop(sandbox.fails(1, "append d b.bigc").says("column \"v\"")),
        }
    }
}

#[test]
fn appended_text_may_spell_a_value_of_the_type_in_any_unambiguous_way() {
    let sandbox = two_typed((Int64, Values::Int(&[1])), (Time(Second), Values::Int(&[0])));
    sandbox.ok("append d a.bigc");
    sandbox.write("whole.csv", "user,item,v\n3,1,4.0\n");
    sandbox.write("thousand.csv", "user,item,v\n3,1,4.000\n");
    sandbox.ok("append d whole.csv");
    sandbox.fails(1, "append d thousand.csv").says("\"4.000\"");
    assert_eq!(stored(&sandbox), "int64: 1|4.0");
    sandbox.write("clock.csv", "user,item,v\n3,1,08:30:00\n");
    assert_eq!(
        joined(&sandbox, &["b.bigc", "clock.csv"], &with_values()).0,
        "time[s]: 00:00:00|08:30:00"
    );
}

#[test]
fn an_append_keeps_to_the_narrower_type_of_a_hint() {
    for (kind, hint, first, other) in [
        (Float32, "half", Values::Float32(&[0.5]), "0.1"),
        (Text, "uuid", Values::Text(&["00000000-0000-0000-0000-00000000000a"]), "nobody"),
    ] {
        let sandbox = Sandbox::with("more.csv", format!("user,item,v\n2,1,{other}\n"));
        let mut field = Field::new("v", kind);
        field.hint = hint.into();
        write_typed(&sandbox, "a.bigc", 1, field, first, false);
        sandbox.ok("append d a.bigc");
        sandbox.fails(1, "append d more.csv").says("column \"v\"").says(other);
    }
}

#[test]
fn a_column_that_was_all_null_takes_the_type_of_its_first_values() {
    let sandbox = Sandbox::with("null.jsonl", "{\"user\":1,\"item\":1,\"v\":null}\n");
    sandbox.write("half.csv", "user,item,v\n2,1,0.5\n");
    sandbox.write("word.csv", "user,item,v\n3,1,many\n");
    sandbox.ok("append d null.jsonl --columns user,item --values");
    sandbox.ok("append d half.csv");
    sandbox.fails(1, "append d word.csv").says("float64");
    sandbox.ok("append d null.jsonl");
    sandbox.ok("verify d");
    assert_eq!(stored(&sandbox), "float64: ||0.5");

    write_typed(&sandbox, "null.bigc", 1, Field::new("v", Date), Values::Int(&[0]), true);
    sandbox.ok("compress null.bigc -f -o d --memory 32M");
    sandbox.ok("append d word.csv");
    assert_eq!(stored(&sandbox), "text: |many");
}

#[test]
fn a_dataset_with_no_records_keeps_its_columns_and_takes_their_types_later() {
    let sandbox = Sandbox::with("empty.csv", "user,item,v\n");
    sandbox.write("day.csv", "item,v,user\ntea,0.5,ana\ntea,0.5,ana\n");
    sandbox.ok("compress empty.csv --values --memory 32M -o d");
    sandbox.ok("append d empty.csv");
    sandbox.ok("compact d");
    sandbox.ok("append d day.csv");
    assert_eq!(
        sandbox.ok("decompress d --to csv").text(),
        "user,item,v\nana,tea,0.5\nana,tea,0.5\n"
    );
}

#[test]
fn nulls_stay_apart_from_empty_texts() {
    let sandbox = Sandbox::with("a.csv", "user,item,v\n1,1,\"\"\n2,1,\n3,1,x\n");
    let lines = ["\"\"", "null", "\"x\""].iter().zip(1..);
    let line = |(value, user)| format!("{{\"user\":{user},\"item\":1,\"v\":{value}}}\n");
    sandbox.write("a.jsonl", lines.map(line).collect::<String>());
    let mut options = with_values();
    options.columns = Some(["user".into(), "item".into()]);
    for name in ["a.csv", "a.jsonl"] {
        assert_eq!(joined(&sandbox, &[name], &options).0, "text: \"\"||x");
    }
    sandbox.write("b.csv", "user,item,v\n4,1,\"\"\n5,1,\n");
    sandbox.ok("append d b.csv");
    sandbox.ok("compact d");
    assert_eq!(stored(&sandbox), "text: \"\"||x|\"\"|");
}

#[test]
fn json_strings_are_text_or_times_and_its_numbers_are_numbers() {
    let mut options = with_values();
    options.columns = Some(["u".into(), "i".into()]);
    for (values, expected) in [
        (["\"007\"", "\"12\""], "text: 007|12"),
        (["\"2024-02-29\"", "null"], "date: 2024-02-29|"),
        (["NaN", "-Infinity"], "text: NaN|-Infinity"),
        (["NaN", "1.5"], "float64: NaN|1.5"),
        (["\"1\"", "2"], "int64: 1|2"),
    ] {
        let line = |(value, user)| format!("{{\"u\":{user},\"i\":1,\"v\":{value}}}\n");
        let sandbox =
            Sandbox::with("a.jsonl", values.iter().zip(1..).map(line).collect::<String>());
        assert_eq!(joined(&sandbox, &["a.jsonl"], &options).0, expected);
    }
}

#[test]
fn a_set_of_pairs_remembers_what_its_sides_are_called() {
    let sandbox = Sandbox::with("first.csv", "koch,gericht\n9,4\n");
    sandbox.write("none.csv", "koch,gericht\n");
    sandbox.write("swapped.csv", "tag,gericht,koch\n1,5,8\n");
    sandbox.write("bare.csv", "7,6\n");
    sandbox.write("other.csv", "user,item\n6,7\n");
    for name in ["first", "none", "swapped", "bare"] {
        sandbox.ok(&format!("append d {name}.csv"));
        sandbox.ok("compact d");
    }
    sandbox.fails(1, "append d other.csv --strict").says("\"koch\"").says("--columns");
    sandbox.ok("append d other.csv --strict --columns item,user");
    assert_eq!(sandbox.ok("decompress d").text(), "7\t6\n8\t5\n9\t4\n");
}

#[test]
fn a_bigc_file_with_its_sides_the_other_way_round_is_turned() {
    let sandbox = Sandbox::with("a.csv", "user,item,v\n1,20,3\n");
    sandbox.write("b.csv", "item,user,v\n40,2,5\n");
    sandbox.ok("compress b.csv --values");
    sandbox.ok("compress a.csv b.bigc --values -o all.bigc");
    sandbox.ok("append d a.csv --values");
    sandbox.ok("append d b.bigc");
    for name in ["all.bigc", "d"] {
        let back = sandbox.ok(&format!("decompress {name} --to csv"));
        assert_eq!(back.text(), "user,item,v\n1,20,3\n2,40,5\n");
    }
}

#[test]
fn matrices_do_not_overlay_in_silence() {
    let sandbox =
        Sandbox::with("m.mtx", "%%MatrixMarket matrix coordinate integer general\n2 2 1\n1 2 5\n");
    sandbox.ok("append d m.mtx --values --strict");
    sandbox.ok("compact d");
    sandbox.ok("append d m.mtx -q").says("--stack left");
    sandbox.fails(1, "compress m.mtx m.mtx --values --strict -o x.bigc").says("--stack left");
}

#[test]
fn the_records_of_a_pair_that_spans_parts_come_out_in_order() {
    let sandbox = Sandbox::new();
    for (name, values) in
        [("a.csv", ["5", "-300"]), ("b.csv", ["", "1000"]), ("c.csv", ["7", "-2"])]
    {
        sandbox.write(name, format!("user,item,v\n1,1,{}\n1,1,{}\n", values[0], values[1]));
        sandbox.ok(&format!("append d {name} --values"));
    }
    let many = String::from_iter((0..60_000).map(|row| format!("1,1,{}\n", row * 7919 % 60_000)));
    sandbox.write("many.csv", format!("user,item,v\n{many}"));
    sandbox.ok("append d many.csv --level fast");
    let back = sandbox.ok("decompress d --to csv --memory 32M");
    let values = back.text().lines().skip(1).map(|line| line[4..].parse().unwrap_or(i64::MAX));
    assert!(values.clone().is_sorted() && values.count() == 60_006);
}
