//! An input that lies on disk in chunks, and is given out under one schema.

use bigc_format::{Field, Schema};

use super::conform::{check_range, is_kept};
use super::finish::Verdict;
use super::join::{Shares, align};
use super::overflow::Overflow;
use super::{Input, ReadOptions, Reading, Settings, conform};
use crate::error::excerpt;
use crate::graph::values::{Survey, Typing};
use crate::graph::{End, GraphSchema, NameKind};
use crate::spill::{Budget, GraphFile, GraphSize};
use crate::{Diagnostic, Graph, Result, ValueColumn};

/// The surveys of all columns take this share of the room.
const SURVEY_SHARE: u64 = 8;

/// The dataset that an input is added to.
pub struct Target<'t> {
    pub schema: &'t GraphSchema,
    /// Whether it has parts that stay.
    pub is_extended: bool,
}

pub struct Spilled<'a> {
    spool: GraphFile<'a>,
    /// The file that each chunk is of.
    owners: Vec<usize>,
    /// For each file, the number of columns that its chunks hold. Any others are constant.
    own_columns: Vec<usize>,
    columns: Vec<Shares>,
    /// For each column, how a text is taken.
    typings: Vec<Typing>,
    /// The columns that the names must fit, if they are a dataset's.
    target_ends: Option<[Field; 2]>,
    /// What all chunks are made to conform to.
    pub schema: GraphSchema,
    /// At least that of the whole input.
    pub load: GraphSize,
}

impl<'a> Spilled<'a> {
    pub fn read(
        input: Input,
        options: &ReadOptions,
        budget: &'a Budget<'a>,
        target: Option<Target>,
    ) -> Result<(Self, Verdict)> {
        let target = target.filter(|target| target.is_extended).map(|target| target.schema);
        let mut settings = Settings::new(options)?;
        conform::ask_for_values(&mut settings, target)?;
        let (path, mut reading) =
            (input.name, Reading::new(&settings, Some(Overflow::new(budget)?)));
        (input.feed)(&mut reading)?;
        let (_, mut verdict) = reading.close(path.clone()).map_err(|fault| fault.in_file(&path))?;
        let (has_records, report) = (reading.keeps_repeats(), &mut verdict.report);
        let Reading { overflow, earlier, kept_ends, guessed_columns, .. } = reading;
        let Overflow { spool, owners, mut kinds, load, name_doubts, column_doubt, .. } =
            overflow.expect("it was given one");
        report.extend(name_doubts.into_iter().flatten().map(Diagnostic::note));
        report.extend(column_doubt.filter(|_| guessed_columns).map(Diagnostic::note));

        let own_columns = earlier.iter().map(|(_, part)| part.own_columns).collect();
        let parts = earlier.into_iter().map(|(records, part)| (records, part.values));
        let (ends, mut columns) =
            align(parts.collect(), report).map_err(|fault| fault.in_file(&path))?;
        let mut schema = match target {
            Some(target) => {
                columns = conform::columns(columns, ends.as_ref(), load.records > 0, target)?;
                report.extend(
                    conform::join_kinds(&mut kinds, target).into_iter().map(Diagnostic::note),
                );
                target.fields.clone()
            }
            None if has_records => Some(schema_of(ends, kinds, &columns)),
            None => kept_ends.map(|ends| Schema::new(ends, Vec::new())),
        };
        let keeps_repeats = target.map_or(has_records, |target| target.keeps_repeats);
        let target_ends = target.and_then(|target| Some(target.fields.as_ref()?.ends.clone()));
        let spool = spool.under(budget);
        let mut spilled = Self {
            spool,
            owners,
            own_columns,
            columns,
            typings: Vec::new(),
            target_ends,
            schema: GraphSchema::default(),
            load,
        };
        if let Some(schema) = &mut schema {
            spilled.settle(schema, target.is_some(), budget)?;
            let changed = spilled.columns.iter().zip(&schema.values).filter(|_| target.is_none());
            report.extend(changed.filter_map(|(shares, field)| shares.loss(field)));
        }
        spilled.schema = GraphSchema::new(kinds, schema, keeps_repeats);
        spilled.schema.notations = spilled.typings.iter().map(|own| own.notation.clone()).collect();
        Ok((spilled, verdict))
    }

    /// Calls `visit` with each chunk, made to conform to the schema.
    pub fn for_each(&self, mut visit: impl FnMut(Graph) -> Result<()>) -> Result<()> {
        self.spool.for_each(|index, mut chunk| {
            let mut columns = Vec::new();
            for ((shares, typing), field) in
                self.columns.iter().zip(&self.typings).zip(self.schema.values())
            {
                let (field, records) = (field.clone(), chunk.record_count() as usize);
                columns.push(match self.take_share(shares, index, &mut chunk) {
                    None => ValueColumn::nulls(field, records),
                    Some((own, true)) if is_kept(&own.field.kind, &field.kind) => {
                        let column = ValueColumn { field, ..own };
                        let cells = (0..).take(column.dictionary.count());
                        check_range(&column.field, cells.map(|c| column.dictionary.cell(c).key()))?;
                        column.in_notation(&typing.notation).into_owned()
                    }
                    Some((own, _)) => typing.column(field, &own.spellings(), own.cells),
                });
            }
            self.target_ends.iter().try_for_each(|ends| conform::check_names(&chunk, ends))?;
            chunk.table.iter_mut().for_each(|table| table.columns = std::mem::take(&mut columns));
            visit(chunk.conformed(&self.schema))
        })
    }

