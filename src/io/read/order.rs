//! Keeps the order of an input's records, and settles one layout for all its files.

use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::Reading;
use super::resolve::Resolver;
use crate::graph::GraphSchema;
use crate::graph::input_order::{Form, InputLayout, InputOrder, RunNumbering, SortColumn};
use crate::graph::input_order::{TextLayout, form_column, position_column, without_templates};
#[cfg(feature = "parquet")]
use crate::io::arrow::InputSchema;
use crate::{Diagnostic, Graph, Report, ValueColumn};

/// What one file has to say of its order.
#[derive(Default)]
pub struct FileOrder {
    pub layout: InputLayout,
    /// Whether its reader gives a form for each record, as a field or a column after the values.
    pub has_forms: bool,
    /// Whether it is text that any encoding spells alike.
    is_ascii: bool,
    /// Whether any of its records lacks a name.
    has_incomplete: bool,
}

/// What the order of all files comes to.
pub struct SettledOrder {
    layout: InputLayout,
    /// For each file, whether its lines fit that layout.
    keeps_templates: Vec<bool>,
    has_incomplete: bool,
    /// That of the dataset that the input joins.
    key: Option<Vec<SortColumn>>,
}

impl Reading<'_> {
    /// Notes where the `ends` stand among the `kept` columns of a table.
    pub fn place_ends(&mut self, ends: [usize; 2], kept: &[usize]) {
        let place = |end: usize| kept.iter().chain(&ends).filter(|&&own| own < end).count();
        self.file.order.layout.end_places = ends.map(place);
        self.file.order.has_forms = self.keeps_order;
    }

    /// Makes the sinks take the `kept` fields of text with each edge. If the order is kept, they take
    /// its form too, and this returns the number of that field.
    pub fn expect_records(&mut self, ends: [usize; 2], kept: &[usize]) -> Option<usize> {
        self.place_ends(ends, kept);
        self.expect_fields(kept.len() + usize::from(self.keeps_order));
        self.keeps_order.then_some(kept.len())
    }

    /// Takes what surrounds the records of a CSV or TSV, or says that it will not come back.
    pub fn keep_text(
        &mut self,
        mut layout: Option<TextLayout>,
        encoding: Option<&'static Encoding>,
        has_lost_lines: bool,
    ) {
        let mut lose = |loss: &str| self.say(Diagnostic::loss(loss).about_option("keep_order"));
        match (&mut layout, encoding.unwrap_or(UTF_8)) {
            (None, _) => lose(
                "the quotes, line ends and comments not stored: that takes all columns in their \
                 order, and at most a megabyte above them",
            ),
            // Other encodings have several spellings for some characters.
            (Some(layout), own)
                if own.is_single_byte() || [UTF_8, UTF_16LE, UTF_16BE].contains(&own) =>
            {
                layout.encoding = own;
            }
            (_, own) => lose(&format!(
                "the encoding {} not stored: the text comes back in UTF-8",
                own.name()
            )),
        }
        if has_lost_lines {
            lose("a megabyte or more of comments or empty lines between the records not stored");
        }
        (self.file.order.layout.text, self.file.order.is_ascii) = (layout, encoding.is_none());
    }

    /// Takes the forms off the `columns` that the file's reader made for so many `records`.
    pub(super) fn take_forms(
        &mut self,
        columns: &mut Vec<ValueColumn>,
        records: u64,
    ) -> Option<ValueColumn> {
        let order = &mut self.file.order;
        let forms = if order.has_forms { columns.pop() } else { None };
        order.has_incomplete |= forms.iter().flat_map(Form::of_cells).any(|own| !own.is_complete());
        forms.or_else(|| self.keeps_order.then(|| plain_forms(records as usize)))
    }

    pub(super) fn settle_order(
        &self,
        resolver: &Resolver,
        report: &mut Report,
    ) -> Option<SettledOrder> {
        let files = Vec::from_iter(self.earlier.iter().map(|file| &file.order));
        let known = self.target.and_then(|target| target.order.filter(|_| target.is_extended));
        let leader = (0..files.len()).find(|&file| resolver.has_records(file)).unwrap_or(0);
        let first = known.map(|known| &known.layout).or(files.get(leader).map(|file| &file.layout));
        let mut layout = self.keeps_order.then(|| first.cloned().unwrap_or_default())?;
        let mut lose = |loss: &str| report.push(Diagnostic::loss(loss).about_option("keep_order"));
        let has_more_columns = match known {
            Some(_) => resolver.adds_columns(),
            None => !files.is_empty() && !resolver.is_in_place(leader),
        };
        if has_more_columns && layout.text.take().is_some() {
            lose(
                "the quotes, line ends and comments of the first input not stored, as it lacks some columns",
            );
        }
        let mut keeps_templates = Vec::new();
        for (index, FileOrder { layout: own, is_ascii, .. }) in files.iter().enumerate() {
            let has_place = own.end_places == layout.end_places && resolver.is_in_place(index);
            let texts = own.text.as_ref().zip(layout.text.as_ref());
            let texts = texts.filter(|(own, first)| has_place && own.delimiter == first.delimiter);
            keeps_templates.push(texts.is_some());
            let differs = match texts {
                Some((own, first)) => own.opening != first.opening || own.closing != first.closing,
                None => own.text.is_some() || !has_place,
            };
            if differs && resolver.has_records(index) {
                lose(
                    "the header and the layout of a later input not stored: its records come back in those of the first",
                );
            }
            let encoding = own.text.as_ref().map_or(UTF_8, |own| own.encoding);
            if let Some(first) =
                layout.text.as_mut().filter(|first| !is_ascii && first.encoding != encoding)
            {
                first.encoding = UTF_8;
                lose("the inputs differ in their encodings, so the text comes back in UTF-8");
            }
        }
        #[cfg(feature = "parquet")]
        for [first, later] in files
            .iter()
            .map(|file| [&layout, &file.layout].map(|own| InputSchema::read(&own.arrow)))
        {
            report.extend(
                first
                    .ok()
                    .zip(later.ok())
                    .and_then(|(first, later)| first.first_reordered(&later).map(reordered)),
            );
        }
        let has_incomplete = files.iter().any(|file| file.has_incomplete);
        let key = known.map(|known| known.key.clone());
        Some(SettledOrder { layout, keeps_templates, has_incomplete, key })
    }
}

