//! What the readers of all formats work with: one graph, fed from one file or from many.

use std::borrow::Cow;
use std::mem::take;

use bigc_format::Field;

use super::ambiguity::{Ambiguity, Weight};
use super::chunks::ChunkFile;
use super::columns::{DEFAULT_LABELS, Wanted, borrowed};
use super::first_table::FirstTable;
use super::left_out::LeftOut;
use super::options::ReadOptions;
use super::order::{FileOrder, add_positions, plain_forms};
use super::partitions::{Partition, partitions_of};
use super::resolve::{FileColumns, Origin, SourceColumn, Target};
use super::settings::Settings;
use super::tables::TableSource;
use crate::error::{Fault, excerpt};
use crate::graph::extras::{Attachments, compressed};
use crate::graph::values::{Fields, ValueTable};
use crate::graph::{End, Graph, Intake, Shape};
use crate::{ColumnBuilder, Diagnostic, DiagnosticKind, Format, Report, ValueColumn};

/// Past this many, the notes on many files repeat each other.
const MOST_NOTES: usize = 24;

pub struct Reading<'a> {
    pub settings: &'a Settings,
    /// The dataset that the input is written to, if there is one already.
    pub target: Option<Target<'a>>,
    pub intake: Intake,
    /// The value columns of a file that states their types.
    pub builders: Vec<ColumnBuilder>,
    /// `None` if all is held in memory.
    pub chunks: Option<ChunkFile<'a>>,
    /// The largest dictionary of any decompressor so far. A chunk has that much less room.
    pub dictionary_bytes: u64,
    /// The file that is being read.
    pub file: InputFile,
    pub earlier: Vec<InputFile>,
    pub earlier_records: u64,
    /// The partitions in the path of the present input. They hold for each of its files.
    pub outer_partitions: Vec<Partition>,
    /// The names of the left and the right column in the first file that had any.
    pub side_labels: Option<[String; 2]>,
    /// The same for the first bigc file. Other files need not have them.
    pub graph_labels: Option<[String; 2]>,
    pub first_table: Option<FirstTable>,
    /// Whether the first two of several columns were taken for want of a choice.
    pub guessed_columns: bool,
    /// Whether even a set of pairs keeps the names and types of its two columns.
    pub keeps_ends: bool,
    /// The formats of the files so far, in words.
    pub formats: Vec<String>,
    pub left_out: LeftOut,
    /// The options that no file so far has heeded.
    pub ignored: Vec<Diagnostic>,
    /// What the report has, before any file was named in it.
    said: Vec<Diagnostic>,
    pub report: Report,
    pub keeps_order: bool,
    /// Whether there are several inputs.
    pub has_more_inputs: bool,
    pub tables: [Option<TableSource>; 2],
    pub attachments: Attachments,
}

/// What one file gives besides its edges.
#[derive(Default)]
pub struct InputFile {
    /// Its path, if it is one of several.
    pub name: Option<String>,
    /// Whether it was found beside the others, so that it must be laid out like them.
    pub is_of_table: bool,
    pub shape: Option<Shape>,
    /// Whether its names are only the positions of rows and columns.
    pub is_matrix: bool,
    /// The shape of a matrix that came as a graph, and so has all its vertices already.
    pub graph_shape: Option<Shape>,
    pub order: FileOrder,
    /// The forms of its records, unless they are on disk.
    pub forms: Option<ValueColumn>,
    pub columns: FileColumns,
    /// Its value columns, unless they are on disk.
    pub values: Vec<ValueColumn>,
    /// Whether it has values that are kept without being asked for.
    pub insists_on_values: bool,
    /// Whether its pairs may be in other files too with nothing lost, as in a dataset.
    pub is_of_union: bool,
    /// Those between the input's path and the file.
    partitions: Vec<Partition>,
}