    /// Tells each column's type, unless that `is_fixed`, and its notation.
    fn settle(&mut self, schema: &mut Schema, is_fixed: bool, budget: &Budget) -> Result<()> {
        let room = budget.room() / SURVEY_SHARE / self.columns.len().max(1) as u64;
        let survey =
            |shares: &Shares| (!shares.are_typed_alike()).then(|| Survey::new(room as usize));
        let mut surveys: Vec<Option<Survey>> = self.columns.iter().map(survey).collect();
        let mut is_open: Vec<bool> = surveys.iter().map(Option::is_some).collect();
        self.pass(&mut surveys, &is_open, |_, survey, share| survey.add(share))?;
        self.typings = self.columns.iter().zip(&schema.values).map(stated_typing).collect();
        while is_open.contains(&true) {
            for (index, survey) in surveys.iter().enumerate().filter(|own| is_open[own.0]) {
                let kind = is_fixed.then_some(&schema.values[index].kind);
                survey.iter().for_each(|survey| self.typings[index] = survey.typing(kind));
            }
            for ((is_open, survey), typing) in is_open.iter_mut().zip(&surveys).zip(&self.typings) {
                *is_open &= survey.as_ref().is_some_and(|survey| survey.leaves_doubt(typing));
            }
            let typings = &self.typings;
            self.pass(&mut surveys, &is_open, |c, survey, share| {
                survey.search(share, &typings[c])
            })?;
            for (is_open, survey) in is_open.iter_mut().zip(&mut surveys) {
                *is_open = survey.as_mut().is_some_and(Survey::take_objections);
            }
        }
        for (index, field) in schema.values.iter_mut().enumerate() {
            let (shares, typing) = (&self.columns[index], &self.typings[index]);
            let refutation = surveys[index].as_ref().and_then(|survey| survey.refutation(typing));
            if let Some(text) = refutation.filter(|_| is_fixed) {
                return Err(conform::misfit(field, &excerpt(text)));
            }
            let may_be_null = |own: &Option<ValueColumn>| {
                own.as_ref().is_none_or(|own| own.field.is_nullable || !own.is_filled())
            };
            field.is_nullable |= surveys[index].is_some()
                || shares
                    .shares
                    .iter()
                    .any(|share| share.records > 0 && may_be_null(&share.column));
            field.kind = typing.kind.clone();
        }
        Ok(())
    }

    /// Shows each survey that `is_open` its column in every chunk.
    fn pass(
        &self,
        surveys: &mut [Option<Survey>],
        is_open: &[bool],
        show: impl Fn(usize, &mut Survey, &ValueColumn),
    ) -> Result<()> {
        if !is_open.contains(&true) {
            return Ok(());
        }
        self.spool.for_each(|index, mut chunk| {
            for (column, survey) in surveys.iter_mut().enumerate().filter(|own| is_open[own.0]) {
                let share = self.take_share(&self.columns[column], index, &mut chunk);
                if let Some((survey, (share, _))) = survey.as_mut().zip(share) {
                    show(column, survey, &share);
                }
            }
            Ok(())
        })
    }

    /// A column of the chunk number `index`, and whether its file states its type.
    fn take_share(
        &self,
        shares: &Shares,
        index: usize,
        chunk: &mut Graph,
    ) -> Option<(ValueColumn, bool)> {
        let (file, records) = (self.owners[index], chunk.record_count() as usize);
        let share = shares.shares.get(file).filter(|_| records > 0)?;
        let mut column = share.column.clone()?;
        if share.place < self.own_columns[file] {
            let own = &mut chunk.columns_mut()[share.place];
            std::mem::swap(&mut own.dictionary, &mut column.dictionary);
            std::mem::swap(&mut own.dictionary.notation, &mut column.dictionary.notation);
            column.cells = std::mem::take(&mut own.cells);
        } else {
            column.cells = vec![0; records];
        }
        Some((column, share.is_typed))
    }
}

/// The schema of an input, but for the types that are yet to be told.
fn schema_of(ends: Option<[End; 2]>, kinds: [NameKind; 2], columns: &[Shares]) -> Schema {
    let field = |shares: &Shares| {
        let mut field = shares.first().field.clone();
        field.hint = shares.hint();
        field
    };
    let fields = End::fields(ends.as_ref(), kinds);
    let mut schema = Schema::new(fields, columns.iter().map(field).collect());
    schema.is_named = ends.is_some();
    schema
}

/// The type of `field`, in the notation of the largest share.
fn stated_typing((shares, field): (&Shares, &Field)) -> Typing {
    let stated = shares.shares.iter().rev().filter_map(|s| Some((s.records, s.column.as_ref()?)));
    let stated = stated.filter(|(_, column)| column.field.kind == field.kind);
    let mut typing = Typing::usual(field.kind.clone());
    if let Some((_, largest)) = stated.max_by_key(|&(records, _)| records) {
        typing.notation = largest.dictionary.notation.clone();
    }
    typing
}
