//! Value columns.

mod dictionary;
mod keys;
mod notation;
mod schema;

pub use self::dictionary::{Cell, Dictionary, Oddity};
pub use self::keys::{Float, MOST_DIGITS, key_range};
pub use self::notation::{Exponent, Notation};
pub use self::schema::{Field, Schema, TimeUnit, ValueType, Values};
