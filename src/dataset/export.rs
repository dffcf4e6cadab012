//! Writes a dataset, or a large file, in another format within a budget.

use std::fmt;
use std::io::Write;
use std::path::Path;

use bigc_format::raw::Notation;
use bigc_format::{Reader, Side};

use super::Dataset;
use crate::graph::{GraphSchema, NameKind};
use crate::io::{Slices, Spooled};
use crate::spill::{Budget, for_each_slice};
use crate::{ExportOptions, Graph, Maps, Report, Result};

/// What a map takes for each of its bytes, and for each of its names, while it is sorted.
const MAP_PRICES: (u64, u64) = (4, 64);

/// A graph that lies ready on disk to be written.
pub struct Export<'a>(Spooled<'a>);

impl Export<'_> {
    /// As [`Graph::export`], or with `freqs` as [`Graph::export_with_freqs`].
    pub fn write(
        &self,
        out: &mut (dyn Write + Send),
        freqs: Option<&mut (dyn Write + Send + '_)>,
        options: &ExportOptions,
    ) -> Result<Report> {
        self.0.export(out, freqs, options)
    }

    /// Writes a side's names in their order, one a line.
    pub fn write_names(&self, side: Side, out: impl Write) -> Result<()> {
        self.0.write_names(side, out)
    }
}

impl fmt::Debug for Export<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Export").finish_non_exhaustive()
    }
}

impl Dataset {
    /// Writes what [`Graph::export`] would of [`Self::decode`], within the
    /// [budget](Self::with_memory).
    pub fn export(
        &self,
        columns: Option<&[usize]>,
        mut out: impl Write + Send,
        options: &ExportOptions,
    ) -> Result<Report> {
        self.with_export(columns, true, |export| export.write(&mut out, None, options))?
    }

    /// Writes TSV or CSV a part at a time, with only the names on disk. If a pair that comes once may
    /// be in two parts, it sorts all the same.
    pub fn export_unsorted(
        &self,
        columns: Option<&[usize]>,
        mut out: impl Write + Send,
        options: &ExportOptions,
    ) -> Result<Report> {
        options.check_unsorted()?;
        self.with_export(columns, false, |export| export.write(&mut out, None, options))?
    }

    /// Lends `work` the dataset, ready to be written.
    #[doc(hidden)]
    pub fn with_export<T>(
        &self,
        columns: Option<&[usize]>,
        is_sorted: bool,
        work: impl FnOnce(&Export) -> T,
    ) -> Result<T> {
        let (manifest, budget) = (self.manifest(), self.budget()?);
        let (mut schema, keeps_repeats) = (self.schema_with(columns)?, self.keeps_repeats(columns));
        let (parts, columns) = (0..manifest.parts().len(), columns.filter(|_| keeps_repeats));
        if let Some(largest) = parts.clone().max_by_key(|&i| manifest.parts()[i].record_count()) {
            let taken = take_notations(&mut schema, &self.store.open_part(largest)?, columns);
            taken.map_err(self.store.blame(largest))?;
        }
        let slices = |visit: &mut dyn FnMut(Graph) -> Result<()>| {
            parts.clone().try_for_each(|index| {
                self.slices(index, columns, &budget, |slice| visit(respelled(slice, &schema)))
            })
        };
        // The slices of a part may share a pair too, if it has several records.
        let has_repeats =
            manifest.parts().iter().any(|part| part.record_count() > part.edge_count());
        let is_sorted = is_sorted || !keeps_repeats && (has_repeats || manifest.may_repeat_pairs());
        prepare(&slices, &schema, is_sorted, &budget, work)
    }
}

/// Lends `work` a file, sorted within `memory` and ready to be written. `maps` give a relabelled one
/// its names back.
pub fn export_file<T>(
    (reader, maps): (&Reader, Option<&Maps>),
    columns: Option<&[usize]>,
    (memory, temp_dir): (u64, Option<&Path>),
    work: impl FnOnce(&Export) -> T,
) -> Result<T> {
    let mut budget = Budget::new(memory, temp_dir.map(Into::into), None)?;
    if let Some(maps) = maps {
        let bytes: usize = Side::BOTH.map(|side| maps.text(side).len()).iter().sum();
        let names: u64 = Side::BOTH.map(|side| u64::from(reader.vertex_count(side))).iter().sum();
        budget.set_aside(MAP_PRICES.0 * bytes as u64 + MAP_PRICES.1 * names, "holding the maps")?;
    }
    let ranked = maps.map(|maps| maps.ranked(reader)).transpose()?;
    let kind = |side: Side| -> Result<NameKind> {
        let last = reader.vertex_count(side).checked_sub(1).map(|last| reader.name(side, last));
        let own = NameKind::ending_in(last.transpose()?);
        Ok(ranked.as_ref().map_or(own, |ranked| NameKind::of(&ranked[side].0)))
    };
    let (kinds, columns) = ([kind(Side::Left)?, kind(Side::Right)?], reader.schema().and(columns));
    let mut schema =
        GraphSchema::new(kinds, reader.schema().cloned(), true).with_columns(columns)?;
    take_notations(&mut schema, reader, columns)?;
    if maps.is_none() && reader.info()?.is_relabelled {
        schema.retype_ends();
    }
    let slices = |visit: &mut dyn FnMut(Graph) -> Result<()>| {
        for_each_slice(reader, columns, true, &budget, |slice| match &ranked {
            Some(ranked) => visit(Maps::restore_share(&slice, ranked).conformed(&schema)),
            None => visit(slice.conformed(&schema)),
        })
    };
    prepare(&slices, &schema, true, &budget, work)
}

fn prepare<T>(
    slices: &Slices,
    schema: &GraphSchema,
    is_sorted: bool,
    budget: &Budget,
    work: impl FnOnce(&Export) -> T,
) -> Result<T> {
    let spooled = match is_sorted {
        true => Spooled::sorted(slices, schema, budget)?,
        false => Spooled::unsorted(slices, schema, budget)?,
    };
    Ok(work(&Export(spooled)))
}

fn take_notations(
    schema: &mut GraphSchema,
    reader: &Reader,
    columns: Option<&[usize]>,
) -> Result<()> {
    let records = reader.records_with(columns.unwrap_or_default())?;
    for (place, notation) in schema.notations.iter_mut().enumerate() {
        *notation = Notation::clone(records.cells(place, &[])?.0);
    }
    Ok(())
}

/// Parts may differ in their notations.
fn respelled(mut slice: Graph, schema: &GraphSchema) -> Graph {
    for (column, notation) in slice.columns_mut().iter_mut().zip(&schema.notations) {
        if column.dictionary.notation != *notation {
            *column = column.in_notation(notation).into_owned();
        }
    }
    slice.conformed(schema)
}
