//! The columns of a table besides its ends: which are kept as values, and which left out.

use super::layout::TableLayout;
use crate::error::Fault;
use crate::io::read::Reading;
use crate::io::read::columns::{Wanted, borrowed, default_labels};

pub struct Further {
    /// A name for every column of the table.
    labels: Vec<String>,
    pub kept: Vec<usize>,
    /// For every column, whether it is an end or kept.
    is_stored: Vec<bool>,
    /// What a field that says nothing looks like, besides empty.
    nothing: &'static str,
}

impl Further {
    pub fn new(layout: &TableLayout) -> Result<Self, Fault> {
        let ends = layout.columns;
        let is_label = |label: &String| layout.settings.verbatim || !label.is_empty();
        let labelled = layout.labels.iter().rposition(is_label).unwrap_or(0);
        let count = layout.most_fields.max(labelled.max(ends[0]).max(ends[1]) + 1);
        let mut labels = match layout.labels.is_empty() {
            false => layout.labels.clone(),
            true => default_labels(count, ends),
        };
        labels.resize(count, String::new());
        let wanted = layout.settings.values.as_ref();
        let mut kept = wanted.map_or(Ok(Vec::new()), |all| all.locate(&borrowed(&labels), ends))?;
        // The borders that a console draws are no columns.
        kept.retain(|&column| !(layout.is_ruled && labels[column].is_empty()));
        let mut is_stored = vec![false; count];
        kept.iter().chain(&ends).for_each(|&column| is_stored[column] = true);
        let nothing = if layout.syntax.dictionaries { "{}" } else { "" };
        Ok(Self { labels, kept, is_stored, nothing })
    }

    pub fn count(&self) -> usize {
        self.labels.len()
    }

    /// The stored columns, if they are all that the table has and keep its order.
    pub fn all_in_order(&self, layout: &TableLayout) -> Option<Vec<usize>> {
        let keeps_all = layout.settings.values.as_ref().is_some_and(Wanted::is_all);
        let is_whole = keeps_all || self.kept.is_sorted() && !self.is_stored.contains(&false);
        is_whole.then(|| (0..self.count()).filter(|&column| self.is_stored[column]).collect())
    }

    /// Whether a row whose `fields` start at the column `first` holds anything that is not stored.
    #[inline]
    pub fn loses<'a>(&self, first: usize, fields: impl Iterator<Item = &'a str>) -> bool {
        let is_stored = |column: usize| self.is_stored.get(column) == Some(&true);
        fields.zip(first..).any(|(text, column)| {
            !is_stored(column) && !text.trim_ascii().is_empty() && text != self.nothing
        })
    }

    /// Hands over the kept columns, and reports the others, which `lost_rows` rows have filled.
    pub fn conclude(
        &self,
        layout: &TableLayout,
        lost_rows: u64,
        reading: &mut Reading,
    ) -> Result<(), Fault> {
        let is_named = !layout.labels.is_empty();
        let label = |column: usize| self.labels[column].clone();
        let lost = (0..self.count().min(layout.width)).filter(|&c| is_named && !self.is_stored[c]);
        reading.left_out.add_columns(lost_rows, &borrowed(&lost.map(label).collect::<Vec<_>>()));
        let names = self.kept.iter().copied().map(label).collect();
        reading.keep_fields(is_named.then(|| layout.columns.map(label)), names).map(drop)
    }
}
