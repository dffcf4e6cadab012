//! The next manifest: one with more parts, or with some in the place of others.

use std::cmp::Ordering;
use std::sync::Arc;

use bigc_format::{Field, Side};
use foldhash::HashMap;

use super::{Bounds, Manifest, Part, PartId, fields_of};
use crate::error::excerpt;
use crate::graph::input_order::{Direction, SortColumn};
use crate::graph::{compare_names, hints};
use crate::{Error, Index, Result};

/// The `new` parts take the place of the first of the `old` ones, of which there is at least one.
#[derive(Clone)]
pub struct Replacement {
    pub old: Vec<PartId>,
    pub new: Vec<Part>,
}

impl Manifest {
    /// Takes in the parts of `other` that are not listed yet. A manifest with no parts takes its
    /// schema too.
    ///
    /// Fails with [`Error::Schema`], and changes nothing, if the columns, their types or the stored
    /// side differ; and with [`Error::Options`] past [`Self::MOST_PARTS`].
    pub fn append(&mut self, other: &Manifest) -> Result<()> {
        if self.parts.is_empty() && !other.parts.is_empty() {
            let batch_ids = std::mem::take(&mut self.batch_ids);
            let has_stable_positions = self.has_stable_positions;
            *self = Self { batch_ids, has_stable_positions, ..other.clone() };
            return Ok(());
        }
        self.check_alike(other)?;
        let new = Vec::from_iter(other.parts.iter().filter(|part| !self.parts.lists(part.id)));
        Self::check_count(self.parts.len() + new.len())?;
        let first_run = self.runs.saturating_sub(self.is_continued_by(other).into());
        self.runs = self.runs.max(first_run + other.runs);
        for part in new {
            self.parts.push(Part { first_run: first_run + part.first_run, ..part.clone() });
        }
        self.memory = self.memory.max(other.memory);
        self.side_labels = self.side_labels.take().or(other.side_labels.clone());
        self.schema = self.schema.take().zip(other.schema.as_ref()).map(|(mut own, other)| {
            let fields = own.ends.iter_mut().chain(&mut own.values).zip(fields_of(other));
            for (own, other) in fields {
                own.is_nullable |= other.is_nullable;
                if hints::has(own, hints::NULL) {
                    own.hint.clone_from(&other.hint);
                }
            }
            own
        });
        let encoding = |own: &Self| Some(own.order.as_ref()?.layout.text.as_ref()?.encoding);
        if encoding(self) != encoding(other)
            && let Some(text) =
                self.order.as_mut().and_then(|own| Arc::make_mut(own).layout.text.as_mut())
        {
            text.encoding = encoding_rs::UTF_8;
        }
        Ok(())
    }

    /// This manifest after the `replacements`, whose new parts are described by `rewritten`. `None` if
    /// it no longer lists all their old parts.
    pub(crate) fn replaced(
        &self,
        replacements: &[Replacement],
        rewritten: &Manifest,
    ) -> Result<Option<Self>> {
        let mut successors = HashMap::default();
        for Replacement { old, new } in replacements {
            successors.extend(old.iter().map(|&id| (id, &[][..])));
            successors.insert(old[0], &new[..]);
        }
        if !successors.keys().all(|&id| self.parts.lists(id)) {
            return Ok(None);
        }
        let mut next = self.clone();
        if successors.len() < self.parts.len() {
            rewritten.check_alike(self)?;
            next.memory = self.memory.max(rewritten.memory);
        } else {
            (next.side, next.index, next.memory) =
                (rewritten.side, rewritten.index, rewritten.memory);
            (next.schema, next.order) = (rewritten.schema.clone(), rewritten.order.clone());
        }
        let parts = self.parts.iter().flat_map(|part| {
            successors.get(&part.id).copied().unwrap_or(std::slice::from_ref(part))
        });
        next.parts = parts.cloned().collect();
        Self::check_count(next.parts.len()).map(|()| Some(next))
    }

    /// Refuses the parts of `other` if they cannot be listed with this one's.
    fn check_alike(&self, other: &Manifest) -> Result<()> {
        let key = |own: &'_ Self| own.order.as_ref().map(|order| order.key.clone());
        let cause = if self.keeps_repeats != other.keeps_repeats || !self.has_columns_of(other) {
            format!(
                "the new parts have another schema: {}, and the dataset has {}; convert them, or \
                 write a dataset of their own",
                other.describe(),
                self.describe()
            )
        } else if other.parts.is_empty() {
            return Ok(());
        } else if key(self) != key(other) {
            "the new parts and the dataset do not keep their order in one way; write them again"
                .into()
        } else if (self.index, self.side) != (other.index, other.side) {
            let [own, new] = [self, other].map(|manifest| match manifest.index {
                Index::Striped => format!("striped, by {} rows", manifest.side),
                index => format!("{index:?}").to_lowercase(),
            });
            format!(
                "the new parts were written with `index = {new}`, and the dataset with \
                 `index = {own}`; write them again"
            )
        } else {
            return Ok(());
        };
        Err(Error::Schema(cause))
    }

    /// Whether the ranges show that all records of `later` follow this one's in the key of the order.
    /// They then need no run of their own, as with a log that is sorted by time.
    fn is_continued_by(&self, later: &Manifest) -> bool {
        let first = self.order.as_ref().and_then(|order| order.key.first());
        let Some(&SortColumn { column, direction: Direction::Ascending }) = first else {
            return false;
        };
        let has_incomplete =
            |own: &Self| own.parts.with_extras().iter().any(|&at| !own.parts[at].is_annex());
        let precedes = |old: &Part, new: &Part| match Side::BOTH.get(column) {
            Some(&side) => {
                old.range(side).zip(new.range(side)).is_some_and(|([_, last], [first, _])| {
                    old.kind(side) == new.kind(side)
                        && compare_names(last, first) == Some(Ordering::Less)
                })
            }
            None => match [old, new].map(|part| part.value_ranges.get(column - 2)) {
                [Some(old), Some(new)] if !old.has_null => match (&old.bounds, &new.bounds) {
                    (Some(Bounds::Keys(old)), Some(Bounds::Keys(new))) => old[1] < new[0],
                    (Some(Bounds::Texts(old)), Some(Bounds::Texts(new))) => old[1] < new[0],
                    _ => false,
                },
                _ => false,
            },
        };
        let [mut old, new] =
            [self, later].map(|own| own.parts.iter().filter(|part| part.records > 0));
        !has_incomplete(self)
            && !has_incomplete(later)
            && old.all(|old| new.clone().all(|new| precedes(old, new)))
    }

    fn describe(&self) -> String {
        let field = |field: &Field| format!("{} {}", excerpt(&field.name), field.kind);
        let columns = self.schema().map(|all| Vec::from_iter(fields_of(all).map(field)).join(", "));
        let what = if self.keeps_repeats { "records" } else { "a set of pairs" };
        columns.map_or(what.into(), |columns| format!("{what} of {columns}"))
    }
}
