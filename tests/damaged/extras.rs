//! Files with an order, tables and attachments, and every question that reads those. The damage tests
//! and the fuzz targets share them.

use std::io;

use bigc::{Combine, Dataset, ExportOptions, Format, Graph, Matrix, Options, ReadOptions, Side};
use bigc::{Tune, VertexTable};
use bigc_format::raw::put_blob;

use crate::parts::Parts;

pub const LOG: &str = "# log\nday,user,item\n2,b,7\r\n1,\"a\",9\n\n1,,9\n1,b,7";
const ZSTD_MAGIC: [u8; 4] = [0x28, 0xb5, 0x2f, 0xfd];
/// A larger graph is valid, and only slow.
const MOST_ITEMS: u64 = 1 << 12;

/// Options that bring a table, of the right side, and an attachment.
pub fn with_extras() -> ReadOptions {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("items.csv");
    std::fs::write(&path, "item,title\n9,Jam\n8,\n7,Tea\n").unwrap();
    let mut options = ReadOptions::default();
    options.keep_order = true;
    options.tables[Side::Right] = Some(VertexTable::read(path).unwrap());
    options.attachments.push(("note".into(), b"hello".into()));
    options
}

/// One file of text with all extras, and one with Arrow's schema.
pub fn specimens() -> [Vec<u8>; 2] {
    let (text, _) = Graph::read_from(LOG.as_bytes(), "log.csv", &with_extras()).unwrap();
    let (mut parquet, mut read) = (Vec::new(), ReadOptions::default());
    read.keep_order = true;
    let (plain, _) = Graph::read_from(&b"u,v\n2,1\n1,1\n"[..], "g.csv", &read).unwrap();
    plain.export(&mut parquet, &ExportOptions::new(Format::Parquet)).unwrap();
    let (typed, _) = Graph::read_from(&parquet[..], "g.parquet", &read).unwrap();
    let mut packed = Options::default();
    packed.tune = Tune::Queries;
    [bigc::compress(&text, &packed), bigc::compress(&typed, &Options::default())]
        .map(|compressed| with_stored_frames(&compressed.bytes))
}

/// The file with the content of each zstd frame as it is, so that damage reaches what lies behind zstd.
fn with_stored_frames(file: &[u8]) -> Vec<u8> {
    let mut parts = Parts::of(file).unwrap();
    for (kind, section) in parts.sections.iter_mut().filter(|own| (25..=28).contains(&own.0)) {
        let mut done = Vec::new();
        while let Some(at) = section.windows(4).position(|own| own == ZSTD_MAGIC) {
            let length = zstd::zstd_safe::find_frame_compressed_size(&section[at..]).unwrap();
            let content = zstd::decode_all(&section[at..][..length]).unwrap();
            let block = ((content.len() as u32) << 3 | 1).to_le_bytes();
            let frame = [&ZSTD_MAGIC[..], &[0, 0x38], &block[..3], &content].concat();
            // The order's frame is the rest of its section, and any other is a blob.
            if *kind == 25 {
                done.extend(section[..at].iter().chain(&frame));
            } else {
                done.extend(&section[..at - 1 - usize::from(length > 127)]);
                put_blob(&mut done, &frame);
            }
            section.drain(..at + length);
        }
        section.splice(..0, done);
    }
    parts.file()
}

/// Asks a dataset of any content, which must not panic. Returns whether `verify` accepts it, and then
/// no question may find damage.
pub fn examine(dataset: &Dataset) -> bool {
    let items = dataset.manifest().parts().iter().map(|part| {
        let [left, right] = Side::BOTH.map(|side| u64::from(part.vertex_count(side)));
        part.record_count().saturating_add(left + right)
    });
    if items.fold(0, u64::saturating_add) > MOST_ITEMS {
        return false;
    }
    let is_sound = dataset.verify().is_ok();
    let check = |answer: bigc::Result<()>| {
        let is_damage = |error: &bigc::Error| error.to_string().contains("damaged");
        assert!(!is_sound || !answer.as_ref().is_err_and(is_damage), "{answer:?}");
    };
    for side in Side::BOTH {
        check(dataset.names(side).map(|names| names.iter().for_each(drop)));
        check(dataset.degrees(side).map(drop));
        check(dataset.export_table(side, io::sink(), &ExportOptions::new(Format::Csv)).map(drop));
    }
    let names = dataset.attachment_names().unwrap_or_default();
    names.iter().for_each(|name| check(dataset.attachment(name).map(drop)));
    let columns = dataset.manifest().schema().map(|schema| Vec::from_iter(0..schema.values.len()));
    let options = ExportOptions::new(dataset.text_format().unwrap_or(Format::Parquet));
    check(dataset.export(columns.as_deref(), io::sink(), &options).map(drop));
    let matrix = Matrix::new(dataset, &[], Combine::Max).unwrap();
    check(matrix.select::<f32>(Side::Left, None, None).map(drop));
    if let Some(graph) = dataset.file().and_then(|file| Graph::decode(file).ok()) {
        check(graph.export(io::sink(), &ExportOptions::new(Format::Csv)).map(drop));
    }
    is_sound
}
