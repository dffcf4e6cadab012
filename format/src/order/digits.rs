//! A digit order section: text names sorted by how many digits they have, so `u2` precedes `u10`.
//!
//! The order follows from the names. The section only counts them chunk by chunk, so that a look-up
//! reads the names of one chunk, which a query by name reads anyway.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use crate::container::{Body, Fields};
use crate::error::ensure;
use crate::lazy::Pieces;
use crate::lists::running_totals;
use crate::names::{Names, TextNames, Texts};
use crate::sequence::{Access, Sequence, put_sequence};
use crate::{Error, Result};

const CHUNK_NAMES: u32 = 1024;
const BROKEN: &str = "an order does not match its names";

/// The vertices in the order of their digits, and its section, unless that is their own order.
pub fn by_digits(names: &TextNames) -> Option<(Vec<u32>, Vec<u8>)> {
    let digits: Vec<u8> =
        (0..names.count()).into_par_iter().map(|at| digits_in(names.get(at))).collect();
    if digits.is_sorted() {
        return None;
    }
    let classes = *digits.iter().min()?..=*digits.iter().max()?;
    let (fewest, chunks) = (*classes.start(), names.count().div_ceil(CHUNK_NAMES) as usize);
    let group = |vertex: usize| {
        usize::from(digits[vertex] - fewest) * chunks + vertex / CHUNK_NAMES as usize
    };
    let mut sizes = vec![0; classes.len() * chunks];
    (0..digits.len()).for_each(|vertex| sizes[group(vertex)] += 1);
    let mut starts = running_totals(sizes.into_iter());
    let mut section = vec![fewest];
    put_sequence(
        &mut section,
        &Vec::from_iter(starts.iter().map(|&at| at as u64)),
        Access::ByValue,
    );
    let mut vertices = vec![0; digits.len()];
    for vertex in 0..digits.len() {
        let start = &mut starts[group(vertex)];
        (vertices[*start], *start) = (vertex as u32, *start + 1);
    }
    Some((vertices, section))
}

fn digits_in(name: &str) -> u8 {
    name.bytes().filter(u8::is_ascii_digit).take(u8::MAX.into()).count() as u8
}

/// A *group* is the vertices of one chunk that have one number of digits.
pub struct DigitOrder {
    names: Arc<Texts>,
    count: u32,
    fewest: u8,
    /// The first rank of each group, by digits and then by chunk.
    starts: Sequence,
    /// The rank of each vertex.
    chunks: Pieces<Vec<u32>>,
}

impl DigitOrder {
    pub fn open(mut fields: Fields, names: &Names, count: u32) -> Result<Self> {
        let Names::Text(names) = names else { return Err(Error::Damaged(BROKEN)) };
        let fewest = fields.byte()?;
        let starts = Sequence::open_bounds(&mut fields, Access::ByValue, count.into())?;
        let chunks = count.div_ceil(CHUNK_NAMES);
        let classes = (starts.count() - 1).checked_div(chunks.into()).unwrap_or(0);
        ensure(starts.count() == classes * u64::from(chunks) + 1 && classes <= 256, BROKEN)?;
        Ok(Self {
            names: names.clone(),
            count,
            fewest,
            starts,
            chunks: Pieces::new(chunks as usize),
        })
    }

    /// The vertex at each rank.
    pub fn vertices(&self, body: Body) -> Result<Vec<u32>> {
        // Once the groups are known to follow each other, no two vertices can have one rank.
        self.starts.verify(body, Access::ByValue)?;
        let chunks = (0..self.chunk_count()).into_par_iter().map(|chunk| self.decode(body, chunk));
        Ok(crate::lists::inverse(&chunks.collect::<Result<Vec<_>>>()?.concat()))
    }

    pub fn rank(&self, body: Body, vertex: u32) -> Result<u32> {
        Ok(self.ranks(body, vertex / CHUNK_NAMES)?[(vertex % CHUNK_NAMES) as usize])
    }

    pub fn vertex(&self, body: Body, rank: u32) -> Result<u32> {
        let (group, _) = self.starts.piece_with(body, rank.into())?;
        let chunk = (group % u64::from(self.chunk_count())) as u32;
        let place = self.ranks(body, chunk)?.iter().position(|&other| other == rank);
        Ok(chunk * CHUNK_NAMES + place.ok_or(Error::Damaged(BROKEN))? as u32)
    }

    fn chunk_count(&self) -> u32 {
        self.count.div_ceil(CHUNK_NAMES)
    }

    fn ranks(&self, body: Body, chunk: u32) -> Result<&[u32]> {
        self.chunks.get(chunk as usize, || self.decode(body, chunk)).map(Vec::as_slice)
    }

    fn decode(&self, body: Body, chunk: u32) -> Result<Vec<u32>> {
        let groups =
            (u64::from(chunk)..self.starts.count() - 1).step_by(self.chunk_count() as usize);
        let mut groups: Vec<Range<u64>> =
            groups.map(|group| self.starts.piece(body, group)).collect::<Result<_>>()?;
        ensure(groups.iter().all(|ranks| ranks.end <= self.count.into()), BROKEN)?;
        let (first, mut ranks) = (chunk * CHUNK_NAMES, Vec::with_capacity(CHUNK_NAMES as usize));
        let vertices = first..first + CHUNK_NAMES.min(self.count - first);
        self.names.for_each(body, vertices, |name| {
            let group = digits_in(name)
                .checked_sub(self.fewest)
                .and_then(|class| groups.get_mut(usize::from(class)));
            ranks.push(group.and_then(Range::next).ok_or(Error::Damaged(BROKEN))? as u32);
            Ok(())
        })?;
        ensure(groups.iter().all(Range::is_empty), BROKEN).map(|()| ranks)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::container::{Container, Section};
    use crate::names::{NameTable, names_section};

    #[test]
    fn look_ups_and_the_whole_table_give_the_order_of_the_numbers() {
        let numbers = Vec::from_iter((0..4000).map(|index| 1 + index * index / 7 + index));
        let mut names = Vec::from_iter(numbers.iter().map(|number| format!("u{number}")));
        names.sort();
        let names = TextNames::from_iter(names.iter().map(String::as_str));
        let (vertices, section) = by_digits(&names).unwrap();
        assert!(
            vertices
                .iter()
                .map(|&vertex| names.get(vertex)[1..].parse::<u32>().unwrap())
                .eq(numbers)
        );

        let name_bytes = names_section(&NameTable::Text(names));
        let (split, file) = (name_bytes.len(), Container::holding([name_bytes, section].concat()));
        let (body, end) = (file.body(), file.place(Section::Notes).unwrap().end);
        let names = Names::open(Some(file.fields_at(0..split)), 4000).unwrap();
        let order = DigitOrder::open(file.fields_at(split..end), &names, 4000).unwrap();
        for (rank, &vertex) in (0..).zip(&vertices) {
            assert_eq!(
                (order.rank(body, vertex).unwrap(), order.vertex(body, rank).unwrap()),
                (rank, vertex)
            );
        }
        assert_eq!(order.vertices(body).unwrap(), vertices);
    }
}
