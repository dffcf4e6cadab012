//! What writer and reader both know before a symbol: the facts that the model may ask about.

pub const FACTS: u8 = 10;
// Facts 0, 1 and 2 are the name's last three bytes, the last first.
const POSITION: usize = 3;
/// The previous name's byte at this position.
const ABOVE: usize = 4;
const INITIAL: usize = 5;
/// The runs of digits, and of letters and digits, that were last spelled out.
const DIGITS: usize = 6;
const ALPHANUMERICS: usize = 7;
const CUT: usize = 8;
/// The length of the previous name.
const BEFORE: usize = 9;

/// Stands for a byte outside a name. UTF-8 never uses it.
const NO_BYTE: u8 = 0xFF;

/// One byte for each fact. Its length lets any four bits index it.
#[derive(Clone, Copy, Default)]
pub struct Context([u8; 16]);

impl Context {
    /// The context after the bytes `name` have been kept or copied.
    #[inline(always)]
    pub fn new(name: &[u8], previous: &[u8], cut: usize) -> Self {
        let mut facts = [0; 16];
        let back = |distance| byte_at(name, name.len().wrapping_sub(distance));
        (facts[0], facts[1], facts[2]) = (back(1), back(2), back(3));
        facts[POSITION] = saturated(name.len());
        facts[ABOVE] = byte_at(previous, name.len());
        facts[INITIAL] = byte_at(name, 0);
        facts[CUT] = saturated(cut);
        facts[BEFORE] = saturated(previous.len());
        Self(facts)
    }

    /// Notes that `byte` was spelled out at `position`.
    #[inline(always)]
    pub fn push(&mut self, byte: u8, position: usize, previous: &[u8]) {
        let facts = &mut self.0;
        let longer = |run: u8, goes_on: bool| run.wrapping_add(1) * u8::from(goes_on);
        (facts[0], facts[1], facts[2]) = (byte, facts[0], facts[1]);
        facts[POSITION] = saturated(position + 1);
        facts[ABOVE] = byte_at(previous, position + 1);
        if position == 0 {
            facts[INITIAL] = byte;
        }
        let (is_digit, is_letter) =
            (byte.wrapping_sub(b'0') < 10, (byte | 32).wrapping_sub(b'a') < 26);
        facts[DIGITS] = longer(facts[DIGITS], is_digit);
        facts[ALPHANUMERICS] = longer(facts[ALPHANUMERICS], is_digit | is_letter);
    }

    #[inline(always)]
    pub fn fact(&self, fact: u8) -> u8 {
        self.0[usize::from(fact) % 16]
    }

    #[inline(always)]
    pub fn last_byte(&self) -> u8 {
        self.0[0]
    }

    /// The least byte that can follow the cut, since names ascend.
    #[inline(always)]
    pub fn least_byte(&self) -> u8 {
        self.0[ABOVE].wrapping_add(1)
    }
}

#[inline(always)]
pub fn byte_at(name: &[u8], position: usize) -> u8 {
    *name.get(position).unwrap_or(&NO_BYTE)
}

#[inline(always)]
fn saturated(number: usize) -> u8 {
    number.min(u8::MAX.into()) as u8
}
