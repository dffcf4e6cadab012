//! Carries a plan out: orders the columns, chooses the parents, lays the rows out and codes them.

use bigc_format::raw::entropy::{self, Anchoring};
use bigc_format::raw::{Forest, StoredSide, inverse, zeta};

use super::Job;
use super::columns::class_order;
use super::side::SidePlan;
use crate::Codec;
use crate::order::Classes;
use crate::reference::{Siblings, choose_parents, depth_first};

pub struct Store {
    pub stored: StoredSide,
    /// If the orders are free: for each side, the vertex at each position.
    pub maps: Option<[Vec<u32>; 2]>,
    /// The plan in words.
    pub note: String,
}

impl Store {
    pub fn write(job: &Job, plan: SidePlan) -> Self {
        let estimate = plan.bits();
        let SidePlan { side, mut rows, row_order, lays_out, best, .. } = plan;
        (job.phase)("choosing references");
        let columns = best.order.classes.as_ref().map(Classes::order);
        let is_sorted = best.anchoring == Anchoring::Sorted;
        if let Some(columns) = &columns {
            rows = rows.renumbered(&inverse(columns));
            // Sorted rows that stand close in a column's list share more than that column.
            if row_order == "sorted" {
                rows = rows.into_sorted();
            }
        }
        let mut parents =
            choose_parents(&rows, job.effort.search, &best.estimate.pricer, job.effort.most_depth);
        if lays_out {
            let order;
            (order, parents) = depth_first(
                &rows.lists,
                &parents,
                if is_sorted { Siblings::ByResiduals } else { Siblings::AsGiven },
            );
            rows = rows.rearranged(&order);
        }

        (job.phase)("coding");
        let (lists, parents) = rows.expanded(&parents);
        let forest = Forest { lists: &lists, parents: &parents };
        let section = match job.options.codec {
            _ if job.options.level == crate::Level::Max => bigc_format::raw::mixing::encode(forest),
            Codec::Zeta => zeta::encode(forest, job.options.techniques.code),
            Codec::Entropy => {
                let settings = entropy::Settings {
                    zones: best.zones,
                    anchoring: best.anchoring,
                    most_codes: job.effort.most_codes,
                };
                entropy::encode(forest, settings)
            }
        };

        let note = format!(
            "rows {}, columns {}",
            if lays_out { "along trees" } else { row_order },
            best.order.name
        );
        let mut store = Self {
            stored: StoredSide { side, rows: section, row_order: None, column_order: None },
            maps: None,
            note,
        };
        if job.is_relabelled {
            let maps = store.maps.insert([Vec::new(), Vec::new()]);
            maps[side] = rows.vertices().to_vec();
            maps[side.other()] = columns.unwrap_or_else(|| (0..lists.columns()).collect());
        } else {
            let section =
                |classes: &Classes| (classes.bits > 0).then(|| class_order(classes).section());
            store.stored.row_order = section(&ascending_runs(rows.vertices()));
            store.stored.column_order = best.order.classes.as_ref().and_then(section);
        }
        if bigc_format::tune!("V", 0) > 0 {
            eprintln!(
                " {side} {}: estimated {:.0}, wrote {}",
                store.note,
                estimate / 8.,
                store.stored.bytes()
            );
        }
        store
    }
}

/// The fewest classes that give `order`: one for each of its ascending runs.
fn ascending_runs(order: &[u32]) -> Classes {
    let runs = || order.chunk_by(|a, b| a < b);
    let count = runs().count() as u64;
    let bits = count.next_power_of_two().ilog2() as u8;
    // Only the first runs use the last bit. For the others it is a stretch of zeros, and free.
    let paired = (2 * count).saturating_sub(1 << bits);
    let mut codes = vec![0; order.len()];
    for (index, run) in (0..).zip(runs()) {
        let code = if index < paired { index } else { 2 * index - paired };
        run.iter().for_each(|&vertex| codes[vertex as usize] = code as u32);
    }
    Classes { codes, bits }
}
