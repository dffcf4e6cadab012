//! The default codec: tokens under static context models, in blocks that decode on their own.
//!
//! An entry is a *head* token and up to two lists. The head says whether the entry is a root, a
//! child or a repeat. A child can be skipped without decoding its parent, because no token's
//! context depends on the parent's content.

mod contexts;
mod decode;
mod decoder;
mod encode;
mod gap_tables;
mod gaps;
mod lockstep;
mod path;
mod price;
mod symbols;
mod tokenize;
mod zones;

pub use self::decoder::EntropyDecoder;
pub use self::encode::{Settings, encode};
pub use self::lockstep::Lockstep;
#[cfg(test)]
pub use self::lockstep::has_lanes;
pub use self::price::{Prices, Statistics};
pub use self::symbols::Link;
pub use self::tokenize::{Anchoring, Tokens};
pub use self::zones::Zones;
