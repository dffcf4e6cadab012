//! Questions about some vertices, which open only the parts that can hold their names.

use std::collections::BTreeMap;

use bigc_format::{Name, Side, StoreInfo};

use super::decode::union;
use super::{Dataset, Names};
use crate::scan::Scan;
use crate::{Graph, Result};

/// So many threads wait for a remote file at once.
const FETCHING_THREADS: usize = 16;

/// The answer for some names.
pub struct Lookup {
    /// Its left vertices are those that were asked for, whichever side of the dataset they are on.
    pub graph: Graph,
    /// For each name, its left vertex in the graph.
    pub rows: Vec<Option<u32>>,
}

impl Dataset {
    /// Whether `side` has a vertex called `name`.
    pub fn contains<'a>(&self, side: Side, name: impl Into<Name<'a>>) -> Result<bool> {
        let name = name.into();
        for index in self.manifest().parts_with(side, name) {
            if self.in_part(index, || Ok(self.part(index)?.find(side, name)?))?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The names that one vertex is joined to; `None` if `side` has no vertex called `name`.
    pub fn neighbors<'a>(&self, side: Side, name: impl Into<Name<'a>>) -> Result<Option<Names>> {
        let Lookup { graph: Graph { names: [_, neighbors], .. }, rows } =
            self.lookup(side, &[name.into()], None)?;
        rows[0].map(|_| self.by_position(side.other(), neighbors)).transpose()
    }

    /// The names that all of `names` are joined to; `None` if `side` lacks one of those. With no
    /// names there are none.
    pub fn common_neighbors(&self, side: Side, names: &[Name]) -> Result<Option<Names>> {
        let Lookup { graph, rows } = self.lookup(side, names, None)?;
        let lists = rows.iter().map(|row| row.map(|row| graph.lists.row(row)));
        let Some(mut lists) = lists.collect::<Option<Vec<_>>>() else { return Ok(None) };
        lists.sort_by_key(|list| list.len());
        let mut common = lists.first().map_or(Vec::new(), |shortest| shortest.to_vec());
        for list in lists.iter().skip(1) {
            common.retain(|vertex| list.binary_search(vertex).is_ok());
        }
        let neighbors = common.into_iter().map(|vertex| graph.names[Side::Right].get(vertex));
        self.by_position(side.other(), graph.kinds()[Side::Right].table(neighbors)).map(Some)
    }

    /// The vertices of `side` that have these `names`, with their neighbours and records. A name that
    /// the dataset lacks is left out. Only the parts whose range can hold a name are opened.
    pub fn select(&self, side: Side, names: &[Name], columns: Option<&[usize]>) -> Result<Graph> {
        let graph = self.lookup(side, names, columns)?.graph;
        Ok(if side == Side::Left { graph } else { graph.transposed() })
    }

    pub(crate) fn lookup(
        &self,
        side: Side,
        names: &[Name],
        columns: Option<&[usize]>,
    ) -> Result<Lookup> {
        let mut found = self.lookup_as_stored(side, names, columns)?;
        found.graph.table.iter_mut().for_each(|table| table.sort_repeats(0));
        Ok(found)
    }

    /// A part has the records of a pair in whatever order codes best, and they may stay in it.
    pub(crate) fn lookup_as_stored(
        &self,
        side: Side,
        names: &[Name],
        columns: Option<&[usize]>,
    ) -> Result<Lookup> {
        let mut schema = self.schema_with(columns)?;
        schema.name_kinds.rotate_left(side as usize);
        schema.fields.iter_mut().for_each(|fields| fields.ends.rotate_left(side as usize));
        // The parts that can have none of the records come last, and only tell whether a name exists.
        let is_ruled_out = |index: usize| {
            self.manifest().parts()[index].record_count() == 0 || !self.may_match(index)
        };
        let mut asked = BTreeMap::<(bool, usize), Vec<usize>>::new();
        for (number, &name) in names.iter().enumerate() {
            for index in self.manifest().parts_with(side, name) {
                asked.entry((is_ruled_out(index), index)).or_default().push(number);
            }
        }
        let columns = self.decoded(columns);
        let mut is_found = vec![false; names.len()];
        let answers = asked.into_iter().map(|((is_ruled_out, index), mut numbers)| {
            numbers.retain(|&number| !is_ruled_out || !is_found[number]);
            if numbers.is_empty() {
                return Ok(schema.empty_graph());
            }
            self.in_part(index, || {
                let scan = self.scan(index, columns.unwrap_or_default())?;
                let own = Vec::from_iter(numbers.iter().map(|&number| names[number]));
                if self.shared.files.is_remote() {
                    fetch_rows(&scan, side, &own);
                }
                let mut vertices = Vec::new();
                for (&number, name) in numbers.iter().zip(own) {
                    let vertex = scan.reader.find(side, name)?;
                    is_found[number] |= vertex.is_some();
                    vertices.extend(vertex);
                }
                vertices.sort_unstable();
                vertices.dedup();
                let needs_records = columns.is_some() || scan.filter.is_some();
                let records = needs_records.then(|| scan.records(side)).transpose()?;
                Graph::decode_rows(&scan.reader, side, &vertices, columns, records)
            })
        });
        let graph = union(answers, &schema)?;
        let rows = names.iter().map(|&name| graph.find(Side::Left, name)).collect();
        Ok(Lookup { graph, rows })
    }
}

/// Touches the pages of some rows from many threads, so that their requests overlap. An error is
/// left for the reading that follows to find.
fn fetch_rows(scan: &Scan, side: Side, names: &[Name]) {
    let touch = |names: &[Name]| -> Result<()> {
        let mut records = scan.records(side)?;
        for &name in names {
            scan.monitor.check()?;
            scan.reader.find(side, name)?.map_or(Ok(()), |vertex| records.read(side, vertex))?;
        }
        Ok(())
    };
    let is_quick = |store: &StoreInfo| store.side == side && store.is_seekable;
    if names.len() > 1 && scan.reader.info().is_ok_and(|info| info.stores.iter().any(is_quick)) {
        std::thread::scope(|scope| {
            for names in names.chunks(names.len().div_ceil(FETCHING_THREADS)) {
                scope.spawn(|| touch(names));
            }
        });
    }
}
