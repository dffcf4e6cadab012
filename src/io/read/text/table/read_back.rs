//! Tells the TSV writer whether detection would misread what it is about to write.

use bigc_format::Side;
use bigc_format::raw::NameTable;

use super::layout::TableLayout;
use super::lookalikes::foreign_kind;
use super::obey_first_line;
use super::syntax::Head;
use crate::io::Compression;
use crate::io::read::text::records::{BYTE_ORDER_MARK, Delimiter, Syntax};
use crate::io::read::text::{is_marked, is_number, is_remark};
use crate::io::read::{Format, Settings};

/// Whether a plain TSV of these `names` that starts with `head` gives exactly its edges back.
pub fn reads_back(head: &str, names: &[NameTable; 2]) -> bool {
    let mut settings = Settings::default();
    let passes_for_another = Format::from_banner(head).is_some()
        || Format::from_magic(head.as_bytes()).is_some()
        || Compression::from_magic(head.as_bytes()).is_some()
        || head.starts_with("PK\x03\x04")
        || foreign_kind(head).is_some()
        || obey_first_line(head, &mut settings);
    let is_plain = |layout: TableLayout| {
        layout.syntax == Syntax { delimiter: Delimiter::TAB, quotes: false }
            && layout.first_line == 1
            && !has_doubtful_name(names, &layout)
    };
    let head = Head { text: head, line: 1, settings: &settings };
    head.text.is_empty()
        || !passes_for_another && TableLayout::detect(&head, None).is_ok_and(is_plain)
}

/// Looks for what could go wrong on lines that detection does not sample.
fn has_doubtful_name(names: &[NameTable; 2], layout: &TableLayout) -> bool {
    let (mut opens_quote, mut closes_quote) = (false, false);
    Side::BOTH.into_iter().any(|side| {
        let NameTable::Text(names) = &names[side] else { return false };
        names.iter().any(|name| {
            let bare = name.trim_ascii();
            opens_quote |= bare.starts_with('"');
            closes_quote |= bare.ends_with('"');
            let is_padded = bare.len() < name.len() && (bare.is_empty() || is_number(bare));
            let is_comment = is_remark(bare) || is_marked(bare) && layout.numeric[Side::Left];
            let loses_start =
                side == Side::Left && (is_comment || name.starts_with(BYTE_ORDER_MARK));
            is_padded || loses_start || opens_quote && closes_quote
        })
    })
}
