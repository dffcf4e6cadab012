//! The flags behind [`ReadOptions`].

use clap::builder::BoolishValueParser;

use super::{FORMATS, one_of};
use crate::{Format, ReadOptions};

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct InputFlags {
    /// The input's format [default: detected from its content and name]
    #[arg(long, value_name = "FORMAT", value_parser = one_of(FORMATS))]
    from: Option<Format>,
    /// The left and the right column, by name or by number from 1 [default: those that
    /// the header points to, such as source and target, or else 1,2]
    #[arg(long, value_name = "A,B", value_parser = two_columns)]
    columns: Option<[String; 2]>,
    /// Keep repeated pairs and every further column, or these columns, by name or by number from 1
    #[arg(long, value_name = "A,B", num_args = 0..=1, require_equals = true, value_delimiter = ',')]
    values: Option<Vec<String>>,
    /// Leave out the values of an input that is a bigc file or a dataset
    #[arg(long, conflicts_with = "values")]
    no_values: bool,
    /// The field separator: one character, an escape such as \x01, "::", "tab", or "space" for any run of blanks
    #[arg(long, value_name = "C")]
    delimiter: Option<String>,
    /// The first row names the columns
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// The first row is an edge
    #[arg(long)]
    no_header: bool,
    /// Whether lines that start with # or % are comments
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    comments: Option<bool>,
    /// Whether double quotes around a field are removed
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    quotes: Option<bool>,
    /// Every character counts: no comments, quotes or trimming, and no header without --header
    #[arg(long, conflicts_with_all = ["comments", "quotes"])]
    verbatim: bool,
    /// Ignore the first N lines
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    skip: u64,
    /// The text encoding, such as windows-1251 or shift_jis [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// Leave out rows whose left or right name is empty or null, instead of refusing them
    #[arg(long)]
    skip_incomplete: bool,
    /// Keep only vertices that have an edge, whatever shape the input declares
    #[arg(long)]
    drop_isolated: bool,
    /// Refuse an input of which anything would be left out: further columns, repeated pairs
    #[arg(long)]
    strict: bool,
}

impl InputFlags {
    pub fn options(&self) -> ReadOptions {
        let trimmed = |names: &Vec<String>| names.iter().map(|name| name.trim().into()).collect();
        ReadOptions {
            from: self.from,
            columns: self.columns.clone(),
            values: self.values.as_ref().map(trimmed),
            no_values: self.no_values,
            delimiter: self.delimiter.clone(),
            header: (self.header || self.no_header).then_some(self.header),
            comments: self.comments,
            quotes: self.quotes,
            verbatim: self.verbatim,
            skip: self.skip,
            encoding: self.encoding.clone(),
            skip_incomplete: self.skip_incomplete,
            drop_isolated: self.drop_isolated,
            strict: self.strict,
            ..ReadOptions::default()
        }
    }
}

fn two_columns(text: &str) -> Result<[String; 2], &'static str> {
    let columns: Vec<String> = text.split(',').map(|column| column.trim().into()).collect();
    columns.try_into().map_err(|_| "give two different columns, such as user,item or 1,3")
}
