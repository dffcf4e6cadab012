//! The names of a block while they are decoded. `None` means that a request is out of range.

use super::anchors::AnchorPlace;
use crate::names::TextNames;
use crate::names::text::context::Context;

/// A copy up to this long moves this many bytes, which is quicker than moving the exact number.
const SHORT_COPY: usize = 32;

pub struct Draft {
    /// The names one after the other, up to `length`, then spare room.
    text: Vec<u8>,
    length: usize,
    most_length: usize,
    /// Where the previous name and the present one start, and the cut between them.
    previous: usize,
    start: usize,
    cut: usize,
    ends: Vec<usize>,
    cuts: Vec<u32>,
}

impl Draft {
    /// For `count` names with up to `most_length` bytes together, which is below 2^32.
    #[inline(always)]
    pub fn new(count: usize, most_length: usize) -> Self {
        // A forged count must not allocate much before it is found out.
        let likely = count.min(1 << 13);
        let text = vec![0; most_length.min(32 * likely + SHORT_COPY).min(1 << 16)];
        let (ends, cuts) = (Vec::with_capacity(likely), Vec::with_capacity(likely));
        Self { text, length: 0, most_length, previous: 0, start: 0, cut: 0, ends, cuts }
    }

    /// The number of names that have ended.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.ends.len()
    }

    /// Where the next byte goes.
    #[inline(always)]
    pub fn place(&self) -> AnchorPlace {
        AnchorPlace { name: self.count() as u32, in_text: self.length as u32 }
    }

    /// The length of the present name.
    #[inline(always)]
    pub fn position(&self) -> usize {
        self.length - self.start
    }

    #[inline(always)]
    pub fn previous(&self) -> &[u8] {
        &self.text[self.previous..self.start]
    }

    #[inline(always)]
    pub fn context(&self) -> Context {
        Context::new(&self.text[self.start..self.length], self.previous(), self.cut)
    }

    /// What [`Self::context`] was just before the last name ended.
    #[inline(always)]
    pub fn context_after_end(&self) -> Context {
        let before = self.start_of(self.count().saturating_sub(2));
        Context::new(self.previous(), &self.text[before..self.previous], self.cut)
    }

    /// Starts a name with the previous one less `cut` bytes.
    #[inline(always)]
    pub fn start(&mut self, cut: usize) -> Option<()> {
        self.cut = cut;
        self.copy(self.previous, (self.start - self.previous).checked_sub(cut)?)
    }

    #[inline(always)]
    pub fn push(&mut self, byte: u8) -> Option<()> {
        self.extend(&[byte])
    }

    #[inline(always)]
    pub fn extend(&mut self, bytes: &[u8]) -> Option<()> {
        let end = self.length + bytes.len();
        self.reach(end)?;
        self.text[self.length..end].copy_from_slice(bytes);
        self.length = end;
        Some(())
    }

    /// Appends `length` bytes of the text, which may run on into what they append.
    #[inline(always)]
    pub fn copy(&mut self, from: usize, length: usize) -> Option<()> {
        let (mut to, end) = (self.length, self.length.checked_add(length)?);
        if length <= SHORT_COPY.min(to - from) && to + SHORT_COPY <= self.text.len() {
            self.text.copy_within(from..from + SHORT_COPY, to);
        } else {
            self.reach(end)?;
            // An anchor lies before the end of the text, so each round makes headway.
            while to < end {
                let part = (end - to).min(to - from);
                self.text.copy_within(from..from + part, to);
                to += part;
            }
        }
        self.length = end;
        Some(())
    }

    /// Ends the present name as another ends from `source` on, then adds `names` more with the
    /// cuts and the suffixes of those after that one.
    #[inline(always)]
    pub fn replay(&mut self, source: AnchorPlace, names: usize) -> Option<()> {
        let (name, from) = (source.name as usize, source.in_text as usize);
        self.copy(from, self.ends.get(name)? - from)?;
        self.end();
        let mut before = self.start_of(name)..self.ends[name];
        for name in name + 1..name + 1 + names {
            let (cut, end) = (self.cuts[name] as usize, self.ends[name]);
            let suffix = before.end + (before.len() - cut);
            self.start(cut)?;
            self.copy(suffix, end - suffix)?;
            self.end();
            before = before.end..end;
        }
        Some(())
    }

    #[inline(always)]
    pub fn end(&mut self) {
        self.ends.push(self.length);
        self.cuts.push(self.cut as u32);
        (self.previous, self.start) = (self.start, self.length);
    }

    pub fn into_text(mut self) -> Vec<u8> {
        self.text.truncate(self.length);
        self.text.shrink_to_fit();
        self.text
    }

    pub fn into_names(mut self) -> Option<TextNames> {
        let ends = std::mem::take(&mut self.ends);
        TextNames::from_parts(self.into_text(), ends)
    }

    #[inline(always)]
    fn start_of(&self, name: usize) -> usize {
        *self.ends.get(name.wrapping_sub(1)).unwrap_or(&0)
    }

    /// Makes the text at least `end` long, if that is allowed.
    #[inline(always)]
    fn reach(&mut self, end: usize) -> Option<()> {
        if end > self.text.len() {
            std::hint::cold_path();
            (end <= self.most_length).then_some(())?;
            let roomy = end.saturating_add(end / 2 + SHORT_COPY).min(self.most_length);
            self.text = lengthened(std::mem::take(&mut self.text), roomy);
        }
        Some(())
    }
}

/// Taking the text by value keeps the draft's address from escaping, and so the draft in registers.
#[inline(never)]
fn lengthened(mut text: Vec<u8>, length: usize) -> Vec<u8> {
    text.reserve_exact(length - text.len());
    text.resize(length, 0);
    text
}
