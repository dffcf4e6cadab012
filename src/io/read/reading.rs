//! What the readers of all formats work with: one graph, fed from one file or from many.

use std::fs::File;
use std::iter::repeat_n;
use std::mem::take;

use bigc_format::{Field, Side};

use super::columns::{Wanted, borrowed, list};
use super::evidence::{Doubt, Weight};
use super::join::PartValues;
use super::left_out::LeftOut;
use super::overflow::Overflow;
use super::partitions::partitions_of;
use super::precedent::Precedent;
use super::settings::Settings;
use super::{Format, Report};
use crate::error::{Fault, excerpt};
use crate::graph::values::{Fields, column_of_fields};
use crate::graph::{Attached, End, Intake, Shape, return_freed_memory};
use crate::spill::{Budget, Footprint, GraphSize};
use crate::{ColumnBuilder, Diagnostic, ValueColumn};

/// The edges that a reader takes between two calls of [`Reading::relieve`], if it can choose.
const STEP_EDGES: u64 = 1 << 17;
/// The same for their values, which makes the steps of a wide table shorter.
const STEP_VALUES: u64 = 1 << 24;

/// Past this many, the notes on many files repeat each other.
const MOST_NOTES: usize = 24;

pub struct Reading<'a> {
    pub settings: &'a Settings,
    pub intake: Intake,
    /// The value columns of a file that states their types.
    pub builders: Vec<ColumnBuilder>,
    /// `None` if all is held in memory.
    pub overflow: Option<Overflow<'a>>,
    /// The file that is being read.
    pub part: Part,
    /// The files before it, each with its number of records.
    pub earlier: Vec<(u64, Part)>,
    pub earlier_records: u64,
    /// The names of the left and the right column in the first file that had any.
    pub end_names: Option<[String; 2]>,
    /// The first table of text that had any rows.
    pub precedent: Option<Precedent>,
    /// Whether the first two of several columns were taken for want of a choice.
    pub guessed_columns: bool,
    /// The columns of the names, if even a graph without values is to keep them.
    pub kept_ends: Option<[Field; 2]>,
    pub left_out: LeftOut,
    /// The options that no file so far has heeded.
    pub ignored: Vec<Diagnostic>,
    pub report: Report,
}

/// What one file gives besides its edges.
#[derive(Default)]
pub struct Part {
    /// What messages call it, if it is one of several.
    pub name: Option<String>,
    /// Whether it was found beside the others, so that it must be laid out like them.
    pub is_of_table: bool,
    pub shape: Option<Shape>,
    pub values: PartValues,
    /// Whether it has values that are kept without being asked for.
    pub insists_on_values: bool,
    /// Whether its pairs may be in other files too with nothing lost, as in a dataset.
    pub is_of_union: bool,
    /// The `name=value` folders that it lies in.
    pub partitions: Vec<(String, String)>,
    /// The number of its value columns that do not come from those.
    pub own_columns: usize,
}

impl<'a> Reading<'a> {
    pub fn new(settings: &'a Settings, overflow: Option<Overflow<'a>>) -> Self {
        let (intake, builders, kept_ends, part, earlier, left_out, report) = Default::default();
        let (earlier_records, end_names, precedent, guessed_columns) = Default::default();
        Self {
            settings,
            intake,
            builders,
            overflow,
            kept_ends,
            part,
            earlier,
            earlier_records,
            end_names,
            precedent,
            guessed_columns,
            left_out,
            ignored: Vec::new(),
            report,
        }
    }

    /// The number of records of this file so far.
    pub fn records(&self) -> u64 {
        let handed_over = self.overflow.as_ref().map_or(0, |overflow| overflow.pairs);
        handed_over + self.intake.pairs() - self.earlier_records
    }

    /// Whether every row is a record, as far as is known yet.
    pub fn keeps_repeats(&self) -> bool {
        let mut parts = self.earlier.iter().map(|(_, part)| part).chain([&self.part]);
        self.settings.values.is_some() || parts.any(|part| part.insists_on_values)
    }

    /// Announces a file that is one part of a table. `path` has slashes between its folders.
    pub fn start_table_part(&mut self, path: &str) -> Result<(), Fault> {
        let (name, partitions) = (Some(excerpt(path)), partitions_of(path));
        if let Some((column, _)) = partitions.first().filter(|_| self.settings.columns.is_none()) {
            return Err(Fault::new(format!(
                "the column {} is in folder names, not in the files; name two other columns with \
                 `columns`, or write the table without partitions",
                excerpt(column)
            )));
        }
        self.part = Part { name, is_of_table: true, partitions, ..Part::default() };
        Ok(())
    }

    /// Records the format that the file turned out to have.
    pub fn found(&mut self, format: Format, description: impl Into<String>) -> Result<(), Fault> {
        self.describe(Some(format), description.into())
    }

