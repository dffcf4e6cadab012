//! Making and spelling names.

use bigc_format::raw::{NameTable, TextNames};
use bigc_format::{Field, Name, ValueType};

use super::NameKind;

/// The names `first`, `first + 1` and so on.
pub fn numbered(first: u64, count: u32) -> NameTable {
    NameTable::Range { first: if count == 0 { 0 } else { first }, count }
}

pub fn spelled_out<'a>(names: impl Iterator<Item = Name<'a>>) -> TextNames {
    let (mut texts, mut text) = (TextNames::default(), Vec::new());
    for name in names {
        text.clear();
        push_name(name, &mut text);
        texts.push(str::from_utf8(&text).expect("names are UTF-8"));
    }
    texts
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
    end_field_for(name, NameKind::of(names))
}

pub fn end_field_for(name: String, names: NameKind) -> Field {
    let kind = match names {
        NameKind::Text => ValueType::Text,
        NameKind::Wide => ValueType::UInt64,
        NameKind::Natural | NameKind::Signed => ValueType::Int64,
    };
    let mut field = Field::new(name, kind);
    field.is_nullable = false;
    field
}
