//! Finds the rows that are worth pricing as a row's parent.

use bigc_format::raw::Lists;

/// A query decodes the parent too, so it may be at most this many times as long as its child.
const LONGEST_PARENT_RATIO: usize = 8;
/// The most rows that one search looks at, however long the row is. It sizes the table of scores.
const MOST_VISITS: usize = 2048;
/// At most a quarter full, the table of scores rarely probes twice; at 64 KiB it stays in cache.
const SCORE_SLOTS: usize = 4 * MOST_VISITS;
const EMPTY: u32 = u32::MAX;
/// Only the rarest columns are sorted, as many as the visits last for if each takes this many.
const VISITS_OF_A_RARE_COLUMN: usize = 8;
/// Weighing a row by its length is a cache miss, so only this many times the candidates wanted are.
const SHORTLIST_FACTOR: usize = 3;
/// What a column of a candidate counts against it, where one of the row's own counts 1: a position
/// to drop is about three times cheaper than a column to spell out.
const FOREIGN_COLUMN_WEIGHT: f32 = 0.3;
/// Weighed scores keep six binary places when they become sort keys again.
const SCORE_SCALE: f32 = 64.0;
/// One candidate in this many is priced before the search may give up on a row. The likeliest come
/// first, so if those save nothing, the others seldom do.
const PATIENCE_SHARE: usize = 4;

/// Where parents are looked for.
#[derive(Clone, Copy, Debug)]
pub enum ParentSearch {
    /// The rows this close before and after.
    Window { before: u32, after: u32 },
    /// The row before, and the rows that stand near this one in the lists of its rarest columns.
    Anywhere {
        /// The rows looked at for each edge of the row.
        visits_per_edge: usize,
        /// The most rows looked at in one column.
        visits_per_column: usize,
        /// How many of them are returned.
        candidates: usize,
    },
}

impl ParentSearch {
    /// How many candidates are priced whatever they save.
    pub(super) fn patience(self) -> usize {
        match self {
            Self::Window { .. } => usize::MAX,
            Self::Anywhere { candidates, .. } => candidates / PATIENCE_SHARE,
        }
    }

    /// The transpose of `rows`, if this search needs it.
    pub(super) fn columns_of(self, rows: &Lists) -> Option<Lists> {
        matches!(self, Self::Anywhere { .. }).then(|| rows.transposed())
    }
}

pub(super) struct Finder<'a> {
    rows: &'a Lists,
    columns: Option<&'a Lists>,
    search: ParentSearch,
    /// A hash table from row to score. Its size is fixed, so it stays in cache on any graph.
    scores: Vec<(u32, u32)>,
    used_slots: Vec<u16>,
    /// Sort keys with a column or a row in the low half.
    keys: Vec<u64>,
    found: Vec<u32>,
}

impl<'a> Finder<'a> {
    /// `columns` comes from [`ParentSearch::columns_of`].
    pub fn new(rows: &'a Lists, columns: Option<&'a Lists>, search: ParentSearch) -> Self {
        let scores = vec![(EMPTY, 0); SCORE_SLOTS];
        Self {
            rows,
            columns,
            search,
            scores,
            used_slots: Vec::new(),
            keys: Vec::new(),
            found: Vec::new(),
        }
    }

    /// Possible parents of `row`, the likeliest first.
    pub fn find(&mut self, row: u32) -> &[u32] {
        self.found.clear();
        let (rows, degree) = (self.rows, self.rows.degree(row));
        match (self.search, self.columns) {
            (ParentSearch::Window { before, after }, _) => {
                self.found.extend((row.saturating_sub(before)..row).rev());
                self.found.extend(row + 1..rows.rows().min((row + 1).saturating_add(after)));
            }
            (
                ParentSearch::Anywhere { visits_per_edge, visits_per_column, candidates },
                Some(columns),
            ) => {
                self.score(
                    row,
                    columns,
                    MOST_VISITS.min(visits_per_edge * degree),
                    visits_per_column,
                );
                self.keep_best(row, candidates);
                // The row before has the cheapest link, so it comes early whatever its score.
                let before = row.checked_sub(1).filter(|before| self.found.first() != Some(before));
                self.found.retain(|&other| Some(other) != before);
                let second = self.found.len().min(1);
                self.found.splice(second..second, before);
            }
            (ParentSearch::Anywhere { .. }, None) => {
                unreachable!("this search is given the columns")
            }
        }
        self.found
            .retain(|&parent| (1..=LONGEST_PARENT_RATIO * degree).contains(&rows.degree(parent)));
        &self.found
    }

