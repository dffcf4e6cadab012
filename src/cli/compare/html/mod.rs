//! A comparison as one page, with no script and nothing to fetch.

mod bars;
mod markup;
mod matrix;

use self::markup::{escaped, joined};
use super::comparison::Comparison;
use super::density::Matrices;
use super::table::Table;

const STYLE: &str = include_str!("style.css");

pub fn as_html(comparison: &Comparison) -> String {
    let name = escaped(&comparison.name);
    let (edges, [left, right]) = (comparison.edges, comparison.vertices);
    let notes = joined(&comparison.notes, |note| format!("<p>{}</p>\n", escaped(note)));
    let sections = [
        ("Sizes", Some(bars::sizes(comparison))),
        ("Where the bits go", bars::parts(comparison)),
        ("The adjacency matrix", comparison.matrices.as_ref().map(Matrices::as_html)),
        ("All figures", Some(table(&comparison.size_table()) + &notes)),
        ("Each technique on and off", comparison.ablation_table().as_ref().map(table)),
    ];
    let sections = joined(sections, |(title, body)| {
        body.map_or(String::new(), |body| format!("<h2>{title}</h2>\n{body}"))
    });
    format!(
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>bigc compare: {name}</title>
<style>
{STYLE}</style>
</head>
<body>
<h1>{name}</h1>
<p>Edges: {edges}. Left vertices: {left}. Right vertices: {right}.</p>
{sections}</body>
</html>
"#
    )
}

fn table(table: &Table) -> String {
    let line = |cells: String| format!("<tr>{cells}</tr>\n");
    let head = line(joined(&table.columns, |column| format!("<th>{column}</th>")));
    let groups = joined(&table.groups, |(heading, rows)| {
        let heading = line(format!(r#"<th colspan="{}">{heading}</th>"#, table.columns.len()));
        let rows = joined(rows, |row| line(joined(row, |cell| format!("<td>{cell}</td>"))));
        format!("<tbody>\n{heading}{rows}</tbody>\n")
    });
    format!("<div class=\"scroll\"><table>\n<thead>{head}</thead>\n{groups}</table></div>\n")
}
