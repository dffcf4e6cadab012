//! What the damage tests and the `container` fuzz target share.

#![allow(dead_code, reason = "the fuzz target uses a part of this")]

mod memory;
pub mod parts;
pub mod specimens;
pub mod tables;

use bigc::{Graph, Neighbors, Reader, Side};

use crate::oracle::{Model, Question};
use crate::recorded::{all_columns, queried, scanned};

/// The vertices and edges that the format lets one byte stand for.
const ITEMS_PER_BYTE: u64 = 1 << 14;
/// This covers the reader's arrays and the copies that the questions make of them.
const MEMORY_PER_ITEM: u64 = 128;
/// The tables of the mixing codec.
const FIXED_MEMORY: u64 = 8 << 20;
/// A larger graph is queried but not scanned: it is valid, and only slow.
const MOST_SCANNED_ITEMS: u64 = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Unopened,
    Damaged,
    /// A graph that `verify` accepts, and on which all answers agree.
    Valid,
}

/// Asks a file of any content every kind of question. Panics on an answer that is unsorted or out
/// of range, on answers that disagree though `verify` passes, and on memory that the file's counts
/// do not justify. It sees only this thread's memory, so call it in a pool of one thread.
pub fn examine(file: &[u8]) -> Verdict {
    let (mut items, bytes) = (0, file.len() as u64);
    let (verdict, peak) = memory::peak_of(|| {
        let Ok(reader) = Reader::from_bytes(file.to_vec()) else { return Verdict::Unopened };
        let vertices = Side::BOTH.map(|side| u64::from(reader.vertex_count(side)));
        items = reader.edge_count() + vertices[0] + vertices[1];
        let cells = reader
            .schema()
            .map_or(0, |schema| reader.record_count() * schema.values.len().max(1) as u64);
        assert!(items.max(cells) <= ITEMS_PER_BYTE * bytes);
        items += cells;
        question(&reader, items <= MOST_SCANNED_ITEMS)
    });
    let justified = FIXED_MEMORY + ITEMS_PER_BYTE * bytes + MEMORY_PER_ITEM * items;
    assert!(peak <= justified, "{peak} bytes of memory for {bytes} bytes and {items} items");
    verdict
}

fn question(reader: &Reader, may_scan: bool) -> Verdict {
    if may_scan && reader.verify().is_ok() {
        Model::scanned(reader).expect("verify passed").check(reader, 2);
        check_records(reader);
        return Verdict::Valid;
    }
    if may_scan && reader.schema().is_some() {
        let columns = all_columns(reader);
        drop((scanned(reader, &columns), Graph::decode(reader)));
        Side::BOTH.into_iter().for_each(|side| drop(queried(reader, &columns, side, &[0, 2])));
    }
    let mut questions = if may_scan { Question::about_everything() } else { Vec::new() };
    for side in Side::BOTH {
        let count = reader.vertex_count(side);
        let vertices = vec![0, count / 2, count.saturating_sub(1)];
        for &vertex in &vertices[if reader.is_stored(side) { 0 } else { 2 }..] {
            let name = reader.name(side, vertex).map_or("7".into(), |name| name.to_string());
            questions.extend(Question::about_vertex(side, vertex, &name, vertex / 2));
        }
        questions.push(Question::NeighborsOfMany(side, vertices));
        let spread = (0..count).step_by(count as usize / 64 + 1);
        questions.extend(may_scan.then(|| Question::NeighborLists(side, spread.collect())));
    }
    let mut buffer = Neighbors::default();
    questions.iter().for_each(|question| drop(question.ask(reader, &mut buffer)));
    drop((reader.info(), reader.maps_digest()));
    Verdict::Damaged
}

/// Scans and queries of a file that `verify` accepts give the same records.
fn check_records(reader: &Reader) {
    if reader.schema().is_none() {
        return;
    }
    let columns = all_columns(reader);
    let records = scanned(reader, &columns).expect("verify passed");
    let graph = Graph::decode_with(reader, Some(&columns)).expect("verify passed");
    assert_eq!(graph.record_count(), records.len() as u64);
    for side in Side::BOTH {
        let vertices = Vec::from_iter(0..reader.vertex_count(side));
        assert!(queried(reader, &columns, side, &vertices).expect("verify passed") == records);
    }
}
