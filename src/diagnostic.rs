//! What the library tells its caller besides a result: notes, losses and errors, as data.

use std::fmt;

use crate::Error;
use crate::error::excerpt;

/// The options that a message may name: fields of `ReadOptions`, `ExportOptions` and `Options`, and
/// the settings of a budget.
const OPTIONS: &str = "add_columns batch_id columns comments delimiter drop_isolated encoding force \
                       formulas from header index keep_order left_key left_table memory no_values \
                       quotes relabel renumber right_key right_table skip skip_incomplete stack \
                       strict table temp_dir to values verbatim";

/// What a [`Diagnostic`] means for the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DiagnosticKind {
    /// A guess, or a line that was skipped. No data is lost.
    Note,
    /// An option was set, and means nothing for this format; or a server ignores ranges.
    IgnoredOption,
    /// Some data is not in the result, or is changed in it.
    Loss,
    /// The call failed.
    Error,
    /// The call did what it promises, but left something undone that its user should know of.
    Warning,
}

/// One finding about an input or an output. A program decides by the fields, and shows the message.
///
/// ```
/// use bigc::{DiagnosticKind, Graph, ReadOptions};
///
/// let (_, report) = Graph::read_from(&b"1,2\n1,2\n"[..], "a.csv", &ReadOptions::default())?;
/// let loss = report.diagnostics.iter().find(|own| own.kind == DiagnosticKind::Loss).unwrap();
/// assert_eq!(loss.option, Some("values"));
/// let message = loss.spelled(|option, _value| format!("--{option}"));
/// assert_eq!(message, "1 repeated pair not stored without --values");
/// # Ok::<(), bigc::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What it means for the result.
    pub kind: DiagnosticKind,
    /// The column that it is about.
    pub column: Option<String>,
    /// The file that it is about. A note or a loss names it only among several.
    pub file: Option<String>,
    /// The line that it is about, from 1; the first, if there are several.
    pub line: Option<u64>,
    /// The option that was ignored, or that would have settled the matter.
    pub option: Option<&'static str>,
    message: String,
}

impl Diagnostic {
    /// The message, with what `spell` makes of each option in it. `spell` gets the option's name, and
    /// the value that the message suggests for it.
    pub fn spelled(&self, spell: impl Fn(&str, Option<&str>) -> String) -> String {
        spell_options(&self.message, spell)
    }

    fn new(kind: DiagnosticKind, message: String) -> Self {
        Self { kind, column: None, file: None, line: None, option: None, message }
    }

    pub(crate) fn note(message: impl Into<String>) -> Self {
        Self::new(DiagnosticKind::Note, message.into())
    }

    pub(crate) fn loss(message: impl Into<String>) -> Self {
        Self::new(DiagnosticKind::Loss, message.into())
    }

    pub(crate) fn warning(message: impl Into<String>) -> Self {
        Self::new(DiagnosticKind::Warning, message.into())
    }

    /// `target` is what the option means nothing for, such as "mtx input".
    pub(crate) fn ignored(option: &'static str, value: Option<&str>, target: &str) -> Self {
        let value = value.map_or(String::new(), |value| format!(" = {value}"));
        let message = format!("`{option}{value}` has no effect on {target}");
        Self::new(DiagnosticKind::IgnoredOption, message).about_option(option)
    }

    /// For a server that was asked for a range of a file at `location`.
    pub(crate) fn range_ignored(location: &str) -> Self {
        let message = format!("{location}: the server ignores Range, so a file is fetched whole");
        Self::new(DiagnosticKind::IgnoredOption, message)
    }

    pub(crate) fn in_column(self, column: &str) -> Self {
        Self { column: Some(column.into()), ..self }
    }

    pub(crate) fn on_line(self, line: u64) -> Self {
        Self { line: Some(line), ..self }
    }

    /// Names one `file` of several. The message does so too if it counts lines in it.
    pub(crate) fn in_file(mut self, file: &str) -> Self {
        if self.line.is_some() {
            self.message += &format!(" (in {})", excerpt(file));
        }
        Self { file: Some(file.into()), ..self }
    }

    pub(crate) fn about_option(self, option: &'static str) -> Self {
        Self { option: Some(option), ..self }
    }
}

/// The message, which names options as an [`Error`] does.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl From<&Error> for Diagnostic {
    fn from(error: &Error) -> Self {
        let mut diagnostic = Self::new(DiagnosticKind::Error, error.to_string());
        if let Error::Io { path, .. }
        | Error::Input { path, .. }
        | Error::Loss { path, .. }
        | Error::Dataset { path, .. }
        | Error::Output { path, .. } = error
        {
            diagnostic.file = Some(path.display().to_string());
        }
        match *error {
            Error::Input { line, .. } => Self { line, ..diagnostic },
            Error::Loss { .. } => diagnostic.about_option("strict"),
            _ => diagnostic,
        }
    }
}

/// What reading or exporting a graph guessed, and what it left out. The texts are for people, and
/// name options as an [`Error`] does.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The format, in words.
    pub format: String,
    /// Guesses and skipped lines.
    pub notes: Vec<String>,
    /// Data that is not in the result.
    pub losses: Vec<String>,
    /// Options that were set, and mean nothing for this format.
    pub ignored: Vec<String>,
    /// What was left undone.
    pub warnings: Vec<String>,
    /// All of those as data, in the order in which they were found.
    pub diagnostics: Vec<Diagnostic>,
}

impl Report {
    /// Adds `diagnostic`, unless the report has it already.
    pub(crate) fn push(&mut self, diagnostic: Diagnostic) {
        if self.diagnostics.contains(&diagnostic) {
            return;
        }
        let messages = match diagnostic.kind {
            DiagnosticKind::Note => &mut self.notes,
            DiagnosticKind::IgnoredOption => &mut self.ignored,
            DiagnosticKind::Warning => &mut self.warnings,
            DiagnosticKind::Loss | DiagnosticKind::Error => &mut self.losses,
        };
        messages.push(diagnostic.to_string());
        self.diagnostics.push(diagnostic);
    }

    pub(crate) fn extend(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        diagnostics.into_iter().for_each(|diagnostic| self.push(diagnostic));
    }
}

/// Replaces each `` `option` `` or `` `option = value` `` in a message. This is the one place that
/// reads that notation: the released errors hold their messages as plain strings.
pub fn spell_options(mut message: &str, spell: impl Fn(&str, Option<&str>) -> String) -> String {
    let spell_quoted = |quoted: &str| {
        let (option, value) = match quoted.split_once(" = ") {
            Some((option, value)) => (option, Some(value)),
            None => (quoted, None),
        };
        // A backslash there escapes a backtick in the user's own text.
        let is_option = OPTIONS.split(' ').any(|known| known == option) && !quoted.ends_with('\\');
        is_option.then(|| spell(option, value))
    };
    let mut text = String::new();
    while let Some((before, rest)) = message.split_once('`') {
        let option = rest.split_once('`');
        let option = option.and_then(|(quoted, after)| Some((spell_quoted(quoted)?, after)));
        let (replacement, after) = option.unwrap_or(("`".into(), rest));
        text.extend([before, &replacement]);
        message = after;
    }
    text + message
}
