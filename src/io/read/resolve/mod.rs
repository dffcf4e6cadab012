//! The schema resolver: one schema for all files of an input, and for the dataset that it joins.
//!
//! Columns are matched by name. Each then tries candidate types until one holds all its values exactly:
//! the dataset's type; or else those that the files state, what the fields of text suggest, and last
//! text. The values come in *chunks*, each some records of one file, from memory or from disk.

mod column;
mod sources;
mod target;
mod types;

use bigc_format::{Field, Schema, Side};

use self::column::{Column, misfit_of_hint};
pub use self::sources::{FileColumns, Origin, SourceColumn};
use self::sources::{Sources, align};
pub use self::target::Target;
use self::target::{check_names, misfit, takes_names};
use super::columns::DEFAULT_LABELS;
use crate::error::{Fault, excerpt};
use crate::graph::hints;
use crate::graph::{End, GraphSchema, NameKind};
use crate::{Diagnostic, Graph, Report, Result, ValueColumn};

/// Gets a chunk's file, its value columns and its number of records.
pub type VisitChunk<'v> = dyn FnMut(usize, &[ValueColumn], usize) + 'v;

/// An input that has been read, as the resolver sees it.
pub struct Unresolved<'a> {
    pub files: Vec<FileColumns>,
    /// Whether every record counts. If not, it is a set of pairs.
    pub keeps_repeats: bool,
    /// Whether even a set of pairs keeps the names and types of its two columns.
    pub keeps_ends: bool,
    /// Goes through all chunks.
    pub scan: &'a dyn Fn(&mut VisitChunk) -> Result<()>,
    /// The bytes that samples of the fields may take.
    pub room: usize,
}

pub struct Resolver {
    keeps_repeats: bool,
    keeps_ends: bool,
    /// Whether each file has any.
    has_records: Vec<bool>,
    ends: Option<[End; 2]>,
    columns: Vec<Column>,
    /// For each column, its field and whether an empty field of text is a null.
    fields: Vec<(Field, bool)>,
    /// The schema of the dataset that it must fit, and whether that is extended.
    target: Option<(GraphSchema, bool)>,
}

impl Resolver {
    /// Settles the value columns.
    pub fn new(
        input: Unresolved,
        mut target: Option<Target>,
        report: &mut Report,
    ) -> Result<Self, Fault> {
        let Unresolved { files, keeps_repeats, keeps_ends, scan, room } = input;
        let has_records = Vec::from_iter(files.iter().map(|file| file.records > 0));
        let (ends, mut sources) = align(files, report)?;
        if let Some(dataset) = target {
            match dataset.match_columns(ends.as_ref(), &sources) {
                _ if !dataset.is_extended && keeps_repeats != dataset.schema.keeps_repeats => {
                    target = None;
                }
                _ if !has_records.contains(&true) && ends.is_none() => {
                    let names = dataset.schema.values().iter().map(|field| field.name.clone());
                    sources = names.map(Sources::none).collect();
                }
                Ok(order) => {
                    let mut unmatched = Vec::from_iter(sources.into_iter().map(Some));
                    sources =
                        order.into_iter().filter_map(|index| unmatched[index].take()).collect();
                }
                Err(refusal) if dataset.is_extended => return Err(refusal.into()),
                Err(_) => target = None,
            }
        }
        let mut columns = settle_types(sources, target, scan, room)?;
        let has_commas = columns.iter().any(|column| column.typing.notation.has_decimal_comma);
        let mut fields = Vec::new();
        for column in &mut columns {
            report.extend(column.check_points(has_commas));
            let mut field = column.finish();
            // The dataset's older records have no value in a new column.
            field.is_nullable |=
                target.is_some_and(|own| fields.len() >= own.schema.values().len());
            report.extend(loss_of_type(column, &field)?);
            let tells_nulls_apart = column.tells_nulls_apart(&field);
            fields.push((field, tells_nulls_apart));
        }
        let keeps_repeats = target.map_or(keeps_repeats, |target| target.schema.keeps_repeats);
        let target = target.map(|target| (target.schema.clone(), target.is_extended));
        Ok(Self { keeps_repeats, keeps_ends, has_records, ends, columns, fields, target })
    }

    /// The schema of the input, whose names turned out to be of these `kinds`.
    pub fn schema(&self, kinds: [NameKind; 2], report: &mut Report) -> Result<GraphSchema> {
        let values = self.fields.iter().map(|(field, _)| field.clone()).collect();
        let mut fields = Schema::new(End::fields(self.ends.as_ref(), kinds), values);
        fields.is_named = self.ends.is_some();
        let labels = self.ends.as_ref().map(|ends| ends.each_ref().map(End::name));
        let labels = labels.filter(|&labels| labels != DEFAULT_LABELS);
        let has_fields = self.keeps_repeats || self.keeps_ends && fields.is_named;
        let mut schema = GraphSchema {
            name_kinds: kinds,
            side_labels: labels.filter(|_| !has_fields).map(|labels| labels.map(String::from)),
            fields: has_fields.then(|| fields.clone()),
            notations: self.columns.iter().map(|column| column.typing.notation.clone()).collect(),
            keeps_repeats: self.keeps_repeats,
            order: None,
        };
        let Some((target, is_extended)) = &self.target else { return Ok(schema) };
        schema.side_labels = target.side_labels.clone().or(schema.side_labels);
        for side in Side::BOTH {
            schema.name_kinds[side] = kinds[side].join(target.name_kinds[side]);
            let becomes_text = schema.name_kinds[side] == NameKind::Text
                && target.name_kinds[side] != NameKind::Text;
            if becomes_text && *is_extended {
                let note =
                    format!("the dataset's {side} names were integers, and now sort as text");
                report.push(Diagnostic::note(note));
            }
        }
        let Some(known) = &target.fields else {
            schema.fields.take_if(|_| *is_extended);
            return Ok(schema);
        };
        fields.is_named = known.is_named;
        for side in Side::BOTH {
            let own = self.ends.as_ref().map(|ends| &ends[side]);
            let is_taken = !self.has_records.contains(&true)
                || takes_names(&known.ends[side], own, kinds[side]);
            match own {
                _ if !is_taken && !is_extended => {
                    fields.ends[side].name.clone_from(&known.ends[side].name);
                }
                Some(End::Typed(own)) if !is_taken => {
                    return Err(misfit(&known.ends[side], &own.kind));
                }
                _ => fields.ends[side].clone_from(&known.ends[side]),
            }
        }
        Ok(GraphSchema { fields: Some(fields), side_labels: None, ..schema })
    }

