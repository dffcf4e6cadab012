//! The bar charts: whole sizes, and the parts of bigc's files.

use super::markup::joined;
use crate::cli::compare::comparison::Comparison;
use crate::cli::compare::row::{Contract, Row};
use crate::cli::compare::{own, zuckerli};
use crate::cli::console::unit;

/// A bar's label, and its segments, each with a style class, a tooltip and a number of bits.
struct Bar {
    label: String,
    segments: Vec<(&'static str, &'static str, u64)>,
}

impl Bar {
    fn bits(&self) -> u64 {
        self.segments.iter().map(|&(_, _, bits)| bits).sum()
    }
}

pub fn sizes(comparison: &Comparison) -> String {
    let bar = |row: &Row| {
        let class = match row.method {
            own::METHOD | zuckerli::METHOD => row.method,
            "input" | "text" => return None,
            _ => "general",
        };
        let file = (class, "file", 8 * (row.bytes - row.added_bytes));
        let added = ("added", "orders and names", 8 * row.added_bytes);
        let mark = if row.is_queryable { " ●" } else { "" };
        Some(Bar { label: row.label() + mark, segments: vec![file, added] })
    };
    let has_additions = comparison.rows.iter().any(|row| row.added_bytes > 0);
    let pale = " The pale end of a Zuckerli bar is what getting the names back adds.";
    format!(
        "<p>Bits per {}; shorter is better. ● can be queried without decompressing.{}</p>\n{}",
        unit(comparison.records.is_some()),
        if has_additions { pale } else { "" },
        charts(comparison, bar)
    )
}

pub fn parts(comparison: &Comparison) -> Option<String> {
    let example = comparison.rows.iter().find(|row| !row.parts.is_empty())?;
    let legend =
        joined(&example.parts, |(part, _)| format!(r#"<span><i class="{part}"></i>{part}</span>"#));
    let bar = |row: &Row| {
        let segments = row.parts.iter().map(|&(part, bits)| (part, part, bits)).collect();
        (!row.parts.is_empty()).then(|| Bar { label: row.label(), segments })
    };
    Some(format!("<p class=\"legend\">{legend}</p>\n{}", charts(comparison, bar)))
}

/// A chart for each contract, each on its own scale.
fn charts(comparison: &Comparison, bar: impl Fn(&Row) -> Option<Bar>) -> String {
    let rate = |bits: u64| bits as f64 / comparison.record_count() as f64;
    joined(Contract::BOTH, |contract| {
        let bars: Vec<Bar> = comparison.best_rows(contract).into_iter().filter_map(&bar).collect();
        let Some(longest) = bars.iter().map(Bar::bits).max() else { return String::new() };
        let lines = joined(&bars, |bar| {
            let segments = joined(&bar.segments, |&(class, title, bits)| {
                let (width, rate) = (100.0 * bits as f64 / longest as f64, rate(bits));
                format!(
                    r#"<i class="{class}" style="width:{width:.2}%" title="{title}: {rate:.3}"></i>"#
                )
            });
            let (label, total) = (&bar.label, rate(bar.bits()));
            format!("<span>{label}</span><b>{total:.2}</b><div>{segments}</div>\n")
        });
        format!("<h3>{}</h3>\n<div class=\"bars\">\n{lines}</div>\n", contract.heading())
    })
}
