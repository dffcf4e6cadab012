//! What a user may say about an output.

use crate::{Diagnostic, Error, Format, Report, Result};

/// How to write a graph in another format.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The format.
    pub to: Format,
    /// What CSV does with a formula.
    pub formulas: Formulas,
    /// Replace each name by its rank, counted from the format's [first position](Format::first_position).
    pub renumber: bool,
    /// Whether a TSV that detection would misread may start with a comment that prevents it. If
    /// not, a note gives the options to read it back with.
    pub banner: bool,
    /// Write nothing if something would be left out or changed. That takes a trial run.
    pub strict: bool,
}

impl ExportOptions {
    /// The defaults: names are kept, formulas are refused, and a banner is allowed.
    pub fn new(to: Format) -> Self {
        Self { to, formulas: Formulas::Refuse, renumber: false, banner: true, strict: false }
    }

    /// Whether the output knows a vertex by its position alone.
    pub(crate) fn goes_by_position(&self) -> bool {
        self.renumber
            || matches!(self.to, Format::Mtx | Format::Npz | Format::Docs | Format::Zuckerli)
    }

    /// Whether the output has a place for a record that lacks a name.
    pub(crate) fn takes_missing_names(&self) -> bool {
        !self.renumber && matches!(self.to, Format::Tsv | Format::Csv | Format::Parquet)
    }

    pub(crate) fn check_unsorted(&self) -> Result<()> {
        if !matches!(self.to, Format::Tsv | Format::Csv) || self.renumber {
            let cause = "only tsv and csv are written unsorted, and without `renumber`";
            return Err(Error::Options(cause.into()));
        }
        Ok(())
    }

    /// `trial` writes to nowhere, with the options that it is given.
    pub(super) fn check_strict(&self, trial: impl FnOnce(&Self) -> Result<Report>) -> Result<()> {
        let lenient = Self { strict: false, ..*self };
        match self.strict.then(|| trial(&lenient)).transpose()? {
            Some(Report { losses, .. }) if !losses.is_empty() => Err(Error::Export(format!(
                "{}; leave out `strict` to accept that",
                losses.join("; ")
            ))),
            _ => Ok(()),
        }
    }

    pub(super) fn ignored(&self) -> Option<Diagnostic> {
        let is_ignored = self.formulas != Formulas::Refuse && self.to != Format::Csv;
        is_ignored.then(|| Diagnostic::ignored("formulas", None, &format!("{} output", self.to)))
    }
}

/// What to do in a CSV with text that a spreadsheet would run as a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Formulas {
    /// Write nothing.
    Refuse,
    /// Write it as it is, for programs.
    Keep,
    /// Put an apostrophe before it, for spreadsheets.
    Escape,
}
