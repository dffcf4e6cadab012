//! The section of the input's order, in a file or in a manifest.

use bigc_format::raw::{Fields, Section, put_blob, put_varint};
use bigc_format::{Error, Reader, Result, Schema};
use encoding_rs::Encoding;

use super::key::MOST_KEY_COLUMNS;
use super::{Direction, InputLayout, InputOrder, SortColumn, TextLayout};
use crate::Format;

const DIRECTIONS: [Direction; 3] = [Direction::Ascending, Direction::Descending, Direction::AsText];
const BROKEN: Error = Error::Damaged("its input order contradicts its schema");

impl InputOrder {
    pub fn of_file(reader: &Reader) -> Result<Option<Self>> {
        let section = reader.section(Section::InputOrder);
        section.map(|fields| Self::read(fields, reader.schema())).transpose()
    }

    /// `schema` has no hidden columns.
    pub fn read(mut fields: Fields, schema: Option<&Schema>) -> Result<Self> {
        let columns = 2 + schema.ok_or(BROKEN)?.values.len();
        let column = |fields: &mut Fields| {
            usize::try_from(fields.varint()?).ok().filter(|&own| own < columns).ok_or(BROKEN)
        };
        let mut key = Vec::new();
        for _ in 0..fields.byte()? {
            let column = column(&mut fields)?;
            let direction = *DIRECTIONS.get(usize::from(fields.byte()?)).ok_or(BROKEN)?;
            key.push(SortColumn { column, direction });
        }
        let end_places = [column(&mut fields)?, column(&mut fields)?];
        if key.len() > MOST_KEY_COLUMNS || end_places[0] == end_places[1] {
            return Err(BROKEN);
        }
        let text = fields.flag()?.then(|| read_text(&mut fields)).transpose()?;
        Ok(Self { key, layout: InputLayout { end_places, text, arrow: fields.all()?.into() } })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = vec![self.key.len() as u8];
        for SortColumn { column, direction } in &self.key {
            put_varint(&mut out, *column as u64);
            out.push(*direction as u8);
        }
        let InputLayout { end_places, text, arrow } = &self.layout;
        end_places.iter().for_each(|&place| put_varint(&mut out, place as u64));
        out.push(text.is_some().into());
        if let Some(TextLayout { delimiter, formats, encoding, opening, closing }) = text {
            out.extend(formats.map(|format| u8::from(format == Format::Csv)));
            for text in [delimiter, encoding.name(), opening, closing] {
                put_blob(&mut out, text.as_bytes());
            }
        }
        out.extend(arrow);
        out
    }
}

fn read_text(fields: &mut Fields) -> Result<TextLayout> {
    let formats = [fields.flag()?, fields.flag()?];
    Ok(TextLayout {
        formats: formats.map(|is_csv| if is_csv { Format::Csv } else { Format::Tsv }),
        delimiter: fields.text()?.into(),
        encoding: Encoding::for_label_no_replacement(fields.blob()?)
            .ok_or(Error::Damaged("it names an unknown encoding"))?,
        opening: fields.text()?.into(),
        closing: fields.text()?.into(),
    })
}
