//! Writes streams, and estimates their size.

use fearless_simd::dispatch;
use rayon::prelude::*;

use super::fit::{Buckets, Fitted, bucket};
use super::unpack::WINDOW;
use super::{CHUNK, GROUP};
use crate::bits::fold_sign;
use crate::container::put_varint;
use crate::packed::areas::Areas;
use crate::packed::array::put_array;

/// The groups that tables are fitted to, and those that an estimate looks at.
const FITTED_GROUPS: usize = 3000;
const ESTIMATED_GROUPS: usize = 192;
/// The chunks that a thread writes at a time.
const TASK_CHUNKS: usize = 512;
/// About what a group takes for the number of its table and its share of the index.
const GROUP_BITS: f64 = 10.0;

pub fn put_stream(areas: &mut Areas, numbers: &[u32]) {
    let (least, most) = dispatch!(crate::simd::level(), _ => extremes(numbers));
    if most == 0 {
        return areas.head.push(0);
    }
    let sample = sample(numbers.len(), FITTED_GROUPS, |index| numbers[index]);
    let range = bucket(least).into()..usize::from(bucket(most)) + 1;
    let fitted = Fitted::new(sample, numbers.len().div_ceil(GROUP), range);
    areas.head.push(fitted.tables.len() as u8);
    fitted.tables.iter().for_each(|table| table.write(&mut areas.head));

    let pack = |numbers| dispatch!(crate::simd::level(), _ => pack_chunks(&fitted, numbers));
    let tasks: Vec<_> = numbers.par_chunks(TASK_CHUNKS * CHUNK).map(pack).collect();
    let (mut offsets, mut length) = (vec![0], 0);
    for (bytes, ends) in tasks {
        offsets.extend(ends.iter().map(|end| length + end));
        length += bytes.len() as u64;
        areas.data.extend(bytes);
    }
    put_varint(&mut areas.head, length);
    put_array(areas, &offsets);
}

/// Writes `numbers` or their differences, whichever is smaller, after a flag that says which.
pub fn put_series(areas: &mut Areas, numbers: &[u32]) {
    let [plain, differenced] = series_estimates(numbers.len(), |index| numbers[index]);
    areas.head.push((differenced < plain).into());
    if differenced < plain {
        let differences = (0..numbers.len()).map(|index| difference(|at| numbers[at], index));
        put_stream(areas, &Vec::from_iter(differences));
    } else {
        put_stream(areas, numbers);
    }
}

/// About the bits of a series of `count` numbers.
pub fn series_bits(count: usize, number: impl Fn(usize) -> u32 + Copy) -> f64 {
    let [plain, differenced] = series_estimates(count, number);
    plain.min(differenced)
}

/// Each chunk starts from 0, so that it decodes by itself.
#[inline(always)]
fn difference(number: impl Fn(usize) -> u32, index: usize) -> u32 {
    let previous = if index.is_multiple_of(CHUNK) { 0 } else { number(index - 1) };
    fold_sign(number(index).wrapping_sub(previous))
}

fn series_estimates(count: usize, number: impl Fn(usize) -> u32 + Copy) -> [f64; 2] {
    [stream_bits(count, number), stream_bits(count, |index| difference(number, index))]
}

fn stream_bits(count: usize, number: impl Fn(usize) -> u32) -> f64 {
    let sample = sample(count, ESTIMATED_GROUPS, number);
    let buckets = || sample.as_flattened().iter().map(|&bucket| usize::from(bucket));
    let Some((least, most @ 1..)) = buckets().min().zip(buckets().max()) else { return 0.0 };
    let fitted = Fitted::new(sample.clone(), sample.len(), least..most + 1);
    let bits: u32 = sample.iter().map(|group| fitted.cheapest(group).1).sum();
    (f64::from(bits) / sample.len() as f64 + GROUP_BITS) * count.div_ceil(GROUP) as f64
}

