//! TSV and CSV in the input's order: byte for byte if the input was such a file.

use bigc_format::raw::TextNames;
use bigc_format::{Schema, Side};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::failure::{Result, refuse};
use super::parallel::{lines_a_piece, write_pieces};
use super::spelling::{self, is_formula};
use super::{ExportOptions, Formulas, Piece, Pieces, table};
use crate::conversion::{Changes, Form as Output};
use crate::error::excerpt;
use crate::graph::input_order::template::{Quoting, fill};
use crate::graph::input_order::{Form, InputLayout, OrderedRecords, TextLayout};
use crate::graph::spelled_out;
use crate::output::Stream;
use crate::{Diagnostic, Format, Report};

struct LineWriter<'a> {
    /// The input's, if the output is of its format.
    text: Option<&'a TextLayout>,
    /// The sides and the values in the order of their columns.
    arrangement: Vec<usize>,
    delimiter: &'a str,
    line_end: &'a str,
    options: &'a ExportOptions,
}

/// One piece's fields, a side or a value column after the other.
struct Fields<'a> {
    cells: Vec<&'a [u32]>,
    /// Each cell as it was typed, if any record has a template, and as it is escaped, if any has none.
    typed: Vec<TextNames>,
    escaped: Vec<TextNames>,
    templates: Vec<&'a str>,
    forms: &'a [u32],
}

pub fn write(
    graph: Pieces,
    schema: &Schema,
    layout: &InputLayout,
    options: &ExportOptions,
    out: &mut Stream,
    report: &mut Report,
) -> Result<()> {
    let is_asked = |text: &&TextLayout| {
        text.formats.contains(&options.to) && options.formulas != Formulas::Escape
    };
    let text = layout.text.as_ref().filter(is_asked);
    let writer = LineWriter {
        text,
        arrangement: layout.arrangement(schema.values.len()),
        delimiter: text
            .map_or(if options.to == Format::Csv { "," } else { "\t" }, |text| &text.delimiter),
        line_end: if text.is_some_and(|text| text.opening.ends_with("\r\n")) {
            "\r\n"
        } else {
            "\n"
        },
        options,
    };
    let mut opening =
        text.map_or_else(|| writer.header(schema), |text| Ok(text.opening.clone().into()))?;
    if graph.records > 0 && !["", "\u{feff}"].map(str::as_bytes).contains(&&opening[..]) {
        writer.end_line(&mut opening);
    }
    let mut has_null = vec![false; schema.values.len()];
    let mut changes = Changes::default();
    let mut remaining = graph.records as usize;
    graph.check_first(|piece| writer.fields(piece, &mut has_null, report).map(drop))?;
    graph.for_each(|piece| {
        let fields = writer.fields(piece, &mut has_null, report)?;
        for column in piece.columns().iter().filter(|_| !fields.escaped.is_empty()) {
            changes.add(&column.field, &column.dictionary, Output::Text);
        }
        if piece.is_first {
            writer.encode(&mut opening).and_then(|()| Ok(out.write_all(&opening)?))?;
        }
        let step = lines_a_piece(
            piece.names,
            if fields.typed.is_empty() { &fields.escaped } else { &fields.typed },
        );
        let count = piece.record_count();
        let spell = |index: usize, lines: &mut Vec<u8>| {
            for record in index * step..count.min((index + 1) * step) {
                writer.push_line(&fields, record, lines);
                // The input's last line may have had no end, and may no longer be the last.
                if record + 1 < remaining {
                    writer.end_line(lines);
                }
            }
            writer.encode(lines)
        };
        write_pieces(0..count.div_ceil(step), &spell, out)?;
        remaining -= count;
        Ok(())
    })?;
    report.extend(changes.diagnostics());
    let mut closing = text.map_or(Vec::new(), |text| text.closing.clone().into());
    writer.encode(&mut closing).and_then(|()| Ok(out.write_all(&closing)?))
}

