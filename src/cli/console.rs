//! What a command says: data on standard output, all else on standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;
use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::Report;
use crate::cli::wording::with_flags;

const TICK: Duration = Duration::from_millis(120);

pub struct Console {
    quiet: bool,
    spinner: Mutex<Option<ProgressBar>>,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        Self { quiet, spinner: Mutex::default() }
    }

    /// Shows what is being done, on a terminal only, until the next phase or message.
    pub fn phase(&self, name: &str) {
        if self.quiet || !io::stderr().is_terminal() {
            return;
        }
        let start = || {
            let style = ProgressStyle::with_template("{spinner} {wide_msg} {elapsed}");
            let spinner = ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear);
            spinner.set_style(style.expect("the template is well formed"));
            spinner.enable_steady_tick(TICK);
            spinner
        };
        self.spinner.lock().unwrap().get_or_insert_with(start).set_message(name.to_owned());
    }

    pub fn end_phase(&self) {
        if let Some(spinner) = self.spinner.lock().unwrap().take() {
            spinner.finish_and_clear();
        }
    }

    pub fn summary(&self, text: impl Display) {
        if !self.quiet {
            self.say(text);
        }
    }

    pub fn report(&self, report: &Report) {
        for note in &report.notes {
            self.summary(format_args!("note: {}", with_flags(note)));
        }
        self.warn(report.ignored.iter().chain(&report.losses).chain(&report.warnings));
    }

    /// What was left out or ignored is said even when quiet.
    pub fn warn(&self, warnings: impl IntoIterator<Item: AsRef<str>>) {
        for warning in warnings {
            self.say(format_args!("warning: {}", with_flags(warning.as_ref())));
        }
    }

    fn say(&self, text: impl Display) {
        self.end_phase();
        // Nobody is left to tell that standard error is closed.
        let _ = writeln!(io::stderr(), "{text}");
    }
}

/// Unlike `print!`, it does not panic on a closed pipe.
pub fn print(data: impl AsRef<[u8]>) -> Result<()> {
    let mut out = io::stdout().lock();
    let written = out.write_all(data.as_ref()).and_then(|()| out.flush());
    written.context("cannot write to standard output")
}

pub fn bits_per_edge(bits: u64, edges: u64) -> Option<f64> {
    (edges > 0).then(|| bits as f64 / edges as f64)
}

/// The end of a sentence on a size.
pub fn rate_of(bytes: u64, records: u64, has_values: bool) -> String {
    let each = if has_values { "a record" } else { "an edge" };
    bits_per_edge(8 * bytes, records)
        .map_or(String::new(), |bits| format!(", {bits:.2} bits {each}"))
}

/// What sizes are divided by.
pub fn unit(has_values: bool) -> &'static str {
    if has_values { "record" } else { "edge" }
}
