//! What detection was unsure of, and how much that weighs.
//!
//! Detection only gathers ambiguities. An option that answers the question settles one. Otherwise its
//! weight makes it a note, a loss or a refusal.

use super::settings::Settings;

/// The lead in points that one reading needs over another.
const CLEAR_LEAD: u32 = 2;

/// What detection had to decide.
#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    /// Whether the text is a table at all.
    Format,
    Separator,
    /// Whether the rows are edges, and in which columns.
    Columns,
    /// Whether the first row is an edge.
    Header,
    Comments,
    /// Whether the lines above the table are data.
    Opening,
}

impl Question {
    /// The option that answers it.
    pub fn option(self) -> &'static str {
        match self {
            Self::Format => "from",
            Self::Separator => "delimiter",
            Self::Columns => "columns",
            Self::Header => "header",
            Self::Comments => "comments",
            Self::Opening => "skip",
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Weight {
    /// The other reading is possible, and this one drops nothing that looks like data.
    Slight,
    /// The other reading is possible, and this one drops rows.
    DropsRows,
    /// The other reading is at least as likely.
    Even,
}

/// Another way to read an input than the one taken.
pub struct Ambiguity {
    pub question: Question,
    pub weight: Weight,
    pub line: Option<u64>,
    /// The two readings, and the options that choose.
    pub text: String,
}

impl Ambiguity {
    pub fn new(question: Question, weight: Weight, text: impl Into<String>) -> Self {
        Self { question, weight, line: None, text: text.into() }
    }

    pub fn on_line(self, line: u64) -> Self {
        Self { line: Some(line), ..self }
    }

    pub fn is_open(&self, settings: &Settings) -> bool {
        !match self.question {
            Question::Format => settings.from.is_some() || settings.delimiter.is_some(),
            Question::Separator => settings.delimiter.is_some(),
            Question::Columns => settings.columns.is_some(),
            Question::Header => settings.header || settings.no_header,
            Question::Comments => settings.comments.is_some(),
            Question::Opening => false,
        }
    }
}

/// Whether the first of two readings is clearly the likelier, or the second; `None` if neither.
/// Each sign is whether it was seen, and its points.
pub fn first_is_likelier(first: &[(bool, u32)], second: &[(bool, u32)]) -> Option<bool> {
    let points = |signs: &[(bool, u32)]| signs.iter().map(|&(seen, n)| u32::from(seen) * n).sum();
    let (first, second): (u32, u32) = (points(first), points(second));
    (first.abs_diff(second) >= CLEAR_LEAD).then_some(first > second)
}
