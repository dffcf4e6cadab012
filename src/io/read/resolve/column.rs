//! The search for one value column's type, and the conversion of its chunks to that type.

use bigc_format::raw::{Cell, Float, Notation};
use bigc_format::{Field, ValueType};

use super::sources::{Origin, SourceColumn, Sources};
use super::types::{changes_meaning, common_types};
use crate::error::excerpt;
use crate::graph::hints;
use crate::graph::values::{Guess, Survey, Typing, cast_key, narrow_to_half};
use crate::graph::{NameKind, end_field_for};
use crate::{Diagnostic, ValueColumn};

/// The resolver calls [`Self::survey`] once with each chunk. Each round then has a [`Self::propose`], a
/// [`Self::check`] of each chunk if that is needed, and a [`Self::conclude`].
pub struct Column {
    pub sources: Sources,
    /// The dataset's column, which is then the only candidate.
    pub target: Option<Field>,
    /// The types that are yet to be tried, the present one first. With none, the type is inferred.
    candidates: Vec<ValueType>,
    /// The spellings of its untyped shares, unless the first candidate is sure to hold them.
    survey: Option<Survey>,
    is_surveyed: bool,
    pub typing: Typing,
    /// A stated type or value that the present candidate cannot hold, in words.
    misfit: Option<String>,
    pub is_settled: bool,
}

impl Column {
    /// Its survey may take `room` bytes.
    pub fn new(sources: Sources, target: Option<Field>, room: usize) -> Self {
        let typing = Typing::usual(ValueType::Text);
        let mut column = Self {
            sources,
            target,
            candidates: Vec::new(),
            survey: None,
            is_surveyed: false,
            typing,
            misfit: None,
            is_settled: false,
        };
        let spellings = column.untyped().map(|own| own.spellings).reduce(NameKind::join);
        let integers = spellings.filter(|&kind| kind != NameKind::Text);
        let integers = integers.map(|kind| end_field_for(String::new(), kind).kind);
        column.candidates = match (&column.target, spellings) {
            (Some(target), _) => vec![target.kind.clone()],
            (_, None) => column.last_candidates(None),
            // Bare numbers have no unit.
            _ if column.has_durations() && column.untyped().any(|own| own.is_filled) => {
                vec![ValueType::Text]
            }
            _ if column.stated_kinds().is_empty() => Vec::from_iter(integers.clone()),
            _ => common_types(&column.stated_kinds()),
        };
        let is_sure =
            |kind: &ValueType| *kind == ValueType::Text || Some(kind) == integers.as_ref();
        let is_sure = matches!(&column.candidates[..], [only] if is_sure(only));
        column.survey = spellings.filter(|_| !is_sure).map(|_| Survey::new(room));
        column
    }

    pub fn needs_survey(&self) -> bool {
        self.survey.is_some() && !self.is_surveyed
    }

    /// Adds a chunk of `file` to the survey.
    pub fn survey(&mut self, file: usize, chunk: &[ValueColumn], records: usize) {
        let source = self.sources.by_file[file].as_ref().filter(|own| !own.is_stated());
        if let Some((source, survey)) = source.zip(self.survey.as_mut()) {
            source.with_values(chunk, records, |values| survey.add(values));
        }
    }

    /// Sets the typing to that of the present candidate.
    pub fn propose(&mut self) {
        if !std::mem::replace(&mut self.is_surveyed, true) {
            self.survey.iter_mut().for_each(Survey::finish);
        }
        let is_json = self.untyped().all(|own| own.origin == Origin::Strings);
        self.typing = match (self.candidates.first(), &self.survey) {
            (Some(kind), Some(survey)) => survey.fit(kind.clone()),
            (Some(kind), None) => self.stated_typing(kind),
            (None, Some(survey)) => {
                survey.infer(if is_json { Guess::Times } else { Guess::Anything })
            }
            (None, None) => unreachable!("only a survey leaves a column without candidates"),
        };
        // Several inputs may lose a type, with a warning. Text has no other, and a dataset takes no loss.
        let kind = &self.typing.kind;
        let changed = self.stated_kinds().into_iter().find(|own| match self.target {
            Some(_) => self.is_filled() && changes_meaning(own, kind),
            None => **own == ValueType::Text && *kind != ValueType::Text,
        });
        self.misfit = changed.map(ValueType::to_string);
    }

    /// Whether only the values can show that the typing holds them.
    pub fn needs_check(&self) -> bool {
        let needs_search = |survey: &Survey| survey.needs_search(&self.typing);
        self.misfit.is_none()
            && (self.sources.iter().any(|own| self.needs_cast(own))
                || self.survey.as_ref().is_some_and(needs_search))
    }

