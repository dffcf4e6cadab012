//! What each file has of the value columns, and which of those are the same column.

use bigc_format::Name;
use bigc_format::raw::Dictionary;

use crate::error::{Fault, excerpt};
use crate::graph::values::{check_value_count, single_field};
use crate::graph::{End, NameKind};
use crate::{Diagnostic, Report, ValueColumn};

/// What a file says about the type of a column.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// It states the type.
    Stated,
    /// A bigc file, which states the type and how each value was spelled. All that follow are untyped.
    Bigc,
    /// Fields of a table. In a column of text, an empty one is the empty text, unless others are `""`.
    Fields,
    /// Fields that have a word for null, as in JSON and in Hive's folder names.
    FieldsOrNulls,
    /// The same, if all are JSON's strings.
    Strings,
    /// Fields that the format says are numbers.
    Numbers,
}

/// One file's share of a value column.
pub struct SourceColumn {
    /// Its field and its notation. Only a constant has its value here too.
    pub column: ValueColumn,
    pub origin: Origin,
    /// Its index in the file's chunks. A constant has none.
    place: Option<usize>,
    pub records: u64,
    /// Whether it holds anything but nulls.
    pub is_filled: bool,
    pub has_empty_text: bool,
    /// Whether the fields of an untyped column are plain integers, and of which kind.
    pub spellings: NameKind,
}

impl SourceColumn {
    /// The column at `place` in a file's chunks, of which `first` is the first.
    fn new(first: &ValueColumn, place: usize) -> Self {
        let notation = first.dictionary.notation.clone();
        Self {
            column: ValueColumn::new(first.field.clone(), notation, &[], Vec::new()),
            origin: Origin::Stated,
            place: Some(place),
            records: 0,
            is_filled: false,
            has_empty_text: false,
            spellings: NameKind::Natural,
        }
    }

    /// A column that has `text` for all the file's records.
    pub fn constant(name: String, text: Option<&str>) -> Self {
        let mut column = single_field(text);
        column.field.name = name;
        let mut source = Self::new(&column, 0);
        source.observe(&column);
        Self { column, origin: Origin::FieldsOrNulls, place: None, ..source }
    }

    fn observe(&mut self, chunk: &ValueColumn) {
        self.records += chunk.cells.len() as u64;
        self.is_filled |= chunk.is_filled();
        self.has_empty_text |= chunk.dictionary.texts.iter().next() == Some("");
        self.spellings = self.spellings.join(kind_of_spellings(&chunk.dictionary));
    }

    /// Whether it is the column at `place` of its file.
    pub fn is_at(&self, place: usize) -> bool {
        self.place == Some(place)
    }

    pub fn name(&self) -> &str {
        &self.column.field.name
    }

    pub fn is_stated(&self) -> bool {
        matches!(self.origin, Origin::Stated | Origin::Bigc)
    }

    /// Lends its values among the `columns` of a chunk of so many `records`.
    pub fn with_values(
        &self,
        columns: &[ValueColumn],
        records: usize,
        visit: impl FnOnce(&ValueColumn),
    ) {
        match self.place {
            Some(place) => visit(&columns[place]),
            None => visit(&self.take_values(&mut [], records)),
        }
    }

    /// Takes those values out, and gives them the field and the notation that a chunk on disk lacks.
    pub fn take_values(&self, columns: &mut [ValueColumn], records: usize) -> ValueColumn {
        let mut column = self.column.clone();
        match self.place {
            Some(place) => {
                let notation = column.dictionary.notation;
                column.dictionary =
                    Dictionary { notation, ..std::mem::take(&mut columns[place].dictionary) };
                column.cells = std::mem::take(&mut columns[place].cells);
            }
            None => column.cells = vec![0; records],
        }
        column
    }
}

fn kind_of_spellings(dictionary: &Dictionary) -> NameKind {
    let kind = |&key: &i128| match u64::try_from(key) {
        Ok(number) => NameKind::ending_in(Some(Name::Unsigned(number))),
        Err(_) => NameKind::Signed,
    };
    let extremes = dictionary.keys.first().into_iter().chain(dictionary.keys.last());
    match dictionary.keys.len() == dictionary.count() {
        true => extremes.map(kind).fold(NameKind::Natural, NameKind::join),
        false => NameKind::Text,
    }
}

