//! Vertices with no edge, which an output that lists only edges leaves out.

use std::sync::atomic::{AtomicBool, Ordering};

use bigc_format::{Reader, Side};

use crate::error::counted;
use crate::{Diagnostic, Format};

/// The loss of `count` such vertices, if there are any.
pub fn loss(count: usize, side: Side, format: Format) -> Option<Diagnostic> {
    let vertices = counted(count as u64, &format!("{side} vertex"));
    let loss = format!("{vertices} with no edge not written: {format} lists only edges");
    (count > 0).then(|| Diagnostic::loss(loss))
}

/// Which vertices the threads of a scan have met in an edge.
pub struct LinkedVertices {
    stored_side: Side,
    marks: [Vec<AtomicBool>; 2],
}

impl LinkedVertices {
    pub fn new(reader: &Reader) -> Self {
        let unmarked = |side| (0..reader.vertex_count(side)).map(|_| false.into()).collect();
        Self { stored_side: reader.stored_side(), marks: Side::BOTH.map(unmarked) }
    }

    #[inline]
    pub fn mark(&self, vertex: u32, neighbors: &[u32]) {
        let mark = |side: Side, vertex: u32| {
            // Threads can share a cache line for as long as they only read it.
            let mark = &self.marks[side][vertex as usize];
            if !mark.load(Ordering::Relaxed) {
                mark.store(true, Ordering::Relaxed);
            }
        };
        neighbors.iter().take(1).for_each(|_| mark(self.stored_side, vertex));
        neighbors.iter().for_each(|&neighbor| mark(self.stored_side.other(), neighbor));
    }

    pub fn losses(&self, format: Format) -> impl Iterator<Item = Diagnostic> {
        Side::BOTH.into_iter().filter_map(move |side| {
            let isolated = self.marks[side].iter().filter(|mark| !mark.load(Ordering::Relaxed));
            loss(isolated.count(), side, format)
        })
    }
}