impl<'a> Reading<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        Self {
            settings,
            target: None,
            intake: Intake::default(),
            builders: Vec::new(),
            chunks: None,
            dictionary_bytes: 0,
            file: InputFile::default(),
            earlier: Vec::new(),
            earlier_records: 0,
            outer_partitions: Vec::new(),
            side_labels: None,
            graph_labels: None,
            first_table: None,
            guessed_columns: false,
            keeps_ends: false,
            formats: Vec::new(),
            left_out: LeftOut::default(),
            ignored: Vec::new(),
            said: Vec::new(),
            report: Report::default(),
            keeps_order: settings.keep_order,
            has_more_inputs: false,
            tables: [None, None],
            attachments: Attachments::new(),
        }
    }

    /// A reading with the tables and the attachments of `options`.
    pub fn with_extras(settings: &'a Settings, options: &ReadOptions) -> Self {
        let attachments = options.attachments.iter();
        Self {
            #[cfg(feature = "parquet")]
            tables: options.tables.clone().map(|table| table.map(TableSource::Given)),
            attachments: attachments
                .map(|(name, bytes)| (name.clone(), compressed(bytes)))
                .collect(),
            ..Self::new(settings)
        }
    }

    /// The number of records of this file so far.
    pub fn records(&self) -> u64 {
        let on_disk = self.chunks.as_ref().map_or(0, |chunks| chunks.pairs);
        on_disk + self.intake.pairs() - self.earlier_records
    }

    /// Whether every row is a record, as far as is known yet.
    pub fn keeps_repeats(&self) -> bool {
        let mut files = self.earlier.iter().chain([&self.file]);
        self.settings.values.is_some()
            || self.keeps_order
            || files.any(|file| file.insists_on_values)
    }

    /// Announces a file that is one part of a table. `path` has slashes between its folders.
    pub fn start_table_part(&mut self, path: &str) -> Result<(), Fault> {
        let partitions = partitions_of(path);
        let are_sides_open = self.settings.columns.is_none() && self.dataset_labels().is_none();
        if let Some(Partition { name, .. }) = partitions.first().filter(|_| are_sides_open) {
            return Err(Fault::new(format!(
                "the column {} is in folder names, not in the files; name two other columns with \
                 `columns`, or write the table without partitions",
                excerpt(name)
            )));
        }
        let name = Some(path.into());
        self.file = InputFile { name, is_of_table: true, partitions, ..InputFile::default() };
        Ok(())
    }

    /// Records the format that the file turned out to have.
    pub fn found(&mut self, format: Format, description: impl Into<String>) -> Result<(), Fault> {
        use Format::{Docs, Mtx, Npz};
        self.file.is_matrix = matches!(format, Mtx | Npz | Docs);
        self.describe(Some(format), description.into())
    }

    pub fn found_bigc(&mut self, description: &str) -> Result<(), Fault> {
        self.describe(None, description.into())
    }

    fn describe(&mut self, format: Option<Format>, description: String) -> Result<(), Fault> {
        if !self.formats.contains(&description) {
            self.formats.push(description);
        }
        // An option is ignored only if no file heeds it.
        let ignored = self.settings.ignored_by(format);
        match self.earlier.is_empty() {
            true => self.ignored = ignored,
            false => self.ignored.retain(|old| ignored.iter().any(|new| new.option == old.option)),
        }
        self.settings.check_for(format)
    }

    /// Adds a note or a loss to the report, unless an earlier file gave the same.
    pub fn say(&mut self, diagnostic: Diagnostic) {
        let is_one_too_many = diagnostic.kind == DiagnosticKind::Note
            && self.file.name.is_some()
            && self.report.notes.len() >= MOST_NOTES;
        if !is_one_too_many && !self.said.contains(&diagnostic) {
            self.said.push(diagnostic.clone());
            self.report.push(match &self.file.name {
                Some(name) => diagnostic.in_file(name),
                None => diagnostic,
            });
        }
    }

    pub fn note(&mut self, note: impl Into<String>) {
        self.say(Diagnostic::note(note));
    }

    /// Makes a note, a loss or a refusal of each ambiguity that no option has settled.
    pub fn weigh(&mut self, found: impl IntoIterator<Item = Ambiguity>) -> Result<(), Fault> {
        let settings = self.settings;
        for ambiguity in found.into_iter().filter(|own| own.is_open(settings)) {
            let Ambiguity { question, weight, line, text } = ambiguity;
            let mut diagnostic = match weight {
                Weight::Slight => Diagnostic::note(text),
                Weight::DropsRows => Diagnostic::loss(text),
                Weight::Even => return Err(Fault::Data { line, cause: text }),
            };
            diagnostic.line = line;
            self.say(diagnostic.about_option(question.option()));
        }
        Ok(())
    }

    fn partitions(&self) -> impl Iterator<Item = &Partition> {
        self.outer_partitions.iter().chain(&self.file.partitions)
    }

    pub fn is_partition(&self, column: &str) -> bool {
        self.partitions().any(|own| own.name == column)
    }

    /// The value columns that are asked of the file itself.
    pub fn wanted(&self) -> Option<Wanted> {
        let mut wanted = self.settings.values.clone();
        if let Some(Wanted::These(columns)) = &mut wanted {
            columns.retain(|column| !self.is_partition(column));
        }
        wanted
    }

    /// The names of the value columns that were asked for, or else of those that the dataset has.
    pub fn expected_values(&self) -> Vec<&str> {
        match (&self.settings.values, self.dataset_labels().and(self.target)) {
            (Some(Wanted::These(columns)), _) => borrowed(columns),
            (_, Some(target)) => target.schema.values().iter().map(|field| &*field.name).collect(),
            _ => Vec::new(),
        }
    }

    /// What the dataset calls its two sides.
    pub fn dataset_labels(&self) -> Option<[&'a str; 2]> {
        self.target?.schema.labels()
    }

    /// Which of the columns with these `labels` are kept as values.
    pub fn kept_beside(&self, ends: [usize; 2], labels: &[&str]) -> Result<Vec<usize>, Fault> {
        self.wanted().map_or(Ok(Vec::new()), |wanted| wanted.locate(labels, ends))
    }

    /// Which of the `values` of a format with fixed columns are kept. They follow the two ends.
    pub fn kept_among(&self, values: &[&str]) -> Result<Vec<usize>, Fault> {
        let kept = self.kept_beside([0, 1], &[&DEFAULT_LABELS, values].concat())?;
        Ok(kept.into_iter().map(|column| column - 2).collect())
    }

    /// Makes the sinks take `count` fields of text with each edge.
    pub fn expect_fields(&mut self, count: usize) {
        self.intake.fields = Fields::new(count);
    }

    /// Makes the file's columns of the fields that the sinks took, with these `names`.
    pub fn keep_fields(
        &mut self,
        ends: Option<[String; 2]>,
        names: Vec<String>,
    ) -> Result<&mut Vec<SourceColumn>, Fault> {
        self.keep_values()?;
        let columns = &mut self.file.columns;
        columns.ends = ends.map(|ends| ends.map(End::Named));
        for (source, name) in columns.values.iter_mut().zip(names) {
            source.column.field.name = name;
            source.origin = Origin::Fields;
        }
        Ok(&mut columns.values)
    }

    /// Makes the file's columns of what the [`Self::builders`] took.
    pub fn keep_built(&mut self, ends: Option<[Field; 2]>) -> Result<(), Fault> {
        self.file.columns.ends = ends.map(|ends| ends.map(End::Typed));
        self.keep_values()
    }

    fn keep_values(&mut self) -> Result<(), Fault> {
        if self.chunks.is_some() {
            self.spill()?;
        } else {
            let mut values = self.take_values()?;
            self.file.forms = self.take_forms(&mut values, self.records());
            self.file.columns.observe(&values);
            self.file.values = values;
        }
        self.file.order.has_forms = false;
        self.builders.clear();
        self.expect_fields(0);
        Ok(())
    }

    /// Takes a graph that is all or some of the file.
    pub fn add_graph(&mut self, mut graph: Cow<Graph>, keeps_isolated: bool) -> Result<(), Fault> {
        if let Some(table) = graph.table.as_ref().filter(|table| table.is_named) {
            let [left, right] = table.ends.each_ref().map(|field| &*field.name);
            if left != right && self.known_labels() == Some([right, left]) {
                graph = Cow::Owned(graph.transposed());
            } else if self.known_labels().is_none() {
                self.graph_labels = Some([left.into(), right.into()]);
            }
        }
        self.file.columns.observe(graph.columns());
        let named = graph.table.as_ref().filter(|table| table.is_named);
        self.file.columns.ends = named.map(|table| table.ends.clone().map(End::Typed));
        if self.keeps_order && self.chunks.is_some() {
            let forms = plain_forms(graph.record_count() as usize);
            let ends = End::fields(None, graph.kinds());
            let table =
                graph.to_mut().table.get_or_insert(ValueTable::new(ends, false, Vec::new()));
            add_positions(&mut table.columns, forms);
        }
        match &mut self.chunks {
            Some(chunks) => chunks.push(&graph, graph.record_count(), self.earlier.len())?,
            None => {
                self.intake.add_graph(&graph, keeps_isolated)?;
                self.file.values =
                    graph.into_owned().table.map_or(Vec::new(), |table| table.columns);
            }
        }
        Ok(())
    }

    /// Closes the file that was being read.
    pub fn end_file(&mut self) -> Result<(), Fault> {
        self.spill()?;
        let records = self.records();
        let partitions = Vec::from_iter(self.partitions().cloned());
        let mut file = take(&mut self.file);
        let mut lost = Vec::new();
        for Partition { name, value } in partitions {
            let is_kept = match &self.settings.values {
                Some(Wanted::These(columns)) => columns.contains(&name),
                other => other.is_some(),
            };
            match is_kept {
                // Polars writes the column into the files too.
                _ if file.columns.has(&name) => {}
                true => file.columns.values.push(SourceColumn::constant(name, value.as_deref())),
                false => lost.push(name),
            }
        }
        if !lost.is_empty() {
            self.left_out.add_columns(records, &borrowed(&lost));
        }
        self.left_out.end_file();
        file.columns.records = records;
        self.earlier.push(file);
        self.earlier_records += records;
        self.intake.start_next_input();
        Ok(())
    }
}
