//! Files that version 1 wrote. They are never written again: every later release must read them.
//!
//! The manifest gives each file's edge count and the CRC-32 of its sorted `left<TAB>right` lines,
//! both taken from the text that it was made from.

use std::path::Path;

use bigc::{Neighbors, Reader, Side};

#[test]
fn every_golden_file_gives_its_edges_by_scan_and_by_query() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden");
    let manifest = std::fs::read_to_string(folder.join("manifest.tsv")).unwrap();
    for line in manifest.lines().skip(1) {
        let [file, count, checksum] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let reader = Reader::open(folder.join(file)).unwrap();
        let codec = reader.info().unwrap().stores[0].codec;
        assert!(file.starts_with(codec), "{file} is in the {codec} codec");

        let mut edges: Vec<(u32, u32)> = reader.edges().map(Result::unwrap).collect();
        edges.sort_unstable();
        let name = |side, vertex| reader.name(side, vertex).unwrap();
        let line =
            |&(left, right)| format!("{}\t{}\n", name(Side::Left, left), name(Side::Right, right));
        let text: String = edges.iter().map(line).collect();
        assert_eq!(edges.len().to_string(), count, "{file}");
        assert_eq!(format!("{:08x}", crc32fast::hash(text.as_bytes())), checksum, "{file}");

        let (side, mut neighbors) = (reader.stored_side(), Neighbors::default());
        for vertex in (0..reader.vertex_count(side)).step_by(37) {
            reader.neighbors(side, vertex, &mut neighbors).unwrap();
            let ends = edges
                .iter()
                .map(|&(left, right)| [left, right])
                .filter(|ends| ends[side] == vertex);
            assert_eq!(
                *neighbors,
                ends.map(|ends| ends[side.other()]).collect::<Vec<_>>(),
                "{file}"
            );
        }
        reader.verify().unwrap();
    }
    let files = std::fs::read_dir(folder).unwrap().count();
    assert_eq!(manifest.lines().count(), files, "the manifest lists every file but itself");
}

/// The manifest's CRC-32 is that of the input's lines after any header, sorted by their bytes.
#[test]
fn every_golden_file_with_values_gives_its_records_as_typed() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden_values");
    let manifest = std::fs::read_to_string(folder.join("manifest.tsv")).unwrap();
    for line in manifest.lines().skip(1) {
        let file = line.split('\t').next().unwrap();
        let reader = Reader::open(folder.join(file)).unwrap();
        reader.verify().unwrap();
        let (mut records, mut lines) = (reader.records(), Vec::new());
        records.read_many(Side::Left, &Vec::from_iter(0..reader.vertex_count(Side::Left))).unwrap();
        let name = |side, vertex| reader.name(side, vertex).unwrap();
        for (left, own) in records.rows() {
            for record in own {
                let right = records.neighbors()[record];
                let mut line = format!("{}\t{}", name(Side::Left, left), name(Side::Right, right));
                for column in 0..reader.schema().unwrap().values.len() {
                    line.push('\t');
                    records.spell(column, record, &mut line);
                }
                lines.push(line);
            }
        }
        lines.sort_unstable();
        let checksum = crc32fast::hash((lines.join("\n") + "\n").as_bytes());
        assert_eq!(format!("{file}\t{}\t{checksum:08x}", lines.len()), line);
    }
    assert_eq!(manifest.lines().count(), std::fs::read_dir(folder).unwrap().count());
}
