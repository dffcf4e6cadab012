//! Range coding with asymmetric numeral systems (rANS). Unlike a Huffman code it spends almost
//! nothing on a symbol that is almost certain, as many symbols of an id are. The state starts from
//! 0, so a stream has no fixed overhead.

/// The shares of a code's symbols add up to `1 << SHARE_BITS`.
pub const SHARE_BITS: u32 = 15;
const WORD_BITS: u32 = 32;

/// The slots `start..start + share`, out of `1 << bits`.
#[derive(Clone, Copy)]
pub struct Slots {
    pub start: u32,
    pub share: u32,
    pub bits: u32,
}

impl Slots {
    pub fn raw(value: u32, bits: u32) -> Self {
        Self { start: value, share: 1, bits }
    }
}

/// The stream that decodes to `choices`. Zeros in front make it `least_bytes` long.
pub fn encode(choices: &[Slots], least_bytes: usize) -> Vec<u8> {
    let (mut state, mut backwards) = (0u64, Vec::new());
    for &Slots { start, share, bits } in choices.iter().rev() {
        let share = u64::from(share);
        if state.unbounded_shr(u64::BITS - bits) >= share {
            backwards.extend((state as u32).to_le_bytes());
            state >>= WORD_BITS;
        }
        state = ((state / share) << bits) + state % share + u64::from(start);
    }
    backwards.extend(&state.to_le_bytes()[..8 - state.leading_zeros() as usize / 8]);
    backwards.resize(backwards.len().max(least_bytes), 0);
    backwards.reverse();
    backwards
}

pub struct AnsDecoder<'a> {
    state: u64,
    words: &'a [[u8; 4]],
}

impl<'a> AnsDecoder<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let (odd, words) = bytes.as_rchunks();
        let state = odd.iter().fold(0, |state, &byte| state << 8 | u64::from(byte));
        let mut decoder = Self { state, words };
        while decoder.refill() {}
        decoder
    }

    /// The slot that the next choice falls in, out of `1 << bits`.
    #[inline(always)]
    pub fn slot(&self, bits: u32) -> u32 {
        (self.state & ((1 << bits) - 1)) as u32
    }

    /// Passes over the choice of `slots`, which hold [`Self::slot`].
    #[inline(always)]
    pub fn take(&mut self, Slots { start, share, bits }: Slots) {
        self.state = u64::from(share) * (self.state >> bits) + u64::from(self.slot(bits) - start);
        self.refill();
    }

    #[inline(always)]
    pub fn raw(&mut self, bits: u32) -> u32 {
        let value = self.slot(bits);
        self.take(Slots::raw(value, bits));
        value
    }

    /// Whether the stream holds exactly what was read.
    pub fn is_spent(&self) -> bool {
        self.state == 0
    }

    #[inline(always)]
    fn refill(&mut self) -> bool {
        if self.state >> WORD_BITS == 0
            && let Some(&word) = self.words.split_off_first()
        {
            self.state = self.state << WORD_BITS | u64::from(u32::from_be_bytes(word));
            return true;
        }
        false
    }
}
