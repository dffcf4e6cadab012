//! The options for an input, checked and in the form that the readers take.

use encoding_rs::Encoding;

use super::columns::{Columns, Wanted};
use super::delimiter::Delimiter;
use super::options::ReadOptions;
use crate::error::Fault;
use crate::{Diagnostic, Error, Format, Result};

/// The fields mean what those of [`ReadOptions`] do.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub from: Option<Format>,
    pub columns: Option<Columns>,
    pub values: Option<Wanted>,
    pub no_values: bool,
    pub delimiter: Option<Delimiter>,
    pub header: bool,
    pub no_header: bool,
    pub comments: Option<bool>,
    pub quotes: Option<bool>,
    pub verbatim: bool,
    pub skip: u64,
    pub encoding: Option<&'static Encoding>,
    pub skip_incomplete: bool,
    pub drop_isolated: bool,
    pub strict: bool,
    pub keep_order: bool,
    /// What an earlier file or the dataset calls the two sides. A row that has both is a header.
    pub side_labels: Option<[String; 2]>,
}

impl Settings {
    pub fn new(options: &ReadOptions) -> Result<Self> {
        let ReadOptions {
            from,
            comments,
            quotes,
            verbatim,
            skip,
            skip_incomplete,
            drop_isolated,
            strict,
            keep_order,
            ..
        } = *options;
        let (header, no_header) = (options.header == Some(true), options.header == Some(false));
        if verbatim && (comments.is_some() || quotes.is_some()) {
            let cause = "`verbatim` excludes `comments` and `quotes`";
            return Err(Error::Options(cause.into()));
        }
        if options.no_values && options.values.is_some() {
            return Err(Error::Options("`no_values` excludes `values`".into()));
        }
        let wrong = |option| move |way_out| Error::Options(format!("for `{option}`, {way_out}"));
        let columns =
            options.columns.as_ref().map(Columns::new).transpose().map_err(wrong("columns"))?;
        let delimiter = options
            .delimiter
            .as_deref()
            .map(Delimiter::parse)
            .transpose()
            .map_err(wrong("delimiter"))?;
        let encoding = options
            .encoding
            .as_deref()
            .map(parse_encoding)
            .transpose()
            .map_err(wrong("encoding"))?;
        Ok(Self {
            // Such a folder is known by the names of its files.
            from: from.filter(|&format| format != Format::CellRanger),
            columns,
            values: match options.values.as_deref().map(Wanted::new) {
                None if keep_order && options.no_values => Some(Wanted::These(Vec::new())),
                None if keep_order => Some(Wanted::All),
                stated => stated,
            },
            no_values: options.no_values && !keep_order,
            keep_order,
            delimiter,
            header,
            no_header,
            comments,
            quotes,
            verbatim,
            skip,
            encoding,
            skip_incomplete,
            drop_isolated,
            strict,
            side_labels: None,
        })
    }

    /// Refuses the options that ask `format` for another graph than it can give. `None` stands for
    /// a bigc file.
    pub(super) fn check_for(&self, format: Option<Format>) -> Result<(), Fault> {
        let lines = has_free_lines(format);
        let impossible = [
            ("`columns`", self.columns.is_some() && !has_columns(format)),
            ("`delimiter`", self.delimiter.is_some() && !lines),
            ("`header = true`", self.header && !lines),
        ];
        match impossible.iter().find(|(_, impossible)| *impossible) {
            // A bigc file may be among tables that need them.
            Some((option, _)) if let Some(format) = format => Err(Fault::new(format!(
                "{option} does not apply to {format} input; leave it out, or use `from = tsv` to \
                 read a text file as a plain table"
            ))),
            _ => Ok(()),
        }
    }

    /// A warning for each option that is set and means nothing for `format`.
    pub(super) fn ignored_by(&self, format: Option<Format>) -> Vec<Diagnostic> {
        let lines = has_free_lines(format);
        let only_edges = has_columns(format);
        let text = lines || matches!(format, Some(Format::Konect | Format::Mtx | Format::Jsonl));
        let options = [
            ("from", None, self.from.is_some() && format.is_none()),
            ("columns", None, self.columns.is_some() && !only_edges),
            ("delimiter", None, self.delimiter.is_some() && !lines),
            ("skip", None, self.skip > 0 && !text),
            ("encoding", None, self.encoding.is_some() && !text),
            ("header", Some("true"), self.header && !lines),
            ("header", Some("false"), self.no_header && !lines),
            ("comments", None, self.comments.is_some() && !lines),
            ("quotes", None, self.quotes.is_some() && !lines),
            ("verbatim", None, self.verbatim && !lines),
            ("skip_incomplete", None, self.skip_incomplete && !only_edges),
            ("drop_isolated", None, self.drop_isolated && only_edges),
        ];
        let input = format.map_or("bigc input".into(), |format| format!("{format} input"));
        let ignored = options.into_iter().filter(|&(.., is_ignored)| is_ignored);
        ignored.map(|(option, value, _)| Diagnostic::ignored(option, value, &input)).collect()
    }
}

/// Whether the format is an edge a row, in columns that can be chosen.
fn has_columns(format: Option<Format>) -> bool {
    matches!(format, Some(Format::Tsv | Format::Csv | Format::Parquet | Format::Jsonl))
}

/// Whether the format leaves separators, headers, comments and quotes open.
fn has_free_lines(format: Option<Format>) -> bool {
    use Format::*;
    matches!(format, Some(Tsv | Csv | Adjacency | Baskets | Gmt))
}

fn parse_encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    let bare = label.replace(['-', '_'], "").to_ascii_lowercase();
    let alias = match bare.as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        other => other,
    };
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    known(label).or(known(alias)).ok_or("try utf-8, utf-16le, windows-1252, shift_jis or the like")
}
