//! The table of one side: its vertices in the user's order, with any further columns.

use bigc_format::raw::{Fields, NameTable, Section, key_range};
use bigc_format::raw::{put_blob, put_field, put_varint, read_field, take_varint};
use bigc_format::{Error, Field, Name, Reader, Result, Side, ValueType};

use super::extras::{compressed, expanded};
use super::ranks::rank_names;
use super::values::is_integer;
use super::{Graph, MAX_VERTICES, NameKind, end_field, find_name, hints, number_of};
use crate::error::excerpt;

/// The vertex of a row whose vertex has been removed.
pub const NO_VERTEX: u32 = u32::MAX;
/// A row's vertex takes at most so many bytes before zstd.
const MOST_ROW_BYTES: u64 = 5;
/// The rows that one stored byte may stand for. This bounds what a forged table allocates.
const ROWS_A_BYTE: u64 = 1 << 14;
const BROKEN: Error = Error::Damaged("a table does not have one row for each vertex");

/// A table without its names, which are those of its graph or file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableRows {
    /// The column that the names came from.
    pub key: Field,
    /// The vertex of each row. Every vertex has one row.
    pub vertices: Vec<u32>,
    pub segments: Vec<Segment>,
}

/// The further columns of some consecutive rows, not counting those without a vertex.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segment {
    pub rows: usize,
    /// A [compressed](compressed) Arrow stream, or nothing if these rows have only their names.
    pub arrow: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedTable {
    pub names: NameTable,
    pub rows: TableRows,
}

impl TableRows {
    pub fn of_file(reader: &Reader, side: Side) -> Result<Option<Self>> {
        let Some(mut fields) = reader.section(Section::VertexTable(side)) else { return Ok(None) };
        let key = read_field(&mut fields)?;
        let vertices = read_vertices(&mut fields, reader.vertex_count(side))?;
        let mut segments = Vec::new();
        let mut rest = reader.vertex_count(side) as usize;
        while !fields.rest().is_empty() {
            let rows = usize::try_from(fields.varint()?).map_err(|_| BROKEN)?;
            rest = rest.checked_sub(rows).ok_or(BROKEN)?;
            segments.push(Segment { rows, arrow: fields.blob()?.into() });
        }
        (rest == 0).then_some(Some(Self { key, vertices, segments })).ok_or(BROKEN)
    }

    /// The vertex of each row of a file's table. The pages of the other columns are not touched.
    pub fn vertices_of(reader: &Reader, side: Side) -> Result<Vec<u32>> {
        let mut fields = reader.section(Section::VertexTable(side)).ok_or(BROKEN)?;
        read_field(&mut fields)?;
        read_vertices(&mut fields, reader.vertex_count(side))
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut steps = Vec::new();
        let mut next = 0;
        for &vertex in &self.vertices {
            if vertex == NO_VERTEX {
                steps.push(0);
                continue;
            }
            let step = i64::from(vertex) - std::mem::replace(&mut next, i64::from(vertex) + 1);
            put_varint(&mut steps, 1 + (step << 1 ^ step >> 63).cast_unsigned());
        }
        let mut steps = compressed(&steps);
        steps.resize(steps.len().max(self.vertices.len().div_ceil(ROWS_A_BYTE as usize)), 0);
        let mut out = Vec::new();
        put_field(&mut out, &self.key);
        put_blob(&mut out, &steps);
        for Segment { rows, arrow } in &self.segments {
            put_varint(&mut out, *rows as u64);
            put_blob(&mut out, arrow);
        }
        out
    }

    /// The row of each of so many vertices.
    pub fn positions(vertices: &[u32], count: u32) -> Vec<u32> {
        let mut positions = vec![0; count as usize];
        let named = vertices.iter().zip(0..).filter(|own| *own.0 != NO_VERTEX);
        named.for_each(|(&vertex, row)| positions[vertex as usize] = row);
        positions
    }
}

