//! Runs Zuckerli's encoder, with no shell, on files in a private folder.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use super::ZuckerliFile;
use super::mode::Mode;
use crate::error::excerpt;
use crate::error::shown;
use crate::output::Temporary;
use crate::{ExportOptions, Format, Graph, Side};

/// How much of the end of the encoder's messages is searched for its last words.
const TAIL_BYTES: u64 = 4096;

pub struct Encoder {
    program: PathBuf,
    folder: Temporary,
}

/// A graph in the encoder's input format.
pub struct Input {
    file: Temporary,
    vertices: u64,
}

impl Encoder {
    /// Tries `program` on a graph of one edge, so that a wrong one is known before the long work.
    pub fn new(program: &Path) -> Result<Self> {
        let create = || tempfile::Builder::new().prefix("bigc-").tempdir();
        let folder = create().and_then(|made| Temporary::new(made.keep(), |_| Ok(())));
        let (_, folder) = folder.context("cannot create a temporary folder")?;
        let encoder = Self { program: program.into(), folder };
        let probe = Graph::from_edges([(0, 0)])?;
        encoder.encode(&encoder.prepare(&probe)?, Mode::Sequential)?;
        Ok(encoder)
    }

    pub(in crate::cli::compare) fn prepare(&self, graph: &Graph) -> Result<Input> {
        let write = || {
            let (out, file) = self.create("graph")?;
            graph.export(out, &ExportOptions::new(Format::Zuckerli))?;
            anyhow::Ok(file)
        };
        let file = write().with_context(|| {
            let folder = shown(self.folder.path());
            format!("cannot write Zuckerli's input in {folder}; set TMPDIR to another folder")
        })?;
        let vertices = graph.vertex_count(Side::Left).max(graph.vertex_count(Side::Right));
        Ok(Input { file, vertices: vertices.into() })
    }

    /// The size of the file that the encoder writes.
    pub(in crate::cli::compare) fn encode(&self, input: &Input, mode: Mode) -> Result<u64> {
        self.run(input, mode).with_context(|| {
            format!("--zuckerli {} does not work as Zuckerli's encoder", shown(&self.program))
        })
    }

    fn run(&self, input: &Input, mode: Mode) -> Result<u64> {
        let (_, output) = self.create("encoded")?;
        // The encoder reports its progress in far more bytes than are worth holding in memory.
        let mut messages = tempfile::tempfile_in(self.folder.path())?;
        let status = Command::new(&self.program)
            .arg("--input_path")
            .arg(input.file.path())
            .arg("--output_path")
            .arg(output.path())
            .args((mode == Mode::RandomAccess).then_some("--allow_random_access"))
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(messages.try_clone()?)
            .status()
            .context("it cannot be started")?;
        ensure!(status.success(), "it failed ({status}){}", last_words(&mut messages)?);
        let file = ZuckerliFile::open(output.path()).context("its output cannot be used")?;
        ensure!(
            (file.vertices, file.mode) == (input.vertices, mode),
            "the header of its output does not match the graph and mode that it was given"
        );
        Ok(file.bytes)
    }

    fn create(&self, name: &str) -> io::Result<(File, Temporary)> {
        Temporary::new(self.folder.path().join(name), |path| File::create_new(path))
    }
}

fn last_words(messages: &mut File) -> io::Result<String> {
    messages.seek(SeekFrom::Start(messages.metadata()?.len().saturating_sub(TAIL_BYTES)))?;
    let mut tail = Vec::new();
    messages.read_to_end(&mut tail)?;
    let tail = String::from_utf8_lossy(&tail);
    let line = tail.split(['\n', '\r']).map(str::trim).rfind(|line| !line.is_empty());
    Ok(line.map_or(String::new(), |line| format!(", saying {}", excerpt(line))))
}
