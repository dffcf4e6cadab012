//! KONECT's `out.*` files, with up to a weight and a time.

use bigc_format::raw::{NameTable, TextNames};

use super::capacity::{refuse_column, refuse_columns};
use super::numerals::numerals;
use super::records::{RecordLines, RecordText};
use super::spelling::Spelling;
use super::{Listing, Result, Stream};
use crate::error::excerpt;
use crate::graph::numbered;
use crate::io::hints;
use crate::io::read::text::parse_real;
use crate::{Format, Report};

/// Returns whether the vertices count from 1, so that the file can declare their number.
pub fn write(graph: Listing, out: &mut Stream, report: &mut Report) -> Result<bool> {
    let columns = graph.columns();
    if columns.len() > 2 {
        return refuse_columns(Format::Konect, "a weight and a time", columns);
    }
    let fields = columns.iter().map(|column| numerals(column, Format::Konect, true));
    let fields = fields.collect::<Result<Vec<_>>>()?;
    if let ([weight, time], [weights, times]) = (columns, &fields[..]) {
        let mut cells = weight.cells.iter().zip(&time.cells);
        if cells.any(|(&w, &t)| weights.get(w).is_empty() && !times.get(t).is_empty()) {
            return refuse_column(Format::Konect, &weight.field, "it has missing values");
        }
    }
    for (column, role) in columns.iter().zip(["weight", "time"]) {
        if column.field.name != role {
            let name = excerpt(&column.field.name);
            report.notes.push(format!("the column {name} was written as the {role}"));
        }
    }
    let lines = RecordLines { names: Spelling::konect(graph.names)?, separator: b'\t' };
    let declares = graph.names.iter().all(|names: &NameTable| *names == numbered(1, names.count()));
    let stated = columns.first().and_then(|column| hints::get(&column.field, hints::KONECT));
    let stated = stated.filter(|word| word.bytes().all(|letter| letter.is_ascii_lowercase()));
    writeln!(out, "% bip {}", stated.unwrap_or_else(|| kind_of_weights(graph, fields.first())))?;
    if declares {
        let lists = graph.lists;
        writeln!(out, "% {} {} {}", graph.record_count(), lists.rows(), lists.columns())?;
    }
    RecordText { lines, graph, fields, is_ragged: true }.write(out).map(|()| declares)
}

fn kind_of_weights(graph: Listing, weights: Option<&TextNames>) -> &'static str {
    let are_positive =
        |all: &TextNames| all.iter().filter_map(parse_real).all(|weight| weight > 0.0);
    match (weights.map(are_positive), graph.has_repeats()) {
        (None, false) => "unweighted",
        (None, true) => "positive",
        (Some(true), false) => "posweighted",
        (Some(true), true) => "multiposweighted",
        (Some(false), false) => "weighted",
        (Some(false), true) => "multiweighted",
    }
}
