//! How hard each level searches.

use bigc_format::raw::{Lists, MOST_DEPTH};

use crate::compress::codec::RowCodec;
use crate::compress::options::References;
use crate::compress::order::Thoroughness;
use crate::compress::reference::ParentSearch;
use crate::compress::runs::{hardly_repeats, is_mostly_empty};
use crate::{Level, Options, Side, Tune};

/// How far a window of references reaches, as in Zuckerli.
const WINDOW: u32 = 32;
/// Below this many edges mixing seldom wins, and a finer bisection is as often worse as better. With
/// the default plans, the highest level is never larger there.
const SMALL: usize = 1 << 16;
/// Below this many edges, writing one more plan takes some hundredths of a second.
const QUICKLY_WRITTEN: usize = 1 << 18;
/// From this many edges, the last percent is not worth a slower bisection.
const LARGE: usize = 1 << 23;
/// From this many edges, nearly every step of a search misses the cache. The default level then
/// stays with its best plan, which keeps the time for an edge about level.
const HUGE: usize = 1 << 26;

#[derive(Clone, Copy)]
pub struct Effort {
    /// The sample holds one edge in this many, within `sample_edges`.
    pub sample_share: usize,
    pub sample_edges: (usize, usize),
    /// The numbers of bits tried for degree classes.
    pub degree_bits: &'static [u8],
    /// `None` if no side is bisected.
    pub bisection: Option<Thoroughness>,
    /// A side is bisected if it is within this factor of the best without bisection.
    pub bisection_margin: f64,
    /// Whether a part of a dataset may go without a bisection that the parts before did not need.
    pub may_skip_bisection: bool,
    /// A plan is written if its estimate is within this factor of the best, and within the next of
    /// the best on the same sample. Estimates on one sample err alike.
    pub writing_margin: f64,
    pub same_sample_margin: f64,
    pub most_written: usize,
    /// Whether an exact file may sort its rows.
    pub pays_for_row_orders: bool,
    pub search: ParentSearch,
    pub most_depth: u8,
}

impl Effort {
    pub fn new(level: Level, options: &Options, codec: &dyn RowCodec, edges: usize) -> Self {
        let default = Self::of_default_level(options.relabel, edges);
        let mut effort = match level {
            Level::Fast => default.for_speed(),
            Level::Default if edges >= HUGE => default.for_huge_graphs(),
            Level::Default => default,
            Level::Max => default.for_size(options.relabel, edges),
        };
        if options.tune == Tune::Queries {
            effort.most_depth = 1;
        }
        let techniques = &options.techniques;
        effort.search = match techniques.references.or(codec.references()) {
            None => effort.search,
            Some(References::None) => ParentSearch::Window { before: 0, after: 0 },
            Some(References::Window) => ParentSearch::Window { before: WINDOW, after: 0 },
            Some(References::Forward) => ParentSearch::Window { before: WINDOW, after: WINDOW },
            Some(References::Anywhere) => default.search,
        };
        effort.most_depth = techniques.max_depth.unwrap_or(effort.most_depth).min(MOST_DEPTH);
        effort
    }

    /// The search for the parents of `rows`. Looking anywhere takes memory for each column.
    pub fn search_in(&self, rows: &Lists) -> ParentSearch {
        let is_futile = matches!(self.search, ParentSearch::Anywhere { .. })
            && is_mostly_empty(rows.columns(), rows.edges())
            && hardly_repeats(rows, Side::Right);
        if is_futile { ParentSearch::Window { before: 1, after: 0 } } else { self.search }
    }

    fn of_default_level(has_free_orders: bool, edges: usize) -> Self {
        // Under free orders no depth is searched for, which leaves time for a better bisection.
        let has_time = has_free_orders && edges < LARGE;
        Self {
            // A dozen orders are each priced three times, so all trials together cost about two
            // passes over the graph. Below the lower bound the codes overfit; past the upper one
            // the estimates no longer change their ranking.
            sample_share: 16,
            sample_edges: (30_000, 400_000),
            // Every bit is paid for each column: few suit many rare columns, more suit few.
            degree_bits: &[2, 4],
            bisection: Some(if has_time { Thoroughness::Moderate } else { Thoroughness::Quick }),
            // A paid bisection seldom gains a fifth more on one side than on the other. Where rows
            // are sorted for free, a side can lose by any factor until it is bisected.
            bisection_margin: if has_free_orders { f64::INFINITY } else { 1.25 },
            may_skip_bisection: edges >= LARGE,
            // The errors of the estimates. They are larger where a layout must be guessed at.
            writing_margin: if has_free_orders { 1.12 } else { 1.06 },
            same_sample_margin: if edges < QUICKLY_WRITTEN { 1.03 } else { 1.01 },
            // The best of each side, and one or two more. Each costs a search for parents.
            most_written: if edges < QUICKLY_WRITTEN { 4 } else { 3 },
            pays_for_row_orders: true,
            // The visits keep the search linear in the edges, and their bound for a column keeps a
            // popular one from using them all up. Pricing the candidates takes about as long.
            search: ParentSearch::Anywhere {
                visits_per_edge: 32,
                visits_per_column: 96,
                candidates: 20,
            },
            // A query decodes a block for each row of its chain.
            most_depth: 6,
        }
    }

    /// The sample has only a side to choose, and the row before needs no search.
    fn for_speed(self) -> Self {
        Self {
            sample_share: 128,
            sample_edges: (4_000, 100_000),
            degree_bits: &[],
            bisection: None,
            pays_for_row_orders: false,
            most_written: 1,
            search: ParentSearch::Window { before: 1, after: 0 },
            ..self
        }
    }

    /// Each visit now misses the cache, so there are half as many.
    fn for_huge_graphs(self) -> Self {
        let search =
            ParentSearch::Anywhere { visits_per_edge: 16, visits_per_column: 48, candidates: 12 };
        Self { bisection_margin: 1.0, most_written: 1, search, ..self }
    }

    /// Mixing takes most of the time, so a search half as long again hardly shows.
    fn for_size(self, has_free_orders: bool, edges: usize) -> Self {
        let finer = if has_free_orders { Thoroughness::Thorough } else { Thoroughness::Moderate };
        // The estimates are of another codec than the one that writes, so the margins are wide.
        let (bisection, bisection_margin) = match edges {
            ..SMALL => (self.bisection, self.bisection_margin),
            _ => (Some(finer), self.bisection_margin.max(1.5)),
        };
        Self {
            bisection,
            bisection_margin,
            may_skip_bisection: false,
            writing_margin: 1.25,
            same_sample_margin: 1.25,
            // Each side, bisected and not.
            most_written: 4,
            search: ParentSearch::Anywhere {
                visits_per_edge: 48,
                visits_per_column: 128,
                candidates: 32,
            },
            ..self
        }
    }

    /// For plans that will also be written with the `greater` effort.
    pub fn planning_for(self, greater: &Self) -> Self {
        let Self { bisection, bisection_margin, may_skip_bisection, .. } = *greater;
        Self { bisection, bisection_margin, may_skip_bisection, ..self }
    }

    pub fn sample_size(&self, edges: usize) -> usize {
        (edges / self.sample_share).clamp(self.sample_edges.0, self.sample_edges.1)
    }
}
