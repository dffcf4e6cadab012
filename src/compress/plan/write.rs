//! Carries a plan out: orders the columns, chooses the parents, lays the rows out and codes them.

use bigc_format::raw::{Forest, MOST_DEPTH, NO_PARENT, StoredSide, inverse, rows_section};

use super::columns::{ascending_runs, order_section};
use super::job::Job;
use super::rows::RowOrder;
use super::search::Plan;
use crate::compress::codec::{Candidate, Coding, Fit, Parents, Placement, WrittenSide};
use crate::compress::reference::{Distinct, Limits, Siblings, choose_parents, depth_first};
use crate::{Phase, Result};

/// A plan, and the job that writes it.
pub struct Attempt<'a> {
    pub job: &'a Job<'a>,
    pub plan: &'a Plan<'a>,
}

impl Candidate for Attempt<'_> {
    fn fit(&self) -> &dyn Fit {
        &*self.plan.fit
    }

    fn write(&self, coding: Coding) -> Result<WrittenSide> {
        let (job, side, columns) = (self.job, self.plan.source.side, self.plan.columns.columns());
        let lays_out = coding.parents != Parents::None && job.lays_out(self.plan.source.order);
        job.control.start(Phase::ChoosingReferences)?;
        let (rows, parents) = self.arranged_rows(columns.as_deref(), coding.parents, lays_out)?;

        job.control.start(Phase::Coding)?;
        let groups = rows.groups.clone();
        let (lists, parents) = rows.expanded(parents);
        let encoded =
            (coding.encode)(Forest { lists: &lists, parents: &parents }, job.control.stop)?;
        let batch_rows = encoded.batch_rows();
        let rows = rows_section(&lists, encoded);

        let mut stored = StoredSide::new(side, rows);
        drop((lists, parents));
        let mut placement =
            Placement { side, rows: groups.vertices().to_vec(), columns, batch_rows };
        if let Some(shifts) = &self.plan.source.shifts {
            stored.shifts = Some(shifts.section.clone());
            placement = Placement::in_input_order(side, shifts.rows);
            placement.batch_rows.clone_from(&shifts.batch_rows);
        } else if !job.is_relabelled {
            stored.row_order = order_section(&ascending_runs(groups.vertices()));
            stored.column_order = self.plan.columns.classes.as_ref().and_then(order_section);
        }
        let row_order = match self.plan.source.order {
            _ if lays_out => "along trees",
            RowOrder::Input => "input",
            RowOrder::Sorted => "sorted",
            RowOrder::Asked => "as asked",
            RowOrder::Shifted => "input with shifts",
        };
        let note = format!("rows {row_order}, columns {}", self.plan.columns.name());
        Ok(WrittenSide {
            stored,
            placement,
            value_bytes: (job.value_bits[side] / 8.0) as usize,
            note,
        })
    }
}

impl Attempt<'_> {
    /// The rows as they will stand in the file, and their parents.
    fn arranged_rows(
        &self,
        columns: Option<&[u32]>,
        parents: Parents,
        lays_out: bool,
    ) -> Result<(Distinct, Vec<u32>)> {
        let mut rows = self.plan.source.rows(columns.map(inverse).as_deref());
        if columns.is_some() && self.plan.source.order == RowOrder::Sorted {
            rows = rows.into_sorted();
        }
        let (effort, stop) = (self.job.effort, self.job.control.stop);
        let (limits, siblings) = match parents {
            Parents::ForQueries(siblings) => {
                (Limits { depth: effort.most_depth, is_backward_only: false }, siblings)
            }
            Parents::Earlier => {
                (Limits { depth: MOST_DEPTH, is_backward_only: !lays_out }, Siblings::AsGiven)
            }
            Parents::None => {
                let parents = vec![NO_PARENT; rows.lists.rows() as usize];
                return Ok((rows, parents));
            }
        };
        let parents =
            choose_parents(&rows, effort.search_in(&rows.lists), &*self.plan.fit, limits, stop)?;
        if !lays_out {
            return Ok((rows, parents));
        }
        let (order, parents) = depth_first(&rows.lists, &parents, siblings);
        Ok((rows.rearranged(&order), parents))
    }
}