/// At most `most` groups, from all over the stream.
fn sample(count: usize, most: usize, number: impl Fn(usize) -> u32) -> Vec<Buckets> {
    // An even step would keep to one place in the chunks.
    let step = (count.div_ceil(GROUP).div_ceil(most) | 1) * GROUP;
    let group = |start| std::array::from_fn(|at| bucket(number((count - 1).min(start + at))));
    (0..count).step_by(step).map(group).collect()
}

#[inline(always)]
fn extremes(numbers: &[u32]) -> (u32, u32) {
    numbers.iter().fold((u32::MAX, 0), |(least, most), &own| (least.min(own), most.max(own)))
}

/// The chunks of `numbers`, and where each ends.
#[inline(always)]
fn pack_chunks(fitted: &Fitted, numbers: &[u32]) -> (Vec<u8>, Vec<u64>) {
    let (mut bytes, mut ends) = (Vec::with_capacity(2 * numbers.len()), Vec::new());
    let mut window = [0; WINDOW];
    for chunk in numbers.chunks(CHUNK) {
        let mut padded = [chunk[chunk.len() - 1]; CHUNK];
        padded[..chunk.len()].copy_from_slice(chunk);
        let groups = &padded.as_chunks().0[..chunk.len().div_ceil(GROUP)];
        let length = pack_chunk(fitted, groups, &mut window);
        bytes.extend_from_slice(&window[..length]);
        ends.push(bytes.len() as u64);
    }
    (bytes, ends)
}

/// Writes a chunk to the start of `window`, and returns its length.
#[inline(always)]
fn pack_chunk(fitted: &Fitted, groups: &[[u32; GROUP]], window: &mut [u8; WINDOW]) -> usize {
    let (mut choices, mut bins) = ([0; CHUNK / GROUP], [[0; GROUP]; CHUNK / GROUP]);
    for ((group, choice), bins) in groups.iter().zip(&mut choices).zip(&mut bins) {
        bins.iter_mut().zip(group).for_each(|(slot, &number)| *slot = bucket(number));
        *choice = fitted.cheapest(bins).0;
        let bin_of = &fitted.bins[*choice];
        bins.iter_mut().for_each(|slot| *slot = bin_of[usize::from(*slot)]);
    }
    let mut bits = LowFirst { window, length: 0, pending: 0, pending_bits: 0 };
    choices.iter().for_each(|&choice| bits.write(choice as u32, 4));
    let tables = choices.map(|choice| &fitted.tables[choice]);
    for (table, bins) in tables.iter().zip(&bins) {
        for eight in bins.as_chunks::<8>().0 {
            let shifted =
                eight.iter().zip(0..).map(|(&bin, at)| u32::from(bin) << (at * table.bin_bits));
            bits.write(shifted.fold(0, |all, own| all | own), 8 * table.bin_bits);
        }
    }
    for ((group, table), bins) in groups.iter().zip(tables).zip(&bins) {
        for (&number, &bin) in group.iter().zip(bins) {
            let bin = usize::from(bin) % table.bases.len();
            bits.write(number - table.bases[bin], table.widths[bin].into());
        }
    }
    bits.length + usize::from(bits.pending_bits > 0)
}

/// Writes bits from the lowest of each byte up, as vectors load them.
struct LowFirst<'a> {
    window: &'a mut [u8; WINDOW],
    /// The bytes that are whole.
    length: usize,
    pending: u64,
    pending_bits: u32,
}

impl LowFirst<'_> {
    #[inline(always)]
    fn write(&mut self, value: u32, width: u32) {
        self.pending |= u64::from(value) << self.pending_bits;
        self.window[self.length..self.length + 8].copy_from_slice(&self.pending.to_le_bytes());
        let bits = self.pending_bits + width;
        self.length += bits as usize / 8;
        self.pending >>= bits & !7;
        self.pending_bits = bits % 8;
    }
}
