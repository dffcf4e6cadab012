//! `bigc neighbors`

use std::fmt::Write;
use std::io;
use std::path::PathBuf;

use anyhow::{Context, Error, Result, anyhow, ensure};

use crate::cli::console::print;
use crate::cli::files::{open_dataset, with_reader};
use crate::cli::flags::ValueFlags;
use crate::cli::paths::{STANDARD_STREAM, is_standard, name_of};
use crate::cli::wrong_call::WrongCall;
use crate::error::excerpt;
use crate::{Index, Level, Name, Options, Reader, Side, compress};

/// Print the neighbours of vertices, without decompressing the file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc neighbors ratings.bigc --left 42              one neighbour a line, then its values
  bigc neighbors ratings.bigc --right 31 1029        name<TAB>neighbour lines
  bigc neighbors ratings.bigc --left 42 --count
  bigc neighbors words.bigc --right=-ing             a name that starts with a dash
  bigc neighbors ratings.bigc --left - < users.txt")]
#[command(
    override_usage = "bigc neighbors <FILE> (--left <NAME>... | --right <NAME>...) [OPTIONS]"
)]
#[command(group = clap::ArgGroup::new("side").required(true))]
pub struct Args {
    /// The bigc file or the dataset
    file: PathBuf,
    /// Left vertices; - reads a name a line from standard input
    #[arg(long, value_name = "NAME", num_args = 1.., allow_negative_numbers = true, group = "side")]
    left: Vec<String>,
    /// Right vertices, likewise. A side that is not stored costs one scan for all names
    #[arg(long, value_name = "NAME", num_args = 1.., allow_negative_numbers = true, group = "side")]
    right: Vec<String>,
    /// Print the number of distinct neighbours instead
    #[arg(long, conflicts_with = "values")]
    count: bool,
    #[command(flatten)]
    values: ValueFlags,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let (side, given) = match self.left.is_empty() {
            true => (Side::Right, &self.right),
            false => (Side::Left, &self.left),
        };
        let from_stdin = given.iter().any(|name| name == STANDARD_STREAM);
        if from_stdin && is_standard(&self.file) {
            return Err(WrongCall("the file and the names cannot both be on standard input").into());
        }
        let is_alone = !from_stdin && given.len() == 1;
        let Some(dataset) = open_dataset(&self.file)? else {
            return with_reader(&self.file, |reader| {
                let columns = self.values.columns(reader.schema())?;
                self.answer(reader, side, &expand(given)?, is_alone, columns)
            });
        };
        let (columns, names) = (self.values.columns(dataset.manifest().schema())?, expand(given)?);
        let columns = columns.filter(|_| !self.count);
        let asked = Vec::from_iter(names.iter().map(Name::from));
        let found = dataset.select(side, &asked, columns.as_deref())?;
        if let Some(name) = names.iter().find(|name| found.find(side, *name).is_none()) {
            return Err(self.absence(side, name, dataset.contains(side.other(), name)?, false));
        }
        // What the parts hold of these vertices is asked as one small file.
        let mut options = Options::default();
        (options.level, options.index) = (Level::Fast, [Index::Left, Index::Right][side]);
        let reader = Reader::from_bytes(compress(&found, &options).bytes)?;
        self.answer(&reader, side, &names, is_alone, columns.map(|all| (0..all.len()).collect()))
    }

    /// Each line starts with the name that was asked for, unless that `is_alone`.
    fn answer(
        &self,
        reader: &Reader,
        side: Side,
        names: &[String],
        is_alone: bool,
        columns: Option<Vec<usize>>,
    ) -> Result<()> {
        let find = |name: &String| match reader.find(side, name)? {
            Some(vertex) => Ok(vertex),
            None => {
                let is_opposite = reader.find(side.other(), name)?.is_some();
                Err(self.absence(side, name, is_opposite, reader.info()?.is_relabelled))
            }
        };
        let prefix = |name: &String| match is_alone {
            true => Ok(String::new()),
            false => check_single_field("name", name).map(|()| format!("{name}\t")),
        };
        let vertices = names.iter().map(find).collect::<Result<_>>()?;
        let prefixes = names.iter().map(prefix).collect::<Result<_>>()?;
        let question = Question { reader, side, vertices, prefixes };
        // Nothing is printed until every answer is known to be sound.
        print(match columns {
            _ if self.count => question.counts()?,
            Some(columns) => question.records(&columns)?,
            None => question.neighbors()?,
        })
    }

    fn absence(&self, side: Side, name: &str, is_opposite: bool, is_relabelled: bool) -> Error {
        let hint = match (is_relabelled, is_opposite) {
            (true, _) => {
                "the file is relabelled, so give the name's line number, from 0, in its map".into()
            }
            (_, true) => format!("there is a {0} one, so try --{0}", side.other()),
            _ => "names must match exactly as they were typed".into(),
        };
        let (file, name) = (name_of(&self.file), excerpt(name));
        anyhow!("{file}: there is no {side} vertex {name}; {hint}")
    }
}

struct Question<'r> {
    reader: &'r Reader,
    side: Side,
    vertices: Vec<u32>,
    /// What the lines of each vertex start with.
    prefixes: Vec<String>,
}

impl Question<'_> {
    fn counts(&self) -> Result<String> {
        let lists = self.reader.neighbors_of_many(self.side, &self.vertices)?;
        let line = |(prefix, list): (&String, Vec<u32>)| format!("{prefix}{}\n", list.len());
        Ok(self.prefixes.iter().zip(lists).map(line).collect())
    }

    fn neighbors(&self) -> Result<String> {
        let (lists, mut text) =
            (self.reader.neighbors_of_many(self.side, &self.vertices)?, String::new());
        for (prefix, list) in self.prefixes.iter().zip(lists) {
            for neighbor in list {
                self.start_line(prefix, neighbor, &mut text)?;
                text.push('\n');
            }
        }
        Ok(text)
    }

    fn records(&self, columns: &[usize]) -> Result<String> {
        let (mut records, mut text) = (self.reader.records_with(columns)?, String::new());
        records.read_many(self.side, &self.vertices)?;
        for (prefix, (_, own)) in self.prefixes.iter().zip(records.rows()) {
            for record in own {
                self.start_line(prefix, records.neighbors()[record], &mut text)?;
                for column in 0..columns.len() {
                    text.push('\t');
                    let start = text.len();
                    records.spell(column, record, &mut text);
                    check_single_field("value", &text[start..])?;
                }
                text.push('\n');
            }
        }
        Ok(text)
    }

    fn start_line(&self, prefix: &str, neighbor: u32, text: &mut String) -> Result<()> {
        let name = self.reader.name(self.side.other(), neighbor)?;
        if let Name::Text(name) = name {
            check_single_field("name", name)?;
        }
        Ok(write!(text, "{prefix}{name}")?)
    }
}

/// The names given, with the lines of standard input in place of a dash.
fn expand(given: &[String]) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for name in given {
        if name != STANDARD_STREAM {
            names.push(name.clone());
            continue;
        }
        let text =
            io::read_to_string(io::stdin()).context("cannot read names from standard input")?;
        let lines = text.trim_start_matches('\u{feff}').lines();
        names.extend(lines.filter(|line| !line.is_empty()).map(String::from));
    }
    Ok(names)
}

fn check_single_field(what: &str, text: &str) -> Result<()> {
    ensure!(
        !text.contains(['\t', '\n', '\r']),
        "tab-separated lines cannot hold the {what} {}; use `bigc decompress --to csv`",
        excerpt(text)
    );
    Ok(())
}
