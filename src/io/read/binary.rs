//! Lists of little-endian words: PISA's `.docs` and `.freqs`, and Zuckerli's input file.

use std::io::{BufRead, BufReader, ErrorKind, Read};

use bigc_format::{Field, Side, ValueType, Values};

use super::source::Source;
use super::{Format, Reading};
use crate::ColumnBuilder;
use crate::error::{Fault, excerpt};
use crate::graph::{Attached, Shape, Sink};
use crate::io::format::{DOCS_MAGIC, ZUCKERLI_MAGIC};
use crate::io::{freqs_beside, without_compression};

/// A list that holds the number of documents, then for each term its length and its documents.
pub fn read_docs(source: Source, reading: &mut Reading) -> Result<(), Fault> {
    reading.found(Format::Docs, "an inverted index (terms left, documents right)")?;
    let mut freqs = Frequencies::beside(&source, reading)?;
    let mut words = Words::after(DOCS_MAGIC, source.stream, Format::Docs)?;
    let mut shape = Shape { first: 0, counts: [0, words.u32()?] };
    let mut sink = reading.intake.sink();
    while !words.at_end()? {
        let length = words.u32()?;
        words.list(shape.counts[0], length, shape, &mut sink)?;
        if let Some(freqs) = &mut freqs {
            freqs.list(length).map_err(|fault| fault.within(&freqs.name))?;
        }
        shape.counts[0] += 1;
    }
    drop(sink);
    if let Some(freqs) = freqs {
        freqs.finish(reading)?;
    }
    reading.part.shape = Some(shape);
    Ok(())
}

/// A `.freqs` file: for each term, its length and a count for each document.
struct Frequencies {
    name: String,
    words: Words<Box<dyn Read>>,
    column: ColumnBuilder,
}

impl Frequencies {
    const COLUMN: &str = "frequency";

    /// Those beside `docs`, if there are any and they are wanted.
    fn beside(docs: &Source, reading: &mut Reading) -> Result<Option<Self>, Fault> {
        let paths = [&docs.name, &without_compression(&docs.name)].map(|path| freqs_beside(path));
        let path =
            paths.iter().find(|&path| docs.is_on_disk && *path != docs.name && path.is_file());
        let name =
            excerpt(&path.unwrap_or(&paths[0]).file_name().unwrap_or_default().to_string_lossy());
        let is_kept = !reading.kept_among(path.map_or(&[], |_| &[Self::COLUMN]))?.is_empty();
        match path {
            Some(path) if is_kept => {
                reading.note(format!("the values are the frequencies in {name}"));
                let source = Source::open(path).and_then(Source::decompressed);
                let words = Words::new(source.map_err(|fault| fault.within(&name))?.stream);
                let mut field = Field::new(Self::COLUMN, ValueType::UInt32);
                field.is_nullable = false;
                return Ok(Some(Self { name, words, column: ColumnBuilder::new(field) }));
            }
            Some(_) => {
                reading.note(format!("the frequencies in {name} are not stored without `values`"))
            }
            None if reading.settings.values.is_some() => {
                reading.lose(
                    "no frequencies stored: they are read from a .freqs file beside the index",
                );
            }
            None => {}
        }
        Ok(None)
    }

    fn list(&mut self, length: u64) -> Result<(), Fault> {
        if self.words.u32()? != length {
            return Err(Self::mismatch());
        }
        let counts = (0..length).map(|_| self.words.u32()).collect::<Result<Vec<_>, _>>()?;
        Ok(self.column.extend(Values::UInt(&counts), None)?)
    }

    fn finish(mut self, reading: &mut Reading) -> Result<(), Fault> {
        if !self.words.at_end()? {
            return Err(Self::mismatch().within(&self.name));
        }
        reading.keep_typed(Attached { ends: None, columns: vec![self.column.build()?] });
        Ok(())
    }

    fn mismatch() -> Fault {
        Fault::new("the frequencies are not those of this index; mend them, or leave out `values`")
    }
}

/// The number of vertices n, then n + 1 offsets, then the neighbours.
pub fn read_zuckerli(stream: impl Read, reading: &mut Reading) -> Result<(), Fault> {
    reading.found(Format::Zuckerli, "Zuckerli's input file")?;
    reading.kept_among(&[])?;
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
    reading.part.shape = Some(shape);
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
