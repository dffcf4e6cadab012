//! Making and spelling names.

use bigc_format::Name;
use bigc_format::raw::{NameTable, TextNames};

/// The names `first`, `first + 1` and so on.
pub fn numbered(first: u64, count: u32) -> NameTable {
    NameTable::Range { first: if count == 0 { 0 } else { first }, count }
}

pub fn spelled_out<'a>(names: impl Iterator<Item = Name<'a>>) -> TextNames {
    let mut texts = TextNames::default();
    let mut text = Vec::new();
    for name in names {
        text.clear();
        push_name(name, &mut text);
        texts.push(str::from_utf8(&text).expect("names are UTF-8"));
    }
    texts
}

#[inline(always)]
pub fn push_name(name: Name, text: &mut Vec<u8>) {
    match name {
        Name::Unsigned(id) => text.extend_from_slice(itoa::Buffer::new().format(id).as_bytes()),
        Name::Signed(id) => text.extend_from_slice(itoa::Buffer::new().format(id).as_bytes()),
        Name::Text(name) => text.extend_from_slice(name.as_bytes()),
        other => text.extend_from_slice(other.to_string().as_bytes()),
    }
}
