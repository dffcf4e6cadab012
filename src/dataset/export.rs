//! Writes a file or a dataset in another format.

use std::io::Write;

use bigc_format::raw::Notation;
use bigc_format::{Reader, Side};

use super::Dataset;
use crate::graph::{GraphSchema, NameKind};
use crate::io::SpilledExport;
use crate::output::Stream;
use crate::{Error, ExportOptions, Format, Graph, Maps, Report, Result, export_unsorted_with};

/// What a map takes for each of its bytes, and for each of its names, while it is sorted.
const MAP_PRICES: (u64, u64) = (4, 64);

/// A graph that is ready to be written.
pub enum Export<'a> {
    InMemory(&'a Graph),
    /// A file that is written in stored order, as it is decoded.
    Streamed(&'a Reader, Option<&'a Maps>, Option<&'a [usize]>),
    OnDisk(&'a SpilledExport<'a>),
}

impl Export<'_> {
    /// As [`Graph::export`], or with `freqs` as [`Graph::export_with_freqs`].
    pub fn write(
        &self,
        out: &mut Stream,
        freqs: Option<&mut Stream>,
        options: &ExportOptions,
    ) -> Result<Report> {
        match *self {
            Self::InMemory(graph) => graph.export_to(out, freqs, options),
            Self::Streamed(file, maps, columns) => {
                export_unsorted_with(file, maps, columns, out, options)
            }
            Self::OnDisk(graph) => graph.export(out, freqs, options),
        }
    }

    /// Writes a side's names in their order, one a line.
    #[cfg(feature = "cli")]
    pub fn write_names(&self, side: Side, out: &mut Stream) -> Result<()> {
        let mut write = Maps::line_writer(out);
        match *self {
            Self::InMemory(Graph { names, .. }) => {
                (0..names[side].count()).try_for_each(|vertex| write(names[side].get(vertex)))
            }
            Self::Streamed(..) => unreachable!("an unsorted graph is never renumbered"),
            Self::OnDisk(graph) => graph.names[side].for_each(write),
        }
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
        self.with_export(columns, None, true, options, |export| {
            export.write(&mut out, None, options)
        })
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
        self.with_export(columns, None, false, options, |export| {
            export.write(&mut out, None, options)
        })
    }

    /// Lends `work` the graph, ready to be written. `maps` give a relabelled file its names back.
    pub(crate) fn with_export<T>(
        &self,
        columns: Option<&[usize]>,
        maps: Option<&Maps>,
        is_sorted: bool,
        options: &ExportOptions,
        work: impl FnOnce(Export) -> Result<T>,
    ) -> Result<T> {
        // Where a vertex is known by its place, a filter must not move it.
        let is_matrix =
            matches!(options.to, Format::Mtx | Format::Npz | Format::Docs | Format::Zuckerli);
        let adds_vertices = self.filter.is_some() && (is_matrix || options.renumber);
        if self.filter.is_some() && maps.is_some() {
            let cause = "a filter sees a relabelled file's numbers, so it takes no maps; filter the \
                         decompressed graph instead";
            return Err(Error::Options(cause.into()));
        }
        let is_plain = self.filter.is_none() || is_sorted && !adds_vertices;
        let Some(file) = self.file().filter(|_| is_plain) else {
            return self.with_export_on_disk(columns, None, is_sorted, adds_vertices, work);
        };
        self.in_part(0, || {
            // Nothing is written of a file that would turn out to be damaged.
            if self.filter.is_none() {
                file.verify_checksums()?;
            }
            match (self.memory, maps) {
                (Some(_), _) => self.with_export_on_disk(columns, maps, true, false, work),
                _ if !is_sorted => work(Export::Streamed(file, maps, columns)),
                (_, Some(maps)) => work(Export::InMemory(&maps.restore_with(file, columns)?)),
                (_, None) => work(Export::InMemory(&self.decode(columns)?)),
            }
        })
        .map_err(|error| match error {
            Error::Maps(cause) => Error::dataset(self.folder(), cause),
            other => other,
        })
    }

    fn with_export_on_disk<T>(
        &self,
        columns: Option<&[usize]>,
        maps: Option<&Maps>,
        is_sorted: bool,
        adds_vertices: bool,
        work: impl FnOnce(Export) -> Result<T>,
    ) -> Result<T> {
        let mut budget = self.budget()?;
        let mut schema = self.schema_with(columns)?;
        let columns = self.decoded(columns);
        let parts = self.manifest().parts();
        let matching = self.matching_parts();
        if let Some(largest) =
            matching.iter().copied().max_by_key(|&index| parts[index].record_count())
        {
            let reader = self.part_once(largest)?;
            self.in_part(largest, || take_notations(&mut schema, &reader, columns))?;
        }
        let mut ranked = None;
        if let Some((maps, file)) = maps.zip(self.file()) {
            let price = |side: Side| {
                MAP_PRICES.0 * maps.text(side).len() as u64
                    + MAP_PRICES.1 * u64::from(file.vertex_count(side))
            };
            budget.set_aside(price(Side::Left) + price(Side::Right), "holding the maps")?;
            schema.name_kinds =
                ranked.insert(maps.ranked(file)?).each_ref().map(|own| NameKind::of(&own.0));
            if let Some((fields, stated)) = schema.fields.as_mut().zip(file.schema()) {
                fields.ends = stated.ends.clone();
            }
        }
        let slices = |visit: &mut dyn FnMut(Graph) -> Result<()>| {
            let mut visit = |slice| match &ranked {
                Some(ranked) => visit(respelled(Maps::restore_share(&slice, ranked), &schema)),
                None => visit(respelled(slice, &schema)),
            };
            for index in self.indices().filter(|_| adds_vertices) {
                visit(self.in_part(index, || Graph::vertices_of(&*self.part_once(index)?))?)?;
            }
            matching.iter().try_for_each(|&index| self.slices(index, columns, &budget, &mut visit))
        };
        // The slices of a part may share a pair too, if it has several records.
        let has_repeats = parts.iter().any(|part| part.record_count() > part.edge_count());
        let must_merge = columns.is_none() && (has_repeats || self.manifest().may_repeat_pairs());
        work(Export::OnDisk(&match is_sorted || must_merge {
            true => SpilledExport::sorted(&slices, &schema, &budget)?,
            false => SpilledExport::unsorted(&slices, &schema, &budget)?,
        }))
    }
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
