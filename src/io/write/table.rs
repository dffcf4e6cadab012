//! TSV and CSV with values, under a preamble that lets detection read them back.

use bigc_format::Schema;
use bigc_format::raw::{Cell, NameTable, TextNames};

use super::failure::Result;
use super::preamble::{Preamble, TableWriter};
use super::records::{RecordLines, RecordText};
use super::spelling::{self, quoted};
use super::{ExportOptions, Piece, Pieces};
use crate::conversion::{Changes, Form};
use crate::error::excerpt;
use crate::io::read::text::{HEADED_BANNER, TextSamples, VERBATIM_BANNER, Written};
use crate::output::Stream;
use crate::{Diagnostic, Format, Report, ValueColumn};

pub fn write(
    graph: Pieces,
    schema: &Schema,
    options: &ExportOptions,
    out: &mut Stream,
    report: &mut Report,
) -> Result<()> {
    let mut table = TableWriter::new(out);
    let mut seen = TextSamples::new(&labels(schema));
    let mut has_null = vec![false; schema.values.len()];
    let mut changes = Changes::default();
    graph.check_first(|piece| {
        text_of(piece, schema, &mut has_null, options, report)
            .map(|text| seen.add(piece.names, &text.fields))
    })?;
    graph.for_each(|piece| {
        let text = text_of(piece, schema, &mut has_null, options, report)?;
        piece.columns().iter().for_each(|own| changes.add(&own.field, &own.dictionary, Form::Text));
        if piece.is_first {
            seen.add(piece.names, &text.fields);
        }
        let spell = |index, bytes: &mut Vec<u8>| {
            text.push_piece(index, bytes);
            Ok(())
        };
        let preamble = |head: &str| preamble(head, &seen.names, schema, &seen.values, options);
        table.write(text.piece_count(), &spell, preamble)
    })?;
    let note = table.finish(|head| preamble(head, &seen.names, schema, &seen.values, options))?;
    report.extend(note.map(Diagnostic::note).into_iter().chain(changes.diagnostics()));
    Ok(())
}

fn text_of<'a>(
    piece: Piece<'a>,
    schema: &Schema,
    has_null: &mut [bool],
    options: &ExportOptions,
    report: &mut Report,
) -> Result<RecordText<'a>> {
    let columns = piece.columns().iter().zip(has_null);
    let fields = columns.map(|(column, has_null)| fields(column, has_null, options, report));
    let fields = fields.collect::<Result<_>>()?;
    let lines = RecordLines::for_table(piece.names, &schema.ends[0].name, options)?;
    Ok(RecordText::new(lines, piece, fields, false))
}

fn labels(schema: &Schema) -> Vec<&str> {
    schema.ends.iter().chain(&schema.values).map(|field| &*field.name).collect()
}

/// Each cell of a column as it is written. `has_null` is whether any piece so far has had a null
/// in it.
pub fn fields(
    column: &ValueColumn,
    has_null: &mut bool,
    options: &ExportOptions,
    report: &mut Report,
) -> Result<TextNames> {
    let dictionary = &column.dictionary;
    *has_null |= dictionary
        .exceptions
        .iter()
        .any(|exception| exception.key.is_none() && exception.spelling.is_none());
    let mut fields = TextNames::default();
    for (text, cell) in column.spellings().iter().zip(0..) {
        if !*has_null || dictionary.cell(cell) != Cell::Text("") {
            fields.push(&spelling::field("value", text, options)?);
        } else if options.to == Format::Csv {
            // As databases tell the two apart.
            fields.push("\"\"");
        } else {
            fields.push("");
            let loss = format!(
                "the nulls and the empty texts of the column {} look alike in tsv; `to = parquet` \
                 keeps them apart",
                excerpt(&column.field.name)
            );
            report.push(Diagnostic::loss(loss).in_column(&column.field.name));
        }
    }
    Ok(fields)
}

/// For records that start with `head`. `values` are the distinct fields of each column.
pub fn preamble(
    head: &str,
    names: &[NameTable; 2],
    schema: &Schema,
    values: &[TextNames],
    options: &ExportOptions,
) -> Result<Preamble> {
    let (format, labels) = (options.to, labels(schema));
    let spelled = labels.iter().map(|label| spelling::field("column name", label, options));
    let spelled = spelled.collect::<Result<Vec<_>>>()?;
    let reads_back = |header: &str| {
        let labels = (!header.is_empty()).then_some(&labels[..]);
        Written { format, names, values, labels }.reads_back(&format!("{header}{head}"))
    };
    let cause = "detection would misread the header or some fields";
    if format == Format::Csv {
        let in_quotes =
            |label: &str| if label.starts_with('"') { label.into() } else { quoted(label) };
        let plain = spelled.join(",") + "\n";
        let set_off =
            spelled.iter().map(|label| in_quotes(label)).collect::<Vec<_>>().join(",") + "\n";
        let none = (!schema.is_named && !values.is_empty()).then(String::new);
        let mut headers = none.into_iter().chain([plain.clone(), set_off]);
        let way_back = "`delimiter = ,` `header = true` `columns = 1,2` `values`";
        return Ok(match headers.find(|header| reads_back(header)) {
            Some(header) => (header, None),
            None => (plain, Some(format!("{cause}; read this back with {way_back}"))),
        });
    }
    let (header, banner, stated) = match schema.is_named {
        true => (spelled.join("\t") + "\n", HEADED_BANNER, " `header = true`"),
        false => (String::new(), VERBATIM_BANNER, ""),
    };
    Ok(match (reads_back(&header), options.banner) {
        (true, _) => (header, None),
        (false, true) => {
            let note = format!("{cause}, so the first line is a comment that prevents it");
            (format!("{banner}\n{header}"), Some(note))
        }
        (false, false) => {
            let way_back = format!("`delimiter = tab` `verbatim`{stated} `values`");
            (header, Some(format!("{cause}; read this back with {way_back}")))
        }
    })
}
