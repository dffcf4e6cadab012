//! Breaks a list that is too long to hold into shorter ones of the same vertex.

use super::is_marked;
use super::records::Syntax;

/// For the start of a line whose first `own` fields are no neighbours: the length of a first list,
/// and the start of the next one. `None` if it cannot be broken yet.
pub fn break_list(start: &str, syntax: Syntax, own: usize) -> Option<(usize, String)> {
    if is_marked(start.trim_ascii_start()) {
        return None;
    }
    let (bytes, mut is_quoted) = (start.as_bytes(), false);
    let mut at =
        if syntax.delimiter.length_in(b" ") > 0 { syntax.delimiter.length_in(bytes) } else { 0 };
    let (mut fields, mut lead, mut cut) = (0, 0, None);
    while at < bytes.len() {
        let length = if is_quoted { 0 } else { syntax.delimiter.length_in(&bytes[at..]) };
        is_quoted ^= syntax.quotes && bytes[at] == b'"';
        if length > 0 {
            let next = start[at + length..].trim_ascii_start();
            fields += 1;
            if fields <= own {
                lead = at + length;
            } else if !next.is_empty() && (own > 0 || !is_marked(next)) {
                cut = Some((at, at + length));
            }
        }
        at += length.max(1);
    }
    cut.map(|(end, next)| (end, [&start[..lead], &start[next..]].concat()))
}
