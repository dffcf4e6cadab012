//! Cuts a text into chunks of whole records, and parses them in parallel.

use std::io::Read;
use std::sync::{Arc, Mutex};

use encoding_rs::Encoding;

use super::encoding::Transcoder;
use super::long_line::break_list;
use super::records::{Records, Syntax, count_lines, line_length};
use super::tally::Tally;
use crate::Diagnostic;
use crate::error::Fault;
use crate::graph::Sink;
use crate::io::read::Reading;
use crate::io::read::words::{is_marked, is_remark};

const CHUNK_BYTES: usize = 1 << 20;
/// Chunks in memory at a time, for each thread.
const CHUNKS_PER_THREAD: usize = 8;
const MAX_CHUNKS: usize = 128;
/// The memory that a byte of text may take once it is parsed.
const BYTES_A_BYTE: u64 = 32;
/// Hardly any line of sparse fields has fewer bytes.
const SHORTEST_LINE: usize = 16;
/// No more is read of a record that is this long, and has neither ended nor can be broken.
const MAX_ROW_BYTES: usize = 16 << 20;
/// The most text that is kept from above or below the records.
pub const MOST_KEPT_BYTES: usize = 1 << 20;

/// Takes the records of one chunk.
type Parse<'p> = dyn Fn(Records, &mut Sink, &mut Tally) -> Result<(), Fault> + Sync + 'p;

pub struct Text<R> {
    transcoder: Transcoder<R>,
    /// Whole lines that are not parsed yet. A long list may have only its start there.
    lines: String,
    /// The number of the first of `lines`.
    line: u64,
    /// The start of the line after `lines`.
    partial: Vec<u8>,
    /// The most text that the budget lets it hold.
    most_bytes: usize,
    /// If long lines are lists that may be broken: the number of fields before the neighbours.
    own_fields: Option<usize>,
    /// The most lines of a chunk, if a short line may stand for many fields.
    most_lines: Option<usize>,
    /// The buffers of parsed chunks, to be filled again without page faults.
    spare: Arc<Mutex<Vec<Vec<u8>>>>,
    /// What has been skipped, if that is wanted and not too long.
    pub opening: Option<String>,
}

impl<R: Read> Text<R> {
    pub fn open(stream: R, reading: &Reading) -> Result<Self, Fault> {
        let settings = reading.settings;
        let room = reading.budget().map(|budget| budget.room());
        let most_bytes = room.and_then(|room| usize::try_from(room / BYTES_A_BYTE).ok());
        let most_bytes = most_bytes.unwrap_or(usize::MAX).max(CHUNK_BYTES);
        let transcoder = Transcoder::new(stream, settings.encoding)?;
        let mark = if transcoder.has_mark { "\u{feff}" } else { "" };
        let mut text = Self {
            opening: reading.keeps_order.then(|| mark.into()),
            transcoder,
            lines: String::new(),
            line: 1,
            partial: Vec::new(),
            most_bytes,
            own_fields: None,
            most_lines: None,
            spare: Arc::default(),
        };
        text.read_more()?;
        text.skip_lines(settings.skip)?;
        Ok(text)
    }

    /// Lets a long line be parsed as several that repeat its first `own` fields.
    pub fn allow_breaks(&mut self, own: usize) {
        self.own_fields = Some(own);
    }

    /// For lines that are whole records, and give `count` fields even if they spell out few. A chunk
    /// then has no more fields than one of a table can.
    pub fn expect_sparse_fields(&mut self, count: usize) {
        self.most_lines = CHUNK_BYTES.checked_div(count).filter(|_| count > SHORTEST_LINE);
    }

    /// The lines that detection goes by.
    pub fn head(&self) -> &str {
        &self.lines
    }