    pub fn has_records(&self, file: usize) -> bool {
        self.has_records[file]
    }

    /// Whether `file` has all value columns, in their order.
    pub fn is_in_place(&self, file: usize) -> bool {
        let is_in_place = |(place, column): (usize, &Column)| {
            column
                .sources
                .by_file
                .get(file)
                .and_then(Option::as_ref)
                .is_some_and(|own| own.is_at(place))
        };
        self.columns.iter().enumerate().all(is_in_place)
    }

    /// Whether it has more columns than its dataset.
    pub fn adds_columns(&self) -> bool {
        self.target.as_ref().is_some_and(|(schema, _)| schema.values().len() < self.columns.len())
    }

    /// The value columns of a chunk of `file` in their settled types. It takes them out of `chunk`.
    pub fn convert(
        &self,
        file: usize,
        chunk: &mut [ValueColumn],
        records: usize,
    ) -> Vec<ValueColumn> {
        let convert = |(column, (field, tells_nulls_apart)): (&Column, &(Field, bool))| {
            column.convert(field, *tells_nulls_apart, (file, records), chunk)
        };
        self.columns.iter().zip(&self.fields).map(convert).collect()
    }

    /// Refuses a converted chunk whose names or values are past what the dataset's columns hold.
    pub fn check(&self, chunk: &Graph, schema: &GraphSchema) -> Result<()> {
        let Some(fields) = schema.fields.as_ref().filter(|_| self.target.is_some()) else {
            return Ok(());
        };
        check_names(chunk, &fields.ends)?;
        for (values, column) in chunk.columns().iter().zip(&self.columns) {
            if let Some(value) = misfit_of_hint(values, &column.sources) {
                return Err(misfit(&values.field, &value));
            }
        }
        Ok(())
    }
}

/// Finds the type of each column. All columns share each pass over the chunks.
fn settle_types(
    sources: Vec<Sources>,
    target: Option<Target>,
    scan: &dyn Fn(&mut VisitChunk) -> Result<()>,
    room: usize,
) -> Result<Vec<Column>> {
    let room = room / sources.len().max(1);
    let is_all_null = |index| target.map_or(Ok(false), |target| (target.is_all_null)(index));
    let mut columns = Vec::new();
    for (index, mut sources) in sources.into_iter().enumerate() {
        let mut field = target.and_then(|target| target.schema.values().get(index).cloned());
        if let Some(known) = &field {
            sources.name.clone_from(&known.name);
            let is_filled = sources.iter().any(|source| source.is_filled);
            if is_filled && hints::has(known, hints::NULL) && is_all_null(index)? {
                field = None;
            }
        }
        columns.push(Column::new(sources, field, room));
    }
    while columns.iter().any(|column| !column.is_settled) {
        pass(&mut columns, scan, Column::needs_survey, Column::survey)?;
        columns.iter_mut().filter(|column| !column.is_settled).for_each(Column::propose);
        pass(&mut columns, scan, Column::needs_check, Column::check)?;
        for (index, column) in columns.iter_mut().enumerate().filter(|own| !own.1.is_settled) {
            match column.conclude().zip(column.target.as_ref()) {
                None => {}
                Some(_) if is_all_null(index)? => {
                    let sources = std::mem::replace(&mut column.sources, Sources::none("".into()));
                    *column = Column::new(sources, None, room);
                }
                Some((what, field)) => return Err(misfit(field, &what)),
            }
        }
    }
    Ok(columns)
}

/// Shows every chunk to the unsettled columns that need it.
fn pass(
    columns: &mut [Column],
    scan: &dyn Fn(&mut VisitChunk) -> Result<()>,
    needs_it: fn(&Column) -> bool,
    show: fn(&mut Column, usize, &[ValueColumn], usize),
) -> Result<()> {
    let mut open =
        Vec::from_iter(columns.iter_mut().filter(|own| !own.is_settled && needs_it(own)));
    if open.is_empty() {
        return Ok(());
    }
    scan(&mut |file, chunk, records| {
        open.iter_mut().filter(|_| records > 0).for_each(|own| show(own, file, chunk, records));
    })
}

/// Durations would become bare numbers in different units, so they are refused.
fn loss_of_type(column: &Column, field: &Field) -> Result<Option<Diagnostic>, Fault> {
    let Some(own) = column.lost_type() else { return Ok(None) };
    let name = excerpt(&field.name);
    if column.has_durations() {
        return Err(Fault::new(format!(
            "the parts disagree on the type of the column {name}, and no unit of duration holds all \
             its values; convert them to one, or list the other columns in `values = A,B`"
        )));
    }
    let kind = &field.kind;
    let loss = format!(
        "the type {own} of the column {name} not stored: the parts disagree, so it is {kind}"
    );
    Ok(Some(Diagnostic::loss(loss).in_column(&field.name)))
}
