//! What stands between fields.

use std::fmt;

use memchr::memchr3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    Byte(u8),
    DoubleColon,
    /// Any run of spaces and tabs.
    Blanks,
}

impl Delimiter {
    pub const TAB: Self = Self::Byte(b'\t');
    pub const COMMA: Self = Self::Byte(b',');
    pub const SEMICOLON: Self = Self::Byte(b';');
    pub const BAR: Self = Self::Byte(b'|');
    /// Hive's default, and ASCII's own.
    pub const CONTROLS: [Self; 2] = [Self::Byte(0x01), Self::Byte(0x1f)];

    pub fn parse(text: &str) -> Result<Self, &'static str> {
        match text.as_bytes() {
            b"tab" | b"\\t" => Ok(Self::TAB),
            b"space" | b" " => Ok(Self::Blanks),
            b"::" => Ok(Self::DoubleColon),
            &[byte] if !byte.is_ascii_alphanumeric() && !b"\"\n\r".contains(&byte) => {
                Ok(Self::Byte(byte))
            }
            _ if let Some(byte) = unescaped(text) => Self::parse(byte.encode_utf8(&mut [0; 4])),
            _ => Err(
                "give one ASCII punctuation mark, an escape such as \\x01, \"::\", \"tab\" or \"space\"",
            ),
        }
    }

    /// Its shortest spelling.
    pub fn as_text(self) -> String {
        match self {
            Self::Byte(byte) => char::from(byte).into(),
            Self::DoubleColon => "::".into(),
            Self::Blanks => " ".into(),
        }
    }

    /// The length of the field that `bytes` starts with.
    #[inline]
    pub fn field_length(self, bytes: &[u8]) -> usize {
        let end = match self {
            Self::Byte(byte) => memchr3(byte, b'\n', b'\r', bytes),
            Self::Blanks => bytes.iter().position(|b| matches!(b, b' ' | b'\t' | b'\n' | b'\r')),
            Self::DoubleColon => (0..bytes.len())
                .find(|&at| matches!(bytes[at..], [b'\n' | b'\r', ..] | [b':', b':', ..])),
        };
        end.unwrap_or(bytes.len())
    }

    /// The length of the delimiter that `bytes` starts with, or 0.
    #[inline]
    pub fn length_in(self, bytes: &[u8]) -> usize {
        match self {
            Self::Byte(byte) => usize::from(bytes.first() == Some(&byte)),
            Self::DoubleColon => 2 * usize::from(bytes.starts_with(b"::")),
            Self::Blanks => bytes.iter().take_while(|b| matches!(b, b' ' | b'\t')).count(),
        }
    }
}

/// The character that `\x01`, `\u0001`, `\001` or `^A` stands for.
fn unescaped(text: &str) -> Option<char> {
    let code = match text.as_bytes() {
        [b'^', letter @ (b'A'..=b'_' | b'a'..=b'z')] => (letter & 0x1f).into(),
        [b'\\', b'x' | b'u', ..] => u32::from_str_radix(&text[2..], 16).ok()?,
        [b'\\', ..] => u32::from_str_radix(&text[1..], 8).ok()?,
        _ => return None,
    };
    char::from_u32(code).filter(|&letter| letter != '\0')
}

impl fmt::Display for Delimiter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::TAB => f.write_str("tabs"),
            Self::COMMA => f.write_str("commas"),
            Self::SEMICOLON => f.write_str("semicolons"),
            Self::Blanks => f.write_str("spaces"),
            Self::DoubleColon => f.write_str("'::'"),
            Self::Byte(byte @ ..0x20) => write!(f, "Ctrl-{}", char::from(byte + b'@')),
            Self::Byte(byte) => write!(f, "{:?}", char::from(byte)),
        }
    }
}
