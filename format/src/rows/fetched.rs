//! The parents that scans had to fetch from outside their batches.
//!
//! Where rows keep their input order, a few long rows are the ancestors of many. Keeping them makes
//! such a scan several times quicker, and a fixed capacity keeps its memory flat.

use std::collections::HashMap;
use std::ops::Range;

use super::{Query, Rows};
use crate::Result;
use crate::container::Body;
use crate::entries::{NO_PARENT, NumberBuffer};

const MOST_COLUMNS: usize = 1 << 21;
const MOST_ROWS: usize = 1 << 16;

#[derive(Default)]
pub struct Fetched {
    /// The [`Rows::identity`] of the section that the rows are from.
    owner: u64,
    /// For each row, where its columns are and how many rows its chain has.
    places: HashMap<u32, (Range<usize>, u8)>,
    columns: NumberBuffer,
    query: Query,
}

impl Fetched {
    /// The columns of `row`, and how many rows its chain has.
    pub fn get(&mut self, rows: &Rows, body: Body, row: u32) -> Result<(&[u32], u8)> {
        let Self { owner, places, columns, query } = self;
        if *owner != rows.identity || columns.len() > MOST_COLUMNS || places.len() > MOST_ROWS {
            *owner = rows.identity;
            places.clear();
            columns.clear();
        }
        let known = rows.read_chain(body, row, query, |row| places.contains_key(&row))?;
        let (mut place, mut length) =
            if known == NO_PARENT { (0..0, 0) } else { places[&known].clone() };
        let Query { entries, chain, patcher, .. } = query;
        for &(row, index) in chain.iter().rev() {
            let patch = entries.entries[index].patch(&entries.values);
            let degree = patch.degree(place.len(), rows.columns)?;
            let start = columns.len();
            let (before, own) = columns.with_room(degree + 1);
            patcher.apply(patch, &before[place], own);
            columns.claim(degree);
            (place, length) = (start..start + degree, length.saturating_add(1));
            places.insert(row, (place.clone(), length));
        }
        Ok((&columns[place], length))
    }
}
