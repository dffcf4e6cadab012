//! The numbers, texts and cells of temporary files. Only the process that wrote one reads it.

use std::cmp::Ordering;
use std::io::{self, BufRead, Read, Write};

use bigc_format::raw::{Cell, Exception};

pub const BUFFER_BYTES: usize = 1 << 16;

pub trait Put: Write {
    #[inline]
    fn put(&mut self, mut number: u128) -> io::Result<()> {
        while number >= 0x80 {
            self.write_all(&[number as u8 | 0x80])?;
            number >>= 7;
        }
        self.write_all(&[number as u8])
    }

    fn put_signed(&mut self, number: i128) -> io::Result<()> {
        self.put(((number << 1) ^ (number >> 127)) as u128)
    }

    #[inline]
    fn put_bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.put(bytes.len() as u128)?;
        self.write_all(bytes)
    }

    fn put_words(&mut self, words: &[u32]) -> io::Result<()> {
        self.put(words.len() as u128)?;
        words.chunks(BUFFER_BYTES).try_for_each(|words| {
            self.write_all(Vec::from_iter(words.iter().map(|w| w.to_ne_bytes())).as_flattened())
        })
    }

    /// A byte says whether it is an exception, has a key and has a text. Those two follow.
    fn put_cell(&mut self, cell: Cell) -> io::Result<()> {
        let (is_exception, key, text) = match cell {
            Cell::Key(key) => (false, Some(key), None),
            Cell::Text(text) => (false, None, Some(text)),
            Cell::Exception(exception) => (true, exception.key, exception.spelling.as_deref()),
        };
        let [exception, keyed, spelled] =
            [is_exception, key.is_some(), text.is_some()].map(u8::from);
        self.write_all(&[exception << 2 | keyed << 1 | spelled])?;
        key.map_or(Ok(()), |key| self.put_signed(key))?;
        text.map_or(Ok(()), |text| self.put_bytes(text.as_bytes()))
    }
}

impl<W: Write> Put for W {}

pub trait Get: BufRead + Sized {
    #[inline(always)]
    fn get(&mut self) -> io::Result<u128> {
        // Nearly all numbers are short, and lie whole in the buffer.
        if let [first, second, third, ..] = *self.fill_buf()?
            && first & second & third < 0x80
        {
            let length = 1 + usize::from(first >= 0x80) + usize::from(first & second >= 0x80);
            let [first, second, third] = [first, second, third].map(|byte| u32::from(byte & 0x7F));
            self.consume(length);
            return Ok(((first | second << 7 | third << 14) & ((1 << (7 * length)) - 1)).into());
        }
        let mut number = 0;
        let mut shift = 0;
        let mut byte = [0x80];
        while byte[0] >= 0x80 {
            self.read_exact(&mut byte)?;
            number |= u128::from(byte[0] & 0x7F).unbounded_shl(shift);
            shift += 7;
        }
        Ok(number)
    }

    fn get_count(&mut self) -> io::Result<usize> {
        self.get().map(|count| count as usize)
    }

    fn get_signed(&mut self) -> io::Result<i128> {
        self.get().map(|number| (number >> 1) as i128 ^ -((number & 1) as i128))
    }

    #[inline]
    fn get_bytes(&mut self, bytes: &mut Vec<u8>) -> io::Result<()> {
        bytes.resize(self.get_count()?, 0);
        if bytes.is_empty() { Ok(()) } else { self.read_exact(bytes) }
    }

    fn get_text<'b>(&mut self, buffer: &'b mut Vec<u8>) -> io::Result<&'b str> {
        self.get_bytes(buffer)?;
        text_of(buffer)
    }

    fn get_words(&mut self) -> io::Result<Vec<u32>> {
        let mut words = vec![0; self.get_count()?];
        let mut bytes = Vec::new();
        for words in words.chunks_mut(BUFFER_BYTES) {
            bytes.resize(words.len(), [0; 4]);
            Read::read_exact(self, bytes.as_flattened_mut())?;
            words.iter_mut().zip(&bytes).for_each(|(word, own)| *word = u32::from_ne_bytes(*own));
        }
        Ok(words)
    }

    /// Lends the next cell to `take`.
    fn get_cell(&mut self, buffer: &mut Vec<u8>, take: impl FnOnce(Cell)) -> io::Result<()> {
        let flags = self.get()?;
        let key = (flags & 2 != 0).then(|| self.get_signed()).transpose()?;
        let text = if flags & 1 != 0 { Some(self.get_text(buffer)?) } else { None };
        match (flags & 4 != 0, key) {
            (true, _) => {
                take(Cell::Exception(&Exception { key, spelling: text.map(String::from) }))
            }
            (false, Some(key)) => take(Cell::Key(key)),
            (false, None) => take(Cell::Text(text.unwrap_or_default())),
        }
        Ok(())
    }
}

impl<R: BufRead> Get for R {}

/// Compares the cells of two records, as [`Put::put_cell`] wrote them, in the order of [`Cell`].
pub fn compare_cells(one: &[u8], other: &[u8]) -> Ordering {
    fn parts(mut bytes: &[u8]) -> impl Iterator<Item = (bool, Option<i128>, Option<&[u8]>)> {
        std::iter::from_fn(move || {
            let flags = *bytes.split_off_first()?;
            let key = if flags & 2 != 0 { Some(bytes.get_signed().ok()?) } else { None };
            let length = if flags & 1 != 0 { Some(bytes.get_count().ok()?) } else { None };
            Some((flags & 4 != 0, key, length.and_then(|length| bytes.split_off(..length))))
        })
    }
    parts(one).cmp(parts(other))
}

pub fn text_of(bytes: &[u8]) -> io::Result<&str> {
    str::from_utf8(bytes).map_err(io::Error::other)
}
