//! Points out a graph that is what the input says, and probably not what the user meant.

use bigc_format::raw::{NameTable, TextNames};
use bigc_format::{Name, Side};

use crate::error::{counted, excerpt};
use crate::{Diagnostic, Graph};

/// What exports write for a null.
const NULLS: [&str; 7] = ["\\N", "NULL", "null", "NA", "NaN", "None", "#N/A"];
/// So many names stand for all of a side.
const SAMPLED_NAMES: usize = 1000;

pub fn names(graph: &Graph, side: Side) -> Option<Diagnostic> {
    let NameTable::Text(names) = &graph.names[side] else { return None };
    let finding = stray_text(names).or_else(|| null(names)).or_else(|| lists(names))?;
    Some(Diagnostic::note(format!("the {side} side is text: {finding}")))
}

/// Looks for a column that numbers the `rows` or holds the kind of edge.
pub fn columns(graph: &Graph, rows: u64) -> Option<Diagnostic> {
    let is_constant = |&side: &Side| graph.vertex_count(side) == 1;
    let finding = match (Side::BOTH.into_iter().find(is_constant), &graph.names[Side::Left]) {
        _ if rows < 3 => return None,
        (Some(side), _) => {
            format!("every {side} name is {}", excerpt(&graph.names[side].get(0).to_string()))
        }
        (_, &NameTable::Range { count, .. }) if u64::from(count) == rows => {
            "the left names number the rows".into()
        }
        _ => return None,
    };
    let note = format!("{finding}; if the edges are in other columns, pick them with `columns`");
    Some(Diagnostic::note(note).about_option("columns"))
}

/// Text among mostly numbers may be a totals row or a missing value.
fn stray_text(names: &TextNames) -> Option<String> {
    let half = names.count() as usize / 2;
    let texts = names.iter().filter(|&name| matches!(name.into(), Name::Text(_)));
    let texts: Vec<_> = texts.take(half + 1).collect();
    let example = excerpt(texts.last().filter(|_| texts.len() <= half)?);
    Some(format!("it has integers and {} such as {example}", counted(texts.len() as u64, "name")))
}

fn null(names: &TextNames) -> Option<String> {
    let null = excerpt(names.iter().find(|name| NULLS.contains(name))?);
    Some(format!("{null} is a vertex like any other, though it may stand for a missing name"))
}

fn lists(names: &TextNames) -> Option<String> {
    let sample = || names.iter().take(SAMPLED_NAMES);
    let is_list = |name: &str| {
        name.starts_with('[') && name.ends_with(']')
            || name.bytes().all(|byte| byte.is_ascii_digit() || b",;| ".contains(&byte))
    };
    let example =
        sample().find(|name| name.split([',', ';', '|']).count() > 2 || name.contains(", "))?;
    sample().all(is_list).then(|| {
        format!(
            "{} is one name, not a list; to split such lists, write an edge a line",
            excerpt(example)
        )
    })
}