    /// Scores other rows by the columns they share with `row`; a rare column counts for more.
    fn score(&mut self, row: u32, columns: &Lists, mut visits: usize, visits_per_column: usize) {
        let by_degree = self
            .rows
            .row(row)
            .iter()
            .map(|&column| (columns.degree(column) as u64) << 32 | u64::from(column));
        self.keys.clear();
        self.keys.extend(by_degree.filter(|key| key >> 32 > 1));
        keep_smallest(&mut self.keys, visits / VISITS_OF_A_RARE_COLUMN);
        self.used_slots.clear();
        self.used_slots.resize(visits + 1, 0);
        let mut used = 0;
        for &key in &self.keys {
            let others = columns.row(key as u32);
            // About the bits that naming this column takes, and so what sharing it saves.
            let weight = (2 * u64::from(self.rows.rows()) / others.len() as u64).ilog2() + 1;
            let count = others.len().min(visits_per_column).min(visits);
            let own =
                if count < others.len() { others.partition_point(|&other| other < row) } else { 0 };
            let start = own.saturating_sub(count / 2).min(others.len() - count);
            for &other in &others[start..start + count] {
                let mut slot = (other.wrapping_mul(0x9E37_79B1) >> 16) as usize % SCORE_SLOTS;
                while (self.scores[slot].0 != other) & (self.scores[slot].0 != EMPTY) {
                    slot = (slot + 1) % SCORE_SLOTS;
                }
                self.used_slots[used] = slot as u16;
                used += usize::from(self.scores[slot].0 == EMPTY);
                self.scores[slot] = (other, self.scores[slot].1 + weight);
            }
            visits -= count;
            if visits == 0 {
                break;
            }
        }
        self.used_slots.truncate(used);
    }

    /// Empties the scores and keeps the `count` most promising rows.
    fn keep_best(&mut self, row: u32, count: usize) {
        // Among equal scores the nearest row wins; the fold keeps the direction in the lowest bit.
        let fold = |other: u32| u64::from(other.abs_diff(row)) << 1 | u64::from(other > row);
        let unfold =
            |key: u64| if key & 1 == 1 { row + (key >> 1) as u32 } else { row - (key >> 1) as u32 };
        let key = |score: u32, other: u32| u64::from(!score) << 33 | fold(other);
        self.keys.clear();
        for &slot in &self.used_slots {
            let (other, score) = std::mem::replace(&mut self.scores[usize::from(slot)], (EMPTY, 0));
            self.keys.push(key(if other == row { 0 } else { score }, other));
        }
        keep_smallest(&mut self.keys, SHORTLIST_FACTOR * count);

        // A long row shares columns by chance, and leaves many positions to list.
        let degree = self.rows.degree(row) as f32;
        for slot in &mut self.keys {
            let (score, other) = (!(*slot >> 33) as u32 & u32::MAX >> 1, unfold(*slot));
            let share = degree / (degree + FOREIGN_COLUMN_WEIGHT * self.rows.degree(other) as f32);
            *slot = key((SCORE_SCALE * score as f32 * share) as u32, other);
        }
        keep_smallest(&mut self.keys, count);
        self.found.extend(self.keys.iter().map(|&key| unfold(key)).filter(|&other| other != row));
    }
}

/// Leaves the `count` smallest keys, sorted.
fn keep_smallest(keys: &mut Vec<u64>, count: usize) {
    if keys.len() > count {
        keys.select_nth_unstable(count);
        keys.truncate(count);
    }
    keys.sort_unstable();
}