fn read_vertices(fields: &mut Fields, count: u32) -> Result<Vec<u32>> {
    let blob = fields.blob()?;
    let most_rows = (ROWS_A_BYTE * blob.len() as u64).min(MAX_VERTICES.into());
    let steps = expanded(blob, MOST_ROW_BYTES * most_rows)?;
    let (mut rest, mut next) = (&steps[..], 0i64);
    let mut is_missing = vec![true; count as usize];
    let mut vertices = Vec::new();
    while !rest.is_empty() && (vertices.len() as u64) < most_rows {
        let Some(folded) = take_varint(&mut rest).ok_or(BROKEN)?.checked_sub(1) else {
            vertices.push(NO_VERTEX);
            continue;
        };
        let vertex = next.wrapping_add((folded >> 1).cast_signed() ^ -(folded & 1).cast_signed());
        let slot = usize::try_from(vertex).ok().and_then(|vertex| is_missing.get_mut(vertex));
        slot.is_some_and(std::mem::take).then_some(()).ok_or(BROKEN)?;
        vertices.push(vertex as u32);
        next = vertex + 1;
    }
    (rest.is_empty() && !is_missing.contains(&true)).then_some(vertices).ok_or(BROKEN)
}

impl NamedTable {
    pub fn of_file(reader: &Reader, side: Side) -> Result<Option<Self>> {
        let named = |rows| Ok(Self { names: reader.name_table(side)?, rows });
        TableRows::of_file(reader, side)?.map(named).transpose()
    }

    /// The table whose rows have these ascending `names`, and nothing else.
    pub fn of_sorted(key: Field, names: NameTable) -> Self {
        let segments = vec![Segment { rows: names.count() as usize, arrow: Vec::new() }];
        Self { rows: TableRows { key, vertices: (0..names.count()).collect(), segments }, names }
    }

    /// The table of a side with these names, in which `None` is a row without one. Fails if a name is
    /// there twice.
    pub fn new(
        side: Side,
        key: Field,
        names: &[Option<impl AsRef<str>>],
        segments: Vec<Segment>,
    ) -> crate::Result<Self> {
        let (sorted, ranks) = rank_names(names.iter().flatten().map(AsRef::as_ref))?;
        let mut ranks = ranks.into_iter();
        let rank = |name: &Option<_>| name.as_ref().and_then(|_| ranks.next()).unwrap_or(NO_VERTEX);
        let vertices = Vec::from_iter(names.iter().map(rank));
        let positions = TableRows::positions(&vertices, sorted.count());
        let is_repeated = |&(&vertex, row): &(&u32, u32)| {
            vertex != NO_VERTEX && positions[vertex as usize] != row
        };
        if let Some((&vertex, _)) = vertices.iter().zip(0..).find(is_repeated) {
            return Err(twice(side, sorted.get(vertex)));
        }
        Ok(Self { names: sorted, rows: TableRows { key, vertices, segments } })
    }

    /// The rows of all `pieces`, of which there is at least one.
    pub fn joined(side: Side, mut pieces: Vec<Self>) -> crate::Result<Self> {
        if pieces.len() == 1 {
            return Ok(pieces.remove(0));
        }
        let names = pieces.iter().flat_map(Self::row_names).map(|own| Some(own?.to_string()));
        let names = Vec::from_iter(names);
        let key = pieces[0].rows.key.clone();
        let mut segments = Vec::from_iter(pieces.into_iter().flat_map(|own| own.rows.segments));
        segments.dedup_by(|next, last| {
            let are_bare = next.arrow.is_empty() && last.arrow.is_empty();
            last.rows += if are_bare { next.rows } else { 0 };
            are_bare
        });
        Self::new(side, key, &names, segments)
    }

