//! Where an input goes that is read within a budget: to disk, a chunk at a time.
//!
//! A chunk is a graph of some records of one file. Its fields of text have no type yet, since that
//! depends on the whole input.

use bigc_format::Side;

use super::suspicious;
use crate::graph::NameKind;
use crate::spill::{Budget, GraphFile, GraphSize};
use crate::{Diagnostic, Graph, Result};

pub struct ChunkFile<'a> {
    pub budget: &'a Budget<'a>,
    graphs: GraphFile<'a>,
    /// The input file that each chunk is of.
    files: Vec<usize>,
    pub kinds: [NameKind; 2],
    /// All chunks together.
    pub size: GraphSize,
    /// The pairs that the chunks were made of, repeats included.
    pub pairs: u64,
    /// For each side, the first note on any chunk's names.
    pub name_notes: [Option<Diagnostic>; 2],
    /// The note on the choice of columns, if every chunk gave the same.
    pub column_note: Option<Diagnostic>,
}

impl<'a> ChunkFile<'a> {
    pub fn new(budget: &'a Budget<'a>) -> Result<Self> {
        Ok(Self {
            budget,
            graphs: GraphFile::new(budget)?,
            files: Vec::new(),
            kinds: Default::default(),
            size: GraphSize::default(),
            pairs: 0,
            name_notes: [None, None],
            column_note: None,
        })
    }

    /// The same chunks, for as long as `budget` lives.
    pub fn under<'b>(self, budget: &'b Budget<'b>) -> ChunkFile<'b> {
        let Self { graphs, files, kinds, size, pairs, name_notes, column_note, .. } = self;
        let graphs = graphs.under(budget);
        ChunkFile { budget, graphs, files, kinds, size, pairs, name_notes, column_note }
    }

    /// Adds a chunk that the input file number `file` made of so many `pairs`.
    pub fn push(&mut self, chunk: &Graph, pairs: u64, file: usize) -> Result<()> {
        if Side::BOTH.iter().all(|&side| chunk.vertex_count(side) == 0) {
            return Ok(());
        }
        for side in Side::BOTH {
            self.kinds[side] = self.kinds[side].join(chunk.kinds()[side]);
            let earlier = self.name_notes[side].take();
            self.name_notes[side] = earlier.or_else(|| suspicious::names(chunk, side));
        }
        if pairs > 0 {
            let is_shared = |note: &_| self.pairs == 0 || self.column_note.as_ref() == Some(note);
            self.column_note = suspicious::columns(chunk, pairs).filter(is_shared);
        }
        self.size.add_graph(chunk);
        self.pairs += pairs;
        self.files.push(file);
        self.graphs.push(chunk)
    }

    /// The first chunk, with the number of its input file.
    pub fn first(&self) -> Result<Option<(usize, Graph)>> {
        Ok(self.graphs.graphs()?.next().transpose()?.map(|chunk| (self.files[0], chunk)))
    }

    /// Calls `visit` with the number of each chunk's input file, and the chunk.
    pub fn for_each(&self, mut visit: impl FnMut(usize, Graph) -> Result<()>) -> Result<()> {
        self.graphs.for_each(|index, chunk| visit(self.files[index], chunk))
    }
}
