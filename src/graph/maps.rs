//! The names of renumbered vertices, kept apart from their file.

use bigc_format::raw::{NameTable, inverse};
use bigc_format::{Reader, Side};

use super::decode::all_columns;
use super::names::push_name;
use super::ranks::rank_names;
use super::{Graph, NameKind, number_of};
use crate::error::excerpt;
use crate::{Error, Result};

/// A text for each side whose line `k`, from 0, is the name of vertex `k`. The command line keeps
/// them as `left.txt` and `right.txt`. A relabelled file holds a checksum of both.
///
/// ```
/// use bigc::{Graph, Maps, Options, Reader, Side};
///
/// let graph = Graph::from_edges([("ana", "tea"), ("bo", "tea")])?;
/// let mut options = Options::default();
/// options.relabel = true;
/// let compressed = bigc::compress(&graph, &options);
/// let maps = Maps::new(&graph, &compressed.maps.expect("it was relabelled"))?;
/// assert_eq!(maps.text(Side::Right), "tea\n");
/// assert_eq!(maps.restore(&Reader::from_bytes(compressed.bytes)?)?, graph);
/// # Ok::<(), bigc::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Maps([String; 2]);

impl Maps {
    /// The maps for `graph` after vertex `order[side][k]` became `k`.
    pub fn new(graph: &Graph, order: &[Vec<u32>; 2]) -> Result<Self> {
        Self::check_names(graph)?;
        graph.check_order(order).map(|()| Self::spelled(graph, order))
    }

    /// Fails if a name has a line break. [`Self::new`] does too, but only after the long work.
    pub fn check_names(graph: &Graph) -> Result<()> {
        graph.names.iter().try_for_each(|names| match names {
            NameTable::Text(names) => names.iter().try_for_each(Self::check_name),
            _ => Ok(()),
        })
    }

    /// Writes the names that it is given as the lines of a map.
    #[cfg(feature = "cli")]
    pub(crate) fn line_writer(
        mut out: impl std::io::Write,
    ) -> impl FnMut(bigc_format::Name) -> Result<()> {
        let mut line = Vec::new();
        move |name| {
            if let bigc_format::Name::Text(text) = name {
                Self::check_name(text)?;
            }
            line.clear();
            push_name(name, &mut line);
            line.push(b'\n');
            out.write_all(&line).map_err(Error::Write)
        }
    }

    fn check_name(name: &str) -> Result<()> {
        match name.contains(['\n', '\r']) {
            true => Err(Error::Maps(format!(
                "a map has a name a line, so it cannot hold {}; keep the names instead of \
                 renumbering, or take the line break out",
                excerpt(name)
            ))),
            false => Ok(()),
        }
    }

    /// The maps with this left and right text. Lines may end in CRLF, as version control on Windows
    /// leaves them.
    pub fn from_texts(texts: [String; 2]) -> Self {
        Self(texts.map(|text| if text.contains('\r') { text.replace("\r\n", "\n") } else { text }))
    }

    /// The text for `side`.
    pub fn text(&self, side: Side) -> &str {
        &self.0[side]
    }

    /// Decodes the relabelled file that these maps were made for, and refuses any other.
    pub fn restore(&self, reader: &Reader) -> Result<Graph> {
        self.restore_with(reader, all_columns(reader).as_deref())
    }

    /// The same with the value columns that [`Graph::decode_with`] takes.
    pub fn restore_with(&self, reader: &Reader, columns: Option<&[usize]>) -> Result<Graph> {
        let [(lefts, left_ranks), (rights, right_ranks)] = self.ranked(reader)?;
        let mut graph = Graph::decode_with(reader, columns)?;
        if let Some((table, schema)) = graph.table.as_mut().zip(reader.schema()) {
            table.ends = schema.ends.clone();
        }
        Ok(graph.rearranged([lefts, rights], &inverse(&left_ranks), &right_ranks))
    }

    /// For each side of `reader`, the sorted names and the rank of each vertex's.
    pub(crate) fn ranked(&self, reader: &Reader) -> Result<[(NameTable, Vec<u32>); 2]> {
        self.check_file(reader)?;
        let ranked = [rank_names(self.lines(Side::Left))?, rank_names(self.lines(Side::Right))?];
        if ranked.iter().any(|(names, ranks)| names.count() as usize != ranks.len()) {
            return Err(Error::Maps(
                "the maps give two vertices one name; compress the input again".into(),
            ));
        }
        Ok(ranked)
    }

    /// Gives a share of a relabelled file the names that [`Self::ranked`] found.
    pub(crate) fn restore_share(share: &Graph, ranked: &[(NameTable, Vec<u32>); 2]) -> Graph {
        let [(lefts, left_order), (rights, right_order)] = Side::BOTH.map(|side| {
            let ((names, ranks), own) = (&ranked[side], &share.names[side]);
            let rank = |&vertex: &u32| number_of(own.get(vertex)).map_or(0, |v| ranks[v as usize]);
            let mut order = Vec::from_iter(0..own.count());
            order.sort_by_cached_key(rank);
            (NameKind::of(names).table(order.iter().map(|vertex| names.get(rank(vertex)))), order)
        });
        share.rearranged([lefts, rights], &left_order, &inverse(&right_order))
    }

    pub(crate) fn spelled(graph: &Graph, order: &[Vec<u32>; 2]) -> Self {
        let spell = |side: Side| {
            let mut text = Vec::new();
            for &vertex in &order[side] {
                push_name(graph.names[side].get(vertex), &mut text);
                text.push(b'\n');
            }
            String::from_utf8(text).expect("names are UTF-8")
        };
        Self(rayon::join(|| spell(Side::Left), || spell(Side::Right)).into())
    }

    /// The CRC-32 of the left text, then that of the right.
    pub(crate) fn digest(&self) -> u64 {
        let [left, right] = self.0.each_ref().map(|text| crc32fast::hash(text.as_bytes()));
        u64::from(left) << 32 | u64::from(right)
    }

    /// The names of `reader`'s vertices. Unlike other tables, these are not sorted.
    pub(crate) fn labels(&self, reader: &Reader) -> Result<[NameTable; 2]> {
        self.check_file(reader)?;
        Ok(Side::BOTH.map(|side| NameTable::Text(self.lines(side).collect())))
    }

    /// The library of release 1 wrote no digest, so for its files the counts have to do.
    fn check_file(&self, reader: &Reader) -> Result<()> {
        let is_whole = |side: Side| self.lines(side).count() == reader.vertex_count(side) as usize;
        let cause = if !reader.info()?.is_relabelled {
            "the file keeps its own names, so it takes no maps"
        } else if reader.maps_digest()?.is_some_and(|digest| digest != self.digest())
            || !Side::BOTH.into_iter().all(is_whole)
        {
            "the maps belong to another file, or were edited; give those that were written with it"
        } else {
            return Ok(());
        };
        Err(Error::Maps(cause.into()))
    }

    fn lines(&self, side: Side) -> impl Iterator<Item = &str> {
        self.0[side].split_terminator('\n')
    }
}
