//! Estimates the ways to store a graph, the cheap ones first.

use std::borrow::Cow;
use std::sync::Arc;

use bigc_format::Side;
use bigc_format::raw::{Lists, inverse, shifts_section};
use rayon::prelude::*;

use super::columns::{ColumnOrder, Method, level_bits};
use super::job::Job;
use super::rows::{RowOrder, RowSource};
use crate::compress::bisection_history::BisectionHistory;
use crate::compress::codec::{Fit, Trial};
use crate::compress::order::{self, Bisection, Permutations};
use crate::compress::reference::{Distinct, Groups, Sample};
use crate::compress::runs;
use crate::{Order, Phase, Result};

/// Bits for degree classes that are as good as a full sort.
const FINEST_DEGREE_BITS: u8 = 7;
/// A far reference buys similarity as cheaply as moving the row does. So paying for a row order can
/// win only where this many lists repeat: they then cost the entropy of their groups.
const LEAST_FAR_REPEATS: f64 = 0.3;

/// One way to store the graph, with its estimated size.
pub struct Plan<'a> {
    pub job: &'a Job<'a>,
    pub source: Arc<RowSource<'a>>,
    pub columns: ColumnOrder,
    pub fit: Box<dyn Fit>,
}

impl Plan<'_> {
    /// Whether it pays for what an adaptive codec learns by itself: which columns are popular, or
    /// which rows repeat.
    pub fn is_for_fixed_codes(&self) -> bool {
        let pays_for_orders = !self.job.is_relabelled && self.job.order() == Order::Auto;
        let is_sorted = self.source.order == RowOrder::Sorted;
        self.source.shifts.is_some()
            || pays_for_orders && (is_sorted || self.columns.method == Method::Degree)
    }

    pub fn bits(&self) -> f64 {
        self.fit.bits()
            + self.columns.bits
            + self.source.order_bits
            + self.job.value_bits[self.source.side]
    }
}

/// The best plan of each side and each family of column orders, the most promising first.
pub fn plans<'a>(job: &'a Job, left: &'a Lists, sides: &[Side]) -> Result<Vec<Plan<'a>>> {
    job.control.start(Phase::Planning)?;
    if let Some(side) = runs::side_without_search(left, sides).filter(|_| job.may_shift()) {
        return Ok(Trials::of_mostly_empty(job, left, side).plans);
    }
    let mut trials = Vec::new();
    for &side in sides {
        job.control.stop.check()?;
        let lists = left.of_side(side);
        trials.extend(Trials::with_shifts(job, left, side, &lists));
        trials.push(Trials::without_bisection(job, left, side, lists)?);
    }
    let history = job.control.history.filter(|_| job.effort.may_skip_bisection);
    if job.order() == Order::Auto && job.effort.bisection.is_some() {
        let least = trials.iter().map(|trials| trials.best().bits()).fold(f64::INFINITY, f64::min);
        trials
            .retain(|trials| trials.best().bits() <= least.max(1.0) * job.effort.bisection_margin);
        if history.is_none_or(BisectionHistory::advises_bisection) {
            job.control.start(Phase::Bisecting)?;
            trials.iter_mut().try_for_each(Trials::try_bisection)?;
        }
        let sorted: Vec<_> =
            trials.iter().filter_map(|trials| trials.with_sorted_rows(left)).collect();
        trials.extend(sorted);
    }
    let mut plans: Vec<Plan> = trials.into_iter().flat_map(|trials| trials.plans).collect();
    plans.sort_by(|a, b| a.bits().total_cmp(&b.bits()));
    if let Some(history) = history {
        history.record(plans[0].columns.method == Method::Bisection);
    }
    Ok(plans)
}

/// Column orders tried on a sample of one row source.
struct Trials<'a> {
    job: &'a Job<'a>,
    source: Arc<RowSource<'a>>,
    sample: Sample,
    /// Counting equal rows once.
    column_degrees: Vec<u32>,
    has_far_repeats: bool,
    plans: Vec<Plan<'a>>,
}

impl<'a> Trials<'a> {
    /// The order that was asked for; for `auto`, the input order and degree classes.
    fn without_bisection(
        job: &'a Job,
        left: &'a Lists,
        side: Side,
        lists: Cow<Lists>,
    ) -> Result<Self> {
        let asked = match job.order() {
            Order::Auto | Order::Input => Permutations::default(),
            order => order::paper_order(
                &lists,
                &lists.transposed(),
                order,
                &job.options.techniques,
                job.control.stop,
            )?,
        };
        let (order, groups) = match asked.rows {
            Some(order) => (RowOrder::Asked, Groups::new(&lists, Some(order))),
            None if job.is_relabelled && job.sorts_siblings() => {
                (RowOrder::Sorted, Groups::sorted(&lists))
            }
            None => (RowOrder::Input, Groups::new(&lists, None)),
        };
        let source = RowSource::new(left, side, order, groups, job.is_relabelled);
        let rows = source.rows_of(&lists);
        drop(lists);
        let method = if job.order() == Order::Degree { Method::Degree } else { Method::Bisection };
        let columns = asked.columns.map_or_else(ColumnOrder::input, |classes| {
            ColumnOrder::new(method, classes, job.is_relabelled)
        });
        let mut trials = Self::new(job, source, rows, columns);
        if job.order() == Order::Auto {
            let bits =
                if job.is_relabelled { &[FINEST_DEGREE_BITS] } else { job.effort.degree_bits };
            let by_degree = |&bits| {
                ColumnOrder::new(
                    Method::Degree,
                    order::degree_classes(&trials.column_degrees, bits),
                    job.is_relabelled,
                )
            };
            let plans = bits.par_iter().map(|bits| trials.plan(by_degree(bits)));
            trials.plans.extend(plans.reduce_with(cheaper));
        }
        Ok(trials)
    }

