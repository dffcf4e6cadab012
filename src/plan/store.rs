//! Carries a plan out: orders the columns, chooses the parents, lays the rows out and codes them.

use bigc_format::raw::entropy::{self, Anchoring};
use bigc_format::raw::mixing::{self, Recall};
use bigc_format::raw::{Forest, MOST_DEPTH, NO_PARENT, StoredSide, inverse, rows_section, zeta};

use super::columns::{ascending_runs, order_section};
use super::rows::RowOrder;
use super::search::Plan;
use super::{Job, maps_by_side};
use crate::Codec;
use crate::reference::{Distinct, Limits, Siblings, choose_parents, depth_first};

/// What codes the rows.
#[derive(Clone, Copy, PartialEq)]
pub enum Coder {
    /// The codec of the options.
    Blocks,
    /// Without parents, the mixing codec is left to find similar rows by itself.
    Mixing { has_parents: bool, recall: Recall },
}

pub struct Store {
    pub stored: StoredSide,
    /// If the orders are free: for each side, the vertex at each position.
    pub maps: Option<[Vec<u32>; 2]>,
    /// The plan in words.
    pub note: String,
}

impl Store {
    pub fn write(job: &Job, plan: &Plan, coder: Coder) -> Self {
        let (side, columns) = (plan.source.side, plan.columns.columns());
        let lays_out = !matches!(coder, Coder::Mixing { has_parents: false, .. })
            && job.lays_out(plan.source.order);
        (job.phase)("choosing references");
        let (rows, parents) = arranged_rows(job, plan, columns.as_deref(), coder, lays_out);

        (job.phase)("coding");
        let groups = rows.groups.clone();
        let (lists, parents) = rows.expanded(parents);
        let forest = Forest { lists: &lists, parents: &parents };
        let section = match (coder, job.options.codec) {
            (Coder::Blocks, Codec::Zeta) => zeta::encode(forest, job.options.techniques.code),
            (Coder::Blocks, Codec::Entropy) => {
                let (zones, anchoring, most_codes) =
                    (plan.zones.clone(), plan.anchoring, job.effort.most_codes);
                entropy::encode(forest, entropy::Settings { zones, anchoring, most_codes })
            }
            (Coder::Mixing { recall, .. }, _) => {
                mixing::encode(forest, recall, &Default::default()).expect("nothing stops it")
            }
        };
        let section = rows_section(&lists, section);

        let mut stored = StoredSide { side, rows: section, row_order: None, column_order: None };
        let mut maps = None;
        if job.is_relabelled {
            maps = Some(maps_by_side(side, groups.vertices().to_vec(), columns, lists.columns()));
        } else {
            drop((lists, parents));
            stored.row_order = order_section(&ascending_runs(groups.vertices()));
            stored.column_order = plan.columns.classes.as_ref().and_then(order_section);
        }
        let row_order = match plan.source.order {
            _ if lays_out => "along trees",
            RowOrder::Input => "input",
            RowOrder::Sorted => "sorted",
            RowOrder::Asked => "as asked",
        };
        let note = format!("rows {row_order}, columns {}", plan.columns.name);
        Self { stored, maps, note }
    }

    pub fn smaller(self, other: Self) -> Self {
        if other.stored.bytes() < self.stored.bytes() { other } else { self }
    }
}

/// The rows as they will stand in the file, and their parents.
fn arranged_rows(
    job: &Job,
    plan: &Plan,
    columns: Option<&[u32]>,
    coder: Coder,
    lays_out: bool,
) -> (Distinct, Vec<u32>) {
    let mut rows = plan.source.rows(columns.map(inverse).as_deref());
    if columns.is_some() && plan.source.order == RowOrder::Sorted {
        rows = rows.into_sorted();
    }
    let limits = match coder {
        Coder::Blocks => Limits { depth: job.effort.most_depth, is_backward_only: false },
        // The mixing codec decodes in order, and never follows a chain.
        Coder::Mixing { has_parents: true, .. } => {
            Limits { depth: MOST_DEPTH, is_backward_only: !lays_out }
        }
        Coder::Mixing { has_parents: false, .. } => {
            let parents = vec![NO_PARENT; rows.lists.rows() as usize];
            return (rows, parents);
        }
    };
    let parents = choose_parents(&rows, job.effort.search, &plan.estimate.pricer, limits);
    if !lays_out {
        return (rows, parents);
    }
    let is_anchored = coder == Coder::Blocks && plan.anchoring == Anchoring::Sorted;
    let siblings = if is_anchored { Siblings::ByResiduals } else { Siblings::AsGiven };
    let (order, parents) = depth_first(&rows.lists, &parents, siblings);
    (rows.rearranged(&order), parents)
}
