//! A dataset of the most parts or batch ids works, and one more is refused.

use std::io::{self, Read};

use bigc::{Dataset, DatasetWriter, Error, Index, Manifest, ReadOptions, Side, WriteMode};
use bigc_format::raw::{manifest_file, put_blob, put_varint};

use crate::common::Sandbox;
use crate::container::Parts;
use crate::library::{fast, small};

const MOST: u64 = Manifest::MOST_PARTS as u64;

/// A manifest that claims `count` parts. Each of `lefts` is a write of one edge from that name.
fn manifest(count: u64, lefts: impl Iterator<Item = u64>) -> bigc::Result<Manifest> {
    const UNSIGNED: u64 = 2;
    let mut section = vec![0, 0, 0];
    put_varint(&mut section, count);
    for left in lefts {
        section.extend([left.to_le_bytes(), [0; 8]].as_flattened());
        let numbers = [[0, 100, 1, 1], [1, UNSIGNED, left, left], [1, UNSIGNED, 7, 7]];
        numbers.as_flattened().iter().for_each(|&number| put_varint(&mut section, number));
    }
    Manifest::from_bytes(&manifest_file(section, Vec::new()))
}

struct Unread;

impl Read for Unread {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        panic!("the input was read")
    }
}

#[test]
fn a_manifest_that_claims_too_many_parts_is_refused_before_any_is_read() {
    for count in [MOST + 1, u64::MAX] {
        let refusal = manifest(count, 0..1).unwrap_err();
        assert!(refusal.to_string().contains("too many parts"), "{refusal}");
    }
    assert!(matches!(manifest(MOST, 0..1), Err(Error::File(_))));
}

#[test]
fn a_full_dataset_takes_no_further_part_and_reads_no_input() {
    let one = |left: u64| manifest(1, left..left + 1).unwrap();
    let mut full = manifest(MOST - 1, 1..MOST).unwrap();
    full.append(&one(0)).unwrap();
    full.append(&one(0)).unwrap();
    assert!(matches!(full.append(&one(MOST)), Err(Error::Options(_))));
    assert_eq!(full.parts().len(), Manifest::MOST_PARTS);

    let (sandbox, options) = (Sandbox::new(), fast(Index::Left));
    let folder = sandbox.path("d");
    for mode in [WriteMode::Append, WriteMode::Stage] {
        let writer = small(&folder, &options).mode(mode).matching(&full);
        let refusal = writer.write_stream(Unread, "g.tsv", &ReadOptions::default()).unwrap_err();
        assert!(
            matches!(&refusal, Error::Options(cause) if cause.contains("compact")),
            "{refusal}"
        );
    }
    assert!(sandbox.list("").is_empty());
}

#[test]
fn many_parts_that_do_not_overlap_are_joined_and_counted_without_opening_any() {
    const PARTS: u64 = 50_000;
    let mut all = manifest(0, 0..0).unwrap();
    (0..PARTS).for_each(|left| all.append(&manifest(1, left..left + 1).unwrap()).unwrap());
    assert!((0..PARTS).all(|left| all.parts_with(Side::Left, left) == [left as usize]));
    let fetch = |_: &str| Err::<Vec<u8>, _>(io::Error::other("a part was opened"));
    assert_eq!(Dataset::from_manifest(all, fetch).edge_count().unwrap(), PARTS);
}

#[test]
#[cfg(target_os = "linux")]
fn a_dataset_of_the_most_batch_ids_takes_no_new_one_and_reads_no_input() {
    const RULES: u16 = 31;
    let sandbox = Sandbox::with("g.tsv", "1\t2\n");
    sandbox.ok("append d g.tsv --batch-id 0");
    let mut manifest = Parts::of(&sandbox.read("d/manifest.bigc")).unwrap();
    let (_, rules) = manifest.sections.iter_mut().find(|(kind, _)| *kind == RULES).unwrap();
    (1..DatasetWriter::MOST_BATCH_IDS).for_each(|id| put_blob(rules, id.to_string().as_bytes()));
    sandbox.write("d/manifest.bigc", manifest.file());

    let said = sandbox.fails_in_little_memory(2, "append d - --batch-id new < /dev/zero");
    assert!(said.contains("limit of 1048576 batch ids"), "{said}");
    sandbox.ok("append d g.tsv --batch-id 77").says("already");
    sandbox.ok("append d g.tsv");
}
