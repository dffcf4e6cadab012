//! Every cut and flipped bit of the packed layouts, the order, the tables, the attachments and the
//! manifest, as a dataset sees them: from memory, and fetched by ranges.

use std::collections::HashSet;
use std::io::{self, Cursor};
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use bigc::{Dataset, DatasetWriter, ExportOptions, Fetched, Format, Index, Manifest, Options};
use bigc::{Neighbors, RemoteFiles, Removal, Side, Tune};
use rayon::prelude::*;

use crate::common::{Sandbox, on_threads};
use crate::damaged::parts::{self, Parts, cuts_and_flips, flipped, sealed};
use crate::damaged::{specimens, tables};
use crate::extras::{self, LOG, examine, with_extras};
use crate::generated::{Recipe, Structure};

const PACKED: RangeInclusive<u16> = 19..=24;
const EXTRAS: RangeInclusive<u16> = 25..=31;
const INCOMPLETE_RECORDS: u16 = 29;
/// Readers pass over sections of these kinds.
const IGNORED: [u16; 2] = [0xfffe, 0xffff];
/// A remote file is fetched in such blocks. Opening it takes the first two and the last.
const BLOCK_BYTES: usize = 1 << 16;

/// One in so many damaged files is also read by ranges, which takes ten times as long.
fn range_step() -> usize {
    std::env::var("BIGC_RANGE_STEP").map_or(13, |step| step.parse().unwrap())
}

/// Each cut and flip of the sections of some `kinds`.
fn forgeries(file: &[u8], kinds: RangeInclusive<u16>) -> Vec<Parts> {
    let whole = Parts::of(file).unwrap();
    let mut files = Vec::new();
    for (index, (kind, bytes)) in whole.sections.iter().enumerate() {
        files.extend(cuts_and_flips(bytes).filter(|_| kinds.contains(kind)).map(|forged| {
            let mut parts = whole.clone();
            parts.sections[index].1 =
                if *kind == INCOMPLETE_RECORDS { sealed(forged) } else { forged };
            parts
        }));
    }
    files
}

/// The file with its sections in a block that opening does not fetch, and the place of those.
fn padded(parts: &Parts) -> (Vec<u8>, Range<usize>) {
    let length: usize = parts.sections.iter().map(|(_, bytes)| bytes.len()).sum();
    let mut parts = parts.clone();
    parts.sections.insert(0, (IGNORED[0], vec![0; 2 * BLOCK_BYTES]));
    parts.sections.push((IGNORED[1], vec![0; BLOCK_BYTES]));
    let file = parts.file();
    let start = parts::body(&file).unwrap().start + 2 * BLOCK_BYTES;
    (file, start..start + length)
}

#[derive(Default)]
struct Server {
    file: Vec<u8>,
    requests: AtomicUsize,
}

impl RemoteFiles for Server {
    fn fetch(&self, _: &str, range: Range<u64>) -> io::Result<Fetched> {
        self.requests.fetch_add(1, Ordering::Relaxed);
        let [start, end] = [range.start, range.end].map(|at| self.file.len().min(at as usize));
        Ok(Fetched::new(Cursor::new(self.file[start..end].to_vec())))
    }
}

fn by_ranges(file: Vec<u8>) -> bigc::Result<Dataset> {
    Ok(Dataset::open_remote(Arc::new(Server { file, ..Server::default() }), "g.bigc", None)?.0)
}

/// All records as text.
fn records(dataset: &Dataset) -> Option<Vec<u8>> {
    let columns = dataset.manifest().schema().map(|schema| Vec::from_iter(0..schema.values.len()));
    let mut text = Vec::new();
    dataset.export(columns.as_deref(), &mut text, &ExportOptions::new(Format::Csv)).ok()?;
    Some(text)
}

fn is_sound(dataset: bigc::Result<Dataset>) -> bool {
    dataset.is_ok_and(|dataset| examine(&dataset))
}

fn packed_specimens() -> [Vec<u8>; 4] {
    let [.., by_row, striped] = tables::all();
    [specimens::packed().file, specimens::striped().file, by_row, striped]
}

#[test]
fn the_sections_of_a_padded_file_are_fetched_after_it_is_opened() {
    for file in extras::specimens().into_iter().chain(packed_specimens()) {
        let server =
            Arc::new(Server { file: padded(&Parts::of(&file).unwrap()).0, ..Server::default() });
        let (remote, _) = Dataset::open_remote(server.clone(), "g.bigc", None).unwrap();
        assert!(examine(&remote));
        assert_eq!(records(&remote), records(&Dataset::from_bytes(file, "g").unwrap()));
        assert_eq!(server.requests.load(Ordering::Relaxed), 3);
    }
}