    pub fn found_bigc(&mut self, description: &str) -> Result<(), Fault> {
        self.describe(None, description.into())
    }

    fn describe(&mut self, format: Option<Format>, description: String) -> Result<(), Fault> {
        if !self.report.format.contains(&description) {
            self.report.format += if self.report.format.is_empty() { "" } else { " and " };
            self.report.format += &description;
        }
        // An option is ignored only if no file heeds it.
        let ignored = self.settings.ignored_by(format);
        match self.earlier.is_empty() {
            true => self.ignored = ignored,
            false => self.ignored.retain(|old| ignored.iter().any(|new| new.option == old.option)),
        }
        self.settings.check_for(format)
    }

    /// What an earlier file gave cause to say is not said again.
    pub fn note(&mut self, note: impl Into<String>) {
        let (note, notes) = (note.into(), &self.report.notes);
        let has_room = self.part.name.is_none() || notes.len() < MOST_NOTES;
        if has_room && !notes.iter().any(|said| said.starts_with(&note)) {
            self.report.push(Diagnostic::note(self.placed(note)));
        }
    }

    pub fn lose(&mut self, loss: impl Into<String>) {
        let loss = loss.into();
        if !self.report.losses.iter().any(|said| said.starts_with(&loss)) {
            self.report.push(Diagnostic::loss(self.placed(loss)));
        }
    }

    /// Makes a note, a loss or a refusal of each doubt that no option has settled.
    pub fn weigh(&mut self, doubts: impl IntoIterator<Item = Doubt>) -> Result<(), Fault> {
        let settings = self.settings;
        for Doubt { weight, line, text, .. } in doubts.into_iter().filter(|d| d.is_open(settings)) {
            match weight {
                Weight::Slight => self.note(text),
                Weight::DropsRows => self.lose(text),
                Weight::Even => return Err(Fault::Data { line, cause: text }),
            }
        }
        Ok(())
    }

    fn placed(&self, message: String) -> String {
        match &self.part.name {
            Some(name) if message.contains("line ") => format!("{message} (in {name})"),
            _ => message,
        }
    }

    /// The value columns that are asked of the file itself.
    pub fn wanted(&self) -> Option<Wanted> {
        let mut wanted = self.settings.values.clone();
        if let Some(Wanted::These(columns)) = &mut wanted {
            columns.retain(|column| self.part.partitions.iter().all(|(name, _)| name != column));
        }
        wanted
    }

    /// Which of the columns with these `labels` are kept as values.
    pub fn kept_beside(&self, ends: [usize; 2], labels: &[&str]) -> Result<Vec<usize>, Fault> {
        self.wanted().map_or(Ok(Vec::new()), |wanted| wanted.locate(labels, ends))
    }

    /// Which of the `values` of a format with fixed columns are kept. They follow the two ends.
    pub fn kept_among(&self, values: &[&str]) -> Result<Vec<usize>, Fault> {
        let kept = self.kept_beside([0, 1], &[&["left", "right"], values].concat())?;
        Ok(kept.into_iter().map(|column| column - 2).collect())
    }

    /// Where a later file has the ends of the first; `None` if it is to choose its own.
    pub fn ends_as_before(&self, labels: &[&str]) -> Result<Option<[usize; 2]>, Fault> {
        let Some(names) = &self.end_names else { return Ok(None) };
        let find = |name: &String| labels.iter().position(|label| label == name);
        match names.each_ref().map(find) {
            [Some(left), Some(right)] if left != right => Ok(Some([left, right])),
            [Some(_), Some(_)] => Ok(None),
            _ if self.settings.columns.is_some() => Ok(None),
            [left, _] => Err(Fault::new(format!(
                "a part lacks the column {}, and has {}; keep one table together, or pick the \
                 columns by number with `columns`",
                excerpt(&names[usize::from(left.is_some())]),
                list(labels)
            ))),
        }
    }

    /// Makes the sinks take `count` fields of text with each edge.
    pub fn expect_fields(&mut self, count: usize) {
        self.intake.fields = Fields::new(count);
    }

    /// Turns the fields that the sinks took into the file's columns, with these `names`.
    pub fn keep_fields(
        &mut self,
        ends: Option<[String; 2]>,
        names: Vec<String>,
    ) -> Result<&mut Vec<ValueColumn>, Fault> {
        self.hand_over()?;
        let fields = take(&mut self.intake.fields);
        let columns = match self.overflow.as_mut().map(Overflow::take_stubs) {
            Some(mut stubs) => {
                stubs.iter_mut().zip(names).for_each(|(stub, name)| stub.field.name = name);
                stubs
            }
            None => fields.into_columns(names)?,
        };
        self.part.values.attached =
            Attached { ends: ends.map(|ends| ends.map(End::Named)), columns };
        Ok(&mut self.part.values.attached.columns)
    }

