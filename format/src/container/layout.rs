//! The sizes and numbers that the container's reader and writer agree on.

use crate::Side;

pub const MAGIC: [u8; 8] = *b"\x89BIGC\r\n\x1A";
/// The newest format version that this release reads, and the one it writes.
pub const VERSION: u16 = 1;
pub const FIXED_HEADER_BYTES: usize = 28;
pub const TABLE_ENTRY_BYTES: usize = 10;
pub const CHECKSUM_BYTES: usize = 4;
pub const PAGE_BYTES: usize = 1 << 14;
/// Vertices, edges or values that one byte of file may stand for. This bounds every allocation.
pub const ITEMS_PER_BYTE: u64 = 1 << 14;

/// What a section holds. The side of the row sections is the side whose lists are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Names(Side),
    Rows(Side),
    RowOrder(Side),
    ColumnOrder(Side),
    Values(Side),
    Schema,
    Manifest,
    Shifts(Side),
    DigitOrder(Side),
    RecordRuns(Side),
    PackedRows(Side),
    StripedRows(Side),
    PackedValues(Side),
    /// How the records are sorted to stand in the input's order. A manifest may have it too.
    InputOrder,
    VertexTable(Side),
    Attachments,
    /// A file of its own, with the records that lack a name.
    IncompleteRecords,
    /// Beside a manifest: which parts have any of the three above.
    PartExtras,
    /// Beside a manifest: what its writers must keep to.
    WriteRules,
    Notes,
    MapsDigest,
    Padding,
    /// Beside a manifest: what a header called the sides of a set of pairs.
    SideLabels,
    /// Beside a manifest: the least and the greatest values of each part.
    ValueRanges,
}

impl Section {
    /// A reader may ignore the kinds from this one up.
    const FIRST_OPTIONAL: u16 = 0x8000;

    pub fn kind(self) -> u16 {
        match self {
            Self::Names(side) => [1, 2][side],
            Self::Rows(side) => [3, 4][side],
            Self::RowOrder(side) => [5, 6][side],
            Self::ColumnOrder(side) => [7, 8][side],
            Self::Values(side) => [9, 10][side],
            Self::Schema => 11,
            Self::Manifest => 12,
            Self::Shifts(side) => [13, 14][side],
            Self::DigitOrder(side) => [15, 16][side],
            Self::RecordRuns(side) => [17, 18][side],
            Self::PackedRows(side) => [19, 20][side],
            Self::StripedRows(side) => [21, 22][side],
            Self::PackedValues(side) => [23, 24][side],
            Self::InputOrder => 25,
            Self::VertexTable(side) => [26, 27][side],
            Self::Attachments => 28,
            Self::IncompleteRecords => 29,
            Self::PartExtras => 30,
            Self::WriteRules => 31,
            Self::Notes => Self::FIRST_OPTIONAL,
            Self::MapsDigest => Self::FIRST_OPTIONAL + 1,
            Self::Padding => Self::FIRST_OPTIONAL + 2,
            Self::SideLabels => Self::FIRST_OPTIONAL + 3,
            Self::ValueRanges => Self::FIRST_OPTIONAL + 4,
        }
    }

    pub fn is_readable(kind: u16) -> bool {
        matches!(kind, 1..=31 | Self::FIRST_OPTIONAL..)
    }
}

/// The size of the graph in a file.
#[derive(Clone, Copy)]
pub struct Counts {
    pub vertices: [u32; 2],
    pub edges: u64,
}

impl Counts {
    pub fn items(&self) -> u64 {
        self.edges.saturating_add(self.vertices.map(u64::from).iter().sum())
    }
}
