//! First lines that say how to read the rest.

use crate::io::read::Settings;
use crate::io::read::text::records::{Delimiter, line_length};

/// The header that bigc writes, which needs no further evidence.
pub const CSV_HEADER: &str = "left,right";
/// A first line that stands for `delimiter = tab` and `verbatim`.
pub const VERBATIM_BANNER: &str = "# bigc: every line below is one verbatim edge";

/// The same, with `header = true`.
pub const HEADED_BANNER: &str =
    "# bigc: below are the column names, then one verbatim record a line";

/// Whether this is what bigc writes above columns that have no names.
pub fn is_own_header(line: &str) -> bool {
    line.strip_prefix(CSV_HEADER).is_some_and(|rest| rest.is_empty() || rest.starts_with(','))
}

/// Applies a first line that says how to read the rest, and returns whether that is all it does.
pub fn obey_first_line(head: &str, settings: &mut Settings) -> bool {
    let line = &head[..line_length(head).0];
    if line == VERBATIM_BANNER || line == HEADED_BANNER {
        (settings.delimiter, settings.verbatim) = (Some(Delimiter::TAB), true);
        settings.header |= line == HEADED_BANNER && !settings.no_header;
        return true;
    }
    if is_own_header(line) {
        settings.delimiter.get_or_insert(Delimiter::COMMA);
    }
    // Excel's way.
    let stated =
        line.trim_matches('"').split_once('=').filter(|(key, _)| key.eq_ignore_ascii_case("sep"));
    let stated = stated.and_then(|(_, delimiter)| Delimiter::parse(delimiter).ok());
    settings.delimiter = settings.delimiter.or(stated);
    stated.is_some()
}
