//! The groups of flags that several subcommands share, each standing for a library's options.

mod budget;
mod compression;
mod export;
mod extras;
mod filter;
mod input;
mod values;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

pub use self::budget::BudgetFlags;
pub use self::compression::CompressionFlags;
pub use self::export::ExportFlags;
pub use self::extras::ExtraFlags;
pub use self::filter::FilterFlags;
pub use self::input::InputFlags;
pub use self::values::ValueFlags;
use crate::{Format, Side};

/// The values of a flag, each with its name and its help, which may be empty.
type Choices<T> = &'static [(&'static str, T, &'static str)];

const FORMATS: Choices<Format> = &[
    ("tsv", Format::Tsv, "An edge a line, tab-separated (as input: any separator)"),
    ("csv", Format::Csv, "An edge a line, comma-separated (as input: any separator)"),
    ("konect", Format::Konect, "A KONECT out.* file"),
    ("mtx", Format::Mtx, "Matrix Market coordinates"),
    ("npz", Format::Npz, "A SciPy sparse matrix"),
    ("parquet", Format::Parquet, "Apache Parquet, an edge a row"),
    ("adjacency", Format::Adjacency, "A line is a left vertex, then its neighbours"),
    ("baskets", Format::Baskets, "A line is the neighbours of one left vertex (input only)"),
    ("docs", Format::Docs, "A PISA or ds2i inverted index"),
    ("zuckerli", Format::Zuckerli, "Zuckerli's uncompressed input file"),
    ("jsonl", Format::Jsonl, "JSON Lines, an object a line (input only)"),
    ("gmt", Format::Gmt, "Gene sets: a set, a description, then its members (input only)"),
    ("10x", Format::CellRanger, "A folder with a matrix, its features and its barcodes"),
];

const SIDES: Choices<Side> = &[("left", Side::Left, ""), ("right", Side::Right, "")];

pub fn side() -> impl TypedValueParser<Value = Side> {
    one_of(SIDES)
}

fn one_of<T: Copy + Send + Sync>(choices: Choices<T>) -> impl TypedValueParser<Value = T> {
    let values = choices.iter().map(|&(name, _, help)| {
        PossibleValue::new(name).help(Some(help).filter(|help| !help.is_empty()))
    });
    PossibleValuesParser::new(values).map(|given| {
        choices.iter().find(|(name, ..)| *name == given).expect("clap checked the value").1
    })
}
