//! Small files that have every kind of section between them. They are put together by hand, since
//! the planner would find that orders and references do not pay in so small a graph.

use std::collections::BTreeSet;

use bigc::{Reader, Side};
use bigc_format::raw::entropy::{self, Anchoring, Zones};
use bigc_format::raw::{
    Blocks, ClassOrder, Contents, Forest, Layout, Lists, NO_PARENT, NameTable, StoredSide,
    Striping, packed_section, striped_section,
};
use bigc_format::raw::{
    RowRun, TextNames, by_digits, inverse, mixing, rows_section, shifts_section, zeta,
};

use super::parts::Parts;
use crate::oracle::Model;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Codec {
    Zeta,
    Entropy(Anchoring),
    Mixing,
    Packed,
    Striped,
}

impl Codec {
    /// The packed layouts have no use for `parents`.
    fn store(self, side: Side, lists: &Lists, parents: &[u32]) -> StoredSide {
        let layout = match self {
            Self::Packed => Layout::Packed,
            Self::Striped => Layout::Striped,
            _ => Layout::Coded,
        };
        StoredSide { layout, ..StoredSide::new(side, self.encode(lists, parents)) }
    }

    pub fn encode(self, lists: &Lists, parents: &[u32]) -> Vec<u8> {
        let forest = Forest { lists, parents };
        let encoded = match self {
            Self::Packed => return packed_section(lists),
            Self::Striped => return striped_section(&Striping::new(lists, 3)),
            Self::Zeta => zeta::encode(forest, None, Blocks::Usual),
            Self::Mixing => mixing::encode(forest, mixing::Recall::LONG, &false.into()).unwrap(),
            Self::Entropy(anchoring) => {
                let zones = Zones::fit(lists.column_degrees().into_iter());
                entropy::encode(
                    forest,
                    entropy::Settings { zones, anchoring, blocks: Blocks::Usual, most_codes: 4 },
                )
            }
        };
        rows_section(lists, encoded)
    }
}

pub struct Specimen {
    pub file: Vec<u8>,
    pub model: Model,
}

pub fn zeta() -> Specimen {
    let unsigned = (0..ROWS.len() as u32).map(|row| u64::MAX / 3u64.pow(40 - 3 * row));
    let names = [NameTable::Unsigned(unsigned.collect()), range(COLUMNS)];
    specimen(Codec::Zeta, Some(names), &Side::BOTH)
}

pub fn entropy() -> Specimen {
    let text: Vec<_> = (10..10 + ROWS.len()).map(|row| format!("thé {row}")).collect();
    let signed = (0..i64::from(COLUMNS)).map(|column| (column - 9).pow(3));
    let text = NameTable::Text(text.iter().map(String::as_str).collect());
    let names = [text, NameTable::Signed(signed.collect())];
    specimen(Codec::Entropy(Anchoring::Loose), Some(names), &[Side::Left])
}

pub fn packed() -> Specimen {
    specimen(Codec::Packed, Some([range(ROWS.len() as u32), range(COLUMNS)]), &Side::BOTH)
}

pub fn striped() -> Specimen {
    specimen(Codec::Striped, None, &[Side::Left])
}

pub fn relabelled() -> Specimen {
    specimen(Codec::Entropy(Anchoring::Sorted), None, &[Side::Right])
}

pub fn mixing() -> Specimen {
    specimen(Codec::Mixing, Some([range(ROWS.len() as u32), range(COLUMNS)]), &[Side::Left])
}

/// Text names under a model with forks, and with words, copies and replays.
fn modelled_text() -> Specimen {
    const WORDS: [&str; 7] = ["kettle", "saucer", "théière", "spoon", "tray", "milk", "sugar"];
    let word = |number: usize| WORDS[number * number % 13 % WORDS.len()];
    let path = |n: usize| format!("{}{}-10.25.3/{}", n * 37 % 100, word(n), word(n + 3));
    let mut names: Vec<_> = (0..40).map(path).chain((100..160).map(|n| format!("u{n}"))).collect();
    names.sort_unstable();
    let mut lists = Lists::new(1);
    names.iter().for_each(|_| lists.push(&[0]));
    let rows = Codec::Zeta.encode(&lists, &vec![NO_PARENT; names.len()]);
    let tables = [NameTable::Text(names.iter().map(String::as_str).collect()), range(1)];
    with_text(5, file_of(&lists, Some(&tables), vec![StoredSide::new(Side::Left, rows)]))
}

/// Both kinds of text names.
pub fn texts() -> [Specimen; 2] {
    [modelled_text(), with_text(4, include_bytes!("../../format/example.bigc").to_vec())]
}

/// A file whose left names must be of this kind.
fn with_text(kind: u8, file: Vec<u8>) -> Specimen {
    const LEFT_NAMES: u16 = 1;
    let sections = Parts::of(&file).unwrap().sections;
    assert!(sections.iter().any(|(section, bytes)| (*section, bytes[0]) == (LEFT_NAMES, kind)));
    let model = Model::scanned(&Reader::from_bytes(file.clone()).unwrap()).unwrap();
    Specimen { file, model }
}

