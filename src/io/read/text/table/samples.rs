//! The few texts of a large table that decide whether it is read back rightly.

use bigc_format::raw::{NameTable, TextNames};

use crate::graph::numbered;
use crate::io::read::text::records::BYTE_ORDER_MARK;
use crate::io::read::words::{is_marked, is_number, is_remark};

/// For each column, the first text with each trait that [`Written`](super::Written) looks for.
pub struct TextSamples {
    pub names: [NameTable; 2],
    pub values: Vec<TextNames>,
    /// Each column's label, and a bit for each trait that has a sample.
    columns: Vec<(String, u8)>,
}

impl TextSamples {
    pub fn new(labels: &[&str]) -> Self {
        let columns = labels.iter().map(|&label| (label.into(), 0)).collect();
        let values = vec![TextNames::default(); labels.len() - 2];
        Self { names: [numbered(0, 0), numbered(0, 0)], values, columns }
    }

    pub fn add(&mut self, names: &[NameTable; 2], values: &[TextNames]) {
        for ((kept, names), column) in self.names.iter_mut().zip(names).zip(&mut self.columns) {
            let NameTable::Text(names) = names else { continue };
            match kept {
                NameTable::Text(kept) => keep(names, column, kept),
                _ => {
                    let mut first = TextNames::default();
                    keep(names, column, &mut first);
                    *kept = NameTable::Text(first);
                }
            }
        }
        for ((kept, values), column) in
            self.values.iter_mut().zip(values).zip(&mut self.columns[2..])
        {
            keep(values, column, kept);
        }
    }
}

fn keep(texts: &TextNames, (label, seen): &mut (String, u8), kept: &mut TextNames) {
    for text in texts.iter() {
        let bare = text.trim_ascii();
        let traits = [
            bare.starts_with('"'),
            bare.ends_with('"'),
            is_padded(text),
            is_marked(bare),
            is_remark(bare),
            text.starts_with(BYTE_ORDER_MARK),
            text == label,
        ];
        let traits = traits.into_iter().fold(0, |bits, has| bits << 1 | u8::from(has));
        if traits & !*seen != 0 {
            *seen |= traits;
            kept.push(text);
        }
    }
}

/// Whether a reader would take the blanks around a name for padding.
pub fn is_padded(name: &str) -> bool {
    let bare = name.trim_ascii();
    bare.len() < name.len() && (bare.is_empty() || is_number(bare))
}
