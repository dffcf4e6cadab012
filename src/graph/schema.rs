//! The schema that all parts of a dataset, or all chunks of an input, have in common.

use std::sync::Arc;

use bigc_format::raw::{Notation, inverse};
use bigc_format::{Error, Field, Schema, Side};

use super::input_order::{HIDDEN, InputOrder};
use super::values::ValueTable;
use super::{Graph, NameKind, ValueColumn, end_field_for, numbered};
use crate::Result;

/// The default is a set of pairs of integers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct GraphSchema {
    pub name_kinds: [NameKind; 2],
    /// The names and types of the columns. A set of pairs has them only if it came from Arrow.
    pub fields: Option<Schema>,
    /// What a header called the sides of a set of pairs that has no `fields`.
    pub side_labels: Option<[String; 2]>,
    /// How each value column is spelled as text.
    pub notations: Vec<Notation>,
    /// Whether every record counts. If not, the graph is a set of pairs.
    pub keeps_repeats: bool,
    /// With an order, the last of the `fields` are the hidden columns.
    pub order: Option<Arc<InputOrder>>,
}

impl GraphSchema {
    /// Each column gets the usual notation for its type.
    pub fn new(name_kinds: [NameKind; 2], fields: Option<Schema>, keeps_repeats: bool) -> Self {
        let values = fields.iter().flat_map(|fields| &fields.values);
        let notations = values.map(|field| Notation::usual_for(&field.kind)).collect();
        Self { name_kinds, fields, side_labels: None, notations, keeps_repeats, order: None }
    }

    /// That of `graph`, as if it had no input order.
    pub fn of(graph: &Graph) -> Self {
        let mut schema = Self::new(
            graph.kinds(),
            graph.table.as_ref().map(ValueTable::schema),
            graph.table.is_some(),
        );
        schema.notations =
            graph.columns().iter().map(|own| own.dictionary.notation.clone()).collect();
        schema
    }

    /// The schema with the hidden columns, if there is an `order`.
    pub fn with_order(mut self, order: Option<Arc<InputOrder>>) -> Self {
        if let Some((fields, _)) = self.fields.as_mut().zip(order.as_ref()) {
            fields.values.extend(InputOrder::hidden_fields());
            self.notations.resize(fields.values.len(), Notation::default());
        }
        Self { order, ..self }
    }

    /// The `fields` without the hidden columns.
    pub fn shown_fields(&self) -> Option<Schema> {
        let mut fields = self.fields.clone()?;
        fields.values.truncate(fields.values.len() - self.order.as_ref().map_or(0, |_| HIDDEN));
        Some(fields)
    }

    pub fn values(&self) -> &[Field] {
        self.fields.as_ref().map_or(&[], |fields| &fields.values)
    }

    /// What the input called the left and the right column, if it named them.
    pub fn labels(&self) -> Option<[&str; 2]> {
        match self.fields.as_ref().filter(|fields| fields.is_named) {
            Some(fields) => Some(fields.ends.each_ref().map(|field| &*field.name)),
            None => Some(self.side_labels.as_ref()?.each_ref().map(String::as_str)),
        }
    }

    /// The schema with only the value columns that [`Graph::decode_with`] takes.
    pub fn with_columns(&self, columns: Option<&[usize]>) -> Result<Self> {
        let Some(columns) = columns else { return Ok(Self::new(self.name_kinds, None, false)) };
        let field = |&index: &usize| self.values().get(index).ok_or(Error::NoSuchColumn(index));
        let values = columns.iter().map(|index| field(index).cloned()).collect::<Result<_, _>>()?;
        let mut schema = Self { order: None, ..self.clone() };
        schema.notations = columns.iter().map(|&index| self.notations[index].clone()).collect();
        if let Some(fields) = &mut schema.fields {
            fields.values = values;
        }
        Ok(schema)
    }

    /// Gives the columns of the names the plainest types that hold them, as renumbering asks for.
    pub fn retype_ends(&mut self) {
        if let Some(Schema { ends, .. }) = &mut self.fields {
            *ends = Side::BOTH.map(|s| end_field_for(ends[s].name.clone(), self.name_kinds[s]));
        }
    }

    /// The graph of this schema that has no vertices.
    pub fn empty_graph(&self) -> Graph {
        let names = self.name_kinds.map(|kind| kind.table(std::iter::empty()));
        Graph::without_edges(names).conformed(self)
    }
}

impl Graph {
    pub(crate) fn kinds(&self) -> [NameKind; 2] {
        self.names.each_ref().map(NameKind::of)
    }

    /// The graph with the kinds of names and the fields of `schema`. It must have the schema's
    /// columns in their order, unless it has no edges.
    pub(crate) fn conformed(self, schema: &GraphSchema) -> Graph {
        let empty_column = |(field, notation): (&Field, &Notation)| {
            ValueColumn::new(field.clone(), notation.clone(), &[], Vec::new())
        };
        let mut graph = self.with_kinds(schema.name_kinds);
        graph.table = schema.fields.as_ref().map(|fields| {
            let (starts, mut columns) = match graph.table.take() {
                Some(table) => (table.starts, table.columns),
                None => {
                    (None, fields.values.iter().zip(&schema.notations).map(empty_column).collect())
                }
            };
            for (column, field) in columns.iter_mut().zip(&fields.values) {
                column.field.clone_from(field);
            }
            let table = ValueTable::new(fields.ends.clone(), fields.is_named, columns);
            ValueTable { starts, order: schema.order.clone(), ..table }
        });
        graph
    }

    /// The same in the notations of `schema` too, in which parts may differ.
    pub(crate) fn respelled(mut self, schema: &GraphSchema) -> Graph {
        for (column, notation) in self.columns_mut().iter_mut().zip(&schema.notations) {
            if column.dictionary.notation != *notation {
                *column = column.in_notation(notation).into_owned();
            }
        }
        self.conformed(schema)
    }

    /// The graph as a share of one whose sides are of these `kinds`. Integers that become text are
    /// sorted as text.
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
