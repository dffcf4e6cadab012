//! The best plan known for storing one side, improved step by step.

use std::borrow::Cow;

use bigc_format::Side;
use bigc_format::raw::Lists;
use bigc_format::raw::entropy::Anchoring;
use rayon::prelude::*;

use super::Job;
use super::columns::{ColumnOrder, Trial, level_bits};
use crate::order::{self, Bisection, Classes, Permutations};
use crate::reference::{Distinct, Sample, Search};
use crate::{Codec, Options, Order};

/// Bits for degree classes that are as good as a full sort.
const FINEST_DEGREE_BITS: u8 = 7;

pub struct SidePlan {
    pub side: Side,
    pub rows: Distinct,
    /// How the rows were ordered before any layout, for the file's notes.
    pub row_order: &'static str,
    /// Whether the rows will be laid out along the reference trees.
    pub lays_out: bool,
    /// What the file spends on undoing the order of the rows.
    row_bits: f64,
    sample: Sample,
    column_degrees: Vec<u32>,
    pub best: Trial,
}

fn lists_of(left: &Lists, side: Side) -> Cow<'_, Lists> {
    if side == Side::Left { Cow::Borrowed(left) } else { Cow::Owned(left.transposed()) }
}

/// The orders that `order` stands for.
fn given_orders(rows: &Lists, order: Order, options: &Options) -> Permutations {
    let columns = match order {
        Order::Auto | Order::Input => None,
        Order::Degree => Some(order::degree_classes(&rows.column_degrees(), FINEST_DEGREE_BITS)),
        _ => return order::paper_order(rows, &rows.transposed(), order, &options.techniques),
    };
    Permutations { rows: None, columns }
}

/// For each side, its vertices in the order asked for, with `side` as the rows.
pub fn ordering_alone(left: &Lists, side: Side, options: &Options) -> [Vec<u32>; 2] {
    let lists = lists_of(left, side);
    let order = if options.order == Order::Auto { Order::Dual } else { options.order };
    let Permutations { rows, columns } = given_orders(&lists, order, options);
    let mut maps = [Vec::new(), Vec::new()];
    maps[side] = rows.unwrap_or_else(|| (0..lists.rows()).collect());
    maps[side.other()] =
        columns.map_or_else(|| (0..lists.columns()).collect(), |classes| classes.order());
    maps
}

impl Job<'_> {
    /// With free orders, the paper's codec takes the paper's ordering.
    fn order(&self) -> Order {
        let is_papers =
            self.options.codec == Codec::Zeta && self.is_relabelled && self.effort.bisects;
        if self.options.order == Order::Auto && is_papers {
            Order::Dual
        } else {
            self.options.order
        }
    }

    /// Whether a row may move anywhere once the rows are permuted at all.
    fn sorts_rows(&self) -> bool {
        self.options.techniques.tree_layout && self.options.codec == Codec::Entropy
    }
}

impl SidePlan {
    /// The plan for the order that was asked for; for `auto`, the best of the cheap ones.
    pub fn without_bisection(job: &Job, left: &Lists, side: Side) -> Self {
        let lists = lists_of(left, side);
        let given = given_orders(&lists, job.order(), job.options);
        let is_permuted = job.is_relabelled || given.rows.is_some();
        let (rows, row_order) = match given.rows {
            Some(order) => (Distinct::new(&lists, Some(order)), "as asked"),
            None if is_permuted && job.sorts_rows() => (Distinct::sorted(&lists), "sorted"),
            None => (Distinct::new(&lists, None), "input"),
        };
        drop(lists);
        let first = given.columns.map_or_else(ColumnOrder::input, |classes| {
            ColumnOrder::new("as asked".into(), classes, job.is_relabelled)
        });
        let mut plan = Self::new(job, side, (rows, row_order), is_permuted, first);
        if job.order() == Order::Auto {
            let bits =
                if job.is_relabelled { &[FINEST_DEGREE_BITS] } else { job.effort.degree_bits };
            let classes: Vec<Classes> = bits
                .iter()
                .map(|&bits| order::degree_classes(&plan.column_degrees, bits))
                .collect();
            let named = |classes: Classes| {
                ColumnOrder::new(format!("degree/{}", classes.bits), classes, job.is_relabelled)
            };
            plan.try_orders(job, classes.into_par_iter().map(named));
        }
        plan
    }

