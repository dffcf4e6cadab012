//! Counts what the parsers met besides plain edges, for the report.

use super::chunks::MOST_KEPT_BYTES;
use super::records::Record;
use crate::Diagnostic;
use crate::error::{Fault, counted, excerpt};
use crate::io::read::Reading;
use crate::io::read::ambiguity::{Ambiguity, Question, Weight};

#[derive(Clone, Copy)]
pub enum Seen {
    Comment,
    /// A comment that would be a sound edge without its mark.
    EdgeLikeComment,
    MarkedName,
    RepeatedHeader,
    Decoration,
    EscapedQuotes,
    Trimmed,
    Padded,
    KeptQuotes,
    Incomplete,
    FurtherValues,
    /// An event that takes an edge away.
    Removal,
    /// An entry of a symmetric matrix that lies above the diagonal.
    AboveDiagonal,
    /// An edge that also stands for its mirror image.
    Mirrored,
}

/// What a note says of such lines, the option that changes it, and how.
const REMARKS: [(Seen, &str, &str, &str); 8] = [
    (Seen::Comment, "skipped as comments", "comments", "`comments = false` reads them as data"),
    (
        Seen::MarkedName,
        "with # or % first read as data",
        "comments",
        "`comments = true` skips them",
    ),
    (Seen::RepeatedHeader, "skipped for repeating the header", "header", KEEP_LINES),
    (Seen::Decoration, "skipped as rules or row counts", "header", KEEP_LINES),
    (Seen::EscapedQuotes, "with \\\" read as a quote", "quotes", "`quotes = false` keeps it"),
    (Seen::Trimmed, "trimmed of spaces around a name", "verbatim", "`verbatim` keeps them"),
    (Seen::Padded, "with spaces around a name kept", "delimiter", "they are part of it"),
    (Seen::KeptQuotes, "with quotes around a name kept", "quotes", "`quotes = true` removes them"),
];
const KEEP_LINES: &str = "`header = false` keeps them";

#[derive(Default)]
pub struct Tally {
    counts: [Count; Seen::Mirrored as usize + 1],
    /// The lines of the last chunks, if those have no record whose form could keep them.
    pub closing: String,
    /// Whether such lines were in an earlier chunk.
    pub has_lost_lines: bool,
}

#[derive(Default)]
struct Count {
    lines: u64,
    /// The first of them, in words and as a number.
    first: String,
    first_line: u64,
}

impl Tally {
    #[inline]
    pub fn add(&mut self, seen: Seen, record: &Record) {
        let count = &mut self.counts[seen as usize];
        if count.lines == 0 {
            count.first = format!("line {}: {}", record.line, excerpt(record.raw));
            count.first_line = record.line;
        }
        count.lines += 1;
    }

    /// For lines of which the report shows no example.
    pub fn add_lines(&mut self, seen: Seen, lines: u64) {
        self.counts[seen as usize].lines += lines;
    }

    pub fn lines(&self, seen: Seen) -> u64 {
        self.counts[seen as usize].lines
    }

    pub fn append(&mut self, later: Tally) {
        self.has_lost_lines |= later.has_lost_lines;
        if later.closing.is_empty() || self.closing.len() > MOST_KEPT_BYTES {
            self.has_lost_lines |= !std::mem::take(&mut self.closing).is_empty();
        }
        self.closing += &later.closing;
        for (count, later) in self.counts.iter_mut().zip(later.counts) {
            if count.lines == 0 {
                count.first = later.first;
                count.first_line = later.first_line;
            }
            count.lines += later.lines;
        }
    }

    /// Reports all but further values, which each format has its own words for.
    pub fn report(&self, reading: &mut Reading) -> Result<(), Fault> {
        for (seen, what, option, way_out) in REMARKS {
            if let Count { lines: lines @ 1.., first, first_line } = &self.counts[seen as usize] {
                let note = format!("{} {what}, first {first}; {way_out}", counted(*lines, "line"));
                reading.say(Diagnostic::note(note).on_line(*first_line).about_option(option));
            }
        }
        reading.left_out.incomplete += self.lines(Seen::Incomplete);
        let Count { lines: lines @ 1.., first, first_line } =
            &self.counts[Seen::EdgeLikeComment as usize]
        else {
            return Ok(());
        };
        let text = format!(
            "{} with the form of an edge not stored but skipped as comments, first {first}; \
             `comments = true` confirms that, and `comments = false` reads them as data",
            counted(*lines, "line")
        );
        reading.weigh([
            Ambiguity::new(Question::Comments, Weight::DropsRows, text).on_line(*first_line)
        ])
    }
}
