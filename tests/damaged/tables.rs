//! Small files with values, which have every source and every kind of codebook between them.

use bigc::{Field, Schema, Side, ValueType};
use bigc_format::raw::values::{
    Classes, Codebook, ColumnModel, Grid, Group, RecordRows, Scale, Sets,
};
use bigc_format::raw::values::{Source, schema_section, values_section};
use bigc_format::raw::{
    Contents, Exception, Float, Lists, NO_PARENT, NameTable, Notation, StoredSide, StoredTable,
};
use bigc_format::raw::{
    Layout, PackedColumn, Striping, packed_section, packed_values_section, striped_section,
};
use bigc_format::raw::{Repeated, RowRun, StoredRecords, runs_section};

use super::specimens::{Codec, contents_of};

const ROWS: [&[u32]; 4] = [&[0, 2], &[], &[0, 1, 2], &[1]];
const COLUMNS: u32 = 3;
const BOUNDS: [usize; 3] = [0, 3, 4];
/// How many more records each edge has.
const REPEATS: [u64; 6] = [0, 3, 1, 0, 0, 1];
const CODES: [u64; 11] = [1, 0, 0, 0, 2, 1, 3, 1, 0, 2, 2];
/// Of each codebook: three ordinary ones, and an exception.
const CODE_COUNT: u64 = 4;

type Column = (ValueType, Codebook, ColumnModel);

pub fn all() -> [Vec<u8>; 6] {
    let [by_row, striped] = packed();
    [differences(), sets(), multiples(), repeating(), by_row, striped]
}

/// Packed row by row and in stripes. Both have repeated pairs, codes of more than 32 bits, and a
/// column that is told against each kind of group.
fn packed() -> [Vec<u8>; 2] {
    [Layout::Packed, Layout::Striped].map(|layout| {
        let mut lists = Lists::new(COLUMNS);
        ROWS.iter().for_each(|row| lists.push(row));
        let (rows, order) = match layout {
            Layout::Striped => {
                let striping = Striping::new(&lists, 2);
                let order = striping.edge_order().into_iter().map(|edge| edge as usize);
                (striped_section(&striping), order.collect())
            }
            _ => (packed_section(&lists), Vec::from_iter(0..lists.edges())),
        };
        let repeats = Vec::from_iter(order.iter().map(|&edge| 3 * REPEATS[edge] as u32));
        let of_records = |of_edge: &dyn Fn(usize) -> u32| -> Vec<u32> {
            let all = |(&edge, &more)| std::iter::repeat_n(of_edge(edge), more as usize + 1);
            order.iter().zip(&repeats).flat_map(all).collect()
        };
        let row_of = |edge| lists.offsets().partition_point(|&start| start <= edge) as u32 - 1;
        let ends = [of_records(&row_of), of_records(&|edge| lists.items()[edge])];
        let keys = Vec::from_iter((0..ends[0].len() as u32).map(|record| record % 3));
        let spread = |members: &[u32]| Vec::from_iter(members.iter().map(|own| own * 999 % 2048));
        let columns = [
            PackedColumn { code_count: 3, low: keys.clone(), high: None },
            PackedColumn { code_count: 2048, low: spread(&keys), high: None },
            PackedColumn {
                code_count: 1 << 44,
                low: spread(&ends[0]),
                high: Some(spread(&ends[1])),
            },
        ];
        let ends = [(lists.rows(), &ends[0][..]), (COLUMNS, &ends[1][..])];
        let values = packed_values_section(Some(&repeats), ends, &columns);
        let book = |column: &PackedColumn| {
            let plain = codebook(Grid::Keys, None);
            Codebook { count: column.code_count, exceptions: Vec::new(), ..plain }.to_bytes()
        };
        let field = |name| Field::new(name, ValueType::Int64);
        let schema = Schema::new(["l", "r"].map(field), ["a", "b", "c"].map(field).into());
        let (records, books) = (keys.len() as u64, columns.each_ref().map(book));
        let table = StoredTable {
            records,
            columns: columns.len(),
            schema: schema_section(&schema, records, &books),
            values: vec![StoredRecords { side: Side::Left, values, runs: None }],
        };
        let stores = vec![StoredSide { layout, ..StoredSide::new(Side::Left, rows) }];
        Contents { table: Some(table), ..contents_of(&lists, None, stores) }.into_file()
    })
}

/// Twice the rows, of which the second half repeats the records of the first.
fn repeating() -> Vec<u8> {
    let column =
        (ValueType::Int32, codebook(Grid::Keys, None), ColumnModel::new(Source::AfterPair));
    file_of_copies(vec![column], 2)
}

