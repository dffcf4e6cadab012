//! Making and spelling names.

use bigc_format::raw::NameTable;
use bigc_format::{Field, Name, ValueType};

/// The names `first`, `first + 1` and so on.
pub fn numbered(first: u64, count: u32) -> NameTable {
    NameTable::Range { first: if count == 0 { 0 } else { first }, count }
}

#[inline]
pub fn push_name(name: Name, text: &mut Vec<u8>) {
    match name {
        Name::Unsigned(id) => text.extend_from_slice(itoa::Buffer::new().format(id).as_bytes()),
        Name::Signed(id) => text.extend_from_slice(itoa::Buffer::new().format(id).as_bytes()),
        Name::Text(name) => text.extend_from_slice(name.as_bytes()),
        other => text.extend_from_slice(other.to_string().as_bytes()),
    }
}

/// A column of the plainest type that holds `names`.
pub fn end_field(name: String, names: &NameTable) -> Field {
    let kind = match names.count().checked_sub(1).map(|last| names.get(last)) {
        Some(Name::Text(_)) => ValueType::Text,
        Some(Name::Unsigned(id)) if i64::try_from(id).is_err() => ValueType::UInt64,
        _ => ValueType::Int64,
    };
    let mut field = Field::new(name, kind);
    field.is_nullable = false;
    field
}
