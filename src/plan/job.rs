//! Decides which plans are worth writing, and keeps the smallest result.

use std::sync::Arc;

use bigc_format::Side;
use bigc_format::raw::Lists;
use bigc_format::raw::mixing::Recall;
use rayon::prelude::*;

use super::Phase;
use super::effort::Effort;
use super::rows::RowOrder;
use super::search::{Plan, plans};
use super::store::{Coder, Store};
use crate::{Codec, Index, Options, Order};

/// The share of a mixed file that is worth a much slower decoder, or one more pass.
const LEAST_GAIN: f64 = 0.015;

/// What every step of one compression needs to know.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub options: &'a Options,
    pub effort: Effort,
    /// Whether the orders are free.
    pub is_relabelled: bool,
    pub phase: Phase<'a>,
}

impl Job<'_> {
    /// The order asked for. With free orders, the zeta codec takes the best of the paper's.
    pub fn order(&self) -> Order {
        let is_papers = self.options.codec == Codec::Zeta
            && self.is_relabelled
            && self.effort.bisection.is_some();
        if self.options.order == Order::Auto && is_papers {
            Order::RecBisB
        } else {
            self.options.order
        }
    }

    /// Whether a layout sorts each row's children, so that their earlier order does not matter.
    pub fn sorts_siblings(&self) -> bool {
        self.options.techniques.tree_layout && self.options.codec == Codec::Entropy
    }

    /// Rows are laid out along the reference trees if their order is free, or paid for anyway.
    pub fn lays_out(&self, order: RowOrder) -> bool {
        self.options.techniques.tree_layout && (self.is_relabelled || order != RowOrder::Input)
    }

    /// The smallest store that `index` allows, for the graph whose left lists are `left`.
    pub fn best_store(&self, left: &Lists, index: Index) -> Store {
        let sides: &[Side] = match index {
            Index::Left => &[Side::Left],
            Index::Right => &[Side::Right],
            Index::Auto | Index::Both => &Side::BOTH,
        };
        let plans = self.contenders(plans(self, left, sides));
        let best = match self.effort.mixes {
            true => self.best_mixed(&plans),
            false => plans
                .into_iter()
                .map(|plan| Store::write(self, &plan, Coder::Blocks))
                .reduce(Store::smaller),
        };
        best.expect("there is a plan")
    }

    /// The plans that estimates cannot tell from the best, which is first. Writing them will.
    fn contenders<'a>(&self, plans: Vec<Plan<'a>>) -> Vec<Plan<'a>> {
        let Effort { writing_margin, same_sample_margin, most_written, .. } = self.effort;
        let mut kept: Vec<Plan> = Vec::new();
        for plan in plans {
            let is_close = |better: &Plan| match Arc::ptr_eq(&better.source, &plan.source) {
                true => plan.bits() <= better.bits() * same_sample_margin,
                false => plan.bits() <= better.bits() * writing_margin,
            };
            if kept.len() < most_written && kept.iter().all(is_close) {
                kept.push(plan);
            }
        }
        kept
    }

    /// Mixes every plan the quick way. The best then tries parents and a longer recall, and both
    /// together if each pays.
    fn best_mixed(&self, plans: &[Plan]) -> Option<Store> {
        let mix = |plan, has_parents, recall| {
            Store::write(self, plan, Coder::Mixing { has_parents, recall })
        };
        let quick =
            plans.par_iter().with_max_len(1).map(|plan| (plan, mix(plan, false, Recall::SHORT)));
        let (plan, quick) = quick.min_by_key(|(_, store)| store.stored.bytes())?;
        let (with_parents, with_recall) =
            rayon::join(|| mix(plan, true, Recall::SHORT), || mix(plan, false, Recall::LONG));
        let gain = |store: &Store| 1.0 - store.stored.bytes() as f64 / quick.stored.bytes() as f64;
        Some(match (gain(&with_parents) > LEAST_GAIN, gain(&with_recall) > LEAST_GAIN) {
            (true, true) => {
                with_recall.smaller(mix(plan, true, Recall::LONG)).smaller(with_parents)
            }
            (false, true) => with_recall,
            (_, false) => quick.smaller(with_parents),
        })
    }
}