    /// `None` unless many of `lists`, which are those of `side`, are shifts of earlier ones.
    fn with_shifts(job: &'a Job, left: &'a Lists, side: Side, lists: &Lists) -> Option<Self> {
        let shifts = job.may_shift().then(|| runs::find_shifts(lists))??;
        let source = RowSource::shifted(left, side, lists, shifts);
        let rows = source.rows_of(lists);
        Some(Self::new(job, source, rows, ColumnOrder::input()))
    }

    /// The input order alone, with the empty rows in runs.
    fn of_mostly_empty(job: &'a Job, left: &'a Lists, side: Side) -> Self {
        let lists = left.of_side(side);
        let source = match runs::empty_runs(lists.offsets()) {
            Some(runs) => RowSource::shifted(left, side, &lists, shifts_section(&lists, &runs)),
            None => RowSource::new(left, side, RowOrder::Input, Groups::new(&lists, None), true),
        };
        let rows = source.rows_of(&lists);
        drop(lists);
        Self::new(job, source, rows, ColumnOrder::input())
    }

    fn new(job: &'a Job, source: RowSource<'a>, rows: Distinct, columns: ColumnOrder) -> Self {
        let effort = job.effort;
        let may_sort =
            source.order == RowOrder::Input && job.sorts_siblings() && effort.pays_for_row_orders;
        let mut trials = Self {
            job,
            sample: Sample::new(
                &rows,
                effort.search_in(&rows.lists),
                effort.sample_size(rows.lists.edges()),
            ),
            column_degrees: rows.lists.column_degrees(),
            has_far_repeats: may_sort && rows.share_of_far_repeats() > LEAST_FAR_REPEATS,
            source: Arc::new(source),
            plans: Vec::new(),
        };
        drop(rows);
        trials.plans.push(trials.plan(columns));
        trials
    }

    /// The codec chooses its settings for the first plan, and later plans keep them.
    fn plan(&self, columns: ColumnOrder) -> Plan<'a> {
        let (job, order) = (self.job, columns.columns());
        let degree = |&column: &u32| self.column_degrees[column as usize];
        let degrees: Option<Vec<u32>> =
            order.as_ref().map(|order| order.iter().map(degree).collect());
        let trial = Trial {
            sample: self.sample.ordered(order.map(|order| inverse(&order)).as_deref()),
            column_degrees: degrees.as_ref().unwrap_or(&self.column_degrees),
            lays_out: job.lays_out(self.source.order),
        };
        let fit = self
            .plans
            .first()
            .map_or_else(|| job.codec.fit(&trial), |first| first.fit.refit(&trial));
        Plan { job, source: self.source.clone(), columns, fit }
    }

    fn best(&self) -> &Plan<'a> {
        self.plans
            .iter()
            .min_by(|a, b| a.bits().total_cmp(&b.bits()))
            .expect("the first order always has a plan")
    }

    /// Bisects the columns once. Where the order is paid for, the best number of levels is sought.
    fn try_bisection(&mut self) -> Result<()> {
        let job = self.job;
        let bisection = job.effort.bisection.filter(|_| self.source.shifts.is_none());
        let Some(thoroughness) = bisection else { return Ok(()) };
        let settings = Bisection { swap_flip: job.options.techniques.swap_flip, thoroughness };
        let columns = self.source.rows(None).lists.transposed();
        let classes = order::bisect(Cow::Owned(columns), &settings, job.control.stop)?;
        let level_bits = level_bits(&classes, job.is_relabelled);
        let at_depth = |depth| {
            self.plan(ColumnOrder::first_levels(Method::Bisection, &classes, depth, &level_bits))
        };
        let plan = if job.is_relabelled {
            at_depth(classes.bits)
        } else {
            best_depth(classes.bits, at_depth)
        };
        self.plans.push(plan);
        Ok(())
    }

    /// The best columns again, with the rows sorted and the sorting paid for.
    fn with_sorted_rows(&self, left: &'a Lists) -> Option<Self> {
        if !self.has_far_repeats {
            return None;
        }
        let lists = left.of_side(self.source.side);
        let groups = Groups::sorted(&lists);
        let source = RowSource::new(left, self.source.side, RowOrder::Sorted, groups, false);
        let rows = source.rows_of(&lists);
        drop(lists);
        Some(Self::new(self.job, source, rows, self.best().columns.clone()))
    }
}

fn cheaper<'a>(a: Plan<'a>, b: Plan<'a>) -> Plan<'a> {
    if b.bits() < a.bits() { b } else { a }
}

/// The size falls and then rises with the depth, so a wide pair of trials is narrowed twice.
fn best_depth<'a>(deepest: u8, at_depth: impl Fn(u8) -> Plan<'a> + Sync) -> Plan<'a> {
    let better = |a: (u8, Plan<'a>), b: (u8, Plan<'a>)| if b.1.bits() < a.1.bits() { b } else { a };
    let pair = |depths: [u8; 2]| {
        let [a, b] = depths.map(|depth| depth.max(2).min(deepest));
        let (a, b) = rayon::join(|| (a, at_depth(a)), || (b, at_depth(b)));
        better(a, b)
    };
    let mut best = pair([deepest / 4, deepest - deepest / 3]);
    for step in [deepest / 6, deepest / 10].map(|step| step.max(1)) {
        let nearby = pair([best.0.saturating_sub(step), best.0 + step]);
        best = better(best, nearby);
    }
    best.1
}
