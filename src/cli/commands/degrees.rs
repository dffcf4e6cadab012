//! `bigc degrees`

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;

use super::neighbors::check_single_field;
use crate::cli::console::{Console, print};
use crate::cli::files::open;
use crate::cli::flags::FilterFlags;
use crate::{Name, Side};

/// Print the number of distinct neighbours of every vertex of one side
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc degrees ratings.bigc --left                   name<TAB>degree lines
  bigc degrees ratings.bigc --right --where 'rating>=4' | sort -k2 -nr | head")]
#[command(group = clap::ArgGroup::new("side").required(true))]
pub struct Args {
    /// The bigc file or the dataset, at a path or a URL; or - for standard input
    file: PathBuf,
    /// The left vertices
    #[arg(long, group = "side")]
    left: bool,
    /// The right vertices
    #[arg(long, group = "side")]
    right: bool,
    #[command(flatten)]
    filter: FilterFlags,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        let side = if self.left { Side::Left } else { Side::Right };
        let dataset = self.filter.apply(open(&self.file, console)?)?;
        let mut text = Vec::new();
        let names = dataset.names(side)?;
        // A position whose vertex has been removed has no name.
        for (name, degree) in
            names.iter().zip(dataset.degrees(side)?).filter(|own| own.0 != Name::Text(""))
        {
            if let Name::Text(name) = name {
                check_single_field("name", name)?;
            }
            writeln!(text, "{name}\t{degree}")?;
        }
        print(text)
    }
}
