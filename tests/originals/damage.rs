//! Every cut and flipped bit of the sections for the order, the tables and the attachments.

use std::collections::HashSet;
use std::io::{self, Cursor};
use std::ops::Range;
use std::sync::Arc;

use bigc::{Dataset, DatasetWriter, Fetched, Manifest, Options, RemoteFiles, Removal};

use crate::common::Sandbox;
use crate::extras::{KINDS, LOG, examine, specimens, with_extras};
use crate::parts::{Parts, sealed};

const INCOMPLETE_RECORDS: u16 = 29;

/// Each cut and flip of those sections, with the checksums recomputed.
fn forgeries(file: &[u8]) -> Vec<Vec<u8>> {
    let whole = Parts::of(file).unwrap();
    let mut files = Vec::new();
    for (index, (kind, bytes)) in whole.sections.iter().enumerate() {
        let cuts = (0..bytes.len()).map(|length| bytes[..length].to_vec());
        let flips = (0..8 * bytes.len()).map(|bit| {
            let mut flipped = bytes.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            if *kind == INCOMPLETE_RECORDS { sealed(flipped) } else { flipped }
        });
        files.extend(cuts.chain(flips).filter(|_| KINDS.contains(kind)).map(|forged| {
            let mut parts = whole.clone();
            parts.sections[index].1 = forged;
            parts.file()
        }));
    }
    files
}

struct Server(Vec<u8>);

impl RemoteFiles for Server {
    fn fetch(&self, _: &str, range: Range<u64>) -> io::Result<Fetched> {
        let [start, end] = [range.start, range.end].map(|at| self.0.len().min(at as usize));
        Ok(Fetched::new(Cursor::new(self.0[start..end].to_vec())))
    }
}

fn by_ranges(file: Vec<u8>) -> bigc::Result<Dataset> {
    Ok(Dataset::open_remote(Arc::new(Server(file)), "g.bigc", None)?.0)
}

/// Every eighth file is read by ranges.
fn verdicts(files: Vec<Vec<u8>>) -> HashSet<bool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let verdict = |(index, file): (usize, Vec<u8>)| {
        let dataset = if index % 8 == 0 { by_ranges(file) } else { Dataset::from_bytes(file, "g") };
        dataset.is_ok_and(|dataset| examine(&dataset))
    };
    pool.install(|| files.into_iter().enumerate().map(verdict).collect())
}

#[test]
fn damage_is_always_found() {
    for file in specimens() {
        assert!(examine(&by_ranges(file.clone()).unwrap()));
        let cuts = (0..file.len()).map(|length| file[..length].to_vec());
        let flips = (0..8 * file.len()).map(|bit| {
            let mut flipped = file.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            flipped
        });
        assert_eq!(verdicts(cuts.chain(flips).collect()), [false].into());
    }
}

#[test]
fn forged_files_do_no_harm() {
    for file in specimens() {
        assert_eq!(verdicts(forgeries(&file)), [false, true].into());
    }
}

#[test]
fn forged_manifests_do_no_harm() {
    let (sandbox, options) = (Sandbox::new(), Options::default());
    let folder = sandbox.path("d");
    let writer = DatasetWriter::new(&folder, &options).stable_positions().batch_id("1");
    writer.write_stream(LOG.as_bytes(), "log.csv", &with_extras()).unwrap();
    let (manifest, _) = writer.remove(&Removal::Vertices([vec!["a".into()], vec![]])).unwrap();
    let verdict = |forged: Vec<u8>| {
        let folder = folder.clone();
        let fetch = move |name: &str| std::fs::read(folder.join(name));
        Manifest::from_bytes(&forged).is_ok_and(|own| examine(&Dataset::from_manifest(own, fetch)))
    };
    let verdicts =
        HashSet::<_>::from_iter(forgeries(&manifest.to_bytes()).into_iter().map(verdict));
    assert_eq!(verdicts, [false, true].into());
}
