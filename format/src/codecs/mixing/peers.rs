//! Earlier rows that resemble the row being coded, each with its next column.
//!
//! Encoder and decoder find them alike, so they cost no bits: whenever a column is coded, the
//! latest rows that had it become candidates. A peer's weight rises when it had the column too,
//! and falls with each column of its own that the row passes over.

use fearless_simd::prelude::*;
use fearless_simd::u32x8;

use super::memory::{END, Memory};

pub const PEERS: usize = 8;
/// The first two seats are kept for the parent and the sibling.
pub const PARENT: usize = 0;
pub const SIBLING: usize = 1;
const FULL_WEIGHT: u32 = 1 << 12;
/// A peer that has to pass this many columns at once is dropped, which bounds the work.
const MOST_PASSED: u32 = 64;

pub struct Peers<S: Simd> {
    simd: S,
    candidates: u8,
    places: u32x8<S>,
    next: u32x8<S>,
    weights: u32x8<S>,
    /// For each peer, whether the row had each of its latest columns, the last one lowest.
    hits: u32x8<S>,
}

/// The peers whose next column is in some range.
#[derive(Clone, Copy)]
pub struct Support {
    /// A bit for each seat.
    pub seats: u32,
    /// The sum of their squared weights.
    pub votes: u32,
}

impl<S: Simd> Peers<S> {
    /// Starts with the lists at `places`.
    #[inline(always)]
    pub fn new(simd: S, memory: &Memory, places: [u32; PEERS], candidates: u8) -> Self {
        let weights = u32x8::load_array(simd, [2048, 512, 512, 512, 512, 512, 512, 512]);
        let places = u32x8::load_array(simd, places);
        let mut peers =
            Self { simd, candidates, places, next: places, weights, hits: u32x8::splat(simd, 1) };
        peers.look_ahead(memory);
        peers
    }

    #[inline(always)]
    fn look_ahead(&mut self, memory: &Memory) {
        let mut next = self.next;
        for seat in 0..PEERS {
            next[seat] = memory.column(self.places[seat]);
        }
        self.next = next;
        self.weights = next.simd_eq(END).select(u32x8::splat(self.simd, 0), self.weights);
    }

    #[inline(always)]
    fn seats(&self) -> u32x8<S> {
        u32x8::load_array(self.simd, [0, 1, 2, 3, 4, 5, 6, 7])
    }

    #[inline(always)]
    pub fn below(&self, end: u32) -> Support {
        let is_below = self.next.simd_lt(end);
        let votes = is_below.select(self.weights * self.weights, u32x8::splat(self.simd, 0));
        Support { seats: is_below.to_bitmask() as u32, votes: votes.reduce_sum() }
    }

    /// The seat with the most weight.
    #[inline(always)]
    pub fn leader(&self) -> usize {
        (self.weights << 3 | self.seats()).reduce_max() as usize % PEERS
    }

    #[inline(always)]
    pub fn hits(&self, seat: usize) -> usize {
        self.hits[seat % PEERS] as usize
    }

    /// Moves the peers in `seats` on to `start`: the row has none of the columns before it.
    #[inline(always)]
    pub fn pass(&mut self, memory: &Memory, mut seats: u32, start: u32) {
        while seats != 0 {
            let seat = seats.trailing_zeros() as usize % PEERS;
            seats &= seats - 1;
            let (mut place, mut weight, mut passed) = (self.places[seat], self.weights[seat], 0);
            while memory.column(place) < start {
                (place, weight, passed) = (place + 1, (weight * 216) >> 8, passed + 1);
                if passed == MOST_PASSED {
                    (place, weight) = (0, 0);
                }
            }
            self.seat(memory, seat, place, weight, self.hits[seat] << passed.min(2));
        }
    }

    /// Blends a lane in: writing it to memory would stall the next read of the whole vector.
    #[inline(always)]
    fn seat(&mut self, memory: &Memory, seat: usize, place: u32, weight: u32, hits: u32) {
        let (simd, lane) = (self.simd, self.seats().simd_eq(seat as u32));
        self.places = lane.select(u32x8::splat(simd, place), self.places);
        self.next = lane.select(u32x8::splat(simd, memory.column(place)), self.next);
        self.weights = lane.select(u32x8::splat(simd, weight), self.weights);
        self.hits = lane.select(u32x8::splat(simd, hits), self.hits);
    }

    /// Moves past `column`, which the row has. Its `rarity` is the logarithm of the odds against it.
    /// Returns whether the sibling had it too.
    #[inline(always)]
    pub fn take(&mut self, memory: &Memory, column: u32, rarity: u32) -> bool {
        let gain = 8 + ((rarity * 6) >> 8);
        let is_hit = self.next.simd_eq(column);
        let raised =
            self.weights + (((u32x8::splat(self.simd, FULL_WEIGHT) - self.weights) * gain) >> 8);
        self.weights = is_hit.select(raised, (self.weights * 224) >> 8);
        self.places = is_hit.select(self.places + 1, self.places);
        self.hits = is_hit.select(self.hits << 1 | 1, self.hits);
        self.look_ahead(memory);
        self.recruit(memory, column, gain * 12);
        is_hit.to_bitmask() >> SIBLING & 1 == 1
    }

    /// Gives the weakest free seats to the latest rows with `column`.
    #[inline(always)]
    fn recruit(&mut self, memory: &Memory, column: u32, weight: u32) {
        let free_seats = u32x8::load_array(self.simd, [u32::MAX, u32::MAX, 2, 3, 4, 5, 6, 7]);
        let mut place = memory.latest(column);
        for _ in 0..self.candidates {
            let weakest = (self.weights << 3 | free_seats).reduce_min();
            if weakest >> 3 >= weight || memory.column(place) != column {
                break;
            }
            if memory.column(place + 1) != END && !self.places.simd_eq(place + 1).any_true() {
                self.seat(memory, weakest as usize % PEERS, place + 1, weight, 1);
            }
            place = memory.earlier(place);
        }
    }
}