    pub fn head_records(&self, syntax: Syntax) -> Records<'_> {
        Records::new(&self.lines, self.line, syntax)
    }

    pub fn line(&self) -> u64 {
        self.line
    }

    /// Lengthens the head until it gets past any opening comments.
    pub fn fill_head(&mut self) -> Result<(), Fault> {
        let is_data = |line: &str| !is_marked(line) && !line.trim().is_empty();
        while !self.transcoder.at_end && !self.lines.lines().any(is_data) {
            if self.lines.len() > MAX_ROW_BYTES || !self.lines.lines().take(9).all(is_remark) {
                break;
            }
            self.extend()?;
        }
        Ok(())
    }

    pub fn skip_lines(&mut self, count: u64) -> Result<(), Fault> {
        let goal = self.line.saturating_add(count);
        let mut skipped = 0;
        while self.line < goal {
            if skipped < self.lines.len() {
                skipped += line_length(&self.lines[skipped..]).1;
                self.line += u64::from(skipped < self.lines.len() || !self.ends_within_line());
            } else if self.transcoder.at_end {
                break;
            } else {
                self.pass_over(std::mem::take(&mut skipped));
                self.extend()?;
            }
        }
        self.pass_over(skipped);
        Ok(())
    }

    fn pass_over(&mut self, bytes: usize) {
        let skipped = self.lines.drain(..bytes);
        self.opening.iter_mut().for_each(|opening| *opening += skipped.as_str());
        self.opening.take_if(|opening| opening.len() > MOST_KEPT_BYTES);
    }

    /// Skips the lines at the start that `is_skipped` accepts, however many they are.
    pub fn skip_while(
        &mut self,
        mut is_skipped: impl FnMut(u64, &str) -> bool,
    ) -> Result<(), Fault> {
        loop {
            let mut skipped = 0;
            while let rest = &self.lines[skipped..]
                && !rest.is_empty()
                && let (length, with_end) = line_length(rest)
                && is_skipped(self.line, &rest[..length])
            {
                (skipped, self.line) = (skipped + with_end, self.line + 1);
            }
            self.lines.drain(..skipped);
            let is_past = !self.lines.is_empty();
            if !self.transcoder.at_end && self.lines.len() < CHUNK_BYTES / 2 {
                self.extend()?;
            }
            if is_past || self.is_all_in_head() && self.lines.is_empty() {
                return Ok(());
            }
        }
    }

    pub fn is_all_in_head(&self) -> bool {
        self.transcoder.at_end
    }

    /// `None` if the text so far is ASCII, and does not say.
    pub fn encoding(&self) -> Option<&'static Encoding> {
        self.transcoder.encoding()
    }

    pub fn encoding_note(&self) -> Option<Diagnostic> {
        self.transcoder.note()
    }

    /// Calls `parse` on all the rest, in parallel. Of several faults, the earliest is returned.
    pub fn parse(
        &mut self,
        syntax: Syntax,
        reading: &mut Reading,
        parse: &Parse,
    ) -> Result<Tally, Fault> {
        let wave = (CHUNKS_PER_THREAD * rayon::current_num_threads()).min(MAX_CHUNKS);
        let wave = wave.min(self.most_bytes / CHUNK_BYTES);
        let mut total = Tally::default();
        // Edges and their fields are put in this order. The pieces of a list share their line.
        let mut place = 0;
        while !(self.transcoder.at_end && self.lines.is_empty()) {
            let mut outcomes: Vec<_> = (0..wave).map(|_| None).collect();
            let intake = &reading.intake;
            // This thread reads, and then helps the others to parse.
            rayon::in_place_scope(|scope| {
                for outcome in &mut outcomes {
                    let (line, chunk) = match self.next_chunk(syntax) {
                        Ok((_, chunk)) if chunk.is_empty() => break,
                        Ok(next) => next,
                        Err(fault) => return *outcome = Some(Err(fault)),
                    };
                    let spare = Arc::clone(&self.spare);
                    place += 1;
                    scope.spawn(move |_| {
                        let mut sink = intake.sink_at(place);
                        let mut tally = Tally::default();
                        let records = Records::new(&chunk, line, syntax);
                        *outcome = Some(parse(records, &mut sink, &mut tally).map(|()| tally));
                        spare.lock().unwrap().push(chunk.into_bytes());
                    });
                }
            });
            for outcome in outcomes.into_iter().flatten() {
                total.append(outcome?);
            }
            reading.relieve()?;
        }
        Ok(total)
    }

    /// Whole records and the number of their first line. Empty at the end.
    pub fn next_chunk(&mut self, syntax: Syntax) -> Result<(u64, String), Fault> {
        let mut whole = self.whole_records(syntax);
        while whole == 0 && !self.transcoder.at_end {
            if let Some(own) = self.own_fields.filter(|_| self.lines.len() >= CHUNK_BYTES)
                && let Some((end, rest)) = break_list(&self.lines, syntax, own)
            {
                let line = self.line;
                self.line += count_lines(self.lines.as_bytes()) - count_lines(rest.as_bytes());
                self.lines.truncate(end);
                return Ok((line, std::mem::replace(&mut self.lines, rest)));
            }
            self.extend()?;
            whole = self.whole_records(syntax);
        }
        let line_end =
            |lines| memchr::memchr_iter(b'\n', &self.lines.as_bytes()[..whole]).nth(lines);
        let end = self.most_lines.and_then(line_end).map_or(whole, |last| last + 1);
        let rest = self.lines.split_off(end);
        let line = self.line;
        let chunk = std::mem::replace(&mut self.lines, rest);
        self.line += count_lines(chunk.as_bytes());
        Ok((line, chunk))
    }

    fn whole_records(&self, syntax: Syntax) -> usize {
        match self.transcoder.at_end {
            true => self.lines.len(),
            false => {
                let ended = self.lines.rfind(['\n', '\r']).map_or(0, |last| last + 1);
                Records::new(&self.lines[..ended], self.line, syntax).closed_length()
            }
        }
    }

    fn ends_within_line(&self) -> bool {
        !self.transcoder.at_end && !self.lines.ends_with(['\n', '\r'])
    }

    /// Reads more, unless the record that is still open is already too long.
    fn extend(&mut self) -> Result<(), Fault> {
        let length = self.lines.len().max(self.partial.len());
        // A list is broken only once a chunk of it has been read.
        let allowance = if self.own_fields.is_some() { 2 * CHUNK_BYTES } else { 0 };
        let cause = if length > MAX_ROW_BYTES {
            let way_out = match self.own_fields {
                Some(_) => "name the separator with `delimiter`",
                None => "use `from = adjacency` if a line lists many neighbours",
            };
            format!(
                "the line is past the limit of {} MiB; look for a quote that is never closed, or \
                 {way_out}",
                MAX_ROW_BYTES >> 20
            )
        } else if length.saturating_sub(allowance) > self.most_bytes {
            "the line is too long for the budget; raise `memory`, or look for a quote that is \
             never closed"
                .into()
        } else {
            return self.read_more();
        };
        Err(Fault::at(self.line, cause))
    }

    fn read_more(&mut self) -> Result<(), Fault> {
        let mut bytes = self.spare.lock().unwrap().pop().unwrap_or_default();
        bytes.clear();
        bytes.append(&mut self.partial);
        // Growing with what is held keeps the time for a long line linear.
        let count = CHUNK_BYTES.max((bytes.len() + self.lines.len()) / 2);
        self.transcoder.read(count, &mut bytes)?;
        if !self.transcoder.at_end {
            // A carriage return at the very end may be half of a line end.
            let searched = bytes.strip_suffix(b"\r").unwrap_or(&bytes);
            let within = || self.own_fields.and_then(|_| searched.iter().rposition(u8::is_ascii));
            let end = memchr::memrchr2(b'\n', b'\r', searched).or_else(within);
            let end = end.map_or(0, |last| last + 1);
            self.partial = bytes.split_off(end);
        }
        let first_line = || self.line + count_lines(self.lines.as_bytes());
        let text = self.transcoder.decode(bytes, first_line)?;
        match self.lines.is_empty() {
            true => self.lines = text,
            false => self.lines += &text,
        }
        Ok(())
    }
}
