//! A missing, swapped or damaged part or manifest is an error that names it.

use std::fs;

use bigc::{Dataset, Error, ExportOptions, Format, Manifest, Reader, Side};
use bigc_format::raw::put_varint;

use crate::commands::{info, two_parts};
use crate::container::{Parts, cuts_and_flips, forgeries};

const GOLDEN: [&str; 2] = ["tests/golden_datasets/pairs", "tests/golden_datasets/ratings"];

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

fn manifest_bytes(folder: &str) -> Vec<u8> {
    fs::read(format!("{folder}/manifest.bigc")).unwrap()
}

/// The name and the bytes of the oldest part.
fn first_part(folder: &str) -> (String, Vec<u8>) {
    let name = Manifest::from_bytes(&manifest_bytes(folder)).unwrap().parts()[0].file_name();
    let bytes = fs::read(format!("{folder}/{name}")).unwrap();
    (name, bytes)
}

/// The dataset of `manifest` in `folder`, with `first` for its oldest part.
fn with_first_part(folder: &'static str, manifest: &[u8], first: Vec<u8>) -> Dataset {
    let manifest = Manifest::from_bytes(manifest).unwrap();
    let replaced = manifest.parts()[0].file_name();
    Dataset::from_manifest(manifest, move |name| match name == replaced {
        true => Ok(first.clone()),
        false => fs::read(format!("{folder}/{name}")),
    })
}

fn all_columns(dataset: &Dataset) -> Option<Vec<usize>> {
    dataset.manifest().schema().map(|schema| Vec::from_iter(0..schema.values.len()))
}

/// Asks a forged dataset, which must not panic, and returns whether it is sound.
fn is_sound(dataset: &Dataset) -> bool {
    let (parts, columns) = (dataset.manifest().parts().len(), all_columns(dataset));
    let columns = columns.as_deref();
    let _ = dataset.select(Side::Left, &[2.into(), "ana".into()], columns);
    let _ = dataset.decode_part(parts.saturating_sub(1), columns);
    if dataset.verify().is_err() {
        return false;
    }
    let graph = dataset.decode(columns).unwrap();
    let _ = graph.export(Vec::new(), &ExportOptions::new(Format::Csv));
    assert!(graph.edge_count() > 0 || parts == 0);
    true
}

#[test]
fn every_cut_and_flipped_bit_of_a_manifest_is_found() {
    for folder in GOLDEN {
        for damaged in cuts_and_flips(&manifest_bytes(folder)) {
            assert!(matches!(Manifest::from_bytes(&damaged), Err(Error::File(_))));
        }
    }
}

#[test]
fn a_forged_manifest_asks_only_for_parts_and_is_an_error_or_a_graph() {
    for folder in GOLDEN {
        let (bytes, mut sound) = (manifest_bytes(folder), 0);
        for forged in forgeries(&bytes) {
            let Ok(manifest) = Manifest::from_bytes(&forged) else { continue };
            assert_eq!(forged.len(), bytes.len(), "a cut was not found");
            let dataset = Dataset::from_manifest(manifest, move |name| {
                assert!(
                    name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-.".contains(&byte))
                );
                fs::read(format!("{folder}/{name}"))
            });
            sound += usize::from(is_sound(&dataset));
        }
        // Only the budget, the hints and the names of the columns are the manifest's alone.
        assert!((1..4 * bytes.len()).contains(&sound), "{sound}");
    }
}

#[test]
fn every_cut_and_flipped_bit_of_a_part_is_named_even_with_its_checksums_recomputed() {
    for folder in GOLDEN {
        let (manifest, (name, part)) = (manifest_bytes(folder), first_part(folder));
        for damaged in cuts_and_flips(&part).chain(forgeries(&part)) {
            let dataset = with_first_part(folder, &manifest, damaged);
            let decoded = dataset.decode_part(0, all_columns(&dataset).as_deref());
            for error in [dataset.verify().unwrap_err(), decoded.unwrap_err()] {
                assert!(error.to_string().contains(&name), "{error}");
            }
        }
    }
}

/// The digest, the number and the size in the manifest's entry for a write's first part. `None` if
/// the file does not open.
fn entry_of(part: &[u8]) -> Option<Vec<u8>> {
    let mut entry = Reader::from_bytes(part.to_vec()).ok()?.digest().to_le_bytes().to_vec();
    [0, part.len() as u64].into_iter().for_each(|number| put_varint(&mut entry, number));
    Some(entry)
}

#[test]
fn a_forged_part_that_the_manifest_vouches_for_is_an_error_or_a_graph() {
    for folder in GOLDEN {
        let (manifest, part) = (Parts::of(&manifest_bytes(folder)).unwrap(), first_part(folder).1);
        let old = entry_of(&part).unwrap();
        let at = manifest.sections[0].1.windows(old.len()).position(|own| own == old).unwrap();
        let mut verdicts = Vec::new();
        for forged in forgeries(&part) {
            let (Some(entry), mut manifest) = (entry_of(&forged), manifest.clone()) else {
                continue;
            };
            manifest.sections[0].1.splice(at..at + old.len(), entry);
            verdicts.push(is_sound(&with_first_part(folder, &manifest.file(), forged)));
        }
        assert!(verdicts.contains(&true) && verdicts.contains(&false));
    }
}
