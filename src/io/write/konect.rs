//! KONECT's `out.*` files, with up to a weight and a time.

use bigc_format::raw::TextNames;

use super::capacity::{refuse_column, refuse_columns};
use super::failure::Result;
use super::numerals::numerals;
use super::records::{RecordLines, RecordText};
use super::spelling::Spelling;
use super::{Piece, Pieces};
use crate::error::excerpt;
use crate::graph::hints;
use crate::io::read::text::parse_real;
use crate::output::Stream;
use crate::{Diagnostic, Format, Report};

/// Returns whether the vertices count from 1, so that the file can declare their number.
pub fn write(graph: Pieces, out: &mut Stream, report: &mut Report) -> Result<bool> {
    let columns = graph.columns();
    if columns.len() > 2 {
        return refuse_columns(Format::Konect, "a weight and a time", columns);
    }
    for (column, role) in columns.iter().zip(["weight", "time"]) {
        if column.field.name != role {
            let name = excerpt(&column.field.name);
            let note = format!("the column {name} was written as the {role}");
            report.push(Diagnostic::note(note).in_column(&column.field.name));
        }
    }
    let declares =
        graph.sides.iter().all(|side| side.count == 0 || side.ids == Some([1, side.count]));
    let stated = columns.first().and_then(|column| hints::get(&column.field, hints::KONECT));
    let stated = stated.filter(|word| word.bytes().all(|letter| letter.is_ascii_lowercase()));
    let mut are_positive = columns.first().map(|_| true);
    graph.check_first(|piece| text_of(piece, &mut are_positive).map(drop))?;
    graph.for_each(|piece| {
        let text = text_of(piece, &mut are_positive)?;
        if piece.is_first {
            let kind = kind_of_weights(are_positive, graph.records > graph.edges);
            writeln!(out, "% bip {}", stated.unwrap_or(kind))?;
        }
        if piece.is_first && declares {
            writeln!(out, "% {} {} {}", graph.records, graph.sides[0].count, graph.sides[1].count)?;
        }
        text.write(out)
    })?;
    Ok(declares)
}

/// Clears `are_positive` if a weight is not.
fn text_of<'a>(piece: Piece<'a>, are_positive: &mut Option<bool>) -> Result<RecordText<'a>> {
    let fields = piece.columns().iter().map(|column| numerals(column, Format::Konect, true));
    let fields: Vec<TextNames> = fields.collect::<Result<_>>()?;
    if let ([weight, time], [weights, times]) = (piece.columns(), &fields[..]) {
        let mut cells = weight.cells.iter().zip(&time.cells);
        if cells.any(|(&w, &t)| weights.get(w).is_empty() && !times.get(t).is_empty()) {
            return refuse_column(Format::Konect, &weight.field, "it has missing values");
        }
    }
    if let Some(all) = are_positive {
        *all = *all && fields[0].iter().filter_map(parse_real).all(|weight| weight > 0.0);
    }
    let lines = RecordLines { names: Spelling::konect(piece.names)?, separator: b'\t' };
    Ok(RecordText::new(lines, piece, fields, true))
}

fn kind_of_weights(are_positive: Option<bool>, has_repeats: bool) -> &'static str {
    match (are_positive, has_repeats) {
        (None, false) => "unweighted",
        (None, true) => "positive",
        (Some(true), false) => "posweighted",
        (Some(true), true) => "multiposweighted",
        (Some(false), false) => "weighted",
        (Some(false), true) => "multiweighted",
    }
}