#[test]
fn damage_is_found_in_memory_and_by_ranges() {
    for file in extras::specimens().into_iter().chain(packed_specimens()) {
        let (remote, sections) = padded(&Parts::of(&file).unwrap());
        on_threads(1, || {
            assert!(!cuts_and_flips(&file).any(|own| is_sound(Dataset::from_bytes(own, "g"))));
            let cuts = sections.clone().step_by(range_step()).map(|end| remote[..end].to_vec());
            let bits = (8 * sections.start..8 * sections.end).step_by(range_step());
            let flips = bits.map(|bit| flipped(&remote, bit));
            assert!(!cuts.chain(flips).any(|own| is_sound(by_ranges(own))));
        });
    }
}

/// A forgery gets the same verdict from memory as by ranges.
fn forge(files: impl IntoIterator<Item = Vec<u8>>, kinds: RangeInclusive<u16>) {
    let step = range_step();
    let verdict = |(index, parts): (usize, &Parts)| {
        let local = is_sound(Dataset::from_bytes(parts.file(), "g"));
        if index % step == 0 {
            assert_eq!(is_sound(by_ranges(padded(parts).0)), local, "it was {:?}", parts.file());
        }
        local
    };
    for file in files {
        let forged = forgeries(&file, kinds.clone());
        let verdicts =
            on_threads(1, || HashSet::<_>::from_iter(forged.iter().enumerate().map(verdict)));
        assert_eq!(verdicts, [false, true].into());
    }
}

#[test]
fn forged_orders_tables_and_attachments_do_no_harm() {
    forge(extras::specimens(), EXTRAS);
}

#[test]
fn forged_packed_sections_do_no_harm_by_ranges() {
    forge(packed_specimens(), PACKED);
}

#[test]
fn forged_manifests_do_no_harm() {
    let (sandbox, options) = (Sandbox::new(), Options::default());
    let folder = sandbox.path("d");
    let writer = DatasetWriter::new(&folder, &options).stable_positions().batch_id("1");
    writer.write_stream(LOG.as_bytes(), "log.csv", &with_extras()).unwrap();
    let (manifest, _) = writer.remove(&Removal::Vertices([vec!["a".into()], vec![]])).unwrap();
    let bytes = manifest.to_bytes();
    assert!(cuts_and_flips(&bytes).all(|damaged| Manifest::from_bytes(&damaged).is_err()));
    let verdict = |forged: Parts| {
        let folder = folder.clone();
        let fetch = move |name: &str| std::fs::read(folder.join(name));
        Manifest::from_bytes(&forged.file())
            .is_ok_and(|own| examine(&Dataset::from_manifest(own, fetch)))
    };
    let verdicts = HashSet::<_>::from_iter(forgeries(&bytes, EXTRAS).into_iter().map(verdict));
    assert_eq!(verdicts, [false, true].into());
}

#[test]
fn threads_that_share_a_remote_file_get_the_right_answer_or_an_error() {
    const VERTICES: u32 = 4000;
    let size = [VERTICES, VERTICES, 100];
    let graph = Recipe { structure: Structure::Uniform, size, naming: None, seed: 1 }.make().0;
    for index in [Index::Left, Index::Striped] {
        let mut options = Options::default();
        (options.tune, options.index) = (Tune::Queries, index);
        let file = bigc::compress(&graph, &options).bytes;
        assert!(file.len() > 4 * BLOCK_BYTES);
        let answers = |dataset: &Dataset| -> Vec<Option<Vec<u32>>> {
            let file = dataset.file().unwrap();
            let answer = |turn: u32| {
                let side = if turn.is_multiple_of(100) { Side::Right } else { Side::Left };
                let vertex = turn * 613 % file.vertex_count(side);
                let mut found = Neighbors::default();
                file.neighbors(side, vertex, &mut found).ok().map(|()| found.to_vec())
            };
            on_threads(8, || (0..VERTICES).into_par_iter().map(answer).collect())
        };
        let right = answers(&Dataset::from_bytes(file.clone(), "g").unwrap());
        assert!(!right.contains(&None) && answers(&by_ranges(file.clone()).unwrap()) == right);
        let damaged = answers(&by_ranges(flipped(&file, 8 * 3 * BLOCK_BYTES)).unwrap());
        assert!(damaged.contains(&None));
        assert!(damaged.iter().zip(&right).all(|(own, right)| own.is_none() || own == right));
    }
}
