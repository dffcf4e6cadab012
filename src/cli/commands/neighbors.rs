//! `bigc neighbors`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use bigc_format::raw::{NameTable, TextNames};

use crate::cli::console::{Console, print};
use crate::cli::files::open;
use crate::cli::flags::{FilterFlags, ValueFlags};
use crate::cli::paths::{STANDARD_STREAM, is_standard, name_of};
use crate::cli::wrong_call::WrongCall;
use crate::conversion::{Changes, Form};
use crate::dataset::Lookup;
use crate::error::{counted, excerpt};
use crate::graph::push_name;
use crate::{Dataset, DiagnosticKind, Graph, Name, Reader, Side, ValueColumn};

/// Print the neighbours of vertices, without decompressing the file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc neighbors ratings.bigc --left 42              one neighbour a line, then its values
  bigc neighbors ratings.bigc --right 31 1029        name<TAB>neighbour lines
  bigc neighbors ratings.bigc --left 42 --count
  bigc neighbors ratings.bigc --left 42 7 --common --where 'rating>=4'
  bigc neighbors words.bigc --right=-ing             a name that starts with a dash
  bigc neighbors ratings.bigc --left - < users.txt")]
#[command(
    override_usage = "bigc neighbors <FILE> (--left <NAME>... | --right <NAME>...) [OPTIONS]"
)]
#[command(group = clap::ArgGroup::new("side").required(true))]
pub struct Args {
    /// The bigc file or the dataset, at a path or a URL; or - for standard input
    file: PathBuf,
    /// Left vertices; - reads a name a line from standard input
    #[arg(long, value_name = "NAME", num_args = 1.., allow_negative_numbers = true, group = "side")]
    left: Vec<String>,
    /// Right vertices, likewise. Asking for a side that is not stored may scan the file, once for all names
    #[arg(long, value_name = "NAME", num_args = 1.., allow_negative_numbers = true, group = "side")]
    right: Vec<String>,
    /// Print the number of distinct neighbours instead
    #[arg(long, conflicts_with = "values")]
    count: bool,
    /// Print the neighbours that all of them have, without values
    #[arg(long, conflicts_with = "values")]
    common: bool,
    /// Leave out unknown names, and count them in a warning
    #[arg(long)]
    skip_missing: bool,
    #[command(flatten)]
    values: ValueFlags,
    #[command(flatten)]
    filter: FilterFlags,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        let (side, given) = match self.left.is_empty() {
            true => (Side::Right, &self.right),
            false => (Side::Left, &self.left),
        };
        let from_stdin = given.iter().any(|name| name == STANDARD_STREAM);
        if from_stdin && is_standard(&self.file) {
            return Err(WrongCall("the file and the names cannot both be on standard input").into());
        }
        let is_alone = !from_stdin && given.len() == 1;
        let dataset = self.filter.apply(open(&self.file, console)?)?;
        let columns = self.values.columns(dataset.manifest().schema())?.filter(|_| !self.count);
        let mut names = expand(given)?;
        if self.skip_missing {
            names = known(names, &dataset, side, console)?;
        }
        let asked = Vec::from_iter(names.iter().map(Name::from));
        if self.common {
            return self.print_common(&dataset, side, &asked);
        }
        let Lookup { mut graph, rows } =
            dataset.lookup_as_stored(side, &asked, columns.as_deref())?;
        // Parts may differ in their order, so a dataset answers as one file of these records would.
        if let Some(table) = graph.table.as_mut().filter(|_| dataset.file().is_none()) {
            let first = table.most_varied_column();
            table.sort_repeats(first);
        }
        let spellings = Vec::from_iter(graph.columns().iter().map(ValueColumn::spellings));
        if !self.count {
            check_fields(&graph, &spellings)?;
        }
        let mut changes = Changes::default();
        graph.columns().iter().for_each(|own| changes.add(&own.field, &own.dictionary, Form::Text));
        let losses = changes.diagnostics().filter(|own| own.kind == DiagnosticKind::Loss);
        console.warn(losses.map(|loss| loss.to_string()));
        // Nothing is printed until every answer is known to be sound.
        let mut text = Vec::new();
        for (name, row) in names.iter().zip(rows) {
            let Some(row) = row else { bail!(self.absence(&dataset, side, name)?) };
            let prefix = match is_alone {
                true => String::new(),
                false => check_single_field("name", name).map(|()| format!("{name}\t"))?,
            };
            match self.count {
                true => writeln!(text, "{prefix}{}", graph.lists.degree(row))?,
                false => push_records(&graph, row, &prefix, &spellings, &mut text),
            }
        }
        print(text)
    }

    fn print_common(&self, dataset: &Dataset, side: Side, names: &[Name]) -> Result<()> {
        for &name in names {
            ensure!(dataset.contains(side, name)?, self.absence(dataset, side, &name.to_string())?);
        }
        let common = dataset.common_neighbors(side, names)?.expect("every name is known");
        if self.count {
            return print(format!("{}\n", common.iter().len()));
        }
        let line = |name: Name| {
            check_single_field("name", &name.to_string()).map(|()| format!("{name}\n"))
        };
        print(common.iter().map(line).collect::<Result<String>>()?)
    }

    fn absence(&self, dataset: &Dataset, side: Side, name: &str) -> Result<String> {
        let info = dataset.file().map(Reader::info).transpose()?;
        let hint = if info.is_some_and(|info| info.is_relabelled) {
            "the file is relabelled, so give the name's line number, from 0, in its map".into()
        } else if dataset.contains(side.other(), name)? {
            format!("there is a {0} one, so try --{0}", side.other())
        } else {
            "names must match exactly as they were typed".into()
        };
        Ok(format!("{}: there is no {side} vertex {}; {hint}", name_of(&self.file), excerpt(name)))
    }
}

