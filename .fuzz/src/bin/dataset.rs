//! Opens any bytes as a manifest and its parts, which stand one after the other.

#![no_main]

#[path = "../../../tests/damaged/extras.rs"]
#[allow(dead_code, reason = "the damage tests use the rest")]
mod extras;
#[path = "../../../tests/damaged/parts.rs"]
#[allow(dead_code, reason = "the damage tests use the rest")]
mod parts;

use std::collections::HashMap;
use std::path::Path;
use std::{fs, io};

use bigc::{Dataset, ExportOptions, Format, Manifest, Name, Part, Reader, Side};
use parts::{Parts, sealed};

/// Stands before each part. A file's own magic would not do, since a part may hold another file.
const NEXT_PART: &[u8] = b"NEXTPART";
/// A larger dataset is valid, and only slow.
const MOST_ITEMS: u64 = 1 << 16;

fn prepare() {
    bigc_fuzz::prepare("dataset", seeds);
    bigc_fuzz::allow_caught_panics();
}

libfuzzer_sys::fuzz_target!(init: prepare(), |data: &[u8]| {
    if let Some(dataset) = open(data) {
        examine(&dataset);
        extras::examine(&dataset);
    }
});

/// Stands in the manifest for the digest of the part at `index`, or no changed part would be opened.
fn placeholder(index: usize) -> [u8; 8] {
    [b'd', b'i', b'g', b'e', b's', b't', b':', index as u8]
}

fn digest(part: &[u8]) -> Option<[u8; 8]> {
    Some(Reader::from_bytes(part.to_vec()).ok()?.digest().to_le_bytes())
}

fn replace(bytes: &mut [u8], old: [u8; 8], new: [u8; 8]) {
    if let Some(at) = bytes.windows(8).position(|window| window == old) {
        bytes[at..][..8].copy_from_slice(&new);
    }
}

fn open(data: &[u8]) -> Option<Dataset> {
    let marks = Vec::from_iter((0..data.len()).filter(|&at| data[at..].starts_with(NEXT_PART)));
    let starts = [0].into_iter().chain(marks.iter().map(|at| at + NEXT_PART.len()));
    let ends = marks.iter().copied().chain([data.len()]);
    let mut files = starts.zip(ends).map(|(start, end)| data[start..end].to_vec());
    let mut manifest = files.next()?;
    let parts = Vec::from_iter(files.map(sealed));
    for (index, part) in parts.iter().enumerate() {
        replace(&mut manifest, placeholder(index), digest(part).unwrap_or_default());
    }
    let manifest = Manifest::from_bytes(&Parts::of(&manifest)?.file()).ok()?;
    let bytes = manifest.to_bytes();
    assert_eq!(Manifest::from_bytes(&bytes).unwrap().to_bytes(), bytes);

    let by_name: HashMap<_, _> = manifest.parts().iter().map(Part::file_name).zip(parts).collect();
    Some(Dataset::from_manifest(manifest, move |name| {
        assert!(name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-.".contains(&byte)));
        by_name.get(name).cloned().ok_or(io::ErrorKind::NotFound.into())
    }))
}

fn examine(dataset: &Dataset) {
    let (manifest, parts) = (dataset.manifest(), dataset.manifest().parts());
    let names = |side| parts.iter().filter_map(move |part| part.range(side)).flatten();
    for side in Side::BOTH {
        names(side).for_each(|name| drop(dataset.contains(side, name)));
    }
    let items = |part: &Part| {
        let [left, right] = Side::BOTH.map(|side| u64::from(part.vertex_count(side)));
        part.record_count().saturating_add(left + right)
    };
    if parts.iter().map(items).fold(0, u64::saturating_add) > MOST_ITEMS {
        return;
    }
    dataset.infos().for_each(drop);
    drop(dataset.vertices());
    let is_sound = dataset.verify().is_ok();
    let all = manifest.schema().map(|schema| Vec::from_iter(0..schema.values.len()));
    for columns in [None, all.as_deref()] {
        for side in Side::BOTH {
            let names: Vec<Name> = names(side).collect();
            assert!(dataset.select(side, &names, columns).is_ok() || !is_sound);
        }
        for index in 0..parts.len() {
            assert!(dataset.decode_part(index, columns).is_ok() || !is_sound);
        }
        let graph = dataset.decode(columns);
        if is_sound {
            let (graph, edges) = (graph.unwrap(), || parts.iter().map(Part::edge_count));
            assert!((edges().max().unwrap_or(0)..=edges().sum()).contains(&graph.edge_count()));
            drop(graph.export(io::sink(), &ExportOptions::new(Format::Csv)));
        }
    }
}

/// The golden datasets.
fn seeds() -> Vec<Vec<u8>> {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests");
    let golden = ["golden_datasets", "golden_release_3"].map(|own| fs::read_dir(tests.join(own)));
    let folders = golden.into_iter().flat_map(Result::unwrap).map(|entry| entry.unwrap().path());
    folders.filter(|path| path.is_dir()).map(|folder| seed(&folder)).collect()
}

fn seed(folder: &Path) -> Vec<u8> {
    let mut bytes = fs::read(folder.join("manifest.bigc")).unwrap();
    let manifest = Manifest::from_bytes(&bytes).unwrap();
    for (index, part) in manifest.parts().iter().enumerate() {
        let part = fs::read(folder.join(part.file_name())).unwrap();
        replace(&mut bytes, digest(&part).unwrap(), placeholder(index));
        bytes.extend([NEXT_PART, &part].concat());
    }
    open(&bytes).expect("a seed is a dataset").verify().unwrap();
    bytes
}
