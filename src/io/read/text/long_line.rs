//! Breaks a list that is too long to hold into shorter ones of the same vertex.

use super::records::{Delimiter, Escape, Syntax};
use crate::io::read::words::is_marked;

/// For the start of a line whose first `own` fields are no neighbours: the length of a first list,
/// and the start of the next one. `None` if it cannot be broken yet.
pub fn break_list(start: &str, syntax: Syntax, own: usize) -> Option<(usize, String)> {
    // The pieces of a basket repeat nothing that would mark a comment, and go by their line's number.
    if own == 0 && (is_marked(start.trim_ascii_start()) || start.contains(['\n', '\r'])) {
        return None;
    }
    let can_start_piece = |rest: &str| {
        let rest = rest.trim_start_matches(' ');
        rest.starts_with(|first: char| !first.is_ascii_whitespace())
            && (own > 0 || !is_marked(rest))
    };
    let bytes = start.as_bytes();
    let delimiter = syntax.delimiter;
    let mut at = if delimiter == Delimiter::Blanks { delimiter.length_in(bytes) } else { 0 };
    let (mut own_end, mut cut) = (0, None);
    for field in 1usize.. {
        let opened = start[at..].trim_start_matches(' ').strip_prefix('"');
        if let Some(inside) = opened.filter(|_| syntax.quotes) {
            let Some(length) = Escape::Doubling.quoted_length(inside.as_bytes()) else { break };
            at = start.len() - inside.len() + length + 1;
        }
        let end = at + delimiter.field_length(&bytes[at..]);
        at = end + delimiter.length_in(&bytes[end..]);
        if at == end {
            break;
        } else if field <= own {
            own_end = at;
        } else if can_start_piece(&start[at..]) {
            cut = Some((end, at));
        }
    }
    cut.map(|(end, next)| (end, [&start[..own_end], &start[next..]].concat()))
}
