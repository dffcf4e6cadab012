//! What a dataset consists of: its manifest, and the parts that it lists.

mod bytes;
mod files;
mod list;
mod part;
mod ranges;
mod value_range;

use bigc_format::{Field, Name, Reader, Schema, Side};

pub(crate) use self::files::{PartFiles, folder_of, is_dataset, read_manifest};
use self::list::PartList;
pub use self::part::Part;
pub(crate) use self::part::{PartId, Retirement};
pub(crate) use self::value_range::{Bounds, ValueRange};
use crate::error::excerpt;
use crate::graph::hints;
use crate::graph::{GraphSchema, NameKind, end_field_for};
use crate::{Error, Index, Result};

/// The list of a dataset's parts, and what they have in common. SPEC.md defines its bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Manifest {
    pub(crate) side: Side,
    /// Any index but [`Index::Auto`].
    pub(crate) index: Index,
    pub(crate) keeps_repeats: bool,
    pub(crate) schema: Option<Schema>,
    /// What a header called the sides, if there is no schema to say so. Appends are matched to them.
    pub(crate) side_labels: Option<[String; 2]>,
    pub(crate) memory: u64,
    pub(crate) parts: PartList,
}

impl Manifest {
    /// Its name in the dataset's folder.
    pub const FILE_NAME: &str = "manifest.bigc";
    /// The most parts that a dataset may have.
    pub const MOST_PARTS: usize = 1 << 20;

    /// The parts, the oldest first.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The side that was cut into ranges of names, and whose lists every part stores.
    pub fn stored_side(&self) -> Side {
        self.side
    }

    /// What further parts are compressed with, which is never [`Index::Auto`].
    pub fn index(&self) -> Index {
        self.index
    }