    fn new(
        job: &Job,
        side: Side,
        (rows, row_order): (Distinct, &'static str),
        is_permuted: bool,
        first: ColumnOrder,
    ) -> Self {
        let search = job.effort.search;
        let columns = matches!(search, Search::Anywhere { .. }).then(|| rows.lists.transposed());
        let sample = Sample::new(
            &rows,
            columns.as_ref(),
            search,
            job.effort.sample_size(rows.lists.edges()),
        );
        drop(columns);
        let column_degrees = rows.lists.column_degrees();
        let anchorings: &[Anchoring] = match job.options.codec {
            Codec::Entropy if is_permuted && job.sorts_rows() => &[Anchoring::Sorted],
            Codec::Entropy => &[Anchoring::Off, Anchoring::Loose],
            Codec::Zeta => &[Anchoring::Off],
        };
        if bigc_format::tune!("V", 0) > 0 {
            eprintln!(
                " {side} {row_order} {} rows {} edges",
                rows.lists.rows(),
                rows.lists.edges()
            );
        }
        let trial = |&anchoring| {
            Trial::new(job.options.codec, &sample, &column_degrees, first.clone(), anchoring)
        };
        let best = anchorings
            .par_iter()
            .map(trial)
            .reduce_with(Trial::better)
            .expect("one anchoring or more");
        let row_bits =
            if is_permuted && !job.is_relabelled { permutation_bits(&rows) } else { 0.0 };
        let lays_out = is_permuted && job.options.techniques.tree_layout;
        Self { side, rows, row_order, lays_out, row_bits, sample, column_degrees, best }
    }

    pub fn bits(&self) -> f64 {
        self.best.bits() + self.row_bits
    }

    /// Drops the plans that are more than `margin` times the best, and puts the best first.
    pub fn keep_contenders(plans: &mut Vec<Self>, margin: f64) {
        plans.sort_by(|a, b| a.bits().total_cmp(&b.bits()));
        let limit = plans[0].bits() * margin;
        plans.truncate(1 + plans[1..].partition_point(|plan| plan.bits() < limit));
    }

    fn try_orders(&mut self, job: &Job, orders: impl ParallelIterator<Item = ColumnOrder>) {
        let (sample, degrees, anchoring) =
            (&self.sample, &self.column_degrees, self.best.anchoring);
        let trials =
            orders.map(|order| Trial::new(job.options.codec, sample, degrees, order, anchoring));
        if let Some(trial) =
            trials.reduce_with(Trial::better).filter(|trial| trial.bits() < self.best.bits())
        {
            self.best = trial;
        }
    }

    /// Bisects the columns once. Where the order is paid for, its first levels are tried alone too.
    pub fn try_bisection(&mut self, job: &Job) {
        if job.order() != Order::Auto || !job.effort.bisects {
            return;
        }
        (job.phase)("bisecting");
        if bigc_format::tune!("V", 0) > 0 {
            eprintln!(" {} bisect", self.side);
        }
        let settings =
            Bisection { swap_flip: job.options.techniques.swap_flip, effort: order::Effort::Quick };
        let classes = order::bisect(&self.rows.lists, &self.rows.lists.transposed(), &settings);
        let level_bits =
            if job.is_relabelled { vec![0.0; classes.bits.into()] } else { level_bits(&classes) };
        let depths: Vec<u8> = match job.is_relabelled {
            true => vec![classes.bits],
            false => (2..=classes.bits).rev().step_by(bigc_format::tune!("DS", 3)).collect(),
        };
        let at_depth = |depth: u8| ColumnOrder {
            name: format!("bisection/{depth}"),
            classes: Some(classes.truncated(depth)),
            bits: level_bits[..depth.into()].iter().sum(),
        };
        self.try_orders(job, depths.into_par_iter().map(at_depth));
    }

    /// The same columns with the rows sorted, and the sorting paid for.
    ///
    /// A far reference buys similarity as cheaply as moving the row does. So this can win only where
    /// many rows are equal: those then cost the entropy of their groups and not a distance each.
    pub fn with_permuted_rows(&self, job: &Job) -> Option<Self> {
        if job.order() != Order::Auto
            || job.is_relabelled
            || !job.sorts_rows()
            || !job.effort.bisects
        {
            return None;
        }
        let rows = self.rows.merged()?;
        Some(Self::new(job, self.side, (rows, "sorted"), true, self.best.order.clone()))
    }
}

/// The entropy of which list each vertex has.
fn permutation_bits(rows: &Distinct) -> f64 {
    let all = rows.vertices().len() as f64;
    rows.multiplicities().map(|count| count as f64 * (all / count as f64).log2()).sum()
}
