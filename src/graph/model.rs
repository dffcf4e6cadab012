//! A *model* is a graph with no vertices. It stands for the kinds of names and the columns that the
//! shares of a larger graph have in common.

use bigc_format::raw::{Lists, inverse};
use bigc_format::{Error, Schema, Side};

use super::values::ValueTable;
use super::{Graph, NameKind, numbered};

impl Graph {
    /// The model of these kinds of names and this schema.
    pub(crate) fn model(kinds: [NameKind; 2], schema: Option<&Schema>) -> Graph {
        let names = kinds.map(|kind| kind.table(std::iter::empty()));
        Graph { names, lists: Lists::new(0), table: schema.map(ValueTable::empty) }
    }

    /// The same with only the value columns that [`Graph::decode_with`] takes.
    pub(crate) fn model_with(
        kinds: [NameKind; 2],
        schema: Option<&Schema>,
        columns: Option<&[usize]>,
    ) -> crate::Result<Graph> {
        let fields = schema.map_or(&[][..], |schema| &schema.values);
        let field = |&index: &usize| fields.get(index).cloned().ok_or(Error::NoSuchColumn(index));
        let values = columns.map(|all| all.iter().map(field).collect()).transpose()?;
        let schema = schema.cloned().zip(values).map(|(mut schema, values)| {
            schema.values = values;
            schema
        });
        Ok(Graph::model(kinds, schema.as_ref()))
    }

    pub(crate) fn kinds(&self) -> [NameKind; 2] {
        self.names.each_ref().map(NameKind::of)
    }

    /// The graph with the kinds of names and the fields of `model`, which has as many columns.
    pub(crate) fn like(self, model: &Graph) -> Graph {
        let mut graph = self.with_kinds(model.kinds());
        graph.table = model.table.as_ref().map(|model| {
            let mut table = graph.table.take().unwrap_or_else(|| model.clone());
            (table.ends, table.is_named) = (model.ends.clone(), model.is_named);
            for (column, model) in table.columns.iter_mut().zip(&model.columns) {
                column.field.clone_from(&model.field);
            }
            table
        });
        graph
    }

    /// The graph as a share of one whose sides are of these `kinds`. Integers that become text take
    /// its order.
    fn with_kinds(mut self, kinds: [NameKind; 2]) -> Graph {
        let mut orders = [None, None];
        for side in Side::BOTH {
            let names = std::mem::replace(&mut self.names[side], numbered(0, 0));
            (self.names[side], orders[side]) = kinds[side].convert(names);
        }
        if orders == [None, None] {
            return self;
        }
        let [lefts, rights] = Side::BOTH.map(|side| {
            orders[side].take().unwrap_or_else(|| (0..self.vertex_count(side)).collect())
        });
        let names = std::mem::replace(&mut self.names, [numbered(0, 0), numbered(0, 0)]);
        self.rearranged(names, &lefts, &inverse(&rights))
    }
}