#[cfg(feature = "parquet")]
pub fn reordered(column: &str) -> Diagnostic {
    let name = crate::error::excerpt(column);
    let loss = format!(
        "the order of the later categories of the column {name} not stored: they follow the first ones"
    );
    Diagnostic::loss(loss).in_column(column)
}

pub fn plain_forms(records: usize) -> ValueColumn {
    form_column(&[Form::PLAIN], vec![0; records])
}

/// Adds `forms` and the positions to the values of some records, which are in the input's order.
pub fn add_positions(columns: &mut Vec<ValueColumn>, forms: ValueColumn) {
    let positions = position_column(forms.cells.len());
    columns.extend([forms, positions]);
}

impl SettledOrder {
    /// The forms of some records of `file`, as they are stored.
    pub fn forms_of(&self, file: usize, forms: ValueColumn) -> ValueColumn {
        if self.keeps_templates[file] { forms } else { without_templates(&forms) }
    }

    /// `schema` with the order. `first` is the first chunk, which has its positions.
    pub fn schema(&self, mut schema: GraphSchema, first: Option<&Graph>) -> GraphSchema {
        let key = self.key.clone().or_else(|| first.map(RunNumbering::key_for)).unwrap_or_default();
        let ends = schema.fields.iter_mut().flat_map(|fields| &mut fields.ends);
        ends.for_each(|end| end.is_nullable |= self.has_incomplete);
        schema.with_order(Some(Arc::new(InputOrder { key, layout: self.layout.clone() })))
    }
}
