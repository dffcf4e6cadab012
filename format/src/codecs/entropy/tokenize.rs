//! Turns entries into tokens, for whoever counts, prices or writes them.

use std::ops::Range;

use super::contexts::{Contexts, History, LastEntry, List, ListContexts, residual_count};
use super::path::{Path, Sibling};
use super::symbols::{ChildHead, Copying, Link, MOST_SHARED, RELEASE, REPEAT, REST, ROOT, UPPER};
use super::symbols::{count_symbol, number_symbol, share_symbol};
use crate::entries::{BitUse, Difference, EntryWriter};

pub trait Sink {
    fn start_block(&mut self, _row: u32) {}
    fn head(&mut self, part: BitUse, context: usize, symbol: u8, value: u32);
    fn body(&mut self, part: BitUse, context: usize, symbol: u8, value: u32);
}

/// Whether residuals start as a difference from those of the previous child of the same parent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Anchoring {
    Off,
    /// For rows in a given order: past the first value, only while the sibling's are close.
    Loose,
    /// For siblings in lexicographic order.
    Sorted,
}

/// One entry, apart from its repeats.
#[derive(Clone, Copy)]
pub struct Tokens<'a> {
    pub link: Link,
    pub difference: &'a Difference,
    pub anchoring: Anchoring,
    pub sibling: &'a [u32],
}

impl Tokens<'_> {
    /// Feeds `sink` the entry after `last`, with `depth` rows on the path.
    #[inline(always)]
    pub(super) fn feed(
        &self,
        contexts: &Contexts,
        last: &mut LastEntry,
        depth: usize,
        sink: &mut impl Sink,
    ) {
        let Difference { keeps, positions, residuals, .. } = self.difference;
        let (position_count, residual_total) = (positions.len() as u32, residuals.len() as u32);
        let before = *last;
        last.note_residuals(residual_total);
        let Some(link) = ChildHead::link_of(self.link) else {
            let symbol = ROOT + count_symbol(residual_total);
            sink.head(BitUse::Degrees, before.head(depth), symbol, residual_total);
            last.note_head(symbol);
            return self.feed_residuals(contexts.list(List::RootColumns), sink);
        };

        let (copying, list) = match keeps {
            true => (Copying::Kept, List::Kept),
            false if positions.is_empty() => (Copying::All, List::Dropped),
            false => (Copying::Dropped, List::Dropped),
        };
        let head = ChildHead {
            link,
            copying,
            residuals: residual_total.min(ChildHead::MANY.into()) as u8,
        };
        sink.head(BitUse::References, before.head(depth), head.symbol(), 0);
        last.note_head(head.symbol());
        let mut number =
            |part, context, number| sink.body(part, context, number_symbol(number), number);
        match self.link {
            Link::Backward(distance) => {
                number(BitUse::References, before.distance(false), distance - 1)
            }
            Link::Forward(distance) => {
                number(BitUse::References, before.distance(true), distance - 1)
            }
            Link::Root | Link::Up(_) => {}
        }
        if copying != Copying::All {
            number(BitUse::Copies, before.position_count(head), position_count);
        }
        if head.residuals == ChildHead::MANY {
            let more = residual_total - u32::from(ChildHead::MANY);
            number(BitUse::Degrees, residual_count(*keeps, position_count), more);
        }
        feed_gaps(contexts.list(list), BitUse::Copies, positions, 0, sink);
        self.feed_residuals(contexts.list(List::Residuals), sink)
    }

    #[inline(always)]
    fn feed_residuals(&self, contexts: ListContexts, sink: &mut impl Sink) {
        let (values, sibling) = (&self.difference.residuals[..], self.sibling);
        let comparable =
            if self.anchoring == Anchoring::Off { 0 } else { values.len().min(sibling.len()) };
        let (mut done, mut history) = (0, History::ANCHOR);
        while done < comparable {
            let (value, anchor) = (values[done], sibling[done]);
            let context = contexts.at(anchor, (values.len() - done) as u32, history);
            if value == anchor {
                let pairs = values[done..].iter().zip(&sibling[done..]).take(MOST_SHARED as usize);
                let shared = pairs.take_while(|(value, anchor)| value == anchor).count();
                sink.body(BitUse::Gaps, context, share_symbol(shared as u32), shared as u32);
                (done, history) = (done + shared, History::SHARED);
                continue;
            }
            let step = value.abs_diff(anchor) - 1;
            if self.anchoring == Anchoring::Loose
                && done > 0
                && step >= (value - values[done - 1]) / 4
            {
                sink.body(BitUse::Gaps, context, RELEASE, u32::MAX);
            } else {
                let direction = if value < anchor { UPPER } else { 0 };
                sink.body(BitUse::Gaps, context, direction + number_symbol(step), step);
                done += 1;
            }
            break;
        }
        feed_gaps(contexts, BitUse::Gaps, values, done, sink)
    }
}

