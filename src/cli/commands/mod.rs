//! The subcommands.

mod append;
mod bench;
mod compact;
mod compare;
mod compress;
mod decompress;
mod degrees;
mod info;
mod manual;
mod neighbors;
mod remove;
mod reorder;
mod verify;

use anyhow::Result;
use clap::Subcommand;

use crate::cli::console::Console;

#[derive(Subcommand)]
pub enum Command {
    Compress(compress::Args),
    Decompress(decompress::Args),
    Append(append::Args),
    Compact(compact::Args),
    Remove(remove::Args),
    #[command(alias = "neighbours")]
    Neighbors(neighbors::Args),
    Degrees(degrees::Args),
    Info(info::Args),
    Verify(verify::Args),
    Reorder(reorder::Args),
    Compare(compare::Args),
    Bench(bench::Args),
    Completions(manual::CompletionsArgs),
    Man(manual::ManArgs),
}

impl Command {
    /// `grammar` builds the description of all subcommands and flags, which few runs need.
    pub fn run(self, force: bool, console: &Console, grammar: fn() -> clap::Command) -> Result<()> {
        match self {
            Self::Compress(args) => args.run(force, console),
            Self::Decompress(args) => args.run(force, console),
            Self::Append(args) => args.run(console),
            Self::Compact(args) => args.run(console),
            Self::Remove(args) => args.run(console),
            Self::Neighbors(args) => args.run(console),
            Self::Degrees(args) => args.run(console),
            Self::Info(args) => args.run(console),
            Self::Verify(args) => args.run(console),
            Self::Reorder(args) => args.run(force, console),
            Self::Compare(args) => args.run(force, console),
            Self::Bench(args) => args.run(console),
            Self::Completions(args) => args.run(grammar()),
            Self::Man(args) => args.run(force, grammar()),
        }
    }
}
