//! Decodes many rows of a side with shifts: each listed row behind them once, and then its shifts.

use std::ops::Range;

use super::batch::WRONG_EDGES;
use super::{Gather, Rows};
use crate::Result;
use crate::container::Body;
use crate::entries::{MOST_DEPTH, TOO_DEEP};
use crate::error::ensure;
use crate::runs::{Descent, Shifts, Stretch, shift_list};

/// How a row follows from one of the sources.
#[derive(Clone, Copy)]
struct Derivation {
    source: u32,
    shift: u32,
    /// The runs that lie between them.
    depth: u8,
}

/// Working memory. The *sources* are the listed rows that are needed, numbered as they are found.
#[derive(Default)]
pub struct Shifting {
    /// For each row that is asked for.
    derivations: Vec<Derivation>,
    /// Each source's listed row, with its number.
    sources: Vec<(u32, u32)>,
    /// The distinct listed rows among them, and their lists.
    listed: Vec<u32>,
    lists: Vec<u32>,
    /// Where each source lies in `lists`.
    places: Vec<Range<usize>>,
    shifted: Vec<u32>,
}

impl Shifting {
    /// Decodes all that `rows` follow from. They must not descend.
    pub fn read(
        &mut self,
        shifts: &Shifts,
        listed: &Rows,
        body: Body,
        rows: &[u32],
        memory: &mut Gather,
    ) -> Result<()> {
        self.trace(shifts, body, rows)?;
        self.read_sources(listed, body, memory)
    }

    /// The list of the row at `place` among those that were read.
    #[inline]
    pub fn list(&mut self, place: usize, columns: u32) -> Result<&[u32]> {
        let Derivation { source, shift, .. } = self.derivations[place];
        self.shifted.clear();
        self.shifted.extend_from_slice(&self.lists[self.places[source as usize].clone()]);
        shift_list(&mut self.shifted, shift, columns).map(|()| &self.shifted[..])
    }

    /// Finds the derivation of each of `rows`. In a scan, most follow from that of an earlier one.
    fn trace(&mut self, shifts: &Shifts, body: Body, rows: &[u32]) -> Result<()> {
        let Self { derivations, sources, .. } = self;
        derivations.clear();
        sources.clear();
        let mut stretch = &Stretch::default();
        for (place, &row) in rows.iter().enumerate() {
            if row >= stretch.run.rows.end {
                stretch = shifts.runs.stretch_of(body, row)?;
            }
            let run = &stretch.run;
            let earlier = (place.checked_sub(run.distance as usize))
                .filter(|&earlier| row >= run.rows.start && rows[earlier] == row - run.distance);
            let derivation = match earlier {
                Some(earlier) => {
                    let known = derivations[earlier];
                    let depth = known.depth + u8::from(rows[earlier] < run.rows.start);
                    ensure(depth <= MOST_DEPTH, TOO_DEEP)?;
                    Derivation { shift: known.shift.wrapping_add(run.shift), depth, ..known }
                }
                None => {
                    let Descent { listed, shift, depth, .. } =
                        shifts.runs.descent(body, row, stretch)?;
                    let source = sources.len() as u32;
                    sources.push((listed, source));
                    Derivation { source, shift, depth }
                }
            };
            derivations.push(derivation);
        }
        Ok(())
    }

    fn read_sources(&mut self, rows: &Rows, body: Body, memory: &mut Gather) -> Result<()> {
        let Self { sources, listed, lists, places, .. } = self;
        sources.sort_unstable();
        listed.clear();
        listed.extend(sources.iter().map(|&(row, _)| row));
        listed.dedup();
        lists.clear();
        places.resize(sources.len(), 0..0);
        let mut alike = sources.chunk_by(|a, b| a.0 == b.0);
        rows.gather(body, listed, memory, |_, entries, entry| {
            let place = lists.len()..lists.len() + entries.columns(entry).len();
            ensure(place.end as u64 <= rows.edges, WRONG_EDGES)?;
            lists.extend_from_slice(entries.columns(entry));
            let own = alike.next().into_iter().flatten();
            own.for_each(|&(_, source)| places[source as usize] = place.clone());
            Ok(())
        })
    }
}
