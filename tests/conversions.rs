//! On the way out, a value is exact or a warning names its column.

mod common;

use common::Sandbox;

/// A file whose column `x` has these fields.
fn with_fields(fields: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    let lines = fields.iter().zip(1..).map(|(field, row)| format!("{row};{};{field}\n", row % 3));
    sandbox.write("in.csv", format!("a;b;x\n{}", String::from_iter(lines)));
    sandbox.ok("compress in.csv --values -o g.bigc");
    sandbox
}

fn many(field: impl Fn(u64) -> String) -> Vec<String> {
    (0..200).map(field).collect()
}

#[test]
fn what_a_typed_output_changes_is_named_and_strict_refuses_it() {
    let ids = many(|k| (1402233445566778001 + 2 * k).to_string());
    let invoices = many(|k| (70000 + k).to_string());
    for (most, last, cause) in [
        (&ids, "1.4E+18", "are rounded"),
        (&invoices, "R7", "written as null"),
        (&invoices, "00501", "leading zeros"),
        (&invoices, "+4420794600", "plus sign"),
        (&many(|k| format!("{k:05}")), "10001", "leading zeros"),
    ] {
        let sandbox = with_fields(&Vec::from_iter(most.iter().map(|own| &**own).chain([last])));
        for budget in ["", "--memory 32M"] {
            let call = format!("decompress g.bigc -q -f -o out.parquet {budget}");
            sandbox.ok(&call).says(cause).says("\"x\"").says("--to csv");
            sandbox.fails(1, &format!("{call} --strict")).says(cause);
        }
        assert_eq!(sandbox.ok("decompress g.bigc -q --strict --to csv").said, "");
    }
}

#[test]
fn other_spellings_of_the_same_number_are_no_change() {
    let sandbox = with_fields(&["1.50", "+1", "1e3", "0.10000000000000001", "NA", "-0.0", "inf"]);
    assert_eq!(sandbox.ok("decompress g.bigc -q --strict -o out.parquet").said, "");
}

#[test]
fn matrix_market_gets_numerals_that_others_read() {
    let sandbox = with_fields(&["+1", "-1"]);
    assert!(sandbox.ok("decompress g.bigc --to mtx").text().ends_with("1 1 1\n2 2 -1\n"));
    let sandbox = with_fields(&["9007199254740993", "0.5"]);
    sandbox.ok("decompress g.bigc -q --to mtx").says("are rounded");
    sandbox.fails(1, "decompress g.bigc -o out.npz").says("cannot hold the column");
}

#[test]
fn a_frequency_is_at_least_one() {
    with_fields(&["2", "0"]).fails(1, "decompress g.bigc -o out.docs").says("from 1 up");
}

#[test]
fn a_decimal_comma_is_quoted_in_any_order() {
    let sandbox = with_fields(&["1,5"]);
    for order in ["", "--unsorted"] {
        let csv = sandbox.ok(&format!("decompress g.bigc --to csv {order}"));
        assert_eq!(csv.text(), "a,b,x\n1,1,\"1,5\"\n");
    }
}

#[test]
fn an_output_named_for_another_format_is_said_to_be_text() {
    let sandbox = with_fields(&["1"]);
    sandbox.ok("decompress g.bigc -q -o out.H5AD.gz").says(".h5ad").says("--to");
    for call in ["-o out.txt", "-o out.json --to csv"] {
        assert_eq!(sandbox.ok(&format!("decompress g.bigc -q {call}")).said, "");
    }
}

#[cfg(unix)]
#[test]
fn a_file_name_cannot_steer_the_terminal() {
    let sandbox = Sandbox::with("a\x1b[31m.csv", "1,2\n");
    for call in
        ["compress @.csv", "compress @.csv", "verify @.bigc", "info @.csv", "append @ @.csv"]
    {
        let said = sandbox.run(&call.replace('@', "a\x1b[31m")).said;
        assert!(said.contains("a\\u{1b}[31m") && !said.contains('\x1b'), "{said:?}");
    }
}