    /// Looks for values in a chunk of `file` that the typing does not hold.
    pub fn check(&mut self, file: usize, chunk: &[ValueColumn], records: usize) {
        let Some(source) = &self.sources.by_file[file] else { return };
        if self.needs_cast(source) && self.misfit.is_none() {
            let ValueColumn { field, dictionary, .. } = &source.column;
            source.with_values(chunk, records, |values| {
                let cells =
                    (0..values.dictionary.count() as u32).map(|c| values.dictionary.cell(c));
                let is_misfit =
                    |&key: &i128| cast_key(&field.kind, &self.typing.kind, key).is_none();
                self.misfit = cells.filter_map(Cell::key).find(is_misfit).map(|key| {
                    let mut value = String::new();
                    dictionary.notation.spell(&field.kind, key, &mut value);
                    format!("{value}, of the type {}", field.kind)
                });
            });
        } else if let Some(survey) = self.survey.as_mut().filter(|_| !source.is_stated()) {
            source.with_values(chunk, records, |values| survey.search(values, &self.typing));
        }
    }

    /// Settles on the typing, or moves on to the next candidate. Returns what the dataset's type cannot
    /// hold, since that has no next.
    pub fn conclude(&mut self) -> Option<String> {
        if self.survey.as_mut().is_some_and(Survey::end_search) {
            return None;
        }
        if self.candidates.is_empty() {
            let are_numbers = self.untyped().all(|own| own.origin == Origin::Numbers);
            if are_numbers && self.survey.as_ref().is_some_and(Survey::has_fortran_exponent) {
                self.candidates = self.last_candidates(Some(&ValueType::Float64));
            } else if self.stated_kinds().is_empty() {
                self.is_settled = true;
            } else {
                self.candidates = self.last_candidates(Some(&self.typing.kind));
            }
            return None;
        }
        let misspelled = || self.survey.as_ref()?.misfit(&self.typing).map(excerpt);
        match self.misfit.clone().or_else(misspelled) {
            None => self.is_settled = true,
            misfit if self.target.is_some() => return misfit,
            Some(_) => drop(self.candidates.remove(0)),
        }
        None
    }

    /// Leaves inferred floats as text if their points seem to set off thousands, and says so.
    pub fn check_points(&mut self, has_commas_nearby: bool) -> Option<Diagnostic> {
        let is_inferred = self.candidates.is_empty() && self.typing.kind == ValueType::Float64;
        let is_of_table = self.untyped().all(|own| own.origin == Origin::Fields);
        let survey = self.survey.as_ref().filter(|_| is_inferred && is_of_table)?;
        let note = format!(
            "the column {} is text, since the point in {} may set off thousands; remove such points \
             to get numbers",
            excerpt(&self.sources.name),
            excerpt(survey.thousands_point(has_commas_nearby)?)
        );
        self.typing = Typing::usual(ValueType::Text);
        Some(Diagnostic::note(note).in_column(&self.sources.name))
    }

    /// Ends the search, and returns the column's field.
    pub fn finish(&mut self) -> Field {
        self.survey = None;
        let mut deciding = self.sources.deciding().map(|own| &own.column.field);
        let first = deciding.next().or(self.target.as_ref()).expect("some file has the column");
        let mut field = self.target.as_ref().unwrap_or(first).clone();
        field.name.clone_from(&self.sources.name);
        field.kind = self.typing.kind.clone();
        field.is_nullable |= self.sources.has_gaps
            || self.sources.iter().any(|own| own.column.field.is_nullable)
            || deciding.clone().any(|own| own.kind != first.kind);
        if self.target.is_none() || self.is_filled() && hints::has(&field, hints::NULL) {
            let is_stale = self.is_filled() && hints::has(first, hints::NULL);
            let is_shared = deciding.all(|own| own.hint == first.hint) && !is_stale;
            field.hint = if is_shared { first.hint.clone() } else { String::new() };
        }
        let is_typeless =
            !self.is_filled() && self.sources.iter().all(|own| own.origin == Origin::Strings);
        if self.target.is_none() && is_typeless && field.kind == ValueType::Text {
            hints::add(&mut field, hints::NULL);
        }
        field
    }

    /// A stated type whose values mean something else in the settled one.
    pub fn lost_type(&self) -> Option<&ValueType> {
        let mut stated = self.stated_kinds().into_iter();
        stated.find(|own| self.is_filled() && changes_meaning(own, &self.typing.kind))
    }

    pub fn has_durations(&self) -> bool {
        self.stated_kinds().iter().any(|kind| matches!(kind, ValueType::Duration(_)))
    }

