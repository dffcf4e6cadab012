//! What is settled once the last file has been read.

use std::mem::take;
use std::path::{Path, PathBuf};

use bigc_format::Side;

use super::columns::DEFAULT_LABELS;
use super::order::{add_positions, plain_forms};
use super::reading::InputFile;
use super::resolve::{Resolver, Target, Unresolved, VisitChunk};
use super::tables::{InputFacts, InputTables};
use super::{Reading, Report, suspicious};
use crate::error::{Fault, counted};
use crate::graph::input_order::RunNumbering;
use crate::graph::values::concatenated;
use crate::graph::{Attached, NameKind, Shape};
use crate::{Diagnostic, Error, Graph, Result, ValueColumn};

/// A report that still lacks the number of repeated pairs.
pub struct PendingReport {
    /// What messages call the input.
    path: PathBuf,
    pub report: Report,
    /// The pairs that were read, unless their repeats are no loss.
    pairs: Option<u64>,
    is_strict: bool,
}

impl PendingReport {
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
    pub fn into_graph(mut self, path: &Path) -> Result<(Graph, Report)> {
        let (shape, mut pending) = self.close(path)?;
        let take_values =
            |file: &mut InputFile| (file.columns.records as usize, take(&mut file.values));
        let files = Vec::from_iter(self.earlier.iter_mut().map(take_values));
        let scan = |visit: &mut VisitChunk| {
            files
                .iter()
                .enumerate()
                .for_each(|(file, (records, values))| visit(file, values, *records));
            Ok(())
        };
        let resolver = self.resolve(&scan, usize::MAX, &mut pending)?;
        let report = &mut pending.report;
        let order = self.settle_order(&resolver, report);
        let convert = |(file, (records, mut values)): (usize, (usize, Vec<_>))| {
            let mut columns = resolver.convert(file, &mut values, records);
            if let Some(order) = &order {
                let forms = self.earlier[file].forms.take();
                columns.push(order.forms_of(file, forms.unwrap_or_else(|| plain_forms(records))));
            }
            columns
        };
        let mut columns = joined(files.into_iter().enumerate().map(convert).collect());
        if order.is_some() {
            let forms = columns.pop().unwrap_or_else(|| plain_forms(0));
            add_positions(&mut columns, forms);
        }
        let intake = take(&mut self.intake);
        let graph = match self.keeps_repeats() {
            true => intake.finish_with_values(shape, Attached { ends: None, columns }),
            false => intake.finish(shape),
        };
        let graph = graph.map_err(|fault| fault.in_file(path))?;
        let has_vertex = |side, name: &str| Ok(graph.find(side, name).is_some());
        let tables = self.settle_tables(&has_vertex, report)?;
        let mut schema = resolver.schema(tables.kinds(graph.kinds()), report)?;
        tables.fit(&mut schema, false)?;
        let mut graph = tables.rename(graph)?.conformed(&schema);
        if let Some(order) = order {
            schema = order.schema(schema, Some(&graph));
            RunNumbering::new(schema.order.as_deref()).number(&mut graph);
            graph = graph.conformed(&schema);
        }
        report.extend(Side::BOTH.iter().filter_map(|&side| suspicious::names(&graph, side)));
        report.extend(
            suspicious::columns(&graph, self.earlier_records).filter(|_| self.guessed_columns),
        );
        let report = pending.conclude(graph.record_count())?;
        Ok((tables.attach(graph.with_incomplete_aside())?, report))
    }

    pub(super) fn settle_tables(
        &mut self,
        has_vertex: &dyn Fn(Side, &str) -> Result<bool>,
        report: &mut Report,
    ) -> Result<InputTables> {
        let labels = self.known_labels().or(self.dataset_labels()).unwrap_or(DEFAULT_LABELS);
        let shape = self.matrix_shape();
        let input = InputFacts { labels: labels.map(String::from), shape, has_vertex };
        InputTables::settle(
            take(&mut self.tables),
            take(&mut self.attachments),
            &input,
            self.target,
            report,
        )
    }

    /// That of the input, if it is one matrix.
    pub(super) fn matrix_shape(&self) -> Option<Shape> {
        match &self.earlier[..] {
            [only] if only.is_matrix => only.shape.or(only.graph_shape),
            _ => None,
        }
    }

