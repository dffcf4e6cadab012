//! The layout of the first table of text that had any rows. Later ones are read like it.

use super::delimiter::Delimiter;

#[derive(Clone)]
pub struct FirstTable {
    pub delimiter: Delimiter,
    pub fields: usize,
    pub columns: [usize; 2],
    pub labels: Vec<String>,
    /// The header, or else the first line.
    pub first_line: String,
}
