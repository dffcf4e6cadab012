//! A table whose first lines are held back until they tell how it must open.

use super::failure::Result;
use super::parallel::{Spell, write_pieces};
use crate::output::Stream;

/// At least what detection takes its sample from.
const HEAD_BYTES: usize = 1 << 20;

/// The lines before the records, and a note if they are not the usual ones or will not be read back
/// without help.
pub type Preamble = (String, Option<String>);

pub struct TableWriter<'a, 'o> {
    out: &'a mut Stream<'o>,
    head: Option<Vec<u8>>,
    note: Option<String>,
}

impl<'a, 'o> TableWriter<'a, 'o> {
    pub fn new(out: &'a mut Stream<'o>) -> Self {
        Self { out, head: Some(Vec::new()), note: None }
    }

    /// Writes `count` more pieces. `preamble` is given the first lines.
    pub fn write(
        &mut self,
        count: usize,
        spell: &Spell,
        preamble: impl Fn(&str) -> Result<Preamble>,
    ) -> Result<()> {
        let mut pieces = 0..count;
        while let Some(head) = &mut self.head
            && let Some(piece) = pieces.next()
        {
            spell(piece, head)?;
            if head.len() >= HEAD_BYTES {
                self.open(&preamble)?;
            }
        }
        write_pieces(pieces, spell, self.out)
    }

    /// Returns the preamble's note.
    pub fn finish(mut self, preamble: impl Fn(&str) -> Result<Preamble>) -> Result<Option<String>> {
        self.open(preamble).map(|()| self.note)
    }

    fn open(&mut self, preamble: impl Fn(&str) -> Result<Preamble>) -> Result<()> {
        let Some(head) = self.head.take() else { return Ok(()) };
        let lines;
        (lines, self.note) = preamble(&String::from_utf8_lossy(&head))?;
        self.out.write_all(lines.as_bytes())?;
        Ok(self.out.write_all(&head)?)
    }
}