/// Appends a line for each record of `row`. `spellings` are those of each column's cells.
fn push_records(
    graph: &Graph,
    row: u32,
    prefix: &str,
    spellings: &[TextNames],
    text: &mut Vec<u8>,
) {
    for (edge, &neighbor) in (graph.lists.offsets()[row as usize]..).zip(graph.lists.row(row)) {
        for record in graph.records(edge) {
            text.extend_from_slice(prefix.as_bytes());
            push_name(graph.names[Side::Right].get(neighbor), text);
            for (column, spellings) in graph.columns().iter().zip(spellings) {
                text.push(b'\t');
                text.extend_from_slice(spellings.get(column.cells[record]).as_bytes());
            }
            text.push(b'\n');
        }
    }
}

fn check_fields(graph: &Graph, spellings: &[TextNames]) -> Result<()> {
    if let NameTable::Text(names) = &graph.names[Side::Right] {
        names.iter().try_for_each(|name| check_single_field("name", name))?;
    }
    spellings
        .iter()
        .flat_map(TextNames::iter)
        .try_for_each(|text| check_single_field("value", text))
}

/// Those of `names` that `side` has. A warning counts the others.
fn known(
    names: Vec<String>,
    dataset: &Dataset,
    side: Side,
    console: &Console,
) -> Result<Vec<String>> {
    let (mut found, mut missing) = (Vec::new(), Vec::new());
    for name in names {
        if dataset.contains(side, &name)? { &mut found } else { &mut missing }.push(name);
    }
    console.warn(missing.first().map(|first| {
        let count = counted(missing.len() as u64, &format!("unknown {side} name"));
        format!("{count} skipped, such as {}", excerpt(first))
    }));
    Ok(found)
}

/// The names given, with the lines of standard input in place of a dash.
pub fn expand(given: &[String]) -> Result<Vec<String>> {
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

pub fn check_single_field(what: &str, text: &str) -> Result<()> {
    ensure!(
        !text.contains(['\t', '\n', '\r']),
        "tab-separated lines cannot hold the {what} {}; use `bigc decompress --to csv`",
        excerpt(text)
    );
    Ok(())
}
