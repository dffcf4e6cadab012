//! Questions about some vertices, which open only the parts that can hold their names.

use std::collections::BTreeMap;

use bigc_format::{Name, Side};

use super::decode::union;
use super::{Dataset, Names};
use crate::{Graph, Result};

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
        Ok(rows[0].map(|_| Names(neighbors)))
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
        let mut schema = self.schema_with(columns)?;
        schema.name_kinds.rotate_left(side as usize);
        schema.fields.iter_mut().for_each(|fields| fields.ends.rotate_left(side as usize));
        let mut asked = BTreeMap::<usize, Vec<Name>>::new();
        for &name in names {
            let parts = self.manifest().parts_with(side, name).into_iter();
            parts.for_each(|index| asked.entry(index).or_default().push(name));
        }
        let answer = |index: usize, names: Vec<Name>| {
            let reader = self.part(index)?;
            let found = names.into_iter().filter_map(|name| reader.find(side, name).transpose());
            let mut vertices = found.collect::<Result<Vec<_>, _>>()?;
            vertices.sort_unstable();
            vertices.dedup();
            Graph::decode_rows(&reader, side, &vertices, self.decoded(columns))
        };
        let answers = asked.into_iter().map(|(at, names)| self.in_part(at, || answer(at, names)));
        let graph = union(answers, &schema)?;
        let rows = names.iter().map(|&name| graph.find(Side::Left, name)).collect();
        Ok(Lookup { graph, rows })
    }
}
