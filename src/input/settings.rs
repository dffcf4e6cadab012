//! What a user may say about an input, instead of leaving it to detection.

use clap::builder::BoolishValueParser;
use encoding_rs::Encoding;

use super::Format;
use super::text::Delimiter;
use crate::error::{Fault, excerpt};

/// How to read an input. What is not set is detected.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Input")]
pub struct Settings {
    /// The input's format [default: detected from its content and name]
    #[arg(long, value_name = "FORMAT")]
    pub from: Option<Format>,
    /// The left and the right column, by name or by number from 1 [default: 1,2]
    #[arg(long, value_name = "A,B", value_parser = Columns::parse)]
    pub columns: Option<Columns>,
    /// The field separator: one character, "::", "tab", or "space" for any run of blanks
    #[arg(long, value_name = "C", value_parser = Delimiter::parse)]
    pub delimiter: Option<Delimiter>,
    /// The first row names the columns
    #[arg(long, conflicts_with_all = ["no_header", "verbatim"])]
    pub header: bool,
    /// The first row is an edge
    #[arg(long)]
    pub no_header: bool,
    /// Whether lines that start with # or % are comments
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub comments: Option<bool>,
    /// Whether double quotes around a field are removed
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub quotes: Option<bool>,
    /// Every line is an edge and every character counts: no header, comments, quotes or trimming
    #[arg(long, conflicts_with_all = ["comments", "quotes"])]
    pub verbatim: bool,
    /// Ignore the first N lines
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    pub skip: u64,
    /// The text encoding, such as windows-1251 or shift_jis [default: detected]
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    pub encoding: Option<&'static Encoding>,
    /// Leave out rows whose left or right name is empty or null, instead of refusing them
    #[arg(long)]
    pub skip_incomplete: bool,
    /// Keep only vertices that have an edge, whatever shape the input declares
    #[arg(long)]
    pub drop_isolated: bool,
    /// Refuse an input of which anything would be left out: further columns, repeated pairs
    #[arg(long)]
    pub strict: bool,
}

impl Settings {
    /// Refuses the flags that `format` would have to ignore.
    pub(super) fn check_for(&self, format: Format) -> Result<(), Fault> {
        let table = matches!(format, Format::Tsv | Format::Csv);
        let lists = matches!(format, Format::Adjacency | Format::Baskets);
        let ignored = [
            ("--columns", self.columns.is_some() && !table && format != Format::Parquet),
            ("--delimiter", self.delimiter.is_some() && !table && !lists),
            ("--header", self.header && !table && !lists),
        ];
        match ignored.iter().find(|(_, ignored)| *ignored) {
            Some((flag, _)) => Err(Fault::new(format!(
                "{flag} does not apply to {format} input; leave it out, or use --from tsv to read \
                 a text file as a plain table"
            ))),
            None => Ok(()),
        }
    }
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

/// The two columns that hold the edges, as the user wrote them.
#[derive(Clone, Debug)]
pub struct Columns([String; 2]);

impl Columns {
    fn parse(text: &str) -> Result<Self, &'static str> {
        match text.split(',').map(str::trim).collect::<Vec<_>>()[..] {
            [left, right] if !left.is_empty() && !right.is_empty() && left != right => {
                Ok(Self([left.into(), right.into()]))
            }
            _ => Err("give two different columns, such as user,item or 1,3"),
        }
    }

    pub(super) fn are_named(&self) -> bool {
        self.0.iter().any(|column| column.parse::<usize>().is_err())
    }

    /// Their indices in a table of `width` columns, whose `labels` may be missing.
    pub(super) fn locate(&self, labels: &[&str], width: usize) -> Result<[usize; 2], Fault> {
        let locate = |column: &str| {
            let matching = |same: fn(&str, &str) -> bool| -> Vec<usize> {
                (0..labels.len()).filter(|&index| same(labels[index], column)).collect()
            };
            let (exact, loose) = (matching(str::eq), matching(str::eq_ignore_ascii_case));
            match (column.parse::<usize>(), &exact[..], &loose[..]) {
                (Ok(number @ 1..), ..) if number <= width => Ok(number - 1),
                (_, &[index], _) | (_, _, &[index]) => Ok(index),
                (_, _, several) => Err(Fault::new(format!(
                    "there is {} column {}; --columns takes numbers from 1 to {width}{}",
                    if several.is_empty() { "no" } else { "more than one" },
                    excerpt(column),
                    if labels.is_empty() { "".into() } else { format!(", or {}", list(labels)) },
                ))),
            }
        };
        match [locate(&self.0[0])?, locate(&self.0[1])?] {
            [left, right] if left == right => {
                Err(Fault::new("--columns gives one column twice; give two different ones"))
            }
            both => Ok(both),
        }
    }
}

/// The first few of some column labels, for a message.
pub(super) fn list(labels: &[&str]) -> String {
    let shown: Vec<_> = labels.iter().take(12).map(|label| excerpt(label)).collect();
    shown.join(", ") + if labels.len() > shown.len() { ", …" } else { "" }
}
