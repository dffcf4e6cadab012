//! Runs the `bigc` binary in a folder of its own.

#![allow(dead_code, reason = "each test file uses a part of this")]

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use proptest::test_runner::{Config, RngSeed};

pub struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub bytes: Vec<u8>,
    pub said: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let sandbox = Self::new();
        sandbox.write(name, content);
        sandbox
    }

    /// With `content` as `g.tsv`, compressed to `g.bigc`.
    pub fn compressed(content: &str) -> Self {
        let sandbox = Self::with("g.tsv", content);
        sandbox.ok("compress g.tsv");
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The names in a folder, sorted, hidden ones included.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bigc"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn pipe(&self, arguments: &str, input: &[u8]) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        let said = String::from_utf8(output.stderr).unwrap();
        Run { status: output.status.code(), bytes: output.stdout, said }
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.pipe(arguments, b"")
    }

    /// Runs `script` in the sandbox, with the binary as `$0`.
    pub fn shell(&self, script: &str) -> Output {
        let mut shell = Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_bigc")]).current_dir(self.0.path());
        shell.output().unwrap()
    }

    /// The errors of a command that fails with `status`, and not for want of memory, within 400 MB of
    /// address space.
    #[track_caller]
    pub fn fails_in_little_memory(&self, status: i32, arguments: &str) -> String {
        let run = self.shell(&format!("ulimit -v 400000; RAYON_NUM_THREADS=2 $0 {arguments}"));
        let said = String::from_utf8(run.stderr).unwrap();
        assert!(run.status.code() == Some(status) && !said.contains("out of memory"), "{said}");
        said
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Run {
        let run = self.run(arguments);
        assert_eq!(run.status, Some(0), "bigc {arguments}: {}", run.said);
        run
    }

    /// Also checks that the command wrote nothing and left nothing behind.
    #[track_caller]
    pub fn fails(&self, status: i32, arguments: &str) -> Run {
        let before = self.list("");
        let run = self.run(arguments);
        assert_eq!(run.status, Some(status), "bigc {arguments}: {}", run.said);
        assert_eq!((run.text(), self.list("")), ("", before));
        run
    }
}

impl Run {
    pub fn text(&self) -> &str {
        str::from_utf8(&self.bytes).unwrap()
    }

    #[track_caller]
    pub fn says(&self, words: &str) -> &Self {
        assert!(self.said.contains(words), "{words:?} is not in: {}", self.said);
        self
    }
}

/// Compresses `content` under the name that `arguments` starts with, and expects `edges` back.
/// They are written `left>right`, with a bar between edges.
#[track_caller]
pub fn reads(arguments: &str, content: impl AsRef<[u8]>, edges: &str) -> Run {
    let sandbox = Sandbox::with(arguments.split(' ').next().unwrap(), content);
    let run = sandbox.ok(&format!("compress -o g.bigc {arguments}"));
    let back = sandbox.ok("decompress g.bigc");
    let back = back.text().trim_end_matches('\n').replace('\t', ">").replace('\n', "|");
    assert_eq!(back, edges, "{}", run.said);
    run
}

#[track_caller]
pub fn refuses(arguments: &str, content: impl AsRef<[u8]>) -> Run {
    let name = arguments.split(' ').next().unwrap();
    let run = Sandbox::with(name, content).fails(1, &format!("compress -o g.bigc {arguments}"));
    run.says(name);
    run
}

/// Sorted lines of distinct edges, about twelve bytes each.
pub fn many_edges(count: u32) -> String {
    (0..count)
        .map(|edge| format!("{}\t{}\n", edge / 50 + 1, edge % 50 * 997 + edge / 50 % 900 + 1))
        .collect()
}

pub fn on_threads<T: Send>(count: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(work)
}

/// The same `cases` on every run. `PROPTEST_RNG_SEED` gives others.
pub fn seeded(cases: u32) -> Config {
    let (rng_seed, max_shrink_iters) = (RngSeed::Fixed(1), 100);
    Config { cases, rng_seed, max_shrink_iters, failure_persistence: None, ..Default::default() }
}
