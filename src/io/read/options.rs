//! What a user may say about an input, instead of leaving it to detection.

use crate::Format;

/// How to read an input. What is not set is detected.
///
/// ```
/// let mut options = bigc::ReadOptions::default();
/// options.columns = Some(["user".into(), "track".into()]);
/// let text = "day,user,track\n1,ana,7\n2,ana,7\n";
/// let (graph, report) = bigc::Graph::read_from(text.as_bytes(), "plays.csv", &options)?;
/// assert_eq!((graph.edge_count(), report.losses.len()), (1, 2));
/// # Ok::<(), bigc::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The input's format.
    pub from: Option<Format>,
    /// The left and the right column, each by its name or by its number from 1.
    pub columns: Option<[String; 2]>,
    /// Keep these further columns, each by its name or by its number from 1, or all of them if the
    /// list is empty. Every row is then a record of its own, repeated pairs too.
    pub values: Option<Vec<String>>,
    /// Leave out the values of an input that is a bigc file, which are kept otherwise.
    pub no_values: bool,
    /// The field separator: one ASCII mark, an escape such as `\x01`, `::`, `tab`, or `space` for any run of blanks.
    pub delimiter: Option<String>,
    /// Whether the first row names the columns.
    pub header: Option<bool>,
    /// Whether lines that start with `#` or `%` are comments.
    pub comments: Option<bool>,
    /// Whether double quotes around a field are removed.
    pub quotes: Option<bool>,
    /// Every character counts: no comments, quotes or trimming, and a header only if stated.
    pub verbatim: bool,
    /// The number of lines to ignore at the start.
    pub skip: u64,
    /// The text encoding, such as `windows-1251` or `shift_jis`.
    pub encoding: Option<String>,
    /// Leave out rows whose left or right name is empty or null, instead of refusing them.
    pub skip_incomplete: bool,
    /// Keep only vertices that have an edge, whatever shape the input declares.
    pub drop_isolated: bool,
    /// Fail with [`Error::Loss`](crate::Error::Loss) if anything would be left out.
    pub strict: bool,
    /// Keep the order of the records and the columns, the records that lack a name, and how a CSV or
    /// TSV was typed. It implies [`Self::values`].
    pub keep_order: bool,
    /// The tables of the left and the right vertices.
    #[cfg(feature = "parquet")]
    pub tables: [Option<crate::VertexTable>; 2],
    /// Bytes to keep beside the graph, by their names. [`Dataset::attachment`](crate::Dataset::attachment)
    /// gives them back.
    pub attachments: Vec<(String, Vec<u8>)>,
}
