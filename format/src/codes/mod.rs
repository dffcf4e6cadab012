//! Universal codes for the integers from 0 to 2^48. Each codes `n` as the classic code of `n + 1`.
//!
//! Reading never fails: nonsense gives some number, which the caller checks against its range.

mod delta;
mod gamma;
mod zeta;

use crate::bits::{BitReader, BitWriter};

/// One of the universal codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    Gamma,
    Delta,
    /// Zeta with a shrinking factor from 2 to 7; factor 1 is gamma.
    Zeta(u8),
}

impl Code {
    /// Every code, at the index that stands for it in a file.
    pub const ALL: [Code; 8] = {
        use Code::{Delta, Gamma, Zeta};
        [Delta, Gamma, Zeta(2), Zeta(3), Zeta(4), Zeta(5), Zeta(6), Zeta(7)]
    };

    #[inline]
    pub fn write(self, bits: &mut BitWriter, n: u64) {
        match self {
            Code::Gamma => gamma::write_gamma(bits, n),
            Code::Delta => delta::write_delta(bits, n),
            Code::Zeta(k) => zeta::write_zeta(bits, n, k.into()),
        }
    }

    #[inline]
    pub fn read(self, bits: &mut BitReader) -> u64 {
        match self {
            Code::Gamma => gamma::read_gamma(bits),
            Code::Delta => delta::read_delta(bits),
            Code::Zeta(k) => zeta::read_zeta(bits, k.into()),
        }
    }

    /// The length of the code word of `n`. It depends on `⌊log2(n + 1)⌋` alone.
    #[inline]
    pub fn length(self, n: u64) -> u32 {
        match self {
            Code::Gamma => gamma::len_gamma(n),
            Code::Delta => delta::len_delta(n),
            Code::Zeta(k) => zeta::len_zeta(n, k.into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn word(code: Code, n: u64) -> String {
        let mut bits = BitWriter::default();
        code.write(&mut bits, n);
        let length = bits.position() as usize;
        bits.finish().iter().map(|byte| format!("{byte:08b}")).collect::<String>()[..length]
            .to_owned()
    }

    #[test]
    fn the_first_eight_words_are_the_published_ones() {
        for (code, words) in [
            (Code::Gamma, "1 010 011 00100 00101 00110 00111 0001000"),
            (Code::Delta, "1 0100 0101 01100 01101 01110 01111 00100000"),
            (Code::Zeta(2), "10 110 111 01000 01001 01010 01011 011000"),
            (Code::Zeta(3), "100 1010 1011 1100 1101 1110 1111 0100000"),
            (Code::Zeta(4), "1000 10010 10011 10100 10101 10110 10111 11000"),
        ] {
            assert_eq!(
                (0..8).map(|n| word(code, n)).collect::<Vec<_>>().join(" "),
                words,
                "{code:?}"
            );
        }
    }

    #[test]
    fn numbers_around_every_power_of_two_come_back_in_the_stated_length() {
        for code in Code::ALL {
            for n in (1..=48).flat_map(|power| (1u64 << power) - 2..=1 << power) {
                let mut writer = BitWriter::default();
                code.write(&mut writer, n);
                let bytes = writer.finish();
                let mut reader = BitReader::new(&bytes, 0);
                assert_eq!((code.read(&mut reader), reader.position()), (n, code.length(n).into()));
            }
        }
    }
}
