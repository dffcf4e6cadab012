//! What is settled once the last file has been read.

use std::path::PathBuf;

use bigc_format::Side;

use super::join::join;
use super::{Reading, Report, doubts};
use crate::error::{Fault, counted};
use crate::graph::values::ValueTable;
use crate::graph::{Shape, justified_vertices};
use crate::{Diagnostic, Error, Graph, Result};

/// A report that still lacks the number of repeated pairs.
pub struct Verdict {
    /// What messages call the input.
    pub path: PathBuf,
    pub report: Report,
    /// The pairs that were read, unless their repeats are no loss.
    pairs: Option<u64>,
    is_strict: bool,
}

impl Verdict {
    /// Fails if the reading is strict and anything is lost so far.
    pub fn check(&self) -> Result<()> {
        match self.is_strict && !self.report.losses.is_empty() {
            true => {
                Err(Error::Loss { path: self.path.clone(), losses: self.report.losses.clone() })
            }
            false => Ok(()),
        }
    }

    /// `records` were stored.
    pub fn conclude(mut self, records: u64) -> Result<Report> {
        if let Some(pairs) = self.pairs.filter(|&pairs| pairs > records) {
            let repeats = counted(pairs - records, "repeated pair");
            let loss = Diagnostic::loss(format!("{repeats} not stored without `values`"));
            self.report.push(loss.about_option("values"));
        }
        self.check().map(|()| self.report)
    }
}

impl Reading<'_> {
    pub fn into_graph(mut self, path: PathBuf) -> Result<(Graph, Report)> {
        let (shape, mut verdict) =
            self.close(path.clone()).map_err(|fault| fault.in_file(&path))?;
        let (keeps_repeats, report) = (self.keeps_repeats(), &mut verdict.report);
        let parts = self.earlier.into_iter().map(|(records, part)| (records, part.values));
        let graph = match keeps_repeats {
            true => join(parts.collect(), report)
                .and_then(|attached| self.intake.finish_with_values(shape, attached)),
            false => self.intake.finish(shape),
        };
        let mut graph = graph.map_err(|fault| fault.in_file(&path))?;
        let bare = |ends| ValueTable { ends, is_named: true, starts: None, columns: Vec::new() };
        graph.table = graph.table.or(self.kept_ends.map(bare));
        let notes = Side::BOTH.iter().filter_map(|&side| doubts::about_side(&graph, side));
        report.extend(notes.map(Diagnostic::note));
        let doubt = doubts::about_columns(&graph, self.earlier_records);
        report.extend(doubt.filter(|_| self.guessed_columns).map(Diagnostic::note));
        let report = verdict.conclude(graph.record_count())?;
        Ok((graph, report))
    }

    /// Returns the shape that the intake is to be finished with.
    pub(super) fn close(&mut self, path: PathBuf) -> Result<(Option<Shape>, Verdict), Fault> {
        let shape = self.shape()?;
        let (files, has_values) = (self.earlier.len(), self.settings.values.is_some());
        let insisting = self.earlier.iter().filter(|(_, part)| part.insists_on_values).count();
        if !has_values && (1..files).contains(&insisting) {
            return Err(Fault::new(
                "a bigc file with values is among other inputs; keep the values of all with \
                 `values`, or of none with `no_values`",
            ));
        }
        let mut report = std::mem::take(&mut self.report);
        if files > 1 {
            report.format += &format!(" in {}", counted(files as u64, "part"));
        }
        report.extend(self.ignored.drain(..));
        report.extend(self.left_out.losses(has_values));
        if self.earlier_records == 0 {
            report.push(Diagnostic::note("the input holds no edges"));
        }
        let is_union = self.earlier.iter().all(|(_, part)| part.is_of_union);
        let pairs = (!is_union).then_some(self.earlier_records);
        Ok((shape, Verdict { path, report, pairs, is_strict: self.settings.strict }))
    }

    /// The shape of a lone file in memory. Other shapes are added as vertices instead.
    fn shape(&mut self) -> Result<Option<Shape>, Fault> {
        let shapes = self.earlier.iter().filter_map(|(_, part)| part.shape);
        let mut shapes: Vec<Shape> = shapes.filter(|_| !self.settings.drop_isolated).collect();
        let limit = justified_vertices(self.earlier_records);
        let mut counts = shapes.iter().map(|shape| shape.counts);
        if let Some([rows, columns]) = counts.find(|&[rows, columns]| rows.max(columns) > limit) {
            return Err(Fault::new(format!(
                "the declared shape, {rows} × {columns}, is past the limit of {limit} vertices a \
                 side for so few edges; `drop_isolated` keeps only the vertices that have an edge"
            )));
        }
        if self.earlier.len() == 1 && self.overflow.is_none() {
            return Ok(shapes.pop());
        }
        for (side, first) in Side::BOTH.into_iter().flat_map(|side| [(side, 0), (side, 1)]) {
            let counts = shapes.iter().filter(|shape| shape.first == first).map(|s| s.counts[side]);
            let mut ids = u64::from(first)..u64::from(first) + counts.max().unwrap_or(0);
            while !ids.is_empty() {
                let mut sink = self.intake.sink();
                for id in ids.by_ref().take(self.step(0)) {
                    let key = sink.name_key(side, id.into())?;
                    sink.vertex(side, key);
                }
                drop(sink);
                self.relieve()?;
            }
        }
        self.hand_over().map(|()| None)
    }
}
