//! Parquet: one file, or a folder of part files.

mod column;
mod folder;

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use bigc_format::Side;
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::SchemaDescriptor;
use rayon::prelude::*;

use super::columns::list;
use super::source::Source;
use super::{Format, Reading};
use crate::error::{Fault, counted, excerpt};
use column::Column;

/// What the parts read so far have in common.
#[derive(Default)]
struct Table {
    /// The names of the left and the right column.
    chosen: Option<[String; 2]>,
    others: Vec<String>,
    rows: u64,
    incomplete: u64,
}

impl Reading<'_> {
    pub(super) fn parquet_file(&mut self, source: Source) -> Result<(), Fault> {
        self.found(Format::Parquet, "Parquet")?;
        let mut table = Table::default();
        table.read_part(source.into_file()?, self)?;
        table.report(self);
        Ok(())
    }

    pub(super) fn parquet_folder(&mut self, path: &Path) -> Result<(), Fault> {
        let folder::Folder { parts, partitions } = folder::list(path)?;
        self.found(Format::Parquet, counted(parts.len() as u64, "Parquet part"))?;
        if !partitions.is_empty() && self.settings.columns.is_none() {
            return Err(Fault::new(format!(
                "the column {} is in folder names, not in the files; name two other columns with \
                 `columns`, or write the table without partitions",
                excerpt(&partitions[0])
            )));
        }
        let mut table = Table { others: partitions, ..Table::default() };
        for part in parts {
            let name = part.strip_prefix(path).unwrap_or(&part).to_string_lossy();
            table.read_part(File::open(&part)?, self).map_err(|fault| fault.within(&name))?;
        }
        table.report(self);
        Ok(())
    }
}

impl Table {
    fn read_part(&mut self, file: File, reading: &Reading) -> Result<(), Fault> {
        // The parquet crate panics on some damaged files.
        catch_unwind(AssertUnwindSafe(|| self.read_groups(file, reading)))
            .unwrap_or_else(|_| Err(Fault::damaged("its pages contradict each other")))
    }

    fn read_groups(&mut self, file: File, reading: &Reading) -> Result<(), Fault> {
        let reader = SerializedFileReader::new(file)?;
        let schema = reader.metadata().file_metadata().schema_descr();
        let indices = self.choose(schema, reading)?;
        for group in 0..reader.num_row_groups() {
            let group = reader.get_row_group(group)?;
            let open = |side: Side| {
                Column::new(group.get_column_reader(indices[side])?, &schema.column(indices[side]))
            };
            let mut columns = [open(Side::Left)?, open(Side::Right)?];
            let start = self.rows;
            while self.read_batch(&mut columns, reading)? {}
            if self.rows - start != group.metadata().num_rows() as u64 {
                return Err(Fault::damaged("a row group has not the rows that it declares"));
            }
        }
        Ok(())
    }

    /// Returns whether there were any rows.
    fn read_batch(&mut self, columns: &mut [Column; 2], reading: &Reading) -> Result<bool, Fault> {
        // Clones of a file share its position, so only the names are looked up in parallel.
        let rows = columns[0].advance()?;
        if rows != columns[1].advance()? {
            return Err(Fault::damaged("its columns differ in length"));
        }
        let complete: Vec<bool> = (columns[0].names().zip(columns[1].names()))
            .map(|(left, right)| left.is_some() && right.is_some())
            .collect();
        if let Some(row) = complete.iter().position(|&complete| !complete)
            && !reading.settings.skip_incomplete
        {
            let row = self.rows + row as u64 + 1;
            return Err(Fault::new(format!(
                "row {row} has a null or empty name; `skip_incomplete` leaves such rows out"
            )));
        }
        let keys = columns.par_iter_mut().zip(Side::BOTH);
        let keys = keys.map(|(column, side)| column.keys(&complete, side, &reading.intake));
        let keys: Vec<_> = keys.collect();
        let mut keys = keys.into_iter().collect::<Result<Vec<_>, Fault>>()?;
        let (rights, lefts) = (keys.remove(1), keys.remove(0));
        self.rows += rows as u64;
        self.incomplete += (rows - lefts.len()) as u64;
        let mut sink = reading.intake.sink();
        lefts.into_iter().zip(rights).for_each(|(left, right)| sink.edge(left, right));
        Ok(rows > 0)
    }

    /// The indices of the two columns in one part. Later parts go by the first one's names.
    fn choose(
        &mut self,
        schema: &SchemaDescriptor,
        reading: &Reading,
    ) -> Result<[usize; 2], Fault> {
        let names: Vec<_> = schema.columns().iter().map(|column| column.path().string()).collect();
        let labels: Vec<_> = names.iter().map(String::as_str).collect();
        if let Some(chosen) = &self.chosen {
            let find = |side: Side| {
                names.iter().position(|name| *name == chosen[side]).ok_or_else(|| {
                    let name = excerpt(&chosen[side]);
                    Fault::new(format!("a part lacks the column {name}; keep one table a folder"))
                })
            };
            return Ok([find(Side::Left)?, find(Side::Right)?]);
        }
        // Pandas saves its row labels under such names.
        let data = (0..names.len()).filter(|&index| !names[index].starts_with("__index_level_"));
        let indices = match (&reading.settings.columns, &data.collect::<Vec<_>>()[..]) {
            (Some(columns), _) => columns.locate(&labels, labels.len())?,
            (None, &[left, right, ..]) => [left, right],
            (None, _) => {
                let cause = format!("an edge needs two columns, but it has only {}", list(&labels));
                return Err(Fault::new(cause));
            }
        };
        let others = (0..names.len()).filter(|index| !indices.contains(index));
        self.others.extend(others.map(|index| names[index].clone()));
        self.chosen = Some(indices.map(|index| names[index].clone()));
        Ok(indices)
    }

    fn report(self, reading: &mut Reading) {
        if let Some([left, right]) = &self.chosen {
            reading.note(format!("left is {} and right is {}", excerpt(left), excerpt(right)));
        }
        if !self.others.is_empty() {
            reading.lose_values(
                self.rows,
                &self.others.iter().map(String::as_str).collect::<Vec<_>>(),
            );
        }
        reading.lose_incomplete(self.incomplete);
    }
}

impl From<ParquetError> for Fault {
    fn from(error: ParquetError) -> Self {
        Fault::damaged(error)
    }
}