    /// Settles the value columns, whose chunks `scan` goes through. Samples may take `room` bytes.
    pub(super) fn resolve(
        &mut self,
        scan: &dyn Fn(&mut VisitChunk) -> Result<()>,
        room: usize,
        pending: &mut PendingReport,
    ) -> Result<Resolver> {
        let input = Unresolved {
            keeps_repeats: self.keeps_repeats(),
            keeps_ends: self.keeps_ends,
            files: self.earlier.iter_mut().map(|file| take(&mut file.columns)).collect(),
            scan,
            room,
        };
        Resolver::new(input, self.target, &mut pending.report)
            .map_err(|fault| fault.in_file(&pending.path))
    }

    /// Returns the shape that the intake is to be finished with.
    pub(super) fn close(&mut self, path: &Path) -> Result<(Option<Shape>, PendingReport)> {
        let shape = self.shape().map_err(|fault| fault.in_file(path))?;
        let files = self.earlier.len();
        let has_values = self.settings.values.is_some();
        let insisting = self.earlier.iter().filter(|file| file.insists_on_values).count();
        if !has_values && (1..files).contains(&insisting) {
            let cause = "a bigc file with values is among other inputs; keep the values of all with \
                         `values`, or of none with `no_values`";
            return Err(Fault::new(cause).in_file(path));
        }
        let mut report = take(&mut self.report);
        report.format = self.formats.join(" and ");
        if files > 1 {
            report.format += &format!(" in {}", counted(files as u64, "part"));
        }
        report.extend(self.ignored.drain(..));
        report.extend(self.left_out.losses(has_values));
        report.extend(self.overlay());
        if self.earlier_records == 0 {
            report.push(Diagnostic::note("the input holds no edges"));
        }
        let is_union = self.earlier.iter().all(|file| file.is_of_union);
        let pairs = (!is_union && !self.keeps_order).then_some(self.earlier_records);
        let is_strict = self.settings.strict;
        Ok((shape, PendingReport { path: path.into(), report, pairs, is_strict }))
    }

    /// A matrix numbers its rows from the start, so it lies on top of an earlier one.
    fn overlay(&self) -> Option<Diagnostic> {
        let is_matrix = |file: &&InputFile| file.is_matrix && file.columns.records > 0;
        let is_numbered = |target: &Target| {
            let schema = target.schema;
            target.is_extended
                && target.stacked.is_none()
                && self.tables.iter().all(Option::is_none)
                && schema.labels().is_none()
                && !schema.name_kinds.contains(&NameKind::Text)
        };
        let earlier = self.target.iter().filter(|target| is_numbered(target)).count();
        (earlier + self.earlier.iter().filter(is_matrix).count() > 1).then(|| {
            Diagnostic::loss(
                "the matrices lie on top of each other, as each numbers its rows from the start; to \
                 put one below the other, append it with `stack = left`, or give a table with a \
                 name for each row",
            )
        })
    }

    /// The shape of a lone file in memory. Other shapes are added as vertices instead.
    fn shape(&mut self) -> Result<Option<Shape>, Fault> {
        let shapes = self.earlier.iter().filter_map(|file| file.shape);
        let mut shapes: Vec<Shape> = shapes.filter(|_| !self.settings.drop_isolated).collect();
        let way_out = "`drop_isolated` keeps only the vertices that have an edge";
        shapes.iter().try_for_each(|shape| shape.check(self.earlier_records, way_out))?;
        if self.earlier.len() == 1 && self.chunks.is_none() {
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
        self.spill().map(|()| None)
    }
}

/// The columns of all `files`, one file after the other.
fn joined(mut files: Vec<Vec<ValueColumn>>) -> Vec<ValueColumn> {
    if files.len() <= 1 {
        return files.pop().unwrap_or_default();
    }
    let width = files[0].len();
    let mut files = Vec::from_iter(files.into_iter().map(Vec::into_iter));
    let next_column = |_| {
        let shares = Vec::from_iter(files.iter_mut().filter_map(Iterator::next));
        concatenated(&Vec::from_iter(&shares))
    };
    (0..width).map(next_column).collect()
}
