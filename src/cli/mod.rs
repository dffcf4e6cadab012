//! The command line, a module for each subcommand.

mod bench;
mod compare;
mod compress;
mod console;
mod decompress;
mod files;
mod info;
mod manual;
mod neighbors;
mod options;
mod reorder;
mod verify;

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{Parser, Subcommand};

use console::Console;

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
    /// Print no progress, summary or notes; only errors and what was left out
    #[arg(short, long, global = true, help_heading = "General")]
    quiet: bool,
}

const EXAMPLES: &str = "\
Examples:
  bigc compress ratings.csv
  bigc neighbors ratings.bigc --left 42
  bigc decompress ratings.bigc -o ratings.parquet

Exit status: 0 on success, 1 for bad data or a failed operation, 2 for a wrong call.";

#[derive(Subcommand)]
enum Command {
    Compress(compress::Args),
    Decompress(decompress::Args),
    #[command(alias = "neighbours")]
    Neighbors(neighbors::Args),
    Info(info::Args),
    Verify(verify::Args),
    Reorder(reorder::Args),
    Compare(compare::Args),
    Bench(bench::Args),
    Completions(manual::CompletionsArgs),
    Man(manual::ManArgs),
}

/// Flags that each make sense, but not together.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct WrongCall(&'static str);

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let Err(error) = run(Cli::parse()) else { return ExitCode::SUCCESS };
    let mut io_errors = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    if io_errors.any(|error| error.kind() == ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    let _ = writeln!(io::stderr(), "error: {error:#}");
    ExitCode::from(if error.is::<WrongCall>() { 2 } else { 1 })
}

fn run(Cli { command, threads, force, quiet }: Cli) -> Result<()> {
    // The main thread is one of the pool's, so that N threads means N.
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0).into())
        .use_current_thread()
        .build_global()
        .context("cannot start the threads; ask for fewer with --threads")?;
    let console = Console::new(quiet);
    match command {
        Command::Compress(args) => args.run(force, &console),
        Command::Decompress(args) => args.run(force, &console),
        Command::Neighbors(args) => args.run(),
        Command::Info(args) => args.run(),
        Command::Verify(args) => args.run(&console),
        Command::Reorder(args) => args.run(force, &console),
        Command::Compare(args) => args.run(force, &console),
        Command::Bench(args) => args.run(&console),
        Command::Completions(args) => args.run(),
        Command::Man(args) => args.run(force),
    }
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
