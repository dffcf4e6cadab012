//! What a dataset consists of: its manifest, and the parts that it lists.

mod bytes;
mod changes;
mod files;
mod list;
mod merge_policy;
mod part;
mod ranges;
mod value_range;

use std::sync::Arc;

use bigc_format::raw::Section;
use bigc_format::{Field, Name, Reader, Schema, Side};

pub(crate) use self::changes::Replacement;
pub(crate) use self::files::{PartFiles, folder_of, is_dataset, read_manifest};
use self::list::PartList;
pub use self::part::Part;
pub(crate) use self::part::{PartId, Retirement};
pub(crate) use self::value_range::{Bounds, ValueRange};
use crate::graph::input_order::InputOrder;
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
    pub(crate) order: Option<Arc<InputOrder>>,
    /// With an order, the number after that of every record's run.
    pub(crate) runs: u64,
    pub(crate) has_stable_positions: bool,
    pub(crate) batch_ids: Vec<String>,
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

    /// Whether the records come back in the order of the input.
    pub fn keeps_order(&self) -> bool {
        self.order.is_some()
    }

    /// Whether a table sets the positions of the vertices of `side`.
    pub fn has_table(&self, side: Side) -> bool {
        self.parts_holding(Section::VertexTable(side)).next().is_some()
    }

    /// Whether a vertex keeps its position through every change but an overwrite.
    pub fn has_stable_positions(&self) -> bool {
        self.has_stable_positions
    }

    /// The [batch ids](crate::DatasetWriter::batch_id) of all its writes, the oldest first.
    pub fn batch_ids(&self) -> &[String] {
        &self.batch_ids
    }

    /// A manifest with no parts, for graphs of this `schema`.
    pub(crate) fn new(schema: &GraphSchema, side: Side, index: Index, memory: u64) -> Self {
        Self {
            side,
            index,
            keeps_repeats: schema.keeps_repeats,
            schema: schema.shown_fields(),
            side_labels: schema.side_labels.clone(),
            memory,
            parts: PartList::default(),
            order: schema.order.clone(),
            runs: 0,
            has_stable_positions: false,
            batch_ids: Vec::new(),
        }
    }

    /// The indices of the parts that have an extra `section`.
    pub(crate) fn parts_holding(&self, section: Section) -> impl Iterator<Item = usize> {
        let indices = self.parts.with_extras().iter().copied();
        indices.filter(move |&index| self.parts[index].has(section))
    }

    /// The manifest of a dataset whose only part is this file.
    pub(crate) fn of_file(reader: &Reader) -> bigc_format::Result<Self> {
        let part = Part::describe(PartId { write: 0, number: 0 }, reader, 0)?;
        let schema = GraphSchema::new(
            Default::default(),
            reader.schema().cloned(),
            reader.schema().is_some(),
        );
        let info = reader.info()?;
        let mut manifest = Self::new(&schema, reader.stored_side(), index_of(&info), 0);
        manifest.parts.push(part);
        manifest.order = InputOrder::of_file(reader)?.map(Arc::new);
        if info.is_relabelled {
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

    /// What all parts have in common, without the hidden columns.
    pub(crate) fn graph_schema(&self) -> GraphSchema {
        let schema = GraphSchema::new(self.kinds(), self.schema.clone(), self.keeps_repeats);
        GraphSchema { side_labels: self.side_labels.clone(), ..schema }
    }

    /// The same with them.
    pub(crate) fn stored_schema(&self) -> GraphSchema {
        self.graph_schema().with_order(self.order.clone())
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
