//! One step of all lanes: each reads at most one token, and writes at most one number.
//!
//! This is SPEC.md §6.3 without a branch, and §6.2 as far as roots and repeats go. A run takes a
//! step for each value. A lane that meets anything else is *stuck*, and waits for plain code.

use fearless_simd::prelude::*;
use fearless_simd::{i16x32, i32x16, mask32x16, u32x16};

use super::ahead::{AHEAD_BYTES, Windows};
use super::arrivals::REPEAT_FLAG;
use super::contexts::Contexts;
use super::load::{numbers_at, words_at};
use super::tables::{COUNT, GAP, LaneTables, REST, RUN, TokenVector, UNUSUAL};
use crate::codecs::entropy::contexts::{History, LastEntry};

/// The lanes of one vector. Two vectors are in flight, so that one fills the other's waits.
pub const HALF: usize = 16;

/// What all lanes read with.
pub struct LaneInput<'a> {
    pub tables: &'a LaneTables,
    pub stream: &'a [u8],
    pub columns: u32,
    pub is_anchored: bool,
    /// Where a lane writes that has nothing to write.
    pub spare: u32,
}

impl LaneInput<'_> {
    /// One load sees 25 bits of the stream, which is enough for most gaps among a million columns.
    fn needs_two_loads(&self) -> bool {
        self.columns > 1 << 20
    }
}

/// The state of [`HALF`] lanes. All numbers are below 2^31, since AVX2 compares only with a sign.
#[derive(Clone, Copy)]
pub struct Half<S: Simd> {
    pub bit: i32x16<S>,
    /// Where the next number goes among the values.
    pub place: i32x16<S>,

    // The list, as in `Gaps`.
    pub left: i32x16<S>,
    pub next: i32x16<S>,
    pub class: i32x16<S>,
    pub mean: i32x16<S>,
    pub anchor_place: i32x16<S>,
    pub anchors: i32x16<S>,
    /// The values that the last token still stands for.
    pub run: i32x16<S>,

    // The roots to come. A lane with no rows left stops after its list.
    pub rows_left: i32x16<S>,
    /// The end of the room for them.
    pub limit: i32x16<S>,
    /// A [`LastEntry::root_state`].
    pub head: i32x16<S>,
    /// The latest root: its columns, their number, and the rows that were left before it.
    pub root_place: i32x16<S>,
    pub root_degree: i32x16<S>,
    pub root_rows_left: i32x16<S>,

    pub is_stuck: mask32x16<S>,
    /// Whether a value has been out of order or out of range.
    pub has_failed: mask32x16<S>,
}

/// What one half of the lanes writes in a step, and where.
pub struct Writes<S: Simd> {
    pub places: u32x16<S>,
    pub numbers: u32x16<S>,
}

/// Takes a step in both `halves`, which read the given kinds of `lists`. Unless `ALL`, the lanes
/// that are at a head or anchored wait, which makes the step much quicker.
#[inline(always)]
pub fn step<S: Simd, const ALL: bool>(
    simd: S,
    [low, high]: &mut [Half<S>; 2],
    windows: [Windows<S>; 2],
    lists: i16x32<S>,
    contexts: &Contexts<S>,
    source: &LaneInput,
    values: &[u32],
) -> [Writes<S>; 2] {
    let positions = match ALL {
        true => [low.positions(simd, values), high.positions(simd, values)],
        false => [low.next.cast_unsigned(), high.next.cast_unsigned()],
    };
    let contexts =
        contexts.at(lists, positions, [low.left.cast_unsigned(), high.left.cast_unsigned()]);
    let codes = [
        source.tables.codes(simd, low.with_history::<ALL>(contexts[0])),
        source.tables.codes(simd, high.with_history::<ALL>(contexts[1])),
    ];
    let tokens = [
        source.tables.tokens(simd, codes[0], windows[0].bits),
        source.tables.tokens(simd, codes[1], windows[1].bits),
    ];
    [
        low.take::<ALL>(simd, source, tokens[0], windows[0], positions[0]),
        high.take::<ALL>(simd, source, tokens[1], windows[1], positions[1]),
    ]
}

