//! Formats that are recognised only to be refused by name, each with a way that works.

use std::path::Path;

use super::ambiguity::{Ambiguity, Question, Weight};
use crate::error::Fault;
use crate::io::compression::{extension, without_compression};

const TO_TABLE: &str = "export the table as Parquet or CSV";
const TO_PAIRS: &str = "export the edges as CSV, or the matrix with scipy.sparse.save_npz";
const FROM_HDF5: &str = "Python's bigc.compress takes an .h5ad; from others, export the edges as CSV, or \
                         the matrix with scipy.sparse.save_npz";
const UNPACK: &str = "unpack it first";
const DECRYPT: &str = "decrypt it first";

/// Where the signature is, the signature, the name and the way out.
const BINARY: [(usize, &[u8], &str, &str); 31] = [
    (
        0,
        b"\x93NUMPY",
        "a NumPy array (.npy)",
        "write a pair a line with numpy.savetxt(fmt=\"%d\"), or a matrix with scipy.sparse.save_npz",
    ),
    (0, b"ARROW1", "a Feather (Arrow IPC) file", TO_TABLE),
    (0, b"FEA1", "a Feather file", TO_TABLE),
    (0, b"\xff\xff\xff\xff", "an Arrow IPC stream", TO_TABLE),
    (0, b"ORC", "an ORC file", TO_TABLE),
    (0, b"Obj\x01", "an Avro file", TO_TABLE),
    (0, b"SEQ\x06", "a Hadoop SequenceFile", TO_TABLE),
    (0, b"SQLite format 3", "an SQLite database", TO_TABLE),
    (8, b"DUCK", "a DuckDB database", TO_TABLE),
    (0, b"<stata_dta>", "a Stata file", TO_TABLE),
    (0, b"$FL2", "an SPSS file", TO_TABLE),
    (0, b"\xd0\xcf\x11\xe0", "an old or encrypted office document", "save the sheet as CSV"),
    (0, b"%PDF-", "a PDF document", TO_TABLE),
    (0, b"MATLAB ", "a MATLAB file", TO_PAIRS),
    (0, b"\x89HDF", "an HDF5 file (.h5, .h5ad, .loom)", FROM_HDF5),
    (0, b"\x80\x02", "a Python pickle", TO_PAIRS),
    (0, b"\x80\x03", "a Python pickle", TO_PAIRS),
    (0, b"\x80\x04", "a Python pickle", TO_PAIRS),
    (0, b"\x80\x05", "a Python pickle", TO_PAIRS),
    (0, b"X\n\0\0\0", "an R data file (.rds)", "write it with write.csv or Matrix::writeMM"),
    (0, b"RDX", "an R data file (.RData)", "write it with write.csv or Matrix::writeMM"),
    (0, b"\xe2\x9b\xbe gt", "a graph-tool file", TO_PAIRS),
    (0, b"7z\xbc\xaf", "a 7z archive", UNPACK),
    (0, b"Rar!\x1a", "a RAR archive", UNPACK),
    (0, b"\x04\x22\x4d\x18", "compressed with LZ4", UNPACK),
    (4, b"sNaPpY", "compressed with Snappy", UNPACK),
    (0, b"\x89LZO", "compressed with LZO", UNPACK),
    (0, b"\x1f\x9d", "packed by compress (.Z)", UNPACK),
    (0, b"PARE", "an encrypted Parquet file", DECRYPT),
    (0, b"Salted__", "encrypted with OpenSSL", DECRYPT),
    (0, b"age-encryption.org/", "encrypted with age", DECRYPT),
];
/// For the formats that have no signature.
const EXTENSIONS: [(&str, &str, &str); 6] = [
    ("gpg", "encrypted with PGP", DECRYPT),
    ("pgp", "encrypted with PGP", DECRYPT),
    ("snappy", "compressed with Snappy", UNPACK),
    ("deflate", "compressed with zlib", UNPACK),
    ("br", "compressed with Brotli", UNPACK),
    ("lzma", "compressed with LZMA", UNPACK),
];

const CONVERT: &str = "convert it to CSV";
/// How the text starts in lower case and without blanks, the name and the way out.
const TEXT: [(&[&str], &str, &str); 10] = [
    (&["{\"", "[{", "[["], "JSON", "convert it to CSV or to JSON Lines, an object a line"),
    (&["<?xml", "<!doctype", "<html", "<graphml", "<gexf"], "XML or a web page", CONVERT),
    (&["*vertices", "*network"], "a Pajek network", CONVERT),
    (
        &["graph[", "graph{", "digraph{", "digraphg{", "strictgraph", "strictdigraph"],
        "a GML or DOT graph",
        CONVERT,
    ),
    (&["versionhttps://git-lfs"], "a Git LFS pointer", "get the file itself with git lfs pull"),
    (&["-----beginpgp", "-----beginage", "age-encryption.org/"], "an encrypted message", DECRYPT),
    (&["@prefix", "@base<"], "RDF in Turtle", CONVERT),
    (&["@relation"], "an ARFF file", CONVERT),
    (&["nodedef>"], "a GDF graph", CONVERT),
    (
        &[
            "adjacencygraph",
            "weightedadjacencygraph",
            "adjacencyhypergraph",
            "weightedadjacencyhypergraph",
        ],
        "a Ligra or PBBS graph (counts, offsets, then targets)",
        "build a matrix from the offsets and the targets, and save it with scipy.sparse.save_npz",
    ),
];

/// Refuses a binary file that starts with `head`, if its format is a known one.
pub fn check_binary(head: &[u8], name: &Path) -> Result<(), Fault> {
    // A text may well start with "ORCID".
    let is_binary = head.iter().any(|byte| matches!(byte, 0 | 2..=8 | 14..=26));
    let is_signed = |&(at, signature, ..): &(usize, &[u8], _, _)| {
        (is_binary || !signature.is_ascii())
            && head.get(at..).is_some_and(|head| head.starts_with(signature))
    };
    let signed = BINARY.into_iter().find(is_signed).map(|(.., kind, way_out)| (kind, way_out));
    let named = EXTENSIONS.into_iter().find(|(own, ..)| is_binary && *own == extension(name));
    match signed.or(named.map(|(_, kind, way_out)| (kind, way_out))) {
        Some((kind, way_out)) => {
            Err(Fault::new(format!("this is {kind}, which bigc does not read; {way_out}")))
        }
        None => Ok(()),
    }
}

/// For a text that would split into fields of nonsense.
pub fn other_text_format(head: &str) -> Option<Ambiguity> {
    let start: String = head.chars().filter(|c| !c.is_whitespace()).take(40).collect();
    let start = start.to_ascii_lowercase();
    let (_, kind, way_out) =
        TEXT.iter().find(|(starts, ..)| starts.iter().any(|s| start.starts_with(s)))?;
    let text =
        format!("this looks like {kind}, not an edge list; {way_out}, or insist with `from = tsv`");
    Some(Ambiguity::new(Question::Format, Weight::Even, text))
}

/// For a table that only its name tells from an edge list.
pub fn other_format_by_name(name: &Path) -> Option<Ambiguity> {
    let text = "a SIF file has a relation between the ends; use `columns = 1,3`, or if lines have \
                several targets, remove the relation (cut -f 1,3-) and use `from = adjacency`";
    (extension(&without_compression(name)) == "sif")
        .then(|| Ambiguity::new(Question::Columns, Weight::Even, text))
}
