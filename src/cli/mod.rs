//! The `bigc` command, with a module for each subcommand. The program and the Python package both
//! enter at [`exit_status`].

mod commands;
mod compare;
mod compression;
mod console;
mod datasets;
mod exports;
mod files;
mod flags;
mod memory;
mod outputs;
mod paths;
#[cfg(unix)]
mod signals;
mod tables;
mod wording;
mod wrong_call;

use std::ffi::OsString;
use std::io::{self, ErrorKind, Write};

use anyhow::{Context, Result};
use clap::{CommandFactory, Parser};

use commands::Command;
use console::Console;
use wrong_call::WrongCall;

pub use crate::output::abandon_temporaries;
use crate::output::list_temporaries;

/// Lossless compression of bipartite graphs, with neighbour queries on the compressed file
#[derive(Parser)]
#[command(name = "bigc", version, max_term_width = 100, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// The number of threads; it does not change the output [default: one for each core]
    #[arg(long, global = true, value_name = "N", help_heading = "General")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Replace outputs that exist
    #[arg(short, long, global = true, help_heading = "General")]
    force: bool,
    /// Print no progress, summary or notes; only errors and warnings
    #[arg(short, long, global = true, help_heading = "General")]
    quiet: bool,
}

const EXAMPLES: &str = "\
Examples:
  bigc compress ratings.csv
  bigc neighbors ratings.bigc --left 42
  bigc decompress ratings.bigc -o ratings.parquet

Exit status: 0 on success, 1 for bad data or a failed operation, 2 for a wrong call.";

/// Runs the command with these `arguments`, the first of which is the program's name.
pub fn exit_status(arguments: impl Iterator<Item = OsString>) -> u8 {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(usage) => {
            let _ = usage.print();
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    let Err(error) = run(cli) else { return 0 };
    if error.chain().any(is_closed_pipe) {
        return 0;
    }
    let message = wording::with_flags(&format!("{error:#}"));
    let _ = writeln!(io::stderr(), "error: {message}");
    let is_wrong_call = error.is::<WrongCall>()
        || matches!(error.downcast_ref(), Some(crate::Error::Options(_) | crate::Error::Filter(_)));
    if is_wrong_call { 2 } else { 1 }
}

fn is_closed_pipe(cause: &(dyn std::error::Error + 'static)) -> bool {
    let error = match cause.downcast_ref() {
        Some(crate::Error::Write(error) | crate::Error::Output { cause: error, .. }) => Some(error),
        _ => cause.downcast_ref::<io::Error>(),
    };
    error.is_some_and(|error| error.kind() == ErrorKind::BrokenPipe)
}

fn run(Cli { command, threads, force, quiet }: Cli) -> Result<()> {
    // The main thread is one of the pool's, so that N threads means N.
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0).into())
        .use_current_thread()
        .build_global()
        .context("cannot start the threads; ask for fewer with --threads")?;
    list_temporaries();
    #[cfg(unix)]
    signals::watch();
    command.run(force, &Console::new(quiet), Cli::command)
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn the_flags_are_consistent_and_every_subcommand_shows_examples() {
        let command = super::Cli::command();
        for subcommand in command.get_subcommands() {
            let help = subcommand.get_after_help().map(ToString::to_string).unwrap_or_default();
            assert!(help.contains(&format!("bigc {}", subcommand.get_name())));
        }
        command.debug_assert();
    }
}