/// The columns of one file.
#[derive(Default)]
pub struct FileColumns {
    pub records: u64,
    /// Those of the left and the right names, if it names its columns.
    pub ends: Option<[End; 2]>,
    pub values: Vec<SourceColumn>,
}

impl FileColumns {
    /// Takes note of the value columns of one chunk.
    pub fn observe(&mut self, chunk: &[ValueColumn]) {
        for (place, column) in chunk.iter().enumerate() {
            if place == self.values.len() {
                self.values.push(SourceColumn::new(column, place));
            }
            self.values[place].observe(column);
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.ends.iter().flatten().any(|end| end.name() == name)
            || self.values.iter().any(|source| source.name() == name)
    }
}

/// One value column of the whole input.
pub struct Sources {
    pub name: String,
    /// Each file's share. Its records are null where it has none.
    pub by_file: Vec<Option<SourceColumn>>,
    /// Whether some file with records has no share.
    pub has_gaps: bool,
}

impl Sources {
    /// A column that no file has, since there are no records.
    pub fn none(name: String) -> Self {
        Self { name, by_file: Vec::new(), has_gaps: false }
    }

    pub fn iter(&self) -> impl Iterator<Item = &SourceColumn> + Clone {
        self.by_file.iter().flatten()
    }

    /// The shares that have a say in the type. A share with only nulls has none, unless all are so:
    /// writers give it a type of its own.
    pub fn deciding(&self) -> impl Iterator<Item = &SourceColumn> + Clone {
        let is_filled = self.iter().any(|source| source.is_filled);
        self.iter().filter(move |source| source.is_filled || !is_filled)
    }
}

/// Matches the columns of all files by name, or by position in a file that names none. Returns the ends
/// of the first file that names them too. Files with no records do not count, unless all are so.
pub fn align(
    mut files: Vec<FileColumns>,
    report: &mut Report,
) -> Result<(Option<[End; 2]>, Vec<Sources>), Fault> {
    let has_records = files.iter().any(|file| file.records > 0);
    for (index, file) in files.iter_mut().enumerate() {
        if file.records == 0 && (has_records || index > 0) {
            *file = FileColumns::default();
        }
    }
    let leader = files.iter().position(|file| file.ends.is_some());
    let leader = leader.or(files.iter().position(|file| file.records > 0)).unwrap_or(0);
    let mut names: Vec<String> = files
        .get(leader)
        .iter()
        .flat_map(|file| &file.values)
        .map(|own| own.name().into())
        .collect();
    for FileColumns { ends, values, .. } in &mut files {
        if ends.is_none() && values.len() == names.len() {
            for (source, name) in values.iter_mut().zip(&names) {
                source.column.field.name.clone_from(name);
            }
        }
        // A name may stand for several columns.
        let mut unmatched = names.clone();
        for source in values {
            match unmatched.iter().position(|known| known == source.name()) {
                Some(index) => drop(unmatched.remove(index)),
                None => names.push(source.name().into()),
            }
        }
        check_value_count(names.len())?;
    }
    let ends = files.get_mut(leader).and_then(|file| file.ends.take());
    let gather = |name: String| {
        let take = |file: &mut FileColumns| {
            let index = file.values.iter().position(|source| source.name() == name)?;
            Some(file.values.remove(index))
        };
        let by_file: Vec<_> = files.iter_mut().map(take).collect();
        let has_gaps =
            files.iter().zip(&by_file).any(|(file, own)| file.records > 0 && own.is_none());
        if has_gaps {
            let column = excerpt(&name);
            let note = format!("some parts lack the column {column}, so it is null for their rows");
            report.push(Diagnostic::note(note).in_column(&name));
        }
        Sources { name, by_file, has_gaps }
    };
    Ok((ends, names.into_iter().map(gather).collect()))
}
