//! Gives the entries of a line their positions, where those do not ascend as the names do.

/// Up to so many positions for each entry, passing over a bitmap of all is quicker than sorting.
const POSITIONS_AN_ENTRY: usize = 512;

/// A reusable buffer for lines whose indices are vertices with these `positions`.
pub struct Renumbering<'p, T> {
    positions: &'p [u32],
    /// Above the last position.
    width: usize,
    is_taken: Vec<u64>,
    values: Vec<T>,
    entries: Vec<(u32, T)>,
}

impl<'p, T: Copy + Default> Renumbering<'p, T> {
    pub fn new(positions: &'p [u32], width: usize) -> Self {
        let (is_taken, values, entries) = Default::default();
        Self { positions, width, is_taken, values, entries }
    }

    /// Replaces the `indices` of one line by their positions, and sorts its entries by those.
    pub fn apply(&mut self, indices: &mut [i32], data: &mut [T]) {
        let Self { positions, width, is_taken, values, entries } = self;
        let found =
            indices.iter().zip(&*data).map(|(&own, &value)| (positions[own as usize], value));
        if indices.len() * POSITIONS_AN_ENTRY < *width {
            entries.clear();
            entries.extend(found);
            entries.sort_unstable_by_key(|entry| entry.0);
            for ((index, slot), &(position, value)) in indices.iter_mut().zip(data).zip(&*entries) {
                (*index, *slot) = (position.cast_signed(), value);
            }
            return;
        }
        is_taken.resize(width.div_ceil(64), 0);
        values.resize(*width, T::default());
        for (position, value) in found {
            is_taken[position as usize / 64] |= 1 << (position % 64);
            values[position as usize] = value;
        }
        let mut done = 0;
        for (word, bits) in is_taken.iter_mut().enumerate() {
            let mut bits = std::mem::take(bits);
            while bits != 0 {
                let position = 64 * word + bits.trailing_zeros() as usize;
                (indices[done], data[done]) = (position as i32, values[position]);
                (done, bits) = (done + 1, bits & (bits - 1));
            }
        }
    }
}
