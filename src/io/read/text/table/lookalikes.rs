//! Text that splits into fields like an edge list, and is none.

use super::syntax::HeadRows;
use crate::error::Fault;
use crate::io::read::text::records::Record;

/// Text formats that would split into fields of nonsense.
pub fn foreign_kind(head: &str) -> Option<&'static str> {
    let start: String = head.chars().filter(|c| !c.is_whitespace()).take(40).collect();
    let kinds: [(&str, &[&str]); 5] = [
        ("JSON", &["{\"", "[{", "[["]),
        ("XML or a web page", &["<?xml", "<!doctype", "<html", "<graphml"]),
        ("a Pajek network", &["*vertices", "*network"]),
        ("a GML or DOT graph", &["graph[", "graph{", "digraph{", "digraphg{"]),
        ("a Git LFS pointer", &["versionhttps://git-lfs"]),
    ];
    let start = start.to_ascii_lowercase();
    kinds.iter().find(|(_, starts)| starts.iter().any(|s| start.starts_with(s))).map(|kind| kind.0)
}

/// Refuses a table whose first two columns are plainly not the ends of edges.
pub fn check_rows(sample: &HeadRows, first_line: u64) -> Result<(), Fault> {
    let rows: Vec<_> = sample.rows().filter(|row| row.line >= first_line).collect();
    let all = |test: fn(&Record) -> bool| rows.len() > 1 && rows.iter().all(|row| test(row));
    let cause = if all(is_incidence_row) && rows.iter().any(|row| row.cell(1) != rows[0].cell(1)) {
        "this looks like a dense matrix of zeros and ones, not an edge list; save it as pairs or as \
         a sparse matrix, or insist with `columns = 1,2`"
    } else if all(is_tuple) {
        "brackets enclose the fields of each line, and would become part of the names; remove \
         them, or insist with `columns = 1,2`"
    } else {
        return Ok(());
    };
    Err(Fault::at(rows[0].line, cause))
}

fn is_incidence_row(row: &Record) -> bool {
    row.width() > 3 && row.cells().skip(1).all(|cell| matches!(cell, "0" | "1" | "0.0" | "1.0"))
}

fn is_tuple(row: &Record) -> bool {
    let opened = |cell: &str| {
        cell.matches(['(', '[', '{']).count() as isize
            - cell.matches([')', ']', '}']).count() as isize
    };
    opened(row.cell(0)) > 0 && opened(row.cell(row.width() - 1)) < 0
}
