//! The paper's codec: gaps, intervals and copy bit arrays under universal codes, as in WebGraph
//! (Boldi and Vigna, 2004), with parents before or after the row.

mod decode;
mod encode;
mod numbers;
mod streams;

pub use self::decode::ZetaDecoder;
pub use self::encode::encode;
pub use self::numbers::price;
