//! One column in memory: its distinct values, and which of them each record has.

use bigc_format::Field;
use bigc_format::raw::{Cell, Dictionary, Exception, Notation, TextNames};
use rayon::prelude::*;

/// A column of values, as a [`ColumnBuilder`](crate::ColumnBuilder) makes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValueColumn {
    pub(crate) field: Field,
    /// Each of its cells is some record's, and no two are equal.
    pub(crate) dictionary: Dictionary,
    /// For each record, the index of its cell.
    pub(crate) cells: Vec<u32>,
}

impl ValueColumn {
    /// The column whose record `r` has `found[cells[r]]`. Those may stand in any order, and repeat.
    pub(crate) fn new(
        field: Field,
        notation: Notation,
        found: &[Cell],
        mut cells: Vec<u32>,
    ) -> Self {
        let plain = |index: &u32| match found[*index as usize] {
            Cell::Exception(&Exception { key: Some(key), spelling: None }) => Cell::Key(key),
            cell => cell,
        };
        let mut order: Vec<u32> = (0..found.len() as u32).collect();
        order.par_sort_by_key(plain);
        let mut dictionary = Dictionary { notation, ..Dictionary::default() };
        let mut ranks = vec![0; found.len()];
        for equal in order.chunk_by(|a, b| plain(a) == plain(b)) {
            equal.iter().for_each(|&index| ranks[index as usize] = dictionary.count() as u32);
            dictionary.push(plain(&equal[0]));
        }
        cells.par_iter_mut().for_each(|cell| *cell = ranks[*cell as usize]);
        Self { field, dictionary, cells }
    }

    pub(crate) fn nulls(field: Field, notation: Notation, records: usize) -> Self {
        let null = Exception::default();
        Self::new(field, notation, &[Cell::Exception(&null)][..records.min(1)], vec![0; records])
    }

    /// Whether it holds anything but nulls.
    pub(crate) fn is_filled(&self) -> bool {
        let dictionary = &self.dictionary;
        dictionary.ordinary_count() > 0 || dictionary.exceptions.iter().any(|own| own.key.is_some())
    }

    /// Each cell as text.
    pub(crate) fn spellings(&self) -> TextNames {
        let mut spellings = TextNames::default();
        self.for_each_spelling(|text| spellings.push(text));
        spellings
    }

    pub(crate) fn for_each_spelling(&self, mut visit: impl FnMut(&str)) {
        let Self { field, dictionary, .. } = self;
        let mut text = String::new();
        for index in 0..dictionary.count() as u32 {
            text.clear();
            dictionary.cell(index).spell(&field.kind, &dictionary.notation, &mut text);
            visit(&text);
        }
    }

    /// The column of `field`, whose type is text, with each value as it is spelled. Without
    /// `keeps_nulls`, a null becomes the empty text.
    pub(crate) fn into_text(self, field: Field, keeps_nulls: bool) -> Self {
        let null = Exception::default();
        let is_kept = |exception: &Exception| keeps_nulls && *exception == null;
        let dictionary = &self.dictionary;
        if dictionary.keys.is_empty()
            && dictionary.exceptions.iter().all(is_kept)
            && dictionary.notation == Notation::default()
        {
            return Self { field, ..self };
        }
        let spellings = self.spellings();
        let found = (0..).zip(spellings.iter()).map(|(index, text)| match dictionary.cell(index) {
            Cell::Exception(exception) if is_kept(exception) => Cell::Exception(exception),
            _ => Cell::Text(text),
        });
        Self::new(field, Notation::default(), &Vec::from_iter(found), self.cells)
    }

    /// The column of some `records`, without the cells that only others have.
    pub(crate) fn restricted(&self, records: &[u32]) -> Self {
        let cells = records.iter().map(|&record| self.cells[record as usize].into());
        let (used, cells) = rank_numbers(&Vec::from_iter(cells));
        let notation = self.dictionary.notation.clone();
        let mut dictionary = Dictionary { notation, ..Dictionary::default() };
        used.into_iter().for_each(|cell| dictionary.push(self.dictionary.cell(cell as u32)));
        Self { field: self.field.clone(), dictionary, cells }
    }

    /// The column whose record `k` is this one's record `order[k]`.
    pub(crate) fn rearranged(&self, order: &[u32]) -> Self {
        let cells = order.par_iter().map(|&record| self.cells[record as usize]).collect();
        Self { field: self.field.clone(), dictionary: self.dictionary.clone(), cells }
    }
}

/// The distinct `numbers`, ascending, and the index of each among them.
pub fn rank_numbers(numbers: &[u64]) -> (Vec<u64>, Vec<u32>) {
    let largest = numbers.par_iter().max().copied().unwrap_or(0);
    if largest >= numbers.len() as u64 {
        let mut distinct = numbers.to_vec();
        distinct.par_sort_unstable();
        distinct.dedup();
        let rank = |number: &u64| distinct.partition_point(|other| other < number) as u32;
        let ranks = numbers.par_iter().map(rank).collect();
        return (distinct, ranks);
    }
    let mut ranks = vec![0; largest as usize + 1];
    numbers.iter().for_each(|&number| ranks[number as usize] = 1);
    let distinct: Vec<u64> = (0..=largest).filter(|&number| ranks[number as usize] == 1).collect();
    (0..).zip(&distinct).for_each(|(rank, &number)| ranks[number as usize] = rank);
    (distinct, numbers.par_iter().map(|&number| ranks[number as usize]).collect())
}
