//! Lists of little-endian words: PISA's `.docs` and `.freqs`, and Zuckerli's input file.

use std::io::{BufRead, BufReader, BufWriter, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};

use bigc_format::{Field, Side, ValueType, Values};

use super::source::Source;
use super::{Format, Reading};
use crate::error::{Fault, excerpt};
use crate::graph::Shape;
use crate::io::format::{DOCS_MAGIC, ZUCKERLI_MAGIC};
use crate::io::{freqs_beside, without_compression};
use crate::{ColumnBuilder, Diagnostic};

/// A list that holds the number of documents, then for each term its length and its documents.
pub fn read_docs(source: Source, reading: &mut Reading) -> Result<(), Fault> {
    reading.found(Format::Docs, "an inverted index (terms left, documents right)")?;
    let mut freqs = Frequencies::beside(&source, reading)?;
    let mut words = Words::after(DOCS_MAGIC, source.stream, Format::Docs)?;
    let mut shape = Shape { first: 0, counts: [0, words.u32()?] };
    let mut lists = ListFeed::new(reading);
    while !words.at_end()? {
        let length = words.u32()?;
        freqs.iter_mut().try_for_each(|freqs| freqs.start_list(length))?;
        lists.add(&mut words, (shape.counts[0], length), shape, freqs.as_mut())?;
        shape.counts[0] += 1;
    }
    lists.flush()?;
    if let Some(freqs) = freqs {
        freqs.finish(reading)?;
    }
    reading.file.shape = Some(shape);
    Ok(())
}

/// A `.freqs` file: for each term, its length and a count for each document.
struct Frequencies {
    name: String,
    words: Words<Box<dyn Read>>,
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
                let source = Source::open(path).and_then(|source| source.decompressed(reading));
                let words = Words::new(source.map_err(|fault| fault.within(&name))?.stream);
                let mut field = Field::new(Self::COLUMN, ValueType::UInt32);
                field.is_nullable = false;
                reading.builders = vec![ColumnBuilder::new(field)];
                return Ok(Some(Self { name, words }));
            }
            Some(_) => {
                let note = format!("the frequencies in {name} are not stored without `values`");
                reading.say(Diagnostic::note(note).about_option("values"));
            }
            None if reading.settings.values.is_some() => {
                let loss =
                    "no frequencies stored: they are read from a .freqs file beside the index";
                reading.say(Diagnostic::loss(loss));
            }
            None => {}
        }
        Ok(None)
    }

    fn start_list(&mut self, length: u64) -> Result<(), Fault> {
        match self.next()? == length {
            true => Ok(()),
            false => Err(Self::mismatch().within(&self.name)),
        }
    }

    fn next(&mut self) -> Result<u64, Fault> {
        self.words.u32().map_err(|fault| fault.within(&self.name))
    }

    fn finish(mut self, reading: &mut Reading) -> Result<(), Fault> {
        if !self.words.at_end()? {
            return Err(Self::mismatch().within(&self.name));
        }
        reading.keep_built(None)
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
    // Within a budget, the offsets wait on disk for their lists.
    let mut degrees: Box<dyn Aside> = match reading.budget() {
        Some(budget) => Box::new(budget.file()?),
        None => Box::new(Cursor::new(Vec::new())),
    };
    let mut aside = BufWriter::new(&mut degrees);
    let mut start = 0;
    for vertex in 0..=count {
        let end = u64::from_le_bytes(words.take()?);
        if end < start || vertex == 0 && end > 0 {
            return Err(Fault::damaged("its offsets do not rise from 0"));
        }
        aside.write_all(&(end - std::mem::replace(&mut start, end)).to_le_bytes())?;
    }
    aside.seek(SeekFrom::Start(8))?;
    drop(aside);
    let mut degrees = Words::new(degrees);
    let mut lists = ListFeed::new(reading);
    for row in 0..count {
        lists.add(&mut words, (row, u64::from_le_bytes(degrees.take()?)), shape, None)?;
    }
    lists.flush()?;
    if !words.at_end()? {
        return Err(Fault::damaged("bytes follow its last list"));
    }
    reading.file.shape = Some(shape);
    Ok(())
}

trait Aside: Read + Write + Seek {}

impl<T: Read + Write + Seek> Aside for T {}

/// Passes lists on a step at a time, however long each is.
struct ListFeed<'f, 'r> {
    reading: &'f mut Reading<'r>,
    step: usize,
    edges: Vec<[u64; 2]>,
    frequencies: Vec<u64>,
}

impl<'f, 'r> ListFeed<'f, 'r> {
    fn new(reading: &'f mut Reading<'r>) -> Self {
        let step = reading.step(reading.builders.len());
        Self { reading, step, edges: Vec::new(), frequencies: Vec::new() }
    }

    fn add(
        &mut self,
        words: &mut Words<impl Read>,
        (row, length): (u64, u64),
        shape: Shape,
        mut freqs: Option<&mut Frequencies>,
    ) -> Result<(), Fault> {
        for _ in 0..length {
            let column = words.u32()?;
            let count = shape.counts[1];
            if !shape.holds(Side::Right, column) {
                return Err(Fault::damaged(format!(
                    "list {row} holds {column}, not below {count}"
                )));
            }
            self.edges.push([row, column]);
            self.frequencies.extend(freqs.as_mut().map(|freqs| freqs.next()).transpose()?);
            if self.edges.len() == self.step {
                self.flush()?;
            }
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Fault> {
        let mut sink = self.reading.intake.sink();
        self.edges.drain(..).try_for_each(|[row, column]| sink.id_edge(row, column))?;
        drop(sink);
        if self.frequencies.contains(&0) {
            let loss = "a frequency of 0 was stored, though PISA lists only the documents that have \
                        a term; check that the .freqs file is that of this index";
            self.reading.say(Diagnostic::loss(loss).in_column(Frequencies::COLUMN));
        }
        for builder in &mut self.reading.builders {
            builder.extend(Values::UInt(&self.frequencies), None)?;
        }
        self.frequencies.clear();
        self.reading.relieve()
    }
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
}
