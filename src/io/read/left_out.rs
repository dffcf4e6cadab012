//! Counts what is not stored, over all files of an input.

use super::columns::{MOST_LISTED, borrowed, list};
use crate::Diagnostic;
use crate::error::counted;

#[derive(Default)]
pub struct LeftOut {
    /// The rows that hold anything in a column that is not stored, and enough of those columns' names
    /// for a message.
    rows: u64,
    labels: Vec<String>,
    /// Those of the present file, which are not in `rows` yet.
    own_rows: u64,
    /// The entries of a matrix whose values are not stored.
    pub entries: u64,
    /// The rows that lack a name.
    pub incomplete: u64,
}

impl LeftOut {
    pub fn add_columns(&mut self, rows: u64, labels: &[&str]) {
        self.own_rows = self.own_rows.max(rows);
        for &label in labels.iter().filter(|_| rows > 0) {
            if self.labels.len() <= MOST_LISTED && !self.labels.iter().any(|known| known == label) {
                self.labels.push(label.into());
            }
        }
    }

    pub fn end_file(&mut self) {
        self.rows += std::mem::take(&mut self.own_rows);
    }

    pub fn losses(&self, keeps_values: bool) -> impl Iterator<Item = Diagnostic> {
        let why =
            if keeps_values { ", as `values` does not list them" } else { " without `values`" };
        let columns = match self.labels.is_empty() {
            true => String::new(),
            false => format!(" ({})", list(&borrowed(&self.labels))),
        };
        let [rows, incomplete] = [self.rows, self.incomplete].map(|count| counted(count, "row"));
        let entries = counted(self.entries, "matrix value");
        let losses = [
            (self.rows, "values", format!("further columns{columns} of {rows} not stored{why}")),
            (
                self.entries,
                "values",
                format!("{entries} not stored{why}: every entry is an edge, even a zero"),
            ),
            (
                self.incomplete,
                "skip_incomplete",
                format!("{incomplete} with a missing name not stored"),
            ),
        ];
        let losses = losses.into_iter().filter(|&(count, ..)| count > 0);
        losses.map(|(_, option, loss)| Diagnostic::loss(loss).about_option(option))
    }
}
