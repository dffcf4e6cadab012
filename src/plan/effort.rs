//! How hard each level searches.

use bigc_format::raw::MOST_DEPTH;

use crate::options::References;
use crate::order;
use crate::reference::Search;
use crate::{Codec, Level, Options};

/// How far a window of references reaches, as in Zuckerli.
const WINDOW: u32 = 32;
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
    pub bisection: Option<order::Effort>,
    /// A side is bisected if it is within this factor of the best without bisection.
    pub bisection_margin: f64,
    /// A plan is written if its estimate is within this factor of the best, and within the next of
    /// the best on the same sample. Estimates on one sample err alike.
    pub writing_margin: f64,
    pub same_sample_margin: f64,
    pub most_written: usize,
    /// Whether the mixing codec writes the rows.
    pub mixes: bool,
    /// Whether an exact file may sort its rows.
    pub pays_for_row_orders: bool,
    pub search: Search,
    pub most_depth: u8,
    pub most_codes: usize,
}

impl Effort {
    pub fn new(level: Level, options: &Options, edges: usize) -> Self {
        let default = Self {
            sample_share: 16,
            sample_edges: (30_000, 400_000),
            degree_bits: &[2, 4],
            // Under free orders no depth is searched for, which leaves time for a better bisection.
            bisection: Some(if options.relabel && edges < LARGE {
                order::Effort::Moderate
            } else {
                order::Effort::Quick
            }),
            // Where rows are sorted for free, a side can lose by any factor until it is bisected.
            bisection_margin: if options.relabel { f64::INFINITY } else { 1.25 },
            writing_margin: if options.relabel { 1.12 } else { 1.06 },
            same_sample_margin: 1.01,
            most_written: 3,
            mixes: false,
            pays_for_row_orders: true,
            search: Search::Anywhere { visits_per_edge: 32, visits_per_column: 96, candidates: 20 },
            most_depth: 6,
            most_codes: 64,
        };
        let mut effort = match level {
            Level::Fast => Self {
                sample_share: 128,
                sample_edges: (4_000, 100_000),
                degree_bits: &[],
                bisection: None,
                pays_for_row_orders: false,
                most_written: 1,
                search: Search::Window { before: 1, after: 0 },
                most_codes: 24,
                ..default
            },
            Level::Default if edges >= HUGE => Self {
                bisection_margin: 1.0,
                most_written: 1,
                search: Search::Anywhere {
                    visits_per_edge: 16,
                    visits_per_column: 48,
                    candidates: 12,
                },
                ..default
            },
            Level::Default => default,
            Level::Max => Self {
                bisection: Some(if options.relabel {
                    order::Effort::Thorough
                } else {
                    order::Effort::Moderate
                }),
                bisection_margin: default.bisection_margin.max(1.5),
                writing_margin: 1.25,
                same_sample_margin: 1.25,
                most_written: 4,
                // The mixing codec learns popular columns and popular rows by itself.
                degree_bits: &[],
                pays_for_row_orders: false,
                mixes: true,
                search: Search::Anywhere {
                    visits_per_edge: 48,
                    visits_per_column: 128,
                    candidates: 32,
                },
                ..default
            },
        };
        let techniques = &options.techniques;
        let is_papers = options.codec == Codec::Zeta && level != Level::Fast;
        effort.search = match techniques.references.or(is_papers.then_some(References::Forward)) {
            None => effort.search,
            Some(References::None) => Search::Window { before: 0, after: 0 },
            Some(References::Window) => Search::Window { before: WINDOW, after: 0 },
            Some(References::Forward) => Search::Window { before: WINDOW, after: WINDOW },
            Some(References::Anywhere) => default.search,
        };
        effort.most_depth = techniques.max_depth.unwrap_or(effort.most_depth).min(MOST_DEPTH);
        effort
    }

    pub fn sample_size(&self, edges: usize) -> usize {
        (edges / self.sample_share).clamp(self.sample_edges.0, self.sample_edges.1)
    }
}
