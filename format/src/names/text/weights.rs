//! A leaf's code as it is stored: its symbols, and how rare each one is.

use super::ans::SHARE_BITS;
use super::symbols::ESCAPE;

/// A weight halves with every two steps of rarity.
pub const MOST_RARITY: u8 = 31;

pub type Counts = [u32; 256];
/// For each symbol, its first slot and its share of the slots, which is 0 if it is not listed.
pub type SymbolSlots = [(u16, u16); 256];

/// Ascending symbols with their rarities. A leaf with none has the escape alone.
#[derive(Default)]
pub struct Weights(pub Vec<(u8, u8)>);

impl Weights {
    /// The symbols that occur less than `least` times are left to the escape.
    pub fn fit(counts: &Counts, least: u32) -> Self {
        let mut listed = counts.map(|count| if count < least { 0 } else { count });
        listed[usize::from(ESCAPE)] = counts.iter().filter(|&&count| count < least).sum();
        let most = listed.into_iter().fold(0, u32::max) as f32;
        let rarity = |count| ((2.0 * (most / count as f32).log2()).round() as u8).min(MOST_RARITY);
        let used = (0..=u8::MAX).zip(listed).filter(|&(_, count)| count > 0);
        Self(used.map(|(symbol, count)| (symbol, rarity(count))).collect())
    }

    pub fn slots(&self) -> SymbolSlots {
        let (mut slots, mut start) = ([(0, 0); 256], 0);
        for (symbol, end) in self.ends() {
            slots[usize::from(symbol)] = (start as u16, (end - start) as u16);
            start = end;
        }
        slots
    }

    /// Every symbol, with the end of its slots. They start where those of the one before end.
    #[inline(always)]
    pub fn ends(&self) -> impl ExactSizeIterator<Item = (u8, u32)> {
        let symbols = if self.0.is_empty() { &[(ESCAPE, 0)] } else { &self.0[..] };
        let weight = |rarity: u8| [65536u64, 46341][usize::from(rarity % 2)] >> (rarity / 2);
        let total = symbols.iter().map(|&(_, rarity)| weight(rarity)).sum();
        // Each symbol gets one slot, and its part of the others.
        let scale = (((1 << SHARE_BITS) - symbols.len() as u64) << 32).div_ceil(total);
        let mut sum = 0;
        symbols.iter().enumerate().map(move |(index, &(symbol, rarity))| {
            sum += weight(rarity);
            (symbol, index as u32 + 1 + ((sum * scale) >> 32) as u32)
        })
    }
}