    /// The name in each row.
    pub fn row_names(&self) -> impl Iterator<Item = Option<Name<'_>>> {
        self.rows.vertices.iter().map(|&own| (own != NO_VERTEX).then(|| self.names.get(own)))
    }

    /// The table without the vertices that `is_removed` accepts. If it `leaves_gaps`, their rows stay,
    /// with nothing in them.
    pub fn without(
        &self,
        is_removed: impl Fn(u32) -> bool,
        leaves_gaps: bool,
    ) -> crate::Result<Self> {
        let count = self.names.count();
        let kept = Vec::from_iter((0..count).filter(|&own| !is_removed(own)));
        let new_vertex = |old: &u32| kept.binary_search(old).map_or(NO_VERTEX, |new| new as u32);
        let named = self.rows.vertices.iter().filter(|&&vertex| vertex != NO_VERTEX);
        let is_kept = Vec::from_iter(named.map(|old| new_vertex(old) != NO_VERTEX));
        let mut is_kept = &is_kept[..];
        let filter = |segment: &Segment| {
            let is_kept = is_kept.split_off(..segment.rows).expect("each row has a vertex");
            let rows = is_kept.iter().filter(|&&own| own).count();
            let arrow = match rows == segment.rows || segment.arrow.is_empty() {
                true => segment.arrow.clone(),
                #[cfg(feature = "parquet")]
                false => segment.filtered_stream(is_kept)?,
                #[cfg(not(feature = "parquet"))]
                false => return Err(crate::Error::Table(crate::io::NO_PARQUET.into())),
            };
            Ok(Segment { rows, arrow })
        };
        let segments = self.rows.segments.iter().map(filter).collect::<crate::Result<_>>()?;
        let vertices = self.rows.vertices.iter().map(new_vertex);
        let vertices = vertices.filter(|&vertex| leaves_gaps || vertex != NO_VERTEX).collect();
        let names = NameKind::of(&self.names).table(kept.iter().map(|&own| self.names.get(own)));
        Ok(Self { names, rows: TableRows { key: self.rows.key.clone(), vertices, segments } })
    }

    /// The table as a share of a side of that `kind`.
    pub fn into_kind(mut self, kind: NameKind) -> Self {
        let (names, order) = kind.convert(self.names);
        if let Some(ranks) = order.as_deref().map(bigc_format::raw::inverse) {
            let named = self.rows.vertices.iter_mut().filter(|vertex| **vertex != NO_VERTEX);
            named.for_each(|vertex| *vertex = ranks[*vertex as usize]);
        }
        Self { names, ..self }
    }

    /// `field`, or else a plain one that holds the table's names.
    pub fn fitting(&self, field: &Field) -> Field {
        let ends = self.names.count().checked_sub(1).into_iter().flat_map(|last| [0, last]);
        let is_in_range = |end| {
            number_of(self.names.get(end)).is_some_and(|id| key_range(&field.kind).contains(&id))
        };
        let fits = match NameKind::of(&self.names) {
            _ if field.kind == ValueType::Text => !hints::has(field, hints::NULL),
            NameKind::Text => false,
            _ => !is_integer(&field.kind) || ends.clone().all(is_in_range),
        };
        if fits { field.clone() } else { end_field(field.name.clone(), &self.names) }
    }
}

impl Graph {
    /// The graph with all vertices of `table` on `side`. Fails if that lacks one of its own.
    pub(crate) fn with_table(self, side: Side, table: NamedTable) -> crate::Result<Graph> {
        let NamedTable { names, rows } = table.into_kind(self.kinds()[side]);
        let own = (0..self.vertex_count(side)).map(|vertex| self.names[side].get(vertex));
        let vertices = own.map(|name| find_name(&names, name).ok_or_else(|| missing(side, name)));
        let vertices = vertices.collect::<crate::Result<Vec<_>>>()?;
        let mut graph = self.renamed(side, names, &vertices);
        graph.extras.tables[side] = Some(rows.into());
        Ok(graph)
    }

    /// The graph in which vertex `v` of `side` has become `vertices[v]` among `names`. It has no other
    /// of those names.
    pub(crate) fn renamed_among(self, side: Side, names: &NameTable, vertices: &[u32]) -> Graph {
        let (used, ranks) =
            super::values::rank_numbers(&Vec::from_iter(vertices.iter().map(|&own| own.into())));
        let used = NameKind::of(names).table(used.into_iter().map(|own| names.get(own as u32)));
        self.renamed(side, used, &ranks)
    }
}

pub fn missing(side: Side, name: Name) -> crate::Error {
    let name = excerpt(&name.to_string());
    crate::Error::Table(format!("the {side} table has no row for {name}; add one to it"))
}

pub fn twice(side: Side, name: Name) -> crate::Error {
    let name = excerpt(&name.to_string());
    crate::Error::Table(format!("the {side} table has {name} twice; keep one of those rows"))
}
