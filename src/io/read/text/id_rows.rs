//! The fast paths for lines that start with two small ids. Each stops at the first other line.

use super::records::{Delimiter, Records};
use crate::error::Fault;
use crate::graph::{Key, Sink};

impl<'a> Records<'a> {
    /// Adds the edges of the next lines for as long as they are two small ids and nothing else.
    pub fn read_id_pairs(&mut self, sink: &mut Sink) {
        let (text, delimiter) = self.rest();
        let Some(separators) = separators(delimiter) else { return };
        let (mut rest, mut line) = (text.as_bytes(), self.line);
        while let Some(([left, right], after)) = leading_ids(rest, separators)
            && let [b'\n', next @ ..] | [b'\r', b'\n', next @ ..] = after
            && let (Some(left), Some(right)) = (Key::of_id(left), Key::of_id(right))
        {
            sink.edge(left, right);
            (rest, line) = (next, line + 1);
        }
        self.resume(rest.len(), line);
    }

    /// Passes on the next lines for as long as they are two ids and as many unquoted fields as
    /// `further` has room for.
    #[inline]
    pub fn read_id_rows(
        &mut self,
        further: &mut [&'a str],
        mut take: impl FnMut([u64; 2], &[&str]) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let (text, delimiter) = self.rest();
        let Some(separators) = separators(delimiter) else { return Ok(()) };
        let ends_field = |byte: &u8| separators.contains(byte) || b"\n\r\"".contains(byte);
        let (mut rest, mut line) = (text.as_bytes(), self.line);
        'lines: while let Some((ids, mut after)) = leading_ids(rest, separators) {
            for field in &mut *further {
                let [separator, bytes @ ..] = after else { break 'lines };
                let length = bytes.iter().position(ends_field).unwrap_or(bytes.len());
                if !separators.contains(separator) || length == 0 && delimiter == Delimiter::Blanks
                {
                    break 'lines;
                }
                let start = text.len() - bytes.len();
                (*field, after) = (&text[start..start + length], &bytes[length..]);
            }
            let ([b'\n', next @ ..] | [b'\r', b'\n', next @ ..]) = after else { break };
            take(ids, further).map_err(|fault| fault.on_line(line))?;
            (rest, line) = (next, line + 1);
        }
        self.resume(rest.len(), line);
        Ok(())
    }
}

fn separators(delimiter: Delimiter) -> Option<[u8; 2]> {
    match delimiter {
        Delimiter::Byte(byte) => Some([byte; 2]),
        Delimiter::Blanks => Some(*b" \t"),
        Delimiter::DoubleColon => None,
    }
}

#[inline(always)]
fn leading_ids(bytes: &[u8], separators: [u8; 2]) -> Option<([u64; 2], &[u8])> {
    let (left, [separator, after @ ..]) = leading_id(bytes)? else { return None };
    let (right, rest) = leading_id(after).filter(|_| separators.contains(separator))?;
    Some(([left, right], rest))
}

/// The id of up to ten digits that `bytes` starts with, and the rest. `None` also near the end of the text.
#[inline(always)]
fn leading_id(bytes: &[u8]) -> Option<(u64, &[u8])> {
    const EACH_BYTE: u64 = u64::MAX / 0xff;
    let window: &[u8; 10] = bytes.first_chunk()?;
    let digits = u64::from_le_bytes(*window.first_chunk()?) ^ (EACH_BYTE * u64::from(b'0'));
    // Adding 0x76 sets the top bit of a byte above 9. A carry only comes from such a byte.
    let others = (digits.wrapping_add(EACH_BYTE * 0x76) | digits) & (EACH_BYTE * 0x80);
    let mut length = others.trailing_zeros() as usize / 8;
    if length == 0 || (window[0] == b'0' && length > 1) {
        return None;
    }
    // Join neighbouring digits, then pairs, then fours.
    let mut id = digits << (64 - 8 * length);
    id = (id.wrapping_mul(1 + (10 << 8)) >> 8) & 0x00ff_00ff_00ff_00ff;
    id = (id.wrapping_mul(1 + (100 << 16)) >> 16) & 0x0000_ffff_0000_ffff;
    id = id.wrapping_mul(1 + (10_000 << 32)) >> 32;
    if length == 8 {
        for digit in window[8..].iter().take_while(|byte| byte.is_ascii_digit()) {
            (id, length) = (id * 10 + u64::from(digit - b'0'), length + 1);
        }
    }
    Some((id, &bytes[length..]))
}
