//! `bigc completions` and `bigc man`

use std::path::PathBuf;

use anyhow::Result;
use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::Error;
use crate::cli::console::print;
use crate::cli::outputs::Outputs;
use crate::output::commit;

/// Print a script that completes bigc's arguments in a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc completions bash > ~/.local/share/bash-completion/completions/bigc
  bigc completions fish > ~/.config/fish/completions/bigc.fish")]
pub struct CompletionsArgs {
    /// The shell
    shell: Shell,
}

impl CompletionsArgs {
    pub fn run(self, mut bigc: Command) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut bigc, "bigc", &mut script);
        print(script)
    }
}

/// Print the man page, or write one for each subcommand too
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc man | man -l -
  bigc man -o ~/.local/share/man/man1")]
pub struct ManArgs {
    /// Write bigc.1, bigc-compress.1 and the others into this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl ManArgs {
    pub fn run(self, force: bool, bigc: Command) -> Result<()> {
        let mut bigc = bigc.disable_help_subcommand(true);
        bigc.build();
        let Some(folder) = self.output else {
            let mut page = Vec::new();
            Man::new(bigc).render(&mut page)?;
            return print(page);
        };
        let mut outputs = Outputs::new([], force);
        outputs.create_folder(&folder)?;
        let pages = bigc.get_subcommands().chain([&bigc]).map(|command| {
            let page = Man::new(command.clone());
            let output = outputs.claim(&folder.join(page.get_filename()))?;
            output.prepare(|out| page.render(out).map_err(Error::Write))
        });
        Ok(commit(pages.collect::<crate::Result<Vec<_>>>()?)?)
    }
}
