//! Bit streams. The first bit of a stream is the most significant bit of its first byte.

use byteorder::{BigEndian, ByteOrder};

/// How many bits of [`window`] are always the stream's own.
pub const WINDOW_BITS: u32 = 57;

/// The number of bits up to and including the highest set bit.
#[inline(always)]
pub const fn bit_length(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

/// The bits of `bytes` from `position` on, first bit highest; zeros past the end.
#[inline(always)]
pub fn window(bytes: &[u8], position: u64) -> u64 {
    let start = (position >> 3) as usize;
    let word = match bytes.get(start..start + 8) {
        Some(word) => BigEndian::read_u64(word),
        None => last_word(bytes, start),
    };
    word << (position & 7)
}

#[cold]
fn last_word(bytes: &[u8], start: usize) -> u64 {
    let rest = bytes.get(start..).unwrap_or_default();
    let mut word = [0; 8];
    word[..rest.len()].copy_from_slice(rest);
    BigEndian::read_u64(&word)
}

/// Appends bits to a growing stream.
#[derive(Default)]
pub struct BitWriter {
    bytes: Vec<u8>,
    pending: u64,
    pending_bits: u32,
}

impl BitWriter {
    /// Writes `value`, which must fit, in `width` bits (at most 64).
    #[inline(always)]
    pub fn write(&mut self, value: u64, width: u32) {
        debug_assert!(bit_length(value) <= width);
        let free = u64::BITS - self.pending_bits;
        if width < free {
            self.pending = self.pending << width | value;
            self.pending_bits += width;
        } else {
            self.pending_bits = width - free;
            let word = self.pending.unbounded_shl(free) | value >> self.pending_bits;
            self.bytes.extend_from_slice(&word.to_be_bytes());
            // The bits already written stay above `pending_bits` and are shifted out later.
            self.pending = value;
        }
    }

    /// Writes `zeros` zeros and a one.
    pub fn write_unary(&mut self, zeros: u64) {
        (0..zeros / 64).for_each(|_| self.write(0, 64));
        self.write(1, (zeros % 64) as u32 + 1);
    }

    /// The number of bits written.
    #[inline]
    pub fn position(&self) -> u64 {
        self.bytes.len() as u64 * 8 + u64::from(self.pending_bits)
    }

    /// The stream, padded with zeros to whole bytes.
    pub fn finish(mut self) -> Vec<u8> {
        let word = self.pending.unbounded_shl(u64::BITS - self.pending_bits);
        self.bytes.extend_from_slice(&word.to_be_bytes()[..self.pending_bits.div_ceil(8) as usize]);
        self.bytes
    }
}

/// Reads bits without failing: callers compare [`Self::position`] with the stream's end afterwards.
#[derive(Clone, Copy)]
pub struct BitReader<'a> {
    bytes: &'a [u8],
    position: u64,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8], position: u64) -> Self {
        Self { bytes, position }
    }

    #[inline(always)]
    pub fn peek(&self) -> u64 {
        window(self.bytes, self.position)
    }

    /// The whole stream.
    #[inline(always)]
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    #[inline(always)]
    pub fn skip(&mut self, width: u32) {
        self.position += u64::from(width);
    }

    /// Reads `width` bits (at most 64).
    #[inline]
    pub fn read(&mut self, width: u32) -> u64 {
        if width > WINDOW_BITS {
            return self.read_short(32) << (width - 32) | self.read_short(width - 32);
        }
        self.read_short(width)
    }

    #[inline(always)]
    fn read_short(&mut self, width: u32) -> u64 {
        let value = self.peek().unbounded_shr(u64::BITS - width);
        self.skip(width);
        value
    }

    /// Counts the zeros before the next one, giving up at [`WINDOW_BITS`].
    #[inline]
    pub fn read_unary(&mut self) -> u32 {
        let zeros = self.peek().leading_zeros().min(WINDOW_BITS);
        self.skip(zeros + 1);
        zeros
    }

    #[inline(always)]
    pub fn position(&self) -> u64 {
        self.position
    }
}

/// Maps 0, −1, 1, −2, … to 0, 1, 2, 3, …
#[inline(always)]
pub fn fold_sign(difference: u32) -> u32 {
    difference << 1 ^ (difference.cast_signed() >> 31).cast_unsigned()
}

#[inline(always)]
pub fn unfold_sign(number: u32) -> u32 {
    number >> 1 ^ (number & 1).wrapping_neg()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_width_comes_back_at_every_alignment() {
        let value = |width: u32| 0xB7E1_5162_8AED_2A6Bu64.unbounded_shr(64 - width);
        for lead in 0..=64 {
            let widths = || std::iter::once(lead).chain(0..=64);
            let mut writer = BitWriter::default();
            widths().for_each(|width| writer.write(value(width), width));
            let bytes = writer.finish();
            let mut reader = BitReader::new(&bytes, 0);
            widths().for_each(|width| assert_eq!(reader.read(width), value(width)));
        }
    }

    #[test]
    fn the_first_bit_is_the_highest_and_zeros_follow_the_end() {
        let mut writer = BitWriter::default();
        writer.write(0b101, 3);
        assert_eq!(writer.finish(), [0b1010_0000]);
        assert_eq!(BitReader::new(&[0xFF], 4).read(12), 0xF00);
    }
}
