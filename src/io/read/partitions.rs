//! The columns that exist only as `name=value` folders.

const HIVE_NULL: &str = "__HIVE_DEFAULT_PARTITION__";

/// The names and values along `path`, which has slashes between its folders.
pub fn partitions_of(path: &str) -> Vec<(String, String)> {
    let folders = path.rsplit_once('/').map_or("", |(folders, _)| folders).split('/');
    let pairs = folders.filter_map(|folder| folder.split_once('='));
    let value = |text: &str| if text == HIVE_NULL { String::new() } else { unescaped(text) };
    pairs.map(|(name, text)| (unescaped(name), value(text))).collect()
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
