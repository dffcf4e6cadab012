//! What a file may hold beside its graph: tables of the vertices, attachments, and records that lack
//! a name.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::sync::Arc;

use bigc_format::raw::{Section, put_blob};
use bigc_format::{Error, Reader, Result, Side};

use super::Graph;
use super::vertex_table::TableRows;

/// The sections that hold them.
pub const EXTRA_SECTIONS: [Section; 4] = [
    Section::VertexTable(Side::Left),
    Section::VertexTable(Side::Right),
    Section::Attachments,
    Section::IncompleteRecords,
];
/// Higher levels of zstd take several times as long, and gain little on tables.
const LEVEL: i32 = 12;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Extras {
    pub tables: [Option<Arc<TableRows>>; 2],
    pub attachments: Attachments,
    /// It has the graph's columns and the hidden ones, and a placeholder for each missing name.
    pub incomplete: Option<Box<Graph>>,
}

/// [Compressed](compressed) bytes by their names.
pub type Attachments = BTreeMap<String, Vec<u8>>;

impl Extras {
    pub fn of_file(reader: &Reader) -> crate::Result<Self> {
        let table = |side| TableRows::of_file(reader, side).map(|own| own.map(Arc::new));
        let decode = |file: Reader| {
            let columns = Vec::from_iter(0..file.schema().map_or(0, |own| own.values.len()));
            Graph::decode_with(&file, Some(&columns)).map(Box::new)
        };
        Ok(Self {
            tables: [table(Side::Left)?, table(Side::Right)?],
            attachments: attachments_of(reader, |_| true)?,
            incomplete: incomplete_records(reader)?.map(decode).transpose()?,
        })
    }

    /// The sections of the tables and the attachments.
    pub fn sections(&self) -> Vec<(Section, Vec<u8>)> {
        let table =
            |side| Some((Section::VertexTable(side), self.tables[side].as_ref()?.to_bytes()));
        let mut attachments = Vec::new();
        for (name, bytes) in &self.attachments {
            [name.as_bytes(), bytes].iter().for_each(|blob| put_blob(&mut attachments, blob));
        }
        let attachments = (!attachments.is_empty()).then_some((Section::Attachments, attachments));
        Side::BOTH.into_iter().filter_map(table).chain(attachments).collect()
    }
}

/// Those whose names are `wanted`. The pages of the others are not touched.
pub fn attachments_of(
    reader: &Reader,
    mut wanted: impl FnMut(&str) -> bool,
) -> Result<Attachments> {
    let mut attachments = Attachments::new();
    let Some(mut fields) = reader.section(Section::Attachments) else { return Ok(attachments) };
    while !fields.rest().is_empty() {
        let (name, bytes) = (fields.text()?, fields.blob_fields()?);
        if wanted(name) {
            attachments.insert(name.into(), bytes.all()?.into());
        }
    }
    Ok(attachments)
}

/// The file inside this one that holds the records that lack a name.
pub fn incomplete_records(reader: &Reader) -> Result<Option<Reader>> {
    let Some(fields) = reader.section(Section::IncompleteRecords) else { return Ok(None) };
    let inner = Reader::from_bytes(fields.all()?.to_vec()).map_err(|cause| match cause {
        Error::NotBigc | Error::Manifest => Error::Damaged("its incomplete records are no file"),
        other => other,
    })?;
    let kinds = |file: &Reader| {
        Vec::from_iter(
            file.stored_schema().iter().flat_map(|own| &own.values).map(|f| f.kind.clone()),
        )
    };
    match reader.section(Section::InputOrder).is_some() && kinds(&inner) == kinds(reader) {
        true => Ok(Some(inner)),
        false => Err(Error::Damaged("its incomplete records have other columns")),
    }
}

/// A zstd frame.
pub fn compressed(bytes: &[u8]) -> Vec<u8> {
    zstd::bulk::compress(bytes, LEVEL).expect("it only fails for want of memory")
}

/// The content of the zstd frame that `bytes` start with, unless that has more than `most` bytes.
pub fn expanded(bytes: &[u8], most: u64) -> Result<Vec<u8>> {
    let mut content = Vec::new();
    let frame = zstd::Decoder::with_buffer(bytes)?.single_frame();
    match frame.take(most.saturating_add(1)).read_to_end(&mut content) {
        Err(cause) if cause.kind() == io::ErrorKind::OutOfMemory => Err(cause.into()),
        Ok(length) if length as u64 <= most => Ok(content),
        _ => Err(Error::Damaged("a compressed table or attachment cannot be decoded")),
    }
}
