//! What a manifest says of one part.

use std::cmp::Ordering;
use std::time::{Duration, SystemTime};

use bigc_format::raw::{NameTable, Section};
use bigc_format::{Name, Reader, Result, Side};

use super::ValueRange;
use crate::graph::extras::EXTRA_SECTIONS;
use crate::graph::{NameKind, compare_names};

/// A part's file is named after these numbers, so a manifest cannot point outside its folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PartId {
    /// Drawn at random for each write. No pair is in two parts of one write, unless one of them has
    /// more records than edges.
    pub write: u64,
    pub number: u64,
}

impl PartId {
    pub fn file_name(self) -> String {
        format!("part-{:016x}-{:05}.bigc", self.write, self.number)
    }

    pub fn of_file(name: &str) -> Option<Self> {
        let (write, number) = name.strip_prefix("part-")?.strip_suffix(".bigc")?.split_once('-')?;
        let id = Self { write: u64::from_str_radix(write, 16).ok()?, number: number.parse().ok()? };
        (id.file_name() == name).then_some(id)
    }
}

/// An empty file whose name says that the unlisted parts of a write are to be removed.
#[derive(Clone, Copy)]
pub struct Retirement {
    pub write: u64,
    /// When it was made, since 1970.
    seconds: u64,
}

impl Retirement {
    pub fn now(write: u64) -> Self {
        Self { write, seconds: SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs() }
    }

    pub fn age(self) -> Duration {
        Duration::from_secs(Self::now(0).seconds.saturating_sub(self.seconds))
    }

    pub fn file_name(self) -> String {
        format!(".bigc-{:016x}-{}.retired", self.write, self.seconds)
    }

    pub fn of_file(name: &str) -> Option<Self> {
        let (write, time) =
            name.strip_prefix(".bigc-")?.strip_suffix(".retired")?.split_once('-')?;
        let own = Self { write: u64::from_str_radix(write, 16).ok()?, seconds: time.parse().ok()? };
        (own.file_name() == name).then_some(own)
    }
}

/// One file of a dataset, as its [`Manifest`](crate::Manifest) lists it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    pub(crate) id: PartId,
    pub(super) file_bytes: u64,
    pub(super) digest: u64,
    pub(super) edges: u64,
    pub(super) records: u64,
    pub(super) vertices: [u32; 2],
    /// For each side, its first and its last name, or none.
    pub(super) bounds: [NameTable; 2],
    /// One for each value column, or none if its writer did not tell.
    pub(crate) value_ranges: Vec<ValueRange>,
    /// A bit for each of [`EXTRA_SECTIONS`] that it has.
    pub(super) extras: u8,
    /// What is added to the runs of its records, to put them after those of earlier writes.
    pub(crate) first_run: u64,
}

impl Part {
    /// `digest` is the reader's, unless nothing will be checked against it.
    pub(crate) fn describe(id: PartId, reader: &Reader, digest: u64) -> Result<Self> {
        let vertices = Side::BOTH.map(|side| reader.vertex_count(side));
        let bounds = |side: Side| -> Result<NameTable> {
            let ends = vertices[side].checked_sub(1).into_iter().flat_map(|last| [0, last]);
            Ok(bounds_of(&ends.map(|end| reader.name(side, end)).collect::<Result<Vec<_>>>()?))
        };
        Ok(Self {
            id,
            file_bytes: reader.info()?.file_bytes,
            digest,
            edges: reader.edge_count(),
            records: reader.record_count(),
            vertices,
            bounds: [bounds(Side::Left)?, bounds(Side::Right)?],
            value_ranges: Vec::new(),
            extras: EXTRA_SECTIONS
                .iter()
                .rfold(0, |bits, &own| bits << 1 | u8::from(reader.section(own).is_some())),
            first_run: 0,
        })
    }

    /// Whether `reader` has its counts and its ranges of names.
    pub(super) fn describes(&self, reader: &Reader) -> Result<bool> {
        let found = Self::describe(self.id, reader, self.digest)?;
        Ok(Self { value_ranges: self.value_ranges.clone(), first_run: self.first_run, ..found }
            == *self)
    }

    /// Whether it has one of [`EXTRA_SECTIONS`].
    pub(crate) fn has(&self, section: Section) -> bool {
        EXTRA_SECTIONS
            .iter()
            .position(|&own| own == section)
            .is_some_and(|bit| self.extras >> bit & 1 == 1)
    }

    /// Whether it has a table or attachments. In a dataset, such a part has no records.
    pub(crate) fn is_annex(&self) -> bool {
        EXTRA_SECTIONS.iter().any(|&own| own != Section::IncompleteRecords && self.has(own))
    }

    /// Its name in the dataset's folder.
    pub fn file_name(&self) -> String {
        self.id.file_name()
    }

    /// The size of its file.
    pub fn file_bytes(&self) -> u64 {
        self.file_bytes
    }

    /// The number of its edges, some of which other parts may have too.
    pub fn edge_count(&self) -> u64 {
        self.edges
    }

    /// The number of its records, which without values is that of its edges.
    pub fn record_count(&self) -> u64 {
        self.records
    }

    /// The number of its vertices on `side`.
    pub fn vertex_count(&self, side: Side) -> u32 {
        self.vertices[side]
    }

    /// Its first and its last name on `side`, if it has any. Integers are in the order of their
    /// values, and text in that of its bytes. A part may have integers where others have text.
    pub fn range(&self, side: Side) -> Option<[Name<'_>; 2]> {
        (self.vertices[side] > 0).then(|| [0, 1].map(|end| self.bounds[side].get(end)))
    }

    /// Whether `name` is in its range on `side`.
    pub fn may_hold<'a>(&self, side: Side, name: impl Into<Name<'a>>) -> bool {
        let (name, Some([first, last])) = (name.into(), self.range(side)) else { return false };
        compare_names(name, first).is_some_and(Ordering::is_ge)
            && compare_names(name, last).is_some_and(Ordering::is_le)
    }

    pub(super) fn kind(&self, side: Side) -> NameKind {
        NameKind::of(&self.bounds[side])
    }
}

/// The table of a first and a last name, which may be equal, or of none.
pub(super) fn bounds_of(names: &[Name]) -> NameTable {
    match *names {
        [Name::Unsigned(first), Name::Unsigned(last)] => NameTable::Unsigned(vec![first, last]),
        _ => NameKind::ending_in(names.last().copied()).table(names.iter().copied()),
    }
}