    /// Turns what the [`Self::builders`] took into the file's columns.
    pub fn keep_built(&mut self, ends: Option<[Field; 2]>) -> Result<(), Fault> {
        self.hand_over()?;
        let built = self.builders.drain(..).map(ColumnBuilder::build).collect::<Result<_, _>>()?;
        self.keep_typed(ends, built);
        Ok(())
    }

    /// Within a budget, the chunks have the `columns` already.
    pub fn keep_typed(&mut self, ends: Option<[Field; 2]>, columns: Vec<ValueColumn>) {
        let columns = self.overflow.as_mut().map_or(columns, Overflow::take_stubs);
        let attached = Attached { ends: ends.map(|ends| ends.map(End::Typed)), columns };
        self.part.values = PartValues { attached, is_typed: true };
    }

    /// Closes the file that was being read.
    pub fn end_part(&mut self) -> Result<(), Fault> {
        self.hand_over()?;
        let (records, mut part) = (self.records(), take(&mut self.part));
        let mut lost = Vec::new();
        part.own_columns = part.values.attached.columns.len();
        for (name, value) in take(&mut part.partitions) {
            let is_kept = match &self.settings.values {
                Some(Wanted::These(columns)) => columns.contains(&name),
                other => other.is_some(),
            };
            match is_kept {
                true => {
                    let count = if self.overflow.is_some() { records.min(1) } else { records };
                    let column = column_of_fields(name, repeat_n(&*value, count as usize))?;
                    part.values.attached.columns.push(column);
                }
                false => lost.push(name),
            }
        }
        if !lost.is_empty() {
            self.left_out.add_columns(records, &borrowed(&lost));
        }
        self.left_out.end_part();
        self.earlier.push((records, part));
        self.earlier_records += records;
        self.intake.start_next_input();
        Ok(())
    }
}

/// Keeping within a budget.
impl Reading<'_> {
    /// Readers call this whenever they have added a step's worth, with no sink left open and a value
    /// in every column for every edge.
    pub fn relieve(&mut self) -> Result<(), Fault> {
        let Some(Overflow { budget, .. }) = self.overflow else {
            if !self.keeps_repeats() {
                self.intake.thin_out();
            }
            return Ok(());
        };
        budget.check_cancelled()?;
        let (rows, records) = (self.intake.vertices(), self.intake.pairs());
        let fields = &self.intake.fields;
        let width = self.keeps_repeats().then_some((fields.count() + self.builders.len()) as u64);
        let mut load = GraphSize { records, rows, width, ..GraphSize::default() };
        Side::BOTH.into_iter().for_each(|side| load.add_names(self.intake.interned(side)));
        let sizes = fields.sizes().chain(self.builders.iter().map(ColumnBuilder::size));
        sizes.for_each(|size| load.add_values(size));
        // The next step must fit too, and a chunk's records are numbered in 32 bits.
        match Footprint::HOLDING.of(&load) >= budget.room() / 4 * 3 || records >= 1 << 30 {
            true => self.hand_over(),
            false => Ok(()),
        }
    }

    /// The number of records in a step, if each has `width` values.
    pub fn step(&self, width: usize) -> usize {
        let record =
            GraphSize { records: 1, rows: 1, width: Some(width as u64), ..GraphSize::default() };
        let most = self.budget().map(|budget| budget.room() / 16 / Footprint::HOLDING.of(&record));
        most.unwrap_or(STEP_VALUES / width.max(1) as u64).clamp(1, STEP_EDGES) as usize
    }

    pub fn budget(&self) -> Option<&Budget<'_>> {
        self.overflow.as_ref().map(|overflow| overflow.budget)
    }

    /// A new file that has no name.
    pub fn temporary_file(&self) -> Result<File, Fault> {
        Ok(match self.budget() {
            Some(budget) => budget.file()?,
            None => tempfile::tempfile()?,
        })
    }

    /// Makes a chunk of what the intake holds.
    pub fn hand_over(&mut self) -> Result<(), Fault> {
        let (keeps_repeats, owner) = (self.keeps_repeats(), self.earlier.len());
        let Some(overflow) = &mut self.overflow else { return Ok(()) };
        let mut intake = take(&mut self.intake);
        self.intake.fields = Fields::new(intake.fields.count());
        let mut columns = take(&mut intake.fields).into_texts()?;
        self.builders.iter_mut().try_for_each(|own| own.take().map(|own| columns.push(own)))?;
        let pairs = intake.pairs();
        let chunk = match keeps_repeats {
            true => intake.finish_with_values(None, Attached { ends: None, columns })?,
            false => intake.finish(None)?,
        };
        overflow.push(&chunk, pairs, owner)?;
        drop(chunk);
        return_freed_memory();
        Ok(())
    }
}
