//! The file formats, and how a name or the first bytes give one away.

use std::fmt;
use std::path::{Path, PathBuf};

/// A way to write a bipartite graph down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// An edge a line, tab-separated (as input: any separator)
    Tsv,
    /// An edge a line, comma-separated (as input: any separator)
    Csv,
    /// A KONECT out.* file
    Konect,
    /// Matrix Market coordinates
    Mtx,
    /// A SciPy sparse matrix
    Npz,
    /// Apache Parquet, an edge a row
    Parquet,
    /// A line is a left vertex, then its neighbours
    Adjacency,
    /// A line is the neighbours of one left vertex (input only)
    Baskets,
    /// A PISA or ds2i inverted index
    Docs,
    /// Zuckerli's uncompressed input file
    Zuckerli,
}

/// The first word of a `.docs` file: the length of the list that holds the document count.
pub const DOCS_MAGIC: [u8; 4] = 1u32.to_le_bytes();
/// The first word of Zuckerli's input, which encodes the widths of its offsets and neighbours.
pub const ZUCKERLI_MAGIC: [u8; 8] = 132u64.to_le_bytes();

impl Format {
    /// By the extension, under that of any compression.
    pub(crate) fn from_name(path: &Path) -> Option<Format> {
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

    /// The text format that announces itself on the first line of `text`.
    pub(crate) fn from_banner(text: &str) -> Option<Format> {
        let line = text.trim_start().split(['\n', '\r']).next()?.strip_prefix('%')?;
        let word = line.trim_start_matches('%').split_whitespace().next()?;
        match word.to_ascii_lowercase().as_str() {
            "matrixmarket" => Some(Self::Mtx),
            "bip" | "sym" | "asym" => Some(Self::Konect),
            _ => None,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// A general-purpose compression around a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    Gzip,
    Zstd,
    Bzip2,
    Xz,
}

impl Compression {
    pub fn from_name(path: &Path) -> Option<Self> {
        match extension(path).as_str() {
            "gz" => Some(Self::Gzip),
            "zst" => Some(Self::Zstd),
            "bz2" => Some(Self::Bzip2),
            "xz" => Some(Self::Xz),
            _ => None,
        }
    }

    pub fn from_magic(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            // A frame, or the skippable frame that parallel compressors start with.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            // "BZh" could start a name, so look also at the mark of a block or of the end.
            [b'B', b'Z', b'h', _, b'1', b'A', b'Y', b'&', ..]
            | [b'B', b'Z', b'h', _, 0x17, 0x72, ..] => Some(Self::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            _ => None,
        }
    }
}

pub fn without_compression(path: &Path) -> PathBuf {
    if Compression::from_name(path).is_some() { path.with_extension("") } else { path.to_owned() }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}
