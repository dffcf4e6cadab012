//! Tells a writer whether detection would misread the table that it is about to write.
//!
//! What is asked here of single names and values, `samples.rs` must ask too.

use bigc_format::Side;
use bigc_format::raw::{NameTable, TextNames};

use super::banners::obey_first_line;
use super::further::Further;
use super::layout::TableLayout;
use super::samples::is_padded;
use super::syntax::Head;
use crate::io::Compression;
use crate::io::read::ambiguity::Weight;
use crate::io::read::text::jsonl;
use crate::io::read::text::records::{BYTE_ORDER_MARK, Delimiter, Syntax, count_lines};
use crate::io::read::words::{is_marked, is_number, is_remark};
use crate::io::read::{Format, Settings, foreign};

/// A table of TSV or CSV.
pub struct Written<'a> {
    pub format: Format,
    pub names: &'a [NameTable; 2],
    /// The distinct fields of each value column.
    pub values: &'a [TextNames],
    /// The names of all columns, if the table starts with them.
    pub labels: Option<&'a [&'a str]>,
}

impl Written<'_> {
    /// Whether the table, which starts with `head`, gives exactly its records and labels back.
    pub fn reads_back(&self, head: &str) -> bool {
        let mut settings = Settings::default();
        let passes_for_another = Format::from_banner(head).is_some()
            || Format::from_magic(head.as_bytes()).is_some()
            || Compression::from_magic(head.as_bytes()).is_some()
            || head.starts_with("PK\x03\x04")
            || head.starts_with(BYTE_ORDER_MARK)
            || foreign::other_text_format(head).is_some()
            || jsonl::starts_with_object(head)
            || obey_first_line(head, &mut settings);
        let head = Head { text: head, line: 1, settings: &settings };
        let layout = || TableLayout::detect(&head, Some(self.format));
        head.text.is_empty() || !passes_for_another && layout().is_ok_and(|found| self.is(&found))
    }

    fn is(&self, layout: &TableLayout) -> bool {
        let is_csv = self.format == Format::Csv;
        let delimiter = if is_csv { Delimiter::COMMA } else { Delimiter::TAB };
        let header_lines = layout.header.as_ref().map_or(0, |raw| count_lines(raw.as_bytes()) + 1);
        layout.syntax == Syntax { delimiter, quotes: is_csv, ..Syntax::WORDS }
            && layout.ambiguities.iter().all(|ambiguity| ambiguity.weight != Weight::Even)
            && layout.first_line == 1 + header_lines
            && layout.labels == self.labels.unwrap_or_default()
            && layout.columns == [0, 1]
            && !layout.is_ruled
            && Further::new(layout).is_ok_and(|further| further.count() == 2 + self.values.len())
            && (is_csv || !self.may_misread_a_text(layout) && !self.may_repeat_header())
    }

    /// Looks for what could go wrong on lines that detection does not sample.
    fn may_misread_a_text(&self, layout: &TableLayout) -> bool {
        let (mut opens_quote, mut closes_quote) = (false, false);
        let mut pairs_quotes = |text: &str| {
            opens_quote |= text.trim_ascii().starts_with('"');
            closes_quote |= text.trim_ascii().ends_with('"');
            opens_quote && closes_quote
        };
        let may_misread_a_name = Side::BOTH.into_iter().any(|side| {
            let NameTable::Text(names) = &self.names[side] else { return false };
            names.iter().any(|name| {
                let bare = name.trim_ascii();
                let is_comment = is_remark(bare) || is_marked(bare) && layout.numeric[Side::Left];
                let loses_start =
                    side == Side::Left && (is_comment || name.starts_with(BYTE_ORDER_MARK));
                is_padded(name) || loses_start || pairs_quotes(name)
            })
        });
        may_misread_a_name || self.values.iter().flat_map(TextNames::iter).any(pairs_quotes)
    }

    fn may_repeat_header(&self) -> bool {
        let holds = |texts: &TextNames, label: &str| {
            is_number(label) || texts.iter().any(|text| text == label)
        };
        self.labels.is_some_and(|labels| {
            let ends = self.names.iter().zip(labels).all(|(names, label)| match names {
                NameTable::Text(names) => holds(names, label),
                _ => is_number(label),
            });
            ends && self.values.iter().zip(&labels[2..]).all(|(texts, label)| holds(texts, label))
        })
    }
}
