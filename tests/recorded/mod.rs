//! Tables made from a few numbers, and the plain list of records that a file must give back.

#![allow(dead_code, unused_imports, reason = "each test file uses a part of this")]

mod columns;

use bigc::{Field, FileError, Graph, GraphBuilder, Reader, Records, Side, ValueType, Values};
use fastrand::Rng;

pub use columns::{Pattern, types};

/// The two vertices, and each value with all its bits, or `null`.
pub type Record = ([u32; 2], Vec<String>);

#[derive(Clone, Debug)]
pub struct Recipe {
    pub vertices: [u32; 2],
    pub pairs: u32,
    /// The most records of one pair.
    pub repeats: u32,
    /// Each column's type and pattern, and whether it has nulls.
    pub columns: Vec<(ValueType, Pattern, bool)>,
    pub seed: u64,
}

impl Recipe {
    /// The graph, and its records, sorted.
    pub fn make(&self) -> (Graph, Vec<Record>) {
        self.tiled(1)
    }

    /// As [`Self::make`], with so many copies of the table along the diagonal.
    pub fn tiled(&self, copies: u32) -> (Graph, Vec<Record>) {
        let (mut rng, mut builder) = (Rng::with_seed(self.seed), GraphBuilder::new());
        let mut records: Vec<Record> = Vec::new();
        for _ in 0..self.pairs {
            // Low vertices get the most edges.
            let ends = self.vertices.map(|count| rng.u32(..count).min(rng.u32(..count)));
            records.extend(vec![(ends, Vec::new()); rng.u32(1..=self.repeats) as usize]);
        }
        rng.shuffle(&mut records);
        let tile = records.len();
        for index in 0..tile * (copies as usize - 1) {
            let ends = Side::BOTH.map(|side| records[index].0[side] + self.vertices[side]);
            records.push((ends, Vec::new()));
        }
        for side in Side::BOTH {
            (0..copies * self.vertices[side])
                .for_each(|vertex| builder.add_vertex(side, vertex).unwrap());
        }
        records.iter().for_each(|&([left, right], _)| builder.add_edge(left, right).unwrap());
        let (mut columns, mut numbers) = (Vec::new(), vec![0; tile]);
        for (index, (kind, pattern, has_nulls)) in self.columns.iter().enumerate() {
            for ((ends, _), number) in records.iter().zip(&mut numbers) {
                *number = pattern.number(*ends, *number, &mut rng);
            }
            let nulls: Vec<bool> = numbers.iter().map(|_| *has_nulls && rng.u8(..8) == 0).collect();
            let (numbers, nulls) = (numbers.repeat(copies as usize), nulls.repeat(copies as usize));
            let field = Field::new(format!("column {index}"), kind.clone());
            let (column, shown) = columns::column(field, *pattern, &records, &numbers, &nulls);
            records.iter_mut().zip(shown).for_each(|((_, values), shown)| values.push(shown));
            columns.push(column);
        }
        records.sort();
        let ends = ["user", "item"].map(|name| Field::new(name, ValueType::UInt32));
        (builder.build_with_values(ends, columns).unwrap(), records)
    }
}

pub fn shown(values: Values, nulls: Option<&[bool]>, record: usize) -> String {
    match values {
        _ if nulls.is_some_and(|nulls| nulls[record]) => "null".into(),
        Values::Bool(values) => values[record].to_string(),
        Values::Int(values) => values[record].to_string(),
        Values::UInt(values) => values[record].to_string(),
        Values::Float32(values) => format!("{:#x}", values[record].to_bits()),
        Values::Float64(values) => format!("{:#x}", values[record].to_bits()),
        Values::Decimal(values) => values[record].to_string(),
        Values::Text(values) => format!("{:?}", values[record]),
        other => panic!("{other:?}"),
    }
}

/// What `records` holds of its `columns` columns, in its order. Its rows are vertices of `side`.
pub fn listed(records: &Records, side: Side, columns: usize) -> Vec<Record> {
    let mut list = Vec::new();
    for (vertex, own) in records.rows() {
        for record in own {
            let mut ends = [vertex; 2];
            ends[side.other()] = records.neighbors()[record];
            let value = |column| {
                records.spell(column, record, &mut String::new());
                shown(records.values(column), records.nulls(column), record)
            };
            list.push((ends, (0..columns).map(value).collect()));
        }
    }
    assert_eq!(list.len(), records.len());
    list
}

/// All records with these `columns`, sorted.
pub fn scanned(reader: &Reader, columns: &[usize]) -> Result<Vec<Record>, FileError> {
    let (mut records, mut list) = (reader.records_with(columns)?, Vec::new());
    for batch in 0..records.batch_count() {
        records.read_batch(batch)?;
        list.extend(listed(&records, reader.stored_side(), columns.len()));
    }
    list.sort();
    let (mut plain, mut ascending) = (Vec::new(), Vec::new());
    for run in records.runs(2)? {
        let add = |piece: &Records, list: &mut Vec<Record>| -> Result<(), FileError> {
            list.extend(listed(piece, reader.stored_side(), columns.len()));
            Ok(())
        };
        records.scan(&run, |piece| add(piece, &mut plain))?;
        records.scan_ascending(&run, |piece| {
            assert!(piece.rows().all(|(_, own)| piece.neighbors()[own].is_sorted()));
            add(piece, &mut ascending)
        })?;
    }
    for mut other in [plain, ascending] {
        other.sort();
        assert!(other == list);
    }
    Ok(list)
}

/// The records of some distinct `vertices`, sorted.
pub fn queried(
    reader: &Reader,
    columns: &[usize],
    side: Side,
    vertices: &[u32],
) -> Result<Vec<Record>, FileError> {
    let mut records = reader.records_with(columns)?;
    records.read_many(side, vertices)?;
    assert!(records.rows().map(|(vertex, _)| vertex).eq(vertices.iter().copied()));
    assert!(records.rows().all(|(_, own)| records.neighbors()[own].is_sorted()));
    let mut list = listed(&records, side, columns.len());
    list.sort();
    Ok(list)
}

pub fn all_columns(reader: &Reader) -> Vec<usize> {
    (0..reader.schema().map_or(0, |schema| schema.values.len())).collect()
}
