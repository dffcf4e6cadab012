//! `bigc neighbors`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use bigc::internals::excerpt;
use bigc::{Name, Reader, Side};

use crate::WrongCall;
use crate::console::print;
use crate::files::{STANDARD_STREAM, is_standard, name_of, with_reader};

/// Print the neighbours of vertices, without decompressing the file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc neighbors ratings.bigc --left 42              one neighbour a line
  bigc neighbors ratings.bigc --right 31 1029        name<TAB>neighbour lines
  bigc neighbors ratings.bigc --left 42 --count
  bigc neighbors words.bigc --right=-ing             a name that starts with a dash
  bigc neighbors ratings.bigc --left - < users.txt")]
#[command(
    override_usage = "bigc neighbors <FILE> (--left <NAME>... | --right <NAME>...) [--count]"
)]
#[command(group = clap::ArgGroup::new("side").required(true))]
pub struct Args {
    /// The bigc file
    file: PathBuf,
    /// Left vertices; - reads a name a line from standard input
    #[arg(long, value_name = "NAME", num_args = 1.., allow_negative_numbers = true, group = "side")]
    left: Vec<String>,
    /// Right vertices, likewise. A side that is not stored costs one scan for all names
    #[arg(long, value_name = "NAME", num_args = 1.., allow_negative_numbers = true, group = "side")]
    right: Vec<String>,
    /// Print the number of neighbours instead
    #[arg(long)]
    count: bool,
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
        with_reader(&self.file, |reader| {
            let names = expand(given)?;
            let vertices = names.iter().map(|name| self.find(reader, side, name));
            let lists = reader.neighbors_of_many(side, &vertices.collect::<Result<Vec<_>>>()?)?;
            // Nothing is printed until every answer is known to be sound.
            let mut text = Vec::new();
            for (name, list) in names.iter().zip(lists) {
                let prefix = match from_stdin || names.len() > 1 {
                    true => check_single_field(name).map(|()| format!("{name}\t"))?,
                    false => String::new(),
                };
                if self.count {
                    writeln!(text, "{prefix}{}", list.len())?;
                    continue;
                }
                for neighbor in list {
                    let neighbor = reader.name(side.other(), neighbor)?;
                    if let Name::Text(neighbor) = neighbor {
                        check_single_field(neighbor)?;
                    }
                    writeln!(text, "{prefix}{neighbor}")?;
                }
            }
            print(text)
        })
    }

    fn find(&self, reader: &Reader, side: Side, name: &str) -> Result<u32> {
        if let Some(vertex) = reader.find(side, name)? {
            return Ok(vertex);
        }
        let hint = match reader.find(side.other(), name)? {
            _ if reader.info()?.is_relabelled => {
                "the file is relabelled, so give the name's line number, from 0, in its map".into()
            }
            Some(_) => format!("there is a {0} one, so try --{0}", side.other()),
            None => "names must match exactly as they were typed".into(),
        };
        let (file, name) = (name_of(&self.file), excerpt(name));
        Err(anyhow!("{file}: there is no {side} vertex {name}; {hint}"))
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

fn check_single_field(name: &str) -> Result<()> {
    ensure!(
        !name.contains(['\t', '\n', '\r']),
        "tab-separated lines cannot hold the name {}; use `bigc decompress --to csv`",
        excerpt(name)
    );
    Ok(())
}
