//! Covers rows with runs, greedily, as LZ77 covers bytes with matches.

use bigc_format::raw::{Lists, RowRun};
use foldhash::{HashMap, HashMapExt};

use super::patterns::{Patterns, mix, number_bits};

/// A query follows each run by a search, and a grid needs about two for each dimension.
const MOST_DEPTH: u8 = 12;
/// The distances that are cheap to use again.
const RECENT: usize = 3;
/// How many earlier rows of a pattern are tried: among all, and among those that start something.
const TRIED: usize = 4;
/// The bits for a run's place and for saying which of its numbers are recent.
const RUN_BITS: f64 = 6.0;
/// A plain reference gives a row that is not shifted for about this much.
const REFERENCE_BITS: f64 = 6.0;
/// A run of records also ends a block of values.
const BLOCK_BITS: f64 = 24.0;
/// What the runs must save to be tried: the bits of a section with none, and a share of the rows'.
const SECTION_BITS: f64 = 300.0;
const LEAST_SAVING: f64 = 0.05;
const NONE: u32 = u32::MAX;

/// The runs, if they promise to pay. They repeat the `shifted` lists, or else records.
pub fn cover(patterns: &Patterns, shifted: Option<&Lists>) -> Option<Vec<RowRun>> {
    let (count, rows) = (patterns.ids.len(), patterns.rows());
    let least_saved = SECTION_BITS + LEAST_SAVING * patterns.bits(0..rows);
    if patterns.repeated_bits() <= least_saved {
        return None;
    }
    let mut search =
        Search { patterns, shifted, depths: Vec::with_capacity(count), recent: Default::default() };
    let (mut all, mut starts) = (Chains::new(count), Chains::new(count));
    // A run ends at an unusual step from one row to the next, and so did the one a period ago.
    let mut after_step = HashMap::new();
    let (mut runs, mut saved, mut row) = (Vec::new(), 0.0, 0);
    while row < rows {
        let (pattern, before) = (patterns.ids[row as usize], row.saturating_sub(1));
        let stride = search.shift_between(before, row).unwrap_or(0);
        let step = mix(mix(pattern.into(), patterns.ids[before as usize].into()), stride.into());
        let recent = search.recent.iter().filter_map(|run| row.checked_sub(run.distance));
        let others =
            all.latest(pattern).chain(starts.latest(pattern)).chain(after_step.insert(step, row));
        // A row that is free starts no run. Each of many would match all the rest, to no gain.
        let is_costly = patterns.bits(row..row + 1) > 0.0;
        let best = (recent.chain(others).chain([pattern]))
            .take_while(|_| is_costly)
            .filter_map(|source| search.run_from(source, row))
            .reduce(|best, next| if next.1 > best.1 { next } else { best });

        starts.add(pattern, row);
        match best {
            Some((run, saving)) if saving > 0.0 => {
                search.take(&run);
                saved += saving;
                runs.push(run);
            }
            _ => search.depths.push(0),
        }
        let end = search.depths.len() as u32;
        (row..end).for_each(|row| all.add(patterns.ids[row as usize], row));
        row = end;
    }
    (saved > least_saved).then_some(runs)
}

struct Search<'a> {
    patterns: &'a Patterns,
    shifted: Option<&'a Lists>,
    /// For each row so far, the runs between it and a listed row.
    depths: Vec<u8>,
    /// The latest first.
    recent: [RowRun; RECENT],
}

impl Search<'_> {
    /// The longest run that starts by making `start` of `source`, and its saving.
    fn run_from(&self, source: u32, start: u32) -> Option<(RowRun, f64)> {
        let ids = &self.patterns.ids;
        let follows = |shift: u32, (source, row): (u32, u32)| {
            ids[source as usize] == ids[row as usize]
                && self.shift_between(source, row).is_none_or(|own| own == shift)
                && self.depths.get(source as usize).is_none_or(|&depth| depth < MOST_DEPTH)
        };
        if source == start || ids[source as usize] != ids[start as usize] {
            return None;
        }
        let (distance, shift) = (start - source, self.shift_between(source, start).unwrap_or(0));
        let pairs = (source..).zip(start..self.patterns.rows());
        let length = pairs.take_while(|&pair| follows(shift, pair)).count() as u32;
        let run = RowRun { rows: start..start + length, distance, shift };
        let is_plain = self.shifted.is_some() && shift == 0;
        let most = if is_plain { REFERENCE_BITS * f64::from(length) } else { f64::INFINITY };
        let saving = self.patterns.bits(run.rows.clone()).min(most) - self.bits(&run);
        Some((run, saving))
    }

    /// `None` if any will do.
    #[inline]
    fn shift_between(&self, source: u32, row: u32) -> Option<u32> {
        let lists = self.shifted?;
        Some(lists.row(row).first()?.wrapping_sub(*lists.row(source).first()?))
    }

    fn bits(&self, run: &RowRun) -> f64 {
        let length = |run: &RowRun| run.rows.len() as u32;
        let drift =
            |run: &RowRun| run.shift.wrapping_sub(run.distance).cast_signed().unsigned_abs();
        let unless_recent = |number: fn(&RowRun) -> u32| {
            let is_recent = self.recent.iter().any(|recent| number(recent) == number(run));
            if is_recent { 1.0 } else { number_bits(number(run)) }
        };
        let own = if self.shifted.is_some() { unless_recent(drift) } else { BLOCK_BITS };
        RUN_BITS + unless_recent(length) + unless_recent(|run| run.distance) + own
    }

    fn take(&mut self, run: &RowRun) {
        for row in run.rows.clone() {
            let source = row - run.distance;
            self.depths.push(self.depths[source as usize] + u8::from(source < run.rows.start));
        }
        let known = self.recent.iter().position(|recent| recent.distance == run.distance);
        self.recent[..=known.unwrap_or(RECENT - 1)].rotate_right(1);
        self.recent[0] = run.clone();
    }
}

/// Some rows of each pattern, linked from the latest back.
struct Chains {
    latest: Vec<u32>,
    earlier: Vec<u32>,
}

impl Chains {
    fn new(rows: usize) -> Self {
        Self { latest: vec![NONE; rows], earlier: vec![NONE; rows] }
    }

    fn add(&mut self, pattern: u32, row: u32) {
        self.earlier[row as usize] = std::mem::replace(&mut self.latest[pattern as usize], row);
    }

    fn latest(&self, pattern: u32) -> impl Iterator<Item = u32> {
        let link = |row: u32| (row != NONE).then_some(row);
        let earlier = move |&row: &u32| link(self.earlier[row as usize]);
        std::iter::successors(link(self.latest[pattern as usize]), earlier).take(TRIED)
    }
}
