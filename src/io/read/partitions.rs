//! The columns that exist only as `name=value` folders.

use std::path::Path;

const HIVE_NULL: &str = "__HIVE_DEFAULT_PARTITION__";

#[derive(Clone, PartialEq)]
pub struct Partition {
    pub name: String,
    /// `None` is a null.
    pub value: Option<String>,
}

impl Partition {
    fn of(folder: &str) -> Option<Self> {
        let (name, value) = folder.split_once('=')?;
        Some(Self { name: unescaped(name), value: (value != HIVE_NULL).then(|| unescaped(value)) })
    }
}

/// Those above the file at `path`, which has slashes between its folders.
pub fn partitions_of(path: &str) -> Vec<Partition> {
    let folders = path.rsplit_once('/').map_or("", |(folders, _)| folders);
    folders.split('/').filter_map(Partition::of).collect()
}

/// For each of `inputs`, the partitions that its path ends in. One that all inputs share may be any
/// folder with such a name, so it counts only if it `is_expected`.
pub fn outer_partitions(
    inputs: &[&Path],
    is_expected: impl Fn(&str) -> bool,
) -> Vec<Vec<Partition>> {
    let of_input = |path: &&Path| {
        let folders = path.iter().rev().skip(usize::from(!path.is_dir()));
        let mut found = Vec::from_iter(folders.map_while(|folder| Partition::of(folder.to_str()?)));
        found.reverse();
        found
    };
    let mut all = Vec::from_iter(inputs.iter().map(of_input));
    let mut shared = all.first().cloned().unwrap_or_default();
    shared.retain(|own| !is_expected(&own.name) && all.iter().all(|other| other.contains(own)));
    all.iter_mut().for_each(|found| found.retain(|own| !shared.contains(own)));
    all
}

/// Hive writes a character that paths cannot hold as `%3A`.
fn unescaped(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        match piece.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece.bytes().skip(2))),
            None => bytes.extend([b'%'].into_iter().chain(piece.bytes())),
        }
    }
    String::from_utf8(bytes).unwrap_or_else(|_| text.into())
}