impl<S: Simd> Half<S> {
    pub fn idle(simd: S) -> Self {
        let (zero, no) = (i32x16::splat(simd, 0), mask32x16::splat(simd, false));
        Self {
            bit: zero,
            place: zero,
            left: zero,
            next: zero,
            class: zero,
            mean: zero,
            anchor_place: zero,
            anchors: zero,
            run: zero,
            rows_left: zero,
            limit: zero,
            head: zero,
            root_place: zero,
            root_degree: zero,
            root_rows_left: zero,
            is_stuck: no,
            has_failed: no,
        }
    }

    #[inline(always)]
    fn is_at_head(&self) -> mask32x16<S> {
        self.left.simd_eq(0) & self.rows_left.simd_gt(0)
    }

    /// The lanes that only a step for `ALL` moves on.
    #[inline(always)]
    pub fn waiting(&self) -> u32 {
        ((self.is_at_head() | self.anchors.simd_gt(0)) & !self.is_stuck).to_bitmask().count_ones()
    }

    /// The value that the next token starts from.
    #[inline(always)]
    fn positions(&self, simd: S, values: &[u32]) -> u32x16<S> {
        let anchors = numbers_at(simd, values, self.anchor_place.cast_unsigned());
        self.anchors.simd_gt(0).select(anchors, self.next.cast_unsigned())
    }

    #[inline(always)]
    fn with_history<const ALL: bool>(&self, contexts: u32x16<S>) -> u32x16<S> {
        let (heads, lists) =
            (self.head.cast_unsigned() + LaneTables::HEADS, contexts + self.class.cast_unsigned());
        if ALL { self.left.simd_eq(0).select(heads, lists) } else { lists }
    }

    /// The next bits of each lane, enough for one step.
    #[inline(always)]
    pub fn windows(&self, simd: S, source: &LaneInput) -> Windows<S> {
        let (byte, shift) = (self.bit.cast_unsigned() >> 3, self.bit.cast_unsigned() & 7);
        let mut bits = words_at(simd, source.stream, byte).swap_bytes() << shift;
        if source.needs_two_loads() {
            bits |= (words_at(simd, source.stream, byte + 1) >> 24 << shift) >> 8;
        }
        Windows { bits, known: i32x16::splat(simd, if source.needs_two_loads() { 32 } else { 25 }) }
    }

