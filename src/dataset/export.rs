//! Writes a file or a dataset in another format.

use std::io::Write;

use bigc_format::Side;
use bigc_format::raw::{NameTable, Section};

use super::{Dataset, OrderedScan};
use crate::graph::{GraphSchema, NameKind, end_field_for, numbered};
use crate::io::{Export, ExportSource, ExtrasOfSource, SpilledExport};
use crate::spill::Budget;
use crate::{Error, ExportOptions, Format, Graph, Maps, Report, Result};

/// What a map takes for each of its bytes, and for each of its names, while it is sorted.
const MAP_PRICES: (u64, u64) = (4, 64);

/// Boxed, so that the export on disk is not compiled anew for each caller.
type Work<'w, T> = Box<dyn FnOnce(ExportSource) -> Result<T> + 'w>;

/// What an export asks of a dataset.
struct Request<'a> {
    columns: Option<&'a [usize]>,
    maps: Option<&'a Maps>,
    is_sorted: bool,
    /// If the records come in the input's order.
    scan: Option<OrderedScan>,
    /// Whether a filter leaves the vertices that it takes all records from.
    adds_vertices: bool,
    /// For each side whose table numbers its vertices, the first number.
    first_positions: [Option<u64>; 2],
}

impl Dataset {
    /// Writes what [`Graph::export`] would of [`Self::decode`], within the
    /// [budget](Self::with_memory). An input order and the tables count as they do for a graph.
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
        if self.filter.is_some() && maps.is_some() {
            let cause = "a filter sees a relabelled file's numbers, so it takes no maps; filter the \
                         decompressed graph instead";
            return Err(Error::Options(cause.into()));
        }
        let manifest = self.manifest();
        let has_incomplete = options.takes_missing_names();
        let asked = columns.filter(|_| is_sorted && options.to.lists_records());
        let scan =
            asked.map(|asked| self.ordered_scan(asked, has_incomplete)).transpose()?.flatten();
        let holds = |section| manifest.parts_holding(section).next().is_some();
        let extras = ExtrasOfSource {
            order: manifest.keeps_order() && !options.to.lists_records(),
            incomplete_records: holds(Section::IncompleteRecords)
                && !(has_incomplete && scan.is_some()),
            tables: Side::BOTH.map(|side| manifest.has_table(side)),
            attachments: holds(Section::Attachments),
        };
        let work: Work<T> = Box::new(|source| work(Export { source, extras }));
        // Where a vertex is known by its place, a filter must not move it.
        let adds_vertices = self.filter.is_some() && options.goes_by_position();
        let first = options.goes_by_position().then(|| options.to.first_position());
        let first_positions = extras.tables.map(|has_table| first.filter(|_| has_table));
        let mut request =
            Request { columns, maps, is_sorted, scan, adds_vertices, first_positions };
        let is_plain = self.filter.is_none() || is_sorted && !adds_vertices;
        let Some(file) = self.file().filter(|_| is_plain && first_positions == [None; 2]) else {
            return self.with_export_on_disk(Request { maps: None, ..request }, work);
        };
        self.in_part(0, || {
            // Nothing is written of a file that would turn out to be damaged.
            if self.filter.is_none() {
                file.verify_checksums()?;
            }
            match (self.memory, maps, &request.scan) {
                (Some(_), ..) => {
                    request.is_sorted = true;
                    self.with_export_on_disk(request, work)
                }
                (.., Some(scan)) => work(ExportSource::InMemory(&scan.whole()?, Some(&scan.order))),
                _ if !is_sorted => work(ExportSource::Streamed(file, maps, columns)),
                (_, Some(maps), _) => {
                    work(ExportSource::InMemory(&maps.restore_with(file, columns)?, None))
                }
                _ => work(ExportSource::InMemory(&self.decode(columns)?, None)),
            }
        })
        .map_err(|error| match error {
            Error::Maps(cause) => Error::dataset(self.folder(), cause),
            other => other,
        })
    }

    /// The format of the CSV or TSV that it came from, if it can give that back byte for byte.
    pub fn text_format(&self) -> Option<Format> {
        Some(self.manifest().order.as_ref()?.layout.text.as_ref()?.formats[0])
    }

    fn with_export_on_disk<T>(&self, request: Request, work: Work<T>) -> Result<T> {
        let Request { columns, maps, is_sorted, scan, adds_vertices, first_positions } = request;
        let mut budget = self.budget()?;
        let mut schema = self.schema_with(columns)?;
        let columns = self.decoded(columns);
        let matching = self.matching_parts();
        match &scan {
            Some(scan) => schema = scan.schema.clone(),
            None => self.take_notations(&mut schema, &matching, columns.unwrap_or_default())?,
        }
        let ranked = maps.map(|maps| self.rank_maps(maps, &mut schema, &mut budget)).transpose()?;
        let mut counts = [0; 2];
        for side in Side::BOTH.into_iter().filter(|&side| first_positions[side].is_some()) {
            counts[side] = self.vertex_count(side)? as u32;
            schema.name_kinds[side] = NameKind::Natural;
            for end in schema.fields.iter_mut().map(|fields| &mut fields.ends[side]) {
                *end = end_field_for(end.name.clone(), NameKind::Natural);
            }
        }
        let slices = |visit: &mut dyn FnMut(Graph) -> Result<()>| {
            if counts != [0; 2] {
                let names = Side::BOTH
                    .map(|side| numbered(first_positions[side].unwrap_or(0), counts[side]));
                visit(Graph::without_edges(names).conformed(&schema))?;
            }
            let mut visit = |mut slice: Graph| {
                for (side, first) in
                    Side::BOTH.into_iter().filter_map(|own| Some((own, first_positions[own]?)))
                {
                    let positions = self.known_positions(side, &slice.names[side])?;
                    slice = slice.renamed_among(side, &numbered(first, counts[side]), &positions);
                }
                let restored = ranked.as_ref().map(|ranked| Maps::restore_share(&slice, ranked));
                visit(restored.unwrap_or(slice).respelled(&schema))
            };
            for index in self.indices().filter(|_| adds_vertices) {
                visit(self.in_part(index, || Graph::vertices_of(&*self.part_once(index)?))?)?;
            }
            match &scan {
                Some(scan) => scan.for_each(Some(&budget), &mut visit),
                None => matching
                    .iter()
                    .try_for_each(|&index| self.slices(index, columns, &budget, &mut visit)),
            }
        };
        // The slices of a part may share a pair too, if it has several records.
        let has_repeats =
            self.manifest().parts().iter().any(|part| part.record_count() > part.edge_count());
        let must_merge = columns.is_none() && (has_repeats || self.manifest().may_repeat_pairs());
        work(ExportSource::OnDisk(&match &scan {
            Some(scan) => SpilledExport::in_order(&slices, &schema, &scan.order, &budget)?,
            None if is_sorted || must_merge => SpilledExport::sorted(&slices, &schema, &budget)?,
            None => SpilledExport::unsorted(&slices, &schema, &budget)?,
        }))
    }

    /// Sorts the `maps` of a file within the `budget`, and gives `schema` their names.
    fn rank_maps(
        &self,
        maps: &Maps,
        schema: &mut GraphSchema,
        budget: &mut Budget,
    ) -> Result<[(NameTable, Vec<u32>); 2]> {
        let file = self.file().expect("only a file has maps");
        let price = |side: Side| {
            MAP_PRICES.0 * maps.text(side).len() as u64
                + MAP_PRICES.1 * u64::from(file.vertex_count(side))
        };
        budget.set_aside(price(Side::Left) + price(Side::Right), "holding the maps")?;
        let ranked = maps.ranked(file)?;
        schema.name_kinds = ranked.each_ref().map(|own| NameKind::of(&own.0));
        if let Some((fields, stated)) = schema.fields.as_mut().zip(file.schema()) {
            fields.ends = stated.ends.clone();
        }
        Ok(ranked)
    }
}
