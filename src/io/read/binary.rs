//! Lists of little-endian words: PISA's `.docs` and Zuckerli's input file.

use std::io::{BufRead, BufReader, ErrorKind, Read};

use bigc_format::Side;

use super::{Format, Reading};
use crate::error::Fault;
use crate::graph::{Shape, Sink};
use crate::io::format::{DOCS_MAGIC, ZUCKERLI_MAGIC};

/// A list that holds the number of documents, then for each term its length and its documents.
pub fn read_docs(stream: impl Read, reading: &mut Reading) -> Result<(), Fault> {
    reading.found(Format::Docs, "an inverted index (terms left, documents right)")?;
    let mut words = Words::after(DOCS_MAGIC, stream, Format::Docs)?;
    let mut shape = Shape { first: 0, counts: [0, words.u32()?] };
    let mut sink = reading.intake.sink();
    while !words.at_end()? {
        let length = words.u32()?;
        words.list(shape.counts[0], length, shape, &mut sink)?;
        shape.counts[0] += 1;
    }
    reading.shape = Some(shape);
    Ok(())
}

/// The number of vertices n, then n + 1 offsets, then the neighbours.
pub fn read_zuckerli(stream: impl Read, reading: &mut Reading) -> Result<(), Fault> {
    reading.found(Format::Zuckerli, "Zuckerli's input file")?;
    let mut words = Words::after(ZUCKERLI_MAGIC, stream, Format::Zuckerli)?;
    let count = words.u32()?;
    let shape = Shape { first: 0, counts: [count; 2] };
    let offsets = (0..=count).map(|_| words.take().map(u64::from_le_bytes));
    let offsets = offsets.collect::<Result<Vec<_>, _>>()?;
    if offsets[0] != 0 || !offsets.is_sorted() {
        return Err(Fault::damaged("its offsets do not rise from 0"));
    }
    let mut sink = reading.intake.sink();
    for (ends, row) in offsets.windows(2).zip(0..) {
        words.list(row, ends[1] - ends[0], shape, &mut sink)?;
    }
    if !words.at_end()? {
        return Err(Fault::damaged("bytes follow its last list"));
    }
    reading.shape = Some(shape);
    Ok(())
}

pub struct Words<R>(BufReader<R>);

impl<R: Read> Words<R> {
    pub fn new(stream: R) -> Self {
        Self(BufReader::with_capacity(1 << 16, stream))
    }

    fn after<const N: usize>(magic: [u8; N], stream: R, format: Format) -> Result<Self, Fault> {
        let mut words = Self::new(stream);
        if words.take()? != magic {
            let cause =
                format!("it does not start like a {format} file; name its format with `from`");
            return Err(Fault::new(cause));
        }
        Ok(words)
    }

    #[inline]
    pub fn fill(&mut self, bytes: &mut [u8]) -> Result<(), Fault> {
        self.0.read_exact(bytes).map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => Fault::damaged("it ends before all that it declares"),
            _ => error.into(),
        })
    }

    #[inline]
    pub fn take<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        let mut bytes = [0; N];
        self.fill(&mut bytes).map(|()| bytes)
    }

    pub fn at_end(&mut self) -> Result<bool, Fault> {
        Ok(self.0.fill_buf()?.is_empty())
    }

    #[inline]
    pub fn u32(&mut self) -> Result<u64, Fault> {
        Ok(u32::from_le_bytes(self.take()?).into())
    }

    fn list(&mut self, row: u64, length: u64, shape: Shape, sink: &mut Sink) -> Result<(), Fault> {
        for _ in 0..length {
            let column = self.u32()?;
            if !shape.holds(Side::Right, column) {
                let count = shape.counts[1];
                return Err(Fault::damaged(format!(
                    "list {row} holds {column}, not below {count}"
                )));
            }
            sink.id_edge(row, column)?;
        }
        Ok(())
    }
}
