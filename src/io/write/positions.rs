//! For the formats in which a vertex has no name but its position.

use std::borrow::Cow;

use bigc_format::raw::Lists;
use bigc_format::{Name, Side};

use super::{Listing, Result, refuse};
use crate::Format;
use crate::error::{counted, excerpt};
use crate::graph::justified_vertices;

const WAY_OUT: &str = "`renumber` numbers the vertices in the order of their names";

/// The lists with each vertex at the position that its name gives. Gaps become empty lists.
pub fn of<'a>(
    graph: Listing<'a>,
    format: Format,
    notes: &mut Vec<String>,
) -> Result<Cow<'a, Lists>> {
    let counts = [extent(graph, Side::Left, format)?, extent(graph, Side::Right, format)?];
    let padded = if format == Format::Zuckerli { [counts[0].max(counts[1]); 2] } else { counts };
    for side in Side::BOTH {
        if let added @ 1.. = padded[side] - graph.names[side].count() {
            let vertices = counted(added.into(), &format!("{side} vertex"));
            notes.push(format!("{vertices} with no edge added to fill the unused positions"));
        }
    }
    if counts == Side::BOTH.map(|side| graph.names[side].count()) {
        return Ok(Cow::Borrowed(graph.lists));
    }
    let position = |side: Side, vertex| match graph.names[side].get(vertex) {
        Name::Unsigned(id) => (id - format.first_position()) as u32,
        _ => unreachable!("`extent` accepts only unsigned ids"),
    };
    let mut offsets = vec![0];
    for (&end, vertex) in graph.lists.offsets()[1..].iter().zip(0..) {
        offsets.resize(position(Side::Left, vertex) as usize + 1, offsets[offsets.len() - 1]);
        offsets.push(end);
    }
    let items = graph.lists.items().iter().map(|&vertex| position(Side::Right, vertex)).collect();
    Ok(Cow::Owned(Lists::from_parts(offsets, items, counts[1])))
}

/// The number of positions up to the last vertex of a side.
fn extent(graph: Listing, side: Side, format: Format) -> Result<u32> {
    let (names, first) = (&graph.names[side], format.first_position());
    let Some(last) = names.count().checked_sub(1) else { return Ok(0) };
    let limit = justified_vertices(graph.lists.edges() as u64);
    match (names.get(0), names.get(last)) {
        (Name::Unsigned(low), Name::Unsigned(high)) if low >= first => {
            if high - first >= limit.max(names.count().into()) {
                return refuse(format!(
                    "in {format} the {side} id {high} needs that many positions, nearly all unused; {WAY_OUT}"
                ));
            }
            Ok((high - first + 1) as u32)
        }
        (low, _) => {
            let mut all = (0..=last).map(|vertex| names.get(vertex).to_string());
            let text = all.find(|name| matches!(name.into(), Name::Text(_)));
            let name = excerpt(&text.unwrap_or(low.to_string()));
            refuse(format!(
                "{format} numbers vertices from {first}, so it cannot hold the {side} name {name}; {WAY_OUT}"
            ))
        }
    }
}