    /// What the names of `side` are over all parts: `unsigned`, `signed` or `text`.
    pub fn name_kind(&self, side: Side) -> &'static str {
        ["unsigned", "unsigned", "signed", "text"][self.kinds()[side] as usize]
    }

    /// The names and types of the columns, if the dataset has values or came from Arrow.
    pub fn schema(&self) -> Option<&Schema> {
        self.schema.as_ref()
    }

    /// The column of the names of `side`: the schema's, or else the plainest that holds them.
    pub fn end_field(&self, side: Side) -> Field {
        match self.schema() {
            Some(schema) => schema.ends[side].clone(),
            None => end_field_for(side.to_string(), self.kinds()[side]),
        }
    }

    /// Whether every record of every part counts. If not, the dataset is the union of its parts.
    pub fn keeps_repeats(&self) -> bool {
        self.keeps_repeats
    }

    /// The largest budget, in bytes, that a part was written in.
    pub fn memory(&self) -> u64 {
        self.memory
    }

    /// The indices of the parts whose range on `side` can hold `name`.
    pub fn parts_with<'a>(&self, side: Side, name: impl Into<Name<'a>>) -> Vec<usize> {
        let mut indices = Vec::from_iter(self.parts.holding(side, name.into()));
        indices.sort_unstable();
        indices
    }

    /// Takes in the parts of `other` that are not listed yet. A manifest with no parts takes its
    /// schema too.
    ///
    /// Fails with [`Error::Schema`], and changes nothing, if the columns, their types or the stored
    /// side differ; and with [`Error::Options`] past [`Self::MOST_PARTS`].
    pub fn append(&mut self, other: &Manifest) -> Result<()> {
        if self.parts.is_empty() && !other.parts.is_empty() {
            self.clone_from(other);
            return Ok(());
        }
        if self.keeps_repeats != other.keeps_repeats || !self.has_columns_of(other) {
            return Err(Error::Schema(format!(
                "the new parts have another schema: {}, and the dataset has {}; convert them, or \
                 write a dataset of their own",
                other.describe(),
                self.describe()
            )));
        }
        if (self.index, self.side) != (other.index, other.side) && !other.parts.is_empty() {
            let [own, new] = [&*self, other].map(|manifest| match manifest.index {
                Index::Striped => format!("striped, by {} rows", manifest.side),
                index => format!("{index:?}").to_lowercase(),
            });
            return Err(Error::Schema(format!(
                "the new parts were written with `index = {new}`, and the dataset with \
                 `index = {own}`; write them again"
            )));
        }
        let new = Vec::from_iter(other.parts.iter().filter(|part| !self.parts.lists(part.id)));
        Self::check_count(self.parts.len() + new.len())?;
        new.into_iter().for_each(|part| self.parts.push(part.clone()));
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
        Ok(())
    }

    /// The manifest of a dataset whose only part is this file.
    pub(crate) fn of_file(reader: &Reader) -> bigc_format::Result<Self> {
        let part = Part::describe(PartId { write: 0, number: 0 }, reader, 0)?;
        let mut manifest = Self {
            side: reader.stored_side(),
            index: index_of(&reader.info()?),
            keeps_repeats: reader.schema().is_some(),
            schema: reader.schema().cloned(),
            side_labels: None,
            memory: 0,
            parts: PartList::from_iter([part]),
        };
        if reader.info()?.is_relabelled {
            let mut schema = manifest.graph_schema();
            schema.retype_ends();
            manifest.schema = schema.fields;
        }
        Ok(manifest)
    }

    /// Whether the lists of `side` are stored. If not, a question about that side scans the parts.
    pub fn is_stored(&self, side: Side) -> bool {
        matches!(self.index, Index::Both | Index::Striped) || self.side == side
    }

    pub(crate) fn check_count(parts: usize) -> Result<()> {
        match parts > Self::MOST_PARTS {
            true => Err(Error::Options(format!(
                "{parts} parts are past the limit of {}; compact the dataset, or raise `memory`",
                Self::MOST_PARTS
            ))),
            false => Ok(()),
        }
    }

    pub(crate) fn kinds(&self) -> [NameKind; 2] {
        self.parts.kinds()
    }

    /// What all parts have in common.
    pub(crate) fn graph_schema(&self) -> GraphSchema {
        let schema = GraphSchema::new(self.kinds(), self.schema.clone(), self.keeps_repeats);
        GraphSchema { side_labels: self.side_labels.clone(), ..schema }
    }

    /// The parts before the one at `index` that may share a pair with it, in any order.
    pub(crate) fn earlier_overlapping(&self, index: usize) -> impl Iterator<Item = usize> {
        self.parts.overlapping(index, index)
    }

    /// Whether any other part may share a pair with the one at `index`.
    pub(crate) fn overlaps_another(&self, index: usize) -> bool {
        self.parts.overlapping(index, self.parts.len()).next().is_some()
    }

    pub(crate) fn may_repeat_pairs(&self) -> bool {
        (0..self.parts.len()).any(|index| self.overlaps_another(index))
    }

    /// A set of pairs need not name its columns.
    pub(crate) fn has_columns_of(&self, other: &Manifest) -> bool {
        let Some((own, other)) = self.schema().zip(other.schema()) else { return true };
        let key = |field: &Field| (field.name.clone(), field.kind.clone());
        fields_of(own).map(key).eq(fields_of(other).map(key))
    }

    fn describe(&self) -> String {
        let field = |field: &Field| format!("{} {}", excerpt(&field.name), field.kind);
        let columns = self.schema().map(|all| Vec::from_iter(fields_of(all).map(field)).join(", "));
        let what = if self.keeps_repeats { "records" } else { "a set of pairs" };
        columns.map_or(what.into(), |columns| format!("{what} of {columns}"))
    }
}

fn fields_of(schema: &Schema) -> impl Iterator<Item = &Field> {
    schema.ends.iter().chain(&schema.values)
}

/// The index that a file was written with, once its side was chosen.
pub(crate) fn index_of(info: &bigc_format::Info) -> Index {
    match &info.stores[..] {
        [only] if only.stripes.is_some() => Index::Striped,
        [only] => [Index::Left, Index::Right][only.side],
        _ => Index::Both,
    }
}
