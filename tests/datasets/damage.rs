//! A missing, swapped or damaged part or manifest is an error that names it.

use std::fs;

use bigc::{Dataset, Error, ExportOptions, Format, Manifest, Side};

use crate::commands::{info, two_parts};

const GOLDEN: [&str; 2] = ["tests/golden_datasets/pairs", "tests/golden_datasets/ratings"];
/// A container with one section: the header, the table and their checksum.
const BODY_START: usize = 42;

#[test]
fn a_missing_swapped_or_damaged_part_is_named() {
    let sandbox = two_parts();
    let part = |index: usize| {
        format!("d/{}", info(&sandbox, "d")["parts"][index]["file"].as_str().unwrap())
    };
    let (first, second) = (part(0), part(1));
    let sound = sandbox.read(&second);
    let mut flipped = sound.clone();
    flipped[sound.len() - 20] ^= 1;
    let cut = sound[..sound.len() - 1].to_vec();
    for content in [None, Some(sandbox.read(&first)), Some(flipped), Some(cut), Some(vec![])] {
        match content {
            Some(content) => sandbox.write(&second, content),
            None => fs::remove_file(sandbox.path(&second)).unwrap(),
        }
        let before = sandbox.list("d");
        for command in [
            "verify d",
            "info d",
            "decompress d",
            "neighbors d --left 9",
            "compact d",
            "compress d -o x",
        ] {
            sandbox.fails(1, command).says(&second);
        }
        assert_eq!(sandbox.list("d"), before);
        // The other part's range holds this name alone.
        assert_eq!(sandbox.ok("neighbors d --left 1").text(), "5\n");
    }
}

#[test]
fn a_damaged_or_lost_manifest_never_costs_a_part() {
    let sandbox = two_parts();
    let (before, manifest) = (sandbox.list("d"), sandbox.read("d/manifest.bigc"));
    sandbox.write("d/manifest.bigc", &manifest[..manifest.len() - 1]);
    for command in ["verify d", "append d a.tsv", "compact d", "compress d -o x"] {
        sandbox.fails(1, command).says("manifest.bigc").says("damaged");
    }
    assert_eq!(sandbox.list("d"), before);
    fs::remove_file(sandbox.path("d/manifest.bigc")).unwrap();
    sandbox.fails(1, "append d a.tsv").says("not a dataset");
    assert_eq!(sandbox.list("d"), before[1..]);
    sandbox.write("d/manifest.bigc", "");
    sandbox.ok("compress a.tsv --memory 32M -o d --force");
    assert_eq!(sandbox.list("d").len(), 2);
}

fn flips(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..8 * bytes.len()).map(|bit| {
        let mut flipped = bytes.to_vec();
        flipped[bit / 8] ^= 1 << (bit % 8);
        flipped
    })
}

#[test]
fn every_cut_and_flipped_bit_of_a_manifest_is_found() {
    for folder in GOLDEN {
        let bytes = fs::read(format!("{folder}/manifest.bigc")).unwrap();
        let cuts = (0..bytes.len()).map(|length| bytes[..length].to_vec());
        for damaged in cuts.chain(flips(&bytes)) {
            assert!(matches!(Manifest::from_bytes(&damaged), Err(Error::File(_))));
        }
    }
}

#[test]
fn a_forged_manifest_asks_only_for_parts_and_is_an_error_or_a_graph() {
    for folder in GOLDEN {
        let (bytes, mut sound) = (fs::read(format!("{folder}/manifest.bigc")).unwrap(), 0);
        for body in flips(&bytes[BODY_START..bytes.len() - 4]) {
            let forged =
                [&bytes[..BODY_START], &body, &crc32fast::hash(&body).to_le_bytes()].concat();
            let Ok(manifest) = Manifest::from_bytes(&forged) else { continue };
            let columns = manifest.schema().map(|schema| Vec::from_iter(0..schema.values.len()));
            let (parts, columns) = (manifest.parts().len(), columns.as_deref());
            let dataset = Dataset::from_manifest(manifest, move |name| {
                assert!(
                    name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-.".contains(&byte))
                );
                fs::read(format!("{folder}/{name}"))
            });
            let _ = dataset.select(Side::Left, &[2.into(), "ana".into()], columns);
            let _ = dataset.decode_part(parts.saturating_sub(1), columns);
            if dataset.verify().is_ok() {
                let graph = dataset.decode(columns).unwrap();
                let _ = graph.export(Vec::new(), &ExportOptions::new(Format::Csv));
                assert!(graph.edge_count() > 0 || parts == 0);
                sound += 1;
            }
        }
        // Only the budget, the hints and the names of the columns are the manifest's alone.
        assert!((1..4 * bytes.len()).contains(&sound), "{sound}");
    }
}
