//! The byte that names each codec, and the complaints that their decoders share.

pub const ZETA: u8 = 1;
pub const ENTROPY: u8 = 2;
pub const MIXING: u8 = 3;
pub const OUT_OF_RANGE: &str = "a column is out of range";
pub const PAST_THE_END: &str = "a block runs past its end";