/// Feeds `values[done..]` as gaps and runs.
#[inline(always)]
fn feed_gaps(
    contexts: ListContexts,
    part: BitUse,
    values: &[u32],
    done: usize,
    sink: &mut impl Sink,
) {
    let (mut next, mut history) = match done {
        0 => (0, History::START),
        _ => (values[done - 1] + 1, History::ANCHORED),
    };
    let mut rest = &values[done..];
    while let [first, ..] = *rest {
        let (taken, symbol, value) = if first > next {
            (1, number_symbol(first - next - 1), first - next - 1)
        } else {
            match rest.iter().zip(next..).position(|(&value, expected)| value != expected) {
                Some(run) => (run, UPPER + number_symbol(run as u32 - 1), run as u32 - 1),
                None => (rest.len(), REST, u32::MAX),
            }
        };
        sink.body(part, contexts.at(next, rest.len() as u32, history), symbol, value);
        (next, history) = (rest[taken - 1] + 1, history.after(symbol));
        rest = &rest[taken..];
    }
}

/// Feeds whole blocks to a sink.
pub struct Tokenizer<'a, S> {
    pub sink: S,
    contexts: &'a Contexts,
    anchoring: Anchoring,
    path: Path,
    last: LastEntry,
    /// The residuals of the block so far.
    residuals: Vec<u32>,
}

impl<'a, S> Tokenizer<'a, S> {
    pub fn new(contexts: &'a Contexts, anchoring: Anchoring, sink: S) -> Self {
        Self {
            sink,
            contexts,
            anchoring,
            path: Path::default(),
            last: LastEntry::default(),
            residuals: Vec::new(),
        }
    }
}

impl<S: Sink> EntryWriter for Tokenizer<'_, S> {
    fn start_block(&mut self, row: u32) {
        (self.path, self.last) = Default::default();
        self.residuals.clear();
        self.sink.start_block(row);
    }

    fn write_entry(&mut self, rows: Range<u32>, parent: u32, difference: &Difference) {
        let (depth, link) = (self.path.depth(), self.path.link(rows.start, parent));
        match link {
            Link::Root => self.path.leave_for_root(),
            Link::Up(steps) => {
                _ = self.path.go_up(steps).expect("chains are within the depth limit")
            }
            Link::Backward(_) | Link::Forward(_) => self.path.jump_to(parent),
        }
        let own = Sibling { start: self.residuals.len(), count: difference.residuals.len() as u32 };
        let sibling = self.path.descend(rows.start, own);
        self.residuals.extend_from_slice(&difference.residuals);
        let sibling = &self.residuals[sibling.start..][..sibling.count as usize];
        let entry = Tokens { link, difference, anchoring: self.anchoring, sibling };
        entry.feed(self.contexts, &mut self.last, depth, &mut self.sink);

        let Some(more) = (rows.len() as u32).checked_sub(2) else { return };
        let symbol = REPEAT + count_symbol(more);
        self.sink.head(BitUse::References, self.last.head(self.path.depth()), symbol, more);
        self.last.note_head(symbol);
    }
}
