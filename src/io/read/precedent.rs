//! What the first of several tables of text says about the others.

use super::text::Delimiter;

#[derive(Clone)]
pub struct Precedent {
    pub delimiter: Delimiter,
    pub fields: usize,
    pub columns: [usize; 2],
    pub labels: Vec<String>,
    /// The header, or else the first line.
    pub first_line: String,
}