    /// Whether it holds anything but nulls.
    pub fn is_filled(&self) -> bool {
        self.sources.iter().any(|own| own.is_filled)
    }

    /// Whether an empty field stays a null if the column is text.
    pub fn tells_nulls_apart(&self, field: &Field) -> bool {
        hints::has(field, hints::NULL)
            || self.sources.iter().any(|own| !own.is_stated() && own.has_empty_text)
    }

    /// Takes the column out of a chunk of `file`, as one of `field`.
    pub fn convert(
        &self,
        field: &Field,
        tells_nulls_apart: bool,
        (file, records): (usize, usize),
        chunk: &mut [ValueColumn],
    ) -> ValueColumn {
        let source = self.sources.by_file.get(file).and_then(Option::as_ref);
        let field = field.clone();
        let Some(source) = source.filter(|_| records > 0) else {
            return ValueColumn::nulls(field, self.typing.notation.clone(), records);
        };
        let values = source.take_values(chunk, records);
        match (source.origin, &field.kind) {
            (Origin::Fields, ValueType::Text) => values.into_text(field, tells_nulls_apart),
            (_, ValueType::Text) => values.into_text(field, true),
            // The spelling of a duration does not show its unit.
            (Origin::Stated, _) | (Origin::Bigc, ValueType::Duration(_)) => {
                values.cast(field, &self.typing.notation, false)
            }
            (Origin::Bigc, _) => values.cast(field, &self.typing.notation, true),
            _ => self.typing.column(field, values),
        }
    }

    fn untyped(&self) -> impl Iterator<Item = &SourceColumn> {
        self.sources.iter().filter(|own| !own.is_stated())
    }

    /// The stated types that count. Of those of a column that has only nulls, one is as good as all.
    fn stated_kinds(&self) -> Vec<&ValueType> {
        let stated = self.sources.deciding().filter(|own| own.is_stated());
        let mut fields = Vec::from_iter(stated.map(|own| &own.column.field));
        if !self.is_filled() {
            fields.sort_by_key(|field| hints::has(field, hints::NULL));
            fields.truncate(1);
        }
        let mut kinds = Vec::from_iter(fields.into_iter().map(|field| &field.kind));
        kinds.dedup();
        kinds
    }

    /// The types for the stated ones and the `inferred` one together, and then text, which holds all.
    fn last_candidates(&self, inferred: Option<&ValueType>) -> Vec<ValueType> {
        let mut kinds = self.stated_kinds();
        kinds.extend(inferred);
        [common_types(&kinds), vec![ValueType::Text]].concat()
    }

    /// `kind` in the notation of the largest share that states it.
    fn stated_typing(&self, kind: &ValueType) -> Typing {
        let states_it = |own: &&SourceColumn| own.is_stated() && own.column.field.kind == *kind;
        let stating = self.sources.deciding().filter(states_it);
        let largest = stating.min_by_key(|own| std::cmp::Reverse(own.records));
        let notation = largest.map(|own| own.column.dictionary.notation.clone());
        Typing {
            notation: notation.unwrap_or_else(|| Notation::usual_for(kind)),
            ..Typing::usual(kind.clone())
        }
    }

    fn needs_cast(&self, source: &SourceColumn) -> bool {
        let kind = &self.typing.kind;
        source.is_stated()
            && source.is_filled
            && source.column.field.kind != *kind
            && *kind != ValueType::Text
    }
}

/// A value that the column's type holds, but not the narrower one that its hint gives it in Arrow.
pub fn misfit_of_hint(column: &ValueColumn, sources: &Sources) -> Option<String> {
    let ValueColumn { field, dictionary, .. } = column;
    sources.iter().find(|own| own.column.field.hint != field.hint)?;
    if hints::has(field, hints::HALF) {
        let keys = (0..dictionary.count() as u32).filter_map(|cell| dictionary.cell(cell).key());
        let value = keys.map(f32::from_key).find(|&value| narrow_to_half(value).is_none())?;
        return Some(format!("{value}, as it came from 16-bit floats"));
    }
    let mut texts = dictionary.texts.iter().filter(|_| hints::has(field, hints::UUID));
    texts
        .find(|text| !is_uuid(text))
        .map(|text| format!("{}, as it came from UUIDs", excerpt(text)))
}

fn is_uuid(text: &str) -> bool {
    text.split('-').map(str::len).eq([8, 4, 4, 4, 12])
        && text.bytes().all(|byte| matches!(byte, b'-' | b'0'..=b'9' | b'a'..=b'f'))
}
