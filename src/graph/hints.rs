//! What [`Field::hint`] holds: words between spaces, each of them plain or `key=value`.
//!
//! Files keep these words, so they never change. A writer passes over those it does not know.

use bigc_format::Field;

/// On both parts of a complex number, the real one first.
pub const COMPLEX: &str = "complex";
/// On a column of text that came with no type, since it held only nulls.
pub const NULL: &str = "null";
/// On text that came as the 16 bytes of UUIDs.
pub const UUID: &str = "uuid";
/// On 32-bit floats that came as 16-bit ones.
pub const HALF: &str = "half";
/// The key of a Matrix Market field, such as `real`.
pub const MTX: &str = "mtx";
/// The key of KONECT's word for the weights, such as `signed`.
pub const KONECT: &str = "konect";

pub fn add(field: &mut Field, word: &str) {
    if !field.hint.is_empty() {
        field.hint.push(' ');
    }
    field.hint += word;
}

pub fn set(field: &mut Field, key: &str, value: &str) {
    add(field, &format!("{key}={value}"));
}

pub fn has(field: &Field, word: &str) -> bool {
    field.hint.split(' ').any(|own| own == word)
}

pub fn get<'a>(field: &'a Field, key: &str) -> Option<&'a str> {
    field.hint.split(' ').find_map(|word| word.strip_prefix(key)?.strip_prefix('='))
}
