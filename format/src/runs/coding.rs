//! Codes the runs of one block. The same steps write and read.

use std::ops::Range;

use crate::arithmetic::{BitCoder, LearnedBit, PROBABILITY_BITS, code_with_tree};
use crate::bits::{bit_length, fold_sign, unfold_sign};

/// The runs of a block. The first look-up in it decodes them all.
pub const MOST_RUNS: usize = 512;

/// Each of `rows` is the row `distance` before it, with `shift` added to each column.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RowRun {
    pub rows: Range<u32>,
    pub distance: u32,
    /// It is added modulo 2^32, so it may stand for a negative number.
    pub shift: u32,
}

/// What the rows of a run repeat.
#[derive(Clone, Copy, PartialEq)]
pub enum Repeated {
    Columns,
    /// These runs have no shift.
    Records,
}

/// A number is one of its field's latest few, or else spelled out.
const RECENT: usize = 3;
/// The bits after a number's leading one that are learned. The others are as good as random.
const LEARNED_BITS: u32 = 3;

/// What is known of one of a run's four numbers.
struct Field {
    /// The latest first.
    recent: [u32; RECENT],
    /// For each pick of the field before.
    picks: [[LearnedBit; RECENT + 1]; RECENT + 1],
    lengths: [LearnedBit; 64],
    leading: [[LearnedBit; 1 << LEARNED_BITS]; 33],
}

pub struct RunCoder<C> {
    pub coder: C,
    repeated: Repeated,
    fields: [Field; 4],
    last_pick: u8,
}

impl<C: BitCoder> RunCoder<C> {
    pub fn new(coder: C, repeated: Repeated) -> Self {
        let field = |_| Field {
            recent: [0, 1, 2],
            picks: Default::default(),
            lengths: [LearnedBit::default(); 64],
            leading: [Default::default(); 33],
        };
        Self { coder, repeated, fields: std::array::from_fn(field), last_pick: 0 }
    }

    /// Codes the next run among the rows that are `left` in the block, and returns it if it fits.
    /// An empty run at their end says that they are all listed. A decoder ignores `run`.
    pub fn code(&mut self, left: Range<u32>, run: &RowRun) -> Option<RowRun> {
        let start =
            left.start.checked_add(self.number(0, run.rows.start.wrapping_sub(left.start))?)?;
        if start == left.end {
            return Some(RowRun { rows: start..start, ..RowRun::default() });
        }
        let rows = self.number(1, (run.rows.len() as u32).wrapping_sub(1))?.checked_add(1)?;
        let distance = self.number(2, run.distance.wrapping_sub(1))?.checked_add(1)?;
        let shift = match self.repeated {
            // Along the diagonal of a square matrix, the shift is the distance.
            Repeated::Columns => {
                let drift = self.number(3, fold_sign(run.shift.wrapping_sub(distance)))?;
                distance.wrapping_add(unfold_sign(drift))
            }
            Repeated::Records => 0,
        };
        let end = start.checked_add(rows).filter(|&end| end <= left.end && distance <= start)?;
        Some(RowRun { rows: start..end, distance, shift })
    }

    fn number(&mut self, field: usize, number: u32) -> Option<u32> {
        let (coder, field) = (&mut self.coder, &mut self.fields[field]);
        let pick = field.recent.iter().position(|&recent| recent == number).unwrap_or(RECENT);
        let picks = &mut field.picks[usize::from(self.last_pick)];
        self.last_pick = code_with_tree(coder, picks, pick as u8);
        let pick = usize::from(self.last_pick);
        if pick == RECENT {
            field.recent[RECENT - 1] = field.spell(coder, number)?;
        }
        field.recent[..=pick.min(RECENT - 1)].rotate_right(1);
        Some(field.recent[0])
    }
}

impl Field {
    fn spell(&mut self, coder: &mut impl BitCoder, number: u32) -> Option<u32> {
        let length = code_with_tree(coder, &mut self.lengths, bit_length(number.into()) as u8);
        let (leading, mut known) =
            (self.leading.get_mut(usize::from(length))?, length.min(1).into());
        for place in (0..length.saturating_sub(1)).rev() {
            let bit = number >> place & 1 == 1;
            let bit = match leading.get_mut(known as usize) {
                Some(learned) => learned.code(coder, bit),
                None => coder.code(1 << (PROBABILITY_BITS - 1), bit),
            };
            known = known << 1 | u32::from(bit);
        }
        Some(known)
    }
}
