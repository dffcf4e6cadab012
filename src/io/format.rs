//! The file formats, and how a name or the first bytes give one away.

use std::fmt;
use std::path::{Path, PathBuf};

use bigc_format::ValueType;

use super::compression::{Compression, extension, without_compression};

/// A way to write a bipartite graph down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// An edge a line, tab-separated (as input: any separator).
    Tsv,
    /// An edge a line, comma-separated (as input: any separator).
    Csv,
    /// A KONECT out.* file.
    Konect,
    /// Matrix Market coordinates.
    Mtx,
    /// A SciPy sparse matrix.
    Npz,
    /// Apache Parquet, an edge a row.
    Parquet,
    /// A line is a left vertex, then its neighbours.
    Adjacency,
    /// A line is the neighbours of one left vertex (input only).
    Baskets,
    /// A PISA or ds2i inverted index.
    Docs,
    /// Zuckerli's uncompressed input file.
    Zuckerli,
    /// JSON Lines: an object a line (input only).
    Jsonl,
    /// Gene sets: a line is a set, a description, then its members (input only).
    Gmt,
    /// A folder as 10x Genomics' Cell Ranger writes it: a matrix, its features and its barcodes. The
    /// command writes it, and any reader detects it.
    CellRanger,
}

/// The first word of a `.docs` file: the length of the list that holds the document count.
pub const DOCS_MAGIC: [u8; 4] = 1u32.to_le_bytes();
pub const NPY_MAGIC: [u8; 6] = *b"\x93NUMPY";
/// NumPy's letter and size in bytes for each type that a sparse matrix can have.
pub const NUMPY_TYPES: [(char, usize, ValueType); 11] = [
    ('b', 1, ValueType::Bool),
    ('i', 1, ValueType::Int8),
    ('i', 2, ValueType::Int16),
    ('i', 4, ValueType::Int32),
    ('i', 8, ValueType::Int64),
    ('u', 1, ValueType::UInt8),
    ('u', 2, ValueType::UInt16),
    ('u', 4, ValueType::UInt32),
    ('u', 8, ValueType::UInt64),
    ('f', 4, ValueType::Float32),
    ('f', 8, ValueType::Float64),
];
/// The first word of Zuckerli's input, which encodes the widths of its offsets and neighbours.
pub const ZUCKERLI_MAGIC: [u8; 8] = 132u64.to_le_bytes();

impl Format {
    /// The number of the first vertex, where vertices are numbered: 1 or 0.
    pub fn first_position(self) -> u64 {
        u64::from(matches!(self, Self::Mtx | Self::Konect))
    }

    /// Whether it has a line or a row for each record, which may stand in any order.
    pub(crate) fn lists_records(self) -> bool {
        matches!(self, Self::Tsv | Self::Csv | Self::Parquet | Self::Mtx | Self::Konect)
    }

    /// The format that a file's name suggests, under the extension of any compression.
    pub fn from_name(path: &Path) -> Option<Format> {
        let path = without_compression(path);
        Some(match extension(&path).as_str() {
            "tsv" | "tab" | "txt" | "edges" | "dat" => Self::Tsv,
            "csv" => Self::Csv,
            "konect" => Self::Konect,
            "mtx" | "mm" => Self::Mtx,
            "npz" => Self::Npz,
            "parquet" | "pq" => Self::Parquet,
            "adj" | "adjlist" | "adjacency" => Self::Adjacency,
            "baskets" => Self::Baskets,
            "jsonl" | "ndjson" => Self::Jsonl,
            "gmt" => Self::Gmt,
            "docs" => Self::Docs,
            "zuckerli" => Self::Zuckerli,
            _ if path.file_name()?.to_string_lossy().starts_with("out.") => Self::Konect,
            _ => return None,
        })
    }

    /// The binary format that starts with `head`.
    pub(crate) fn from_magic(head: &[u8]) -> Option<Format> {
        match head {
            [b'P', b'A', b'R', b'1', 0x15, ..] => Some(Self::Parquet),
            _ if head.starts_with(&ZUCKERLI_MAGIC) => Some(Self::Zuckerli),
            _ if head.starts_with(&DOCS_MAGIC) => Some(Self::Docs),
            _ => None,
        }
    }

    /// The text format that announces itself at the start of `text`.
    pub(crate) fn from_banner(text: &str) -> Option<Format> {
        // networkx starts with the command that ran, and the time.
        if text.starts_with('#')
            && text.lines().nth(1).is_some_and(|line| line.starts_with("# GMT "))
        {
            return Some(Self::Adjacency);
        }
        let line = text.trim_start().split(['\n', '\r']).next()?.strip_prefix('%')?;
        let word = line.trim_start_matches('%').split_whitespace().next()?;
        match word.to_ascii_lowercase().as_str() {
            "matrixmarket" => Some(Self::Mtx),
            "bip" | "sym" | "asym" => Some(Self::Konect),
            _ => None,
        }
    }
}

/// Where PISA keeps the frequencies of the index `docs`, under the same compression.
pub fn freqs_beside(docs: &Path) -> PathBuf {
    let freqs = without_compression(docs).with_extension("freqs");
    match docs.extension().filter(|_| Compression::from_name(docs).is_some()) {
        Some(compression) => freqs.with_added_extension(compression),
        None => freqs,
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CellRanger => f.pad("10x"),
            _ => f.pad(&format!("{self:?}").to_lowercase()),
        }
    }
}
