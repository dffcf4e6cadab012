//! The tables of one ANS code.

use std::cmp::Reverse;

/// Shares `2^log` slots out by `counts`, with at least one for each symbol that occurs. There must
/// be that many. If none occurs, the first symbol gets all.
pub fn frequencies(counts: &[u64], log: u8) -> Vec<u16> {
    let (slots, total) = (1u64 << log, counts.iter().sum::<u64>().max(1));
    let share = |&count: &u64| ((count * slots + total / 2) / total).max(count.min(1)) as u16;
    let mut frequencies: Vec<u16> = counts.iter().map(share).collect();
    let given: u64 = frequencies.iter().map(|&frequency| u64::from(frequency)).sum();
    // One slot more for a symbol of frequency f saves about count / (f + ½) bits.
    let worth = |symbol: usize, halves: u64| (counts[symbol] << 16) / halves;
    for _ in given..slots {
        let gain = |&s: &usize| (worth(s, 2 * u64::from(frequencies[s]) + 1), Reverse(s));
        let best = (0..counts.len()).max_by_key(gain).expect("there is a bin");
        frequencies[best] += 1;
    }
    for _ in slots..given {
        let spare = (0..counts.len()).filter(|&symbol| frequencies[symbol] > 1);
        let least = spare.min_by_key(|&s| worth(s, 2 * u64::from(frequencies[s]) - 1));
        frequencies[least.expect("there is a slot for each symbol")] -= 1;
    }
    frequencies
}

/// Each slot's symbol, and a number that counts that symbol's slots from its frequency up. A
/// symbol's slots are spread evenly.
pub fn slots(frequencies: &[u16]) -> impl Iterator<Item = (u8, u16)> {
    let mut slots = Vec::new();
    for (symbol, &frequency) in (0..).zip(frequencies) {
        let frequency = u32::from(frequency);
        slots.extend((0..frequency).map(|rank| (((2 * rank + 1) << 16) / frequency) << 8 | symbol));
    }
    radsort::sort(&mut slots);
    let mut next = frequencies.to_vec();
    slots.into_iter().map(move |slot| {
        let number = &mut next[usize::from(slot as u8)];
        (slot as u8, std::mem::replace(number, *number + 1))
    })
}

/// Steps a state backwards, from the last token of a block to the first.
pub struct AnsEncoder {
    /// For each symbol, its frequency and where its slots start in `slots`.
    symbols: Vec<(u32, u32)>,
    slots: Vec<u16>,
}

impl AnsEncoder {
    pub fn new(frequencies: &[u16]) -> Self {
        let mut end = 0;
        let place = |&frequency: &u16| {
            end += u32::from(frequency);
            (frequency.into(), end - u32::from(frequency))
        };
        let symbols: Vec<(u32, u32)> = frequencies.iter().map(place).collect();
        let mut by_symbol = vec![0; end as usize];
        for (slot, (symbol, number)) in (0..).zip(slots(frequencies)) {
            let (frequency, start) = symbols[usize::from(symbol)];
            by_symbol[(start + u32::from(number) - frequency) as usize] = slot;
        }
        Self { symbols, slots: by_symbol }
    }

    /// The cheapest state that gives `symbol`, for a token that nothing follows.
    pub fn last_state(&self, symbol: u8) -> u32 {
        self.slots[self.symbols[usize::from(symbol)].1 as usize].into()
    }

    /// The state that gives `symbol` and leads to `next`, and how many low bits of `next` it reads.
    #[inline]
    pub fn state_before(&self, symbol: u8, next: u32) -> (u32, u32) {
        let ((frequency, start), whole) =
            (self.symbols[usize::from(symbol)], self.slots.len() as u32 + next);
        let most_bits = whole.ilog2() - frequency.ilog2();
        let bits = most_bits - u32::from(whole >> most_bits < frequency);
        (self.slots[(start + (whole >> bits) - frequency) as usize].into(), bits)
    }
}