impl LineWriter<'_> {
    fn header(&self, schema: &Schema) -> Result<Vec<u8>> {
        let fields = Vec::from_iter(schema.ends.iter().chain(&schema.values));
        let label =
            |&column: &usize| spelling::field("column name", &fields[column].name, self.options);
        let labels = self.arrangement.iter().filter(|_| schema.is_named).map(label);
        let mut header = labels.collect::<Result<Vec<_>>>()?.join(self.delimiter).into_bytes();
        if schema.is_named {
            self.end_line(&mut header);
        }
        Ok(header)
    }

    fn fields<'p>(
        &self,
        piece: Piece<'p>,
        has_null: &mut [bool],
        report: &mut Report,
    ) -> Result<Fields<'p>> {
        let OrderedRecords { ends, forms, .. } = piece.in_order.expect("the pieces are in order");
        let template =
            |form: Form<'p>| if self.can_fill(form.template) { form.template } else { "" };
        let templates = Vec::from_iter(Form::of_cells(forms).into_iter().map(template));
        let names = Side::BOTH.map(|side| {
            let names = &piece.names[side];
            spelled_out(
                (0..names.count()).map(|vertex| names.get(vertex)).chain(["", ""].map(Into::into)),
            )
        });
        let (mut typed, mut escaped) = (Vec::new(), Vec::new());
        if templates.contains(&"") {
            for (names, ends) in names.iter().zip(ends) {
                escaped.push(self.escaped_names(names, ends, report)?);
            }
            for (column, has_null) in piece.columns().iter().zip(has_null) {
                escaped.push(table::fields(column, has_null, self.options, report)?);
            }
            self.check_delimiter(&escaped)?;
        }
        if templates.iter().any(|template| !template.is_empty()) {
            typed
                .extend(names.into_iter().chain(piece.columns().iter().map(|own| own.spellings())));
            let is_guarded =
                self.options.to == Format::Csv && self.options.formulas == Formulas::Refuse;
            let formula = typed
                .iter()
                .filter(|_| is_guarded)
                .flat_map(TextNames::iter)
                .find(|own| is_formula(own));
            report.extend(formula.map(|formula| {
                Diagnostic::warning(format!(
                    "a spreadsheet would run {} as a formula, as it would in the input; `formulas = escape` prevents that",
                    excerpt(formula)
                ))
            }));
        }
        let cells =
            ends.iter().chain(piece.columns().iter().map(|own| &own.cells)).map(Vec::as_slice);
        Ok(Fields { cells: cells.collect(), typed, escaped, templates, forms: &forms.cells })
    }

    /// A template that spells a field out may hold a name, which no number would replace.
    fn can_fill(&self, template: &str) -> bool {
        let mut spells_out = false;
        if self.options.renumber {
            fill(template, &mut Vec::new(), |_, own, _| spells_out |= own == Quoting::Omitted);
        }
        self.text.is_some() && !spells_out
    }

    /// The last two of `names` stand for the empty text and for a null.
    fn escaped_names(
        &self,
        names: &TextNames,
        ends: &[u32],
        report: &mut Report,
    ) -> Result<TextNames> {
        let empty = names.count() - 2;
        let mut escaped = TextNames::default();
        for name in names.iter().take(empty as usize) {
            escaped.push(&spelling::field("name", name, self.options)?);
        }
        let is_csv = self.options.to == Format::Csv;
        [if is_csv { "\"\"" } else { "" }, ""].iter().for_each(|text| escaped.push(text));
        if !is_csv && ends.contains(&empty) {
            report.push(Diagnostic::loss(
                "an empty name looks like a null in tsv; `to = csv` keeps them apart",
            ));
        }
        Ok(escaped)
    }

    /// The rules of TSV and CSV know only their usual delimiters.
    fn check_delimiter(&self, fields: &[TextNames]) -> Result<()> {
        let is_split = |field: &&str| {
            field.contains(self.delimiter)
                && !(self.options.to == Format::Csv && field.starts_with('"'))
        };
        match fields.iter().flat_map(TextNames::iter).find(is_split) {
            Some(field) => refuse(format!(
                "the input's delimiter is in {}; use `to = parquet`",
                excerpt(field)
            )),
            None => Ok(()),
        }
    }

    #[inline]
    fn push_line(&self, fields: &Fields, record: usize, lines: &mut Vec<u8>) {
        let cell = |column: usize| fields.cells[column][record];
        let template = fields.templates[fields.forms[record] as usize];
        if template.is_empty() {
            for (place, &column) in self.arrangement.iter().enumerate() {
                lines.extend_from_slice(if place == 0 { b"" } else { self.delimiter.as_bytes() });
                lines.extend_from_slice(fields.escaped[column].get(cell(column)).as_bytes());
            }
            return lines.extend_from_slice(self.line_end.as_bytes());
        }
        fill(template, lines, |place, quoting, lines| {
            if let Some(&column) = self.arrangement.get(place) {
                quoting.spell(fields.typed[column].get(cell(column)), self.delimiter, lines);
            }
        });
    }

    fn end_line(&self, lines: &mut Vec<u8>) {
        if !matches!(lines.last(), Some(b'\n' | b'\r')) {
            lines.extend_from_slice(self.line_end.as_bytes());
        }
    }

    /// Turns UTF-8 into the input's encoding.
    fn encode(&self, bytes: &mut Vec<u8>) -> Result<()> {
        let encoding: &Encoding = self.text.map_or(UTF_8, |text| text.encoding);
        if encoding == UTF_8 {
            return Ok(());
        }
        let text = String::from_utf8_lossy(bytes);
        *bytes = match encoding.encode(&text) {
            _ if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            (encoded, _, false) => encoded.into_owned(),
            _ => {
                return refuse(format!(
                    "{} cannot hold all of the text; use `to = parquet`",
                    encoding.name()
                ));
            }
        };
        Ok(())
    }
}
