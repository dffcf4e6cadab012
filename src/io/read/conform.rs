//! Matches an input to the dataset that it is added to, or refuses it.

use std::fmt::Display;

use bigc_format::raw::key_range;
use bigc_format::{Field, Schema, Side, ValueType};

use super::Settings;
use super::columns::{Wanted, list};
use super::join::{Share, Shares, is_integer};
use crate::error::excerpt;
use crate::graph::{End, GraphSchema, NameKind, number_of};
use crate::{Error, Graph, Result};

const WAY_OUT: &str = "or write a dataset of its own";

/// A dataset with values takes those of an input without being asked.
pub fn ask_for_values(settings: &mut Settings, target: Option<&GraphSchema>) -> Result<()> {
    let cause = match target.map(|target| target.keeps_repeats) {
        Some(true) if settings.no_values => "has values; leave out `no_values`",
        Some(false) if settings.values.is_some() => "is a set of pairs; leave out `values`",
        Some(true) => {
            settings.values.get_or_insert(Wanted::All);
            return Ok(());
        }
        _ => return Ok(()),
    };
    Err(Error::Schema(format!("the dataset {cause}, {WAY_OUT}")))
}

/// The input's columns in the dataset's order. They go by name if both have names.
pub fn columns(
    mut columns: Vec<Shares>,
    ends: Option<&[End; 2]>,
    has_records: bool,
    target: &GraphSchema,
) -> Result<Vec<Shares>> {
    let fields = target.values();
    let is_by_name = ends.is_some() && target.fields.as_ref().is_some_and(|schema| schema.is_named);
    if let Some((ends, schema)) = ends.zip(target.fields.as_ref()) {
        check_ends(ends, schema)?;
    }
    if !has_records && ends.is_none() {
        return Ok(fields.iter().map(without_records).collect());
    }
    let own_names: Vec<String> = columns.iter().map(|shares| shares.name.clone()).collect();
    let mut take = |field: &Field| {
        let index = columns.iter().position(|shares| !is_by_name || shares.name == field.name)?;
        Some(columns.remove(index))
    };
    let matched: Vec<Shares> = fields.iter().map_while(&mut take).collect();
    if matched.len() != fields.len() || !columns.is_empty() {
        let cure = match (target.keeps_repeats, matched.len() == fields.len()) {
            (false, _) => "leave them out with `no_values`",
            (true, true) => "pick the dataset's with `values = A,B`",
            (true, false) => "give it the dataset's columns",
        };
        return Err(Error::Schema(format!(
            "the input has another schema: its value columns are [{}], and the dataset's [{}]; \
             {cure}, {WAY_OUT}",
            list(&Vec::from_iter(own_names.iter().map(String::as_str))),
            list(&Vec::from_iter(fields.iter().map(|field| &*field.name))),
        )));
    }
    matched.into_iter().zip(fields).map(|(shares, field)| check_types(shares, field)).collect()
}

/// Makes `kinds` those of the dataset after the append, and says which side becomes text.
pub fn join_kinds(kinds: &mut [NameKind; 2], target: &GraphSchema) -> Vec<String> {
    *kinds = Side::BOTH.map(|side| kinds[side].join(target.name_kinds[side]));
    let turns =
        |side: &Side| kinds[*side] == NameKind::Text && target.name_kinds[*side] != kinds[*side];
    let note = |side| format!("the dataset's {side} names were integers, and now sort as text");
    Side::BOTH.into_iter().filter(turns).map(note).collect()
}

/// Whether values of the type `own` are values of `kind` as they are, if they are in its range.
pub fn is_kept(own: &ValueType, kind: &ValueType) -> bool {
    own == kind || is_integer(own) && is_integer(kind)
}

pub fn check_range(field: &Field, keys: impl Iterator<Item = Option<i128>>) -> Result<()> {
    let range = key_range(&field.kind);
    let outside = keys.flatten().find(|key| !range.contains(key));
    outside.map_or(Ok(()), |key| Err(misfit(field, &key)))
}

pub fn check_names(chunk: &Graph, ends: &[Field; 2]) -> Result<()> {
    for (names, field) in chunk.names.iter().zip(ends).filter(|own| is_integer(&own.1.kind)) {
        for name in (0..names.count()).map(|vertex| names.get(vertex)) {
            let id = number_of(name).ok_or_else(|| misfit(field, &excerpt(&name.to_string())))?;
            check_range(field, [Some(id)].into_iter())?;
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

fn check_ends(ends: &[End; 2], schema: &Schema) -> Result<()> {
    let names = ends.each_ref().map(|end| match end {
        End::Named(name) | End::Typed(Field { name, .. }) => &**name,
    });
    let stated = schema.ends.each_ref().map(|field| &*field.name);
    if schema.is_named && names != stated {
        return Err(Error::Schema(format!(
            "the input has another schema: its edges are in {}, and the dataset's in {}; pick \
             those with `columns`, {WAY_OUT}",
            list(&names),
            list(&stated)
        )));
    }
    ends.iter().zip(&schema.ends).try_for_each(|(end, field)| match end {
        End::Typed(own) if !is_kept(&own.kind, &field.kind) => Err(misfit(field, &own.kind)),
        _ => Ok(()),
    })
}

fn check_types(mut shares: Shares, field: &Field) -> Result<Shares> {
    for Share { column, .. } in shares.shares.iter_mut().filter(|share| share.is_typed) {
        column.take_if(|column| !column.is_filled());
        if let Some(own) = column.as_ref().filter(|own| !is_kept(&own.field.kind, &field.kind)) {
            return Err(misfit(field, &own.field.kind));
        }
    }
    Ok(shares)
}

fn without_records(field: &Field) -> Shares {
    Shares { name: field.name.clone(), shares: Vec::new() }
}
