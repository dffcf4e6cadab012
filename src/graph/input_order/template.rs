//! A line of CSV or TSV with its fields taken out. A NUL, which no text that bigc reads has, marks the
//! place of each, and a letter after it says how that field was quoted.

const MARK: char = '\0';

#[derive(Clone, Copy, PartialEq)]
pub enum Quoting {
    Never,
    Always,
    /// If it holds the first byte of the delimiter, a quote or a line end.
    IfNeeded,
    /// The field was typed in another way, so the template spells it out.
    Omitted,
}

const LETTERS: [u8; 4] = *b"nqmo";
const QUOTINGS: [Quoting; 4] =
    [Quoting::Never, Quoting::Always, Quoting::IfNeeded, Quoting::Omitted];

impl Quoting {
    /// The usual way that gives a field the quotes that it has, or lacks.
    pub fn of(field: &str, is_quoted: bool, delimiter: &str) -> Self {
        match is_quoted {
            _ if is_quoted == needs_quotes(field, delimiter) => Self::IfNeeded,
            true => Self::Always,
            false => Self::Never,
        }
    }

    /// Marks the place of a field in `template`.
    pub fn mark(self, template: &mut String) {
        template.extend([MARK, LETTERS[self as usize].into()]);
    }

    pub fn spell(self, field: &str, delimiter: &str, out: &mut Vec<u8>) {
        match self {
            Self::Omitted => {}
            Self::Never => out.extend_from_slice(field.as_bytes()),
            Self::IfNeeded if !needs_quotes(field, delimiter) => {
                out.extend_from_slice(field.as_bytes())
            }
            _ => {
                out.push(b'"');
                field
                    .bytes()
                    .for_each(|byte| out.extend(&[byte; 2][..1 + usize::from(byte == b'"')]));
                out.push(b'"');
            }
        }
    }
}

#[inline]
fn needs_quotes(field: &str, delimiter: &str) -> bool {
    let first = delimiter.bytes().next().unwrap_or(b'"');
    field.bytes().any(|byte| matches!(byte, b'"' | b'\n' | b'\r') || byte == first)
}

/// Appends the line of `template`. `field` is called to append each field, with its number and its
/// quoting.
#[inline]
pub fn fill(
    template: &str,
    out: &mut Vec<u8>,
    mut field: impl FnMut(usize, Quoting, &mut Vec<u8>),
) {
    let mut pieces = template.as_bytes().split(|&byte| byte == MARK as u8);
    out.extend_from_slice(pieces.next().unwrap_or_default());
    for (number, (letter, text)) in pieces.filter_map(<[u8]>::split_first).enumerate() {
        let found = LETTERS.iter().position(|own| own == letter);
        field(number, found.map_or(Quoting::Omitted, |index| QUOTINGS[index]), out);
        out.extend_from_slice(text);
    }
}