fn differences() -> Vec<u8> {
    let time = ValueType::Timestamp { unit: bigc::TimeUnit::Second, zone: Some("Z".into()) };
    let classes = |of_group: &[u8]| Classes::compacted(of_group.into());
    let classed = ColumnModel {
        source: Source::AfterColumn(0),
        classes: vec![
            (Group::Row, classes(&[0, 0, 1, 1])),
            (Group::Column(0), classes(&[1, 0, 0, 1])),
        ],
        previous_bounds: vec![1],
    };
    file(vec![
        (time, codebook(Grid::Keys, None), ColumnModel::new(Source::AfterPair)),
        (ValueType::Float32, codebook(Grid::Significant(2), None), classed),
    ])
}

fn sets() -> Vec<u8> {
    let texts = NameTable::Text(["a", "b", "é"].into_iter().collect());
    let of_neighbors = Source::Set(Group::Neighbor, table(&[&[1, 3], &[1, 2], &[0, 2]]));
    file(vec![
        (
            ValueType::Float64,
            codebook(Grid::Decimals(1), Some(NameTable::Unsigned(vec![0, 5, 90]))),
            ColumnModel::new(Source::RowSet { is_sorted: true }),
        ),
        (ValueType::Text, codebook(Grid::Keys, Some(texts)), ColumnModel::new(of_neighbors)),
    ])
}

fn multiples() -> Vec<u8> {
    let scale = Scale { is_single: true, origin: 1f32.key() as i64 };
    let half = scale.stored(0.5);
    let factors = [table(&[&[half], &[], &[], &[]]), table(&[&[], &[half], &[]])];
    let book = Codebook { first: scale.origin.into(), step: 1, ..codebook(Grid::Keys, None) };
    file(vec![(
        ValueType::Float32,
        book,
        ColumnModel::new(Source::Multiple(scale, factors.into())),
    )])
}

fn table(lists: &[&[u64]]) -> Sets {
    let mut sets = Sets::default();
    lists.iter().for_each(|list| sets.push(list.iter().copied()));
    sets
}

fn codebook(grid: Grid, list: Option<NameTable>) -> Codebook {
    let exceptions = vec![Exception { key: None, spelling: Some("NA".into()) }];
    let (notation, count) = (Notation::default(), CODE_COUNT - 1);
    Codebook { notation, exceptions, count, list, grid, first: 40_010, step: 3 }
}

fn file(columns: Vec<Column>) -> Vec<u8> {
    file_of_copies(columns, 1)
}

fn file_of_copies(columns: Vec<Column>, copies: usize) -> Vec<u8> {
    let (mut lists, mut pairs, mut records) =
        (Lists::new(COLUMNS), RecordRows::default(), RecordRows::default());
    let mut repeats = REPEATS.iter();
    for (vertex, row) in (0..).zip(ROWS) {
        pairs.push_row(vertex, row);
        let copies =
            row.iter().zip(&mut repeats).flat_map(|(&to, &more)| vec![to; more as usize + 1]);
        records.push_row(vertex, &Vec::from_iter(copies));
    }
    ROWS.repeat(copies).iter().for_each(|row| lists.push(row));
    records.codes = vec![CODES.into(); columns.len()];
    let repeats = ColumnModel::new(Source::AfterRecord).write(&pairs, &REPEATS, &BOUNDS);
    let (mut fields, mut codebooks, mut coded) = (Vec::new(), Vec::new(), Vec::new());
    for (kind, codebook, model) in columns {
        fields.push(Field::new("v", kind));
        codebooks.push(codebook.to_bytes());
        coded.push(model.write(&records, &CODES, &BOUNDS));
    }
    let schema = Schema::new(["l", "r"].map(|name| Field::new(name, ValueType::Int64)), fields);
    let (count, rows, distance) = ((copies * CODES.len()) as u64, lists.rows(), ROWS.len() as u32);
    let run = RowRun { rows: distance..rows, distance, shift: 0 };
    let runs = (copies > 1).then(|| runs_section(rows, &[run], Repeated::Records));
    let values = values_section(&[BOUNDS[0], BOUNDS[1], rows as usize], 0, &repeats, &coded);
    let table = StoredTable {
        records: count,
        columns: coded.len(),
        schema: schema_section(&schema, count, &codebooks),
        values: vec![StoredRecords { side: Side::Left, values, runs }],
    };
    Contents {
        vertices: [lists.rows(), COLUMNS],
        edges: lists.edges() as u64,
        names: None,
        stores: vec![StoredSide::new(
            Side::Left,
            Codec::Zeta.encode(&lists, &vec![NO_PARENT; rows as usize]),
        )],
        digit_orders: [None, None],
        table: Some(table),
        notes: Vec::new(),
        maps_digest: None,
    }
    .into_file()
}
