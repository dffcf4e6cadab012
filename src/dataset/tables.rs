//! The tables and the attachments of a dataset.

use bigc_format::raw::Section;
use bigc_format::{Field, Reader, Side};

use super::Dataset;
use crate::Result;
use crate::graph::extras::{Attachments, attachments_of, expanded, incomplete_records};
use crate::graph::input_order::InputOrder;
use crate::graph::vertex_table::{NamedTable, TableRows};
#[cfg(feature = "parquet")]
use crate::{ExportOptions, Report};

impl Dataset {
    /// The table of `side` in at least one batch: the names and then the other columns, with a row for
    /// each position. A side that was given no table has its names alone.
    #[cfg(feature = "parquet")]
    pub fn table(&self, side: Side) -> Result<Vec<arrow_array::RecordBatch>> {
        let table = self.table_or_names(side)?;
        let index = self.manifest().parts_holding(Section::VertexTable(side)).next();
        index.map_or_else(|| table.to_batches(), |index| self.in_part(index, || table.to_batches()))
    }

    /// Writes that table as TSV, CSV or Parquet.
    #[cfg(feature = "parquet")]
    pub fn export_table(
        &self,
        side: Side,
        mut out: impl std::io::Write + Send,
        options: &ExportOptions,
    ) -> Result<Report> {
        crate::io::export_table(&self.table(side)?, true, &mut out, options)
    }

    /// What was [attached](crate::ReadOptions::attachments) under `name`.
    pub fn attachment(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let found = self.attachments(|own| own == name)?.remove(name);
        Ok(found.map(|bytes| expanded(&bytes, u64::MAX)).transpose()?)
    }

    /// The names of all attachments, ascending.
    pub fn attachment_names(&self) -> Result<Vec<String>> {
        let mut names = std::collections::BTreeSet::new();
        self.attachments(|name| {
            names.insert(name.to_owned());
            false
        })?;
        Ok(names.into_iter().collect())
    }

    /// Those whose names are `wanted`. A later part's take the place of an earlier one's.
    pub(crate) fn attachments(&self, mut wanted: impl FnMut(&str) -> bool) -> Result<Attachments> {
        let mut all = Attachments::new();
        for index in self.manifest().parts_holding(Section::Attachments) {
            all.extend(
                self.in_part(index, || Ok(attachments_of(&*self.part(index)?, &mut wanted)?))?,
            );
        }
        Ok(all)
    }

    pub(crate) fn named_table(&self, side: Side) -> Result<Option<NamedTable>> {
        self.joined_table(side, self.manifest().parts_holding(Section::VertexTable(side)))
    }

    /// The rows that some `parts` have of the table of `side`.
    pub(super) fn joined_table(
        &self,
        side: Side,
        parts: impl Iterator<Item = usize>,
    ) -> Result<Option<NamedTable>> {
        let read = |index| {
            self.in_part(index, || Ok(NamedTable::of_file(&*self.part_once(index)?, side)?))
        };
        let pieces = parts.map(read).filter_map(Result::transpose).collect::<Result<Vec<_>>>()?;
        (!pieces.is_empty()).then(|| NamedTable::joined(side, pieces)).transpose()
    }

    pub(super) fn table_or_names(&self, side: Side) -> Result<NamedTable> {
        let names_alone = || {
            let [left, right] = self.vertices()?.names;
            Ok(NamedTable::of_sorted(
                self.key_field(side),
                if side == Side::Left { left } else { right },
            ))
        };
        self.named_table(side)?.map_or_else(names_alone, Ok)
    }

    /// The column of the names, for a table that nobody gave.
    pub(super) fn key_field(&self, side: Side) -> Field {
        let mut field = self.manifest().end_field(side);
        self.manifest().side_labels.iter().for_each(|labels| field.name.clone_from(&labels[side]));
        field
    }
}

/// Decodes all that a part has beside its graph.
pub(super) fn verify_extras(part: &Reader) -> Result<()> {
    for side in Side::BOTH {
        let _table = TableRows::of_file(part, side)?;
        #[cfg(feature = "parquet")]
        _table.iter().try_for_each(TableRows::verify)?;
    }
    InputOrder::of_file(part)?.iter().try_for_each(verify_order)?;
    for bytes in attachments_of(part, |_| true)?.values() {
        expanded(bytes, u64::MAX)?;
    }
    Ok(incomplete_records(part)?.map_or(Ok(()), |records| records.verify())?)
}

pub(super) fn verify_order(_order: &InputOrder) -> Result<()> {
    #[cfg(feature = "parquet")]
    crate::io::arrow::InputSchema::read(&_order.layout.arrow)?;
    Ok(())
}
