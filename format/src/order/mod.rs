//! The map between a side's vertices and their stored positions.

mod bit_model;
mod bit_string;
mod classes;
mod digits;

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

pub use self::classes::ClassOrder;
use self::classes::ClassTree;
pub use self::digits::{DigitOrder, by_digits};
use crate::Result;
use crate::container::{Body, Fields};
use crate::lazy::get_or_decode;
use crate::lists::inverse;

/// The order of one side in an open file: by the digits in the names, and then by classes.
///
/// A look-up decodes little. Once look-ups have cost about as much as decoding everything would,
/// everything is decoded and kept.
pub struct Order {
    count: u32,
    digits: Option<Arc<DigitOrder>>,
    classes: Option<ClassTree>,
    walks: AtomicU32,
    vertices: OnceLock<Vec<u32>>,
    positions: OnceLock<Vec<u32>>,
}

impl Order {
    /// `None` if each of the `count` vertices stands at its own number.
    pub fn open(
        digits: Option<Arc<DigitOrder>>,
        classes: Option<Fields>,
        count: u32,
    ) -> Result<Option<Self>> {
        let classes = classes.map(|fields| ClassTree::open(fields, count)).transpose()?;
        let (walks, vertices, positions) = Default::default();
        let is_needed = digits.is_some() || classes.is_some();
        Ok(is_needed.then_some(Self { count, digits, classes, walks, vertices, positions }))
    }

    /// The vertex at each position.
    pub fn vertices(&self, body: Body) -> Result<&[u32]> {
        let decode = || {
            let vertices = match &self.digits {
                Some(digits) => digits.vertices(body)?,
                None => (0..self.count).collect(),
            };
            match &self.classes {
                Some(classes) => classes.sort(body, vertices),
                None => Ok(vertices),
            }
        };
        get_or_decode(&self.vertices, decode).map(Vec::as_slice)
    }

    #[inline]
    fn is_worth_decoding(&self, look_ups: usize) -> bool {
        self.vertices.get().is_some()
            || self.walks.fetch_add(look_ups as u32, Ordering::Relaxed) as usize + look_ups
                > self.count as usize / 64
    }

    /// Replaces each position by the vertex that stands there.
    pub fn to_vertices(&self, body: Body, positions: &mut [u32]) -> Result<()> {
        if self.is_worth_decoding(positions.len()) {
            let vertices = self.vertices(body)?;
            positions.iter_mut().for_each(|position| *position = vertices[*position as usize]);
            return Ok(());
        }
        let walk = |slot: &mut u32| self.walk_up(body, *slot).map(|vertex| *slot = vertex);
        // A walk that decodes its chunks takes tens of microseconds, so many are worth sharing out.
        if positions.len() < 64 {
            positions.iter_mut().try_for_each(walk)
        } else {
            positions.par_iter_mut().try_for_each(walk)
        }
    }

    pub fn position(&self, body: Body, vertex: u32) -> Result<u32> {
        if self.is_worth_decoding(1) {
            let positions = get_or_decode(&self.positions, || Ok(inverse(self.vertices(body)?)))?;
            return Ok(positions[vertex as usize]);
        }
        let rank = self.digits.as_ref().map_or(Ok(vertex), |digits| digits.rank(body, vertex))?;
        self.classes.as_ref().map_or(Ok(rank), |classes| classes.walk_down(body, rank))
    }

    fn walk_up(&self, body: Body, position: u32) -> Result<u32> {
        let rank =
            self.classes.as_ref().map_or(Ok(position), |tree| tree.walk_up(body, position))?;
        self.digits.as_ref().map_or(Ok(rank), |digits| digits.vertex(body, rank))
    }
}