    #[inline(always)]
    fn take<const ALL: bool>(
        &mut self,
        simd: S,
        source: &LaneInput,
        tokens: TokenVector<S>,
        windows: Windows<S>,
        positions: u32x16<S>,
    ) -> Writes<S> {
        let TokenVector { length, raw_bits, leading, kind } = tokens;
        let (zero, all) = (i32x16::splat(simd, 0), mask32x16::splat(simd, ALL));
        let raw =
            windows.bits >> ((!length + 1) & 31) & !(u32x16::splat(simd, u32::MAX) << raw_bits);
        let value = ((leading << raw_bits) + raw).cast_signed();
        let (is_at_head, is_anchored) = (self.is_at_head() & all, self.anchors.simd_gt(0) & all);
        let is_in_list = self.left.simd_gt(0) & (self.anchors.simd_eq(0) | all);
        let is_in_run = is_in_list & self.run.simd_gt(0);
        let (is_gap, is_count) = (kind.simd_eq(GAP), kind.simd_eq(COUNT));

        let is_unseen = length.cast_signed().simd_gt(windows.known);
        let is_unusual = length.simd_eq(UNUSUAL)
            | self.bit.simd_gt(8 * (source.stream.len() as i32 - AHEAD_BYTES as i32));
        // A root must leave room for a repeat, and a share must end within the sibling.
        let room = is_at_head.select(self.limit - self.place - 1, self.anchors);
        let is_too_long = match ALL {
            true => is_count & !room.simd_gt(value) | is_at_head & room.simd_lt(0),
            false => is_count,
        };
        let wants = !is_in_run & (is_in_list | is_at_head);
        let reads = wants & !(is_unseen | is_unusual | is_too_long);
        // A lane that has used up the bits that were loaded ahead only waits for more.
        self.is_stuck |= wants & (is_unseen & all | is_unusual | is_too_long);
        self.bit = reads.select(self.bit + length.cast_signed(), self.bit);

        let gives = is_in_run | reads & is_in_list & !(is_anchored & kind.simd_eq(REST));
        let step = (reads & is_anchored & kind.simd_eq(RUN)).select(!value, zero);
        let found = positions.cast_signed() + (reads & is_gap).select(value + 1, step);
        self.has_failed |=
            gives & (found.simd_lt(self.next) & all | found.simd_gt(source.columns as i32 - 1));
        self.next = gives.select(found + 1, self.next);
        self.left = gives.select(self.left - 1, self.left);
        let starts_run = reads & (is_count & all | !is_gap & !is_anchored);
        self.run =
            starts_run.select(value, is_in_run.select(self.run - 1, self.run)).min(self.left);
        let symbols = ((raw_bits << 2) + leading).cast_signed();
        self.note_gaps(simd, reads & is_in_list, is_gap, symbols);

        let (place, heads) = (self.place, reads & is_at_head);
        let writes = gives | heads;
        self.place = writes.select(place + 1, place);
        if ALL {
            let anchors = (gives & is_anchored).select(self.anchors - 1, self.anchors);
            self.anchors = (reads & !is_count).select(zero, anchors);
            self.anchor_place = gives.select(self.anchor_place + 1, self.anchor_place);
            let roots = heads & is_count;
            self.note_heads(simd, source, heads, roots, symbols, value);
            // This is `History::before_gaps`.
            let class = self.anchors.simd_gt(0).select(zero, zero + History::START.class as i32);
            self.class = (is_anchored | roots).select(class + self.next.min(1), self.class);
        }
        let head = value.cast_unsigned() | (kind & RUN) << REPEAT_FLAG.ilog2();
        Writes {
            places: writes.select(place.cast_unsigned(), u32x16::splat(simd, source.spare)),
            numbers: heads.select(head, found.cast_unsigned()),
        }
    }

    /// [`History::after`] in the given `lanes`.
    #[inline(always)]
    fn note_gaps(
        &mut self,
        simd: S,
        lanes: mask32x16<S>,
        is_gap: mask32x16<S>,
        symbols: i32x16<S>,
    ) {
        let (zero, after_gaps) = (i32x16::splat(simd, 0), History::AFTER_GAPS as i32);
        let sizes = (symbols + 6).min(12).max(symbols.min(68) + 5).min(symbols + symbols + 4);
        let sizes = is_gap.select(sizes * 21, zero);
        let before = self.class.simd_lt(after_gaps).select(sizes, self.mean);
        let mean = (before + before + before + sizes) >> 2;
        let class = (mean >> 7)
            + is_gap.select(zero + History::first_class(true) as i32, zero + after_gaps);
        (self.class, self.mean) = (lanes.select(class, self.class), lanes.select(mean, self.mean));
    }

    /// Starts the lists of the `roots`. The other `heads` are repeats.
    #[inline(always)]
    fn note_heads(
        &mut self,
        simd: S,
        source: &LaneInput,
        heads: mask32x16<S>,
        roots: mask32x16<S>,
        symbols: i32x16<S>,
        values: i32x16<S>,
    ) {
        let zero = i32x16::splat(simd, 0);
        self.left = roots.select(values, self.left);
        self.next = roots.select(zero, self.next);
        if source.is_anchored {
            self.anchors = roots.select(values.min(self.root_degree), self.anchors);
            self.anchor_place = roots.select(self.root_place, self.anchor_place);
        }
        self.root_place = roots.select(self.place, self.root_place);
        self.root_degree = roots.select(values, self.root_degree);
        self.root_rows_left = roots.select(self.rows_left, self.root_rows_left);
        self.rows_left += heads.to_vector() - (heads & !roots).select(values, zero);
        let repeated = heads.select(self.head | LastEntry::REPEATED as i32, self.head);
        self.head = roots.select(symbols + 1, repeated);
    }
}