/// Runs that shift up and down, and that repeat other runs, between names in the order of their digits.
pub fn shifted() -> Specimen {
    let run = |rows, distance, shift: i32| RowRun { rows, distance, shift: shift.cast_unsigned() };
    let runs = [run(3..7, 2, 3), run(8..9, 8, 0), run(9..14, 5, -1)];
    let (mut stored, mut listed) = (Lists::new(COLUMNS), Lists::new(COLUMNS));
    for row in 0..16 {
        let list = match runs.iter().find(|run| run.rows.contains(&row)) {
            Some(run) => Vec::from_iter(
                stored.row(row - run.distance).iter().map(|column| column.wrapping_add(run.shift)),
            ),
            None => Vec::from_iter((1..=row % 4).map(|index| row / 2 + index * index)),
        };
        stored.push(&list);
    }
    let shifts = shifts_section(&stored, &runs);
    shifts.listed.iter().for_each(|&row| listed.push(stored.row(row)));
    let rows = Codec::Zeta.encode(&listed, &vec![NO_PARENT; shifts.listed.len()]);
    let store = StoredSide { shifts: Some(shifts.section), ..StoredSide::new(Side::Left, rows) };

    let names = [stored.rows(), COLUMNS].map(|count| {
        let names = BTreeSet::from_iter((0..count).map(|number| format!("n{number}")));
        TextNames::from_iter(names.iter().map(String::as_str))
    });
    let [(rows, left_order), (columns, right_order)] =
        names.each_ref().map(|names| by_digits(names).unwrap());
    let (left, names) =
        (stored.rearranged(Some(&inverse(&rows)), Some(&columns)), names.map(NameTable::Text));
    let digit_orders = [Some(left_order), Some(right_order)];
    checked(
        &left,
        Contents { digit_orders, ..contents_of(&left, Some(&names), vec![store]) }.into_file(),
    )
}

pub fn all() -> [Specimen; 7] {
    [zeta(), entropy(), relabelled(), mixing(), shifted(), packed(), striped()]
}

const COLUMNS: u32 = 24;
/// Stored rows and their parents: roots, repeats, runs, siblings, a chain and a parent further on.
const ROWS: [(&[u32], u32); 12] = [
    (&[0, 1, 2, 3, 4, 5, 9, 14, 20], NO_PARENT),
    (&[0, 1, 2, 4, 5, 9, 14, 21, 23], 0),
    (&[0, 1, 2, 4, 5, 9, 14, 21, 23], 1),
    (&[0, 1, 2, 4, 5, 9, 14, 21, 23], 2),
    (&[1, 2, 4, 7, 9, 14, 21, 23], 1),
    (&[], NO_PARENT),
    (&[3, 10, 11, 12, 13, 22], 0),
    (&[3, 10, 11, 12, 15], 0),
    (&[6, 8, 16, 17], 10),
    (&[23], NO_PARENT),
    (&[6, 8, 16, 17, 18, 19], NO_PARENT),
    (&[2, 6, 8, 17, 19], 8),
];

fn range(count: u32) -> NameTable {
    NameTable::Range { first: 1, count }
}

/// The left store has orders for its rows and its columns; the right one has none.
fn specimen(codec: Codec, names: Option<[NameTable; 2]>, sides: &[Side]) -> Specimen {
    let mut stored = Lists::new(COLUMNS);
    ROWS.iter().for_each(|(row, _)| stored.push(row));
    let [(rows, row_order), (columns, column_order)] = [stored.rows(), COLUMNS].map(order);
    let left = stored.rearranged(Some(&inverse(&rows)), Some(&columns));
    let store = |&side: &Side| match side {
        Side::Left => StoredSide {
            row_order: Some(row_order.clone()),
            column_order: Some(column_order.clone()),
            ..codec.store(side, &stored, &ROWS.map(|(_, parent)| parent))
        },
        Side::Right => {
            let parent = |row: u32| if row.is_multiple_of(4) { NO_PARENT } else { row & (row - 1) };
            let parents: Vec<_> = (0..COLUMNS).map(parent).collect();
            codec.store(side, &left.transposed(), &parents)
        }
    };
    checked(&left, file_of(&left, names.as_ref(), sides.iter().map(store).collect()))
}

fn checked(left: &Lists, file: Vec<u8>) -> Specimen {
    let model = Model::scanned(&Reader::from_bytes(file.clone()).unwrap()).unwrap();
    assert!(left.iter().eq(model.lists(Side::Left)));
    Specimen { file, model }
}

/// The vertex at each position, and the section that says so.
fn order(count: u32) -> (Vec<u32>, Vec<u8>) {
    let classes: Vec<u32> = (0..count).map(|vertex| vertex * vertex % 7).collect();
    let mut vertices: Vec<u32> = (0..count).collect();
    vertices.sort_by_key(|&vertex| classes[vertex as usize]);
    (vertices, ClassOrder { classes: &classes, levels: 3 }.section())
}

pub fn file_of(left: &Lists, names: Option<&[NameTable; 2]>, stores: Vec<StoredSide>) -> Vec<u8> {
    contents_of(left, names, stores).into_file()
}

pub fn contents_of<'a>(
    left: &Lists,
    names: Option<&'a [NameTable; 2]>,
    stores: Vec<StoredSide>,
) -> Contents<'a> {
    Contents {
        vertices: [left.rows(), left.columns()],
        edges: left.edges() as u64,
        names,
        digit_orders: [None, None],
        stores,
        table: None,
        notes: vec![("a", "b".into())],
        maps_digest: names.is_none().then_some(7),
    }
}
