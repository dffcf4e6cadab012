//! Matches an input to the dataset that it is written to, or refuses it.

use std::fmt::Display;

use bigc_format::{Field, Side, ValueType};

use super::sources::Sources;
use crate::error::excerpt;
use crate::graph::input_order::InputOrder;
use crate::graph::values::{cast_key, scale_of};
use crate::graph::vertex_table::NamedTable;
use crate::graph::{End, GraphSchema, NameKind};
use crate::io::read::columns::{Wanted, list};
use crate::io::read::settings::Settings;
use crate::{Error, Graph, Result};

const WAY_OUT: &str = "or write a dataset of its own";

/// The dataset that an input must fit.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub schema: &'a GraphSchema,
    /// Whether the input joins records that the dataset has. If not, the schema is only a preference.
    pub is_extended: bool,
    /// Whether a value column holds only nulls, and may so take another type.
    pub is_all_null: &'a dyn Fn(usize) -> Result<bool>,
    /// Whether it takes further value columns.
    pub adds_columns: bool,
    pub order: Option<&'a InputOrder>,
    /// The side whose vertices must all be new.
    pub stacked: Option<Side>,
    /// The vertices of a side by their positions, if it has a table or is stacked.
    pub vertices: &'a dyn Fn(Side) -> Result<Option<NamedTable>>,
}

impl Target<'_> {
    /// A dataset with values takes those of an input without being asked, and so it is with its order.
    pub(in crate::io::read) fn ask_for_values(&self, settings: &mut Settings) -> Result<()> {
        settings.keep_order |= self.order.is_some();
        let cause = match self.schema.keeps_repeats {
            _ if settings.keep_order && self.order.is_none() => {
                "keeps no order; leave out `keep_order`"
            }
            true if settings.no_values => "has values; leave out `no_values`",
            false if settings.values.is_some() => "is a set of pairs; leave out `values`",
            true => {
                settings.values.get_or_insert(Wanted::All);
                return Ok(());
            }
            false => return Ok(()),
        };
        match self.is_extended {
            true => Err(Error::Schema(format!("the dataset {cause}, {WAY_OUT}"))),
            false => Ok(()),
        }
    }

    /// For each of the dataset's value columns, its index in `columns`. They go by name if both sides
    /// have names.
    pub(super) fn match_columns(
        &self,
        ends: Option<&[End; 2]>,
        columns: &[Sources],
    ) -> Result<Vec<usize>> {
        let labels = ends.zip(self.schema.labels()).filter(|_| self.schema.keeps_repeats);
        if let Some((ends, labels)) = labels
            && let own = ends.each_ref().map(End::name)
            && own != labels
        {
            return Err(Error::Schema(format!(
                "the input has another schema: its edges are in {}, and the dataset's in {}; pick \
                 those with `columns`, {WAY_OUT}",
                list(&own),
                list(&labels)
            )));
        }
        let fields = self.schema.values();
        let mut unmatched = Vec::from_iter(0..columns.len());
        let take = |field: &Field| {
            let is_it = |&index: &usize| labels.is_none() || columns[index].name == field.name;
            Some(unmatched.remove(unmatched.iter().position(is_it)?))
        };
        let matched: Vec<usize> = fields.iter().map_while(take).collect();
        let cure = match (self.schema.keeps_repeats, matched.len() == fields.len()) {
            (_, true) if unmatched.is_empty() => return Ok(matched),
            (true, true) if self.adds_columns => return Ok([matched, unmatched].concat()),
            (false, _) => "leave them out with `no_values`",
            (true, true) => {
                "take the new ones with `add_columns`, pick the dataset's with `values = A,B`"
            }
            (true, false) => "give it the dataset's columns",
        };
        Err(Error::Schema(format!(
            "the input has another schema: its value columns are [{}], and the dataset's [{}]; \
             {cure}, {WAY_OUT}",
            list(&Vec::from_iter(columns.iter().map(|sources| &*sources.name))),
            list(&Vec::from_iter(fields.iter().map(|field| &*field.name))),
        )))
    }
}

/// Whether the dataset's column of names, `field`, is of the sort that takes an input's. Names that are
/// numbers must also be in its range, which [`check_names`] sees to.
pub fn takes_names(field: &Field, own: Option<&End>, names: NameKind) -> bool {
    match own {
        Some(End::Typed(own)) => (own.kind == ValueType::Text) == (field.kind == ValueType::Text),
        _ => field.kind == ValueType::Text || names != NameKind::Text,
    }
}

pub fn check_names(chunk: &Graph, ends: &[Field; 2]) -> Result<()> {
    let widest = ValueType::Decimal { precision: 38, scale: 0 };
    for side in Side::BOTH.into_iter().filter(|&side| scale_of(&ends[side].kind).is_some()) {
        let names = &chunk.names[side];
        let field = &ends[side];
        // Integers are sorted, so the first and the last stand for all.
        let step = if chunk.kinds()[side] == NameKind::Text { 1 } else { names.count().max(2) - 1 };
        for name in (0..names.count()).step_by(step as usize).map(|v| names.get(v).to_string()) {
            let id = name.parse().ok().filter(|id: &i128| id.to_string() == name);
            let id = id.ok_or_else(|| misfit(field, &excerpt(&name)))?;
            cast_key(&widest, &field.kind, id).ok_or_else(|| misfit(field, &id))?;
        }
    }
    Ok(())
}

/// For a value, or a type, that the dataset's `field` has no room for.
pub fn misfit(field: &Field, what: &dyn Display) -> Error {
    Error::Schema(format!(
        "the input has another schema: the dataset's column {} is {}, which cannot hold {what}; \
         convert the input, {WAY_OUT}",
        excerpt(&field.name),
        field.kind
    ))
}
