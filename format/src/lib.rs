//! Reads and queries bigc files: bipartite graphs, compressed without loss.
//!
//! Start at [`Reader`]. To write files, use the `bigc` crate or its command line.

#![deny(missing_docs)]

mod arithmetic;
#[allow(missing_docs, reason = "public through `raw` alone")]
mod bits;
#[allow(missing_docs, reason = "public through `raw` alone")]
mod codecs;
#[allow(missing_docs, reason = "public through `raw` alone")]
mod codes;
#[allow(missing_docs, reason = "public through `raw` alone")]
mod container;
#[allow(missing_docs, reason = "public through `raw` alone")]
mod entries;
mod error;
mod layout;
mod lazy;
#[allow(missing_docs, reason = "public through `raw` alone")]
mod lists;
mod manifest;
mod model;
#[allow(missing_docs, reason = "public through `raw` alone")]
mod names;
#[allow(missing_docs, reason = "public through `raw` alone")]
mod order;
#[allow(missing_docs, reason = "public through `raw` alone")]
mod packed;
mod reader;
#[allow(missing_docs, reason = "public through `raw` alone")]
mod rows;
#[allow(missing_docs, reason = "public in part through `raw` alone")]
mod runs;
mod sequence;
mod side;
mod simd;
mod sort;
mod store;
#[allow(missing_docs, reason = "public in part through `raw` alone")]
mod values;
#[allow(missing_docs, reason = "public through `raw` alone")]
mod writer;

pub use error::{Error, Result};
pub use names::Name;
pub use reader::{
    Batches, Csr, Edges, Info, NeighborLists, Neighbors, Reader, Records, Run, StoreInfo, ValueInfo,
};
pub use rows::Batch;
pub use side::Side;
pub use values::{Field, Schema, TimeUnit, ValueType, Values};

/// The layer that the `bigc` crate writes files with. It may change in any release.
#[doc(hidden)]
pub mod raw {
    pub use crate::bits::{BitReader, BitWriter};
    pub use crate::codecs::{entropy, mixing, zeta};
    pub use crate::codes::Code;
    pub use crate::container::{
        Fields, Section, checksums_place, put_blob, put_varint, take_varint, with_sections,
    };
    pub use crate::entries::{Blocks, Difference, EncodedRows, Forest, MOST_DEPTH, NO_PARENT};
    pub use crate::lists::{Lists, inverse, running_totals};
    pub use crate::manifest::{manifest_file, read_manifest};
    pub use crate::names::{NameTable, TextNames};
    pub use crate::order::{ClassOrder, by_digits};
    pub use crate::packed::{
        PackedColumn, Striping, packed_section, packed_values_section, striped_section,
    };
    pub use crate::reader::NumberColumn;
    pub use crate::rows::{Piece, rows_section};
    pub use crate::runs::{
        Repeated, RowRun, ShiftedRows, listed_rows, runs_section, shifts_section,
    };
    pub use crate::values::writing as values;
    pub use crate::values::{
        Cell, Dictionary, Exception, Float, HIDDEN_TYPES, MOST_DIGITS, Notation, key_range,
        put_field, read_field,
    };
    pub use crate::writer::{Contents, Layout, StoredRecords, StoredSide, StoredTable};
}

/// The same `cases` on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
