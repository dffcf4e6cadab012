//! Turns bytes into UTF-8, and never replaces a character that it cannot decode.

use std::io::Read;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::records::count_lines;
use crate::Diagnostic;
use crate::error::{Fault, excerpt};

/// How many bytes tell the encoding of a file with no byte-order mark.
const SNIFFED_BYTES: u64 = 512;

/// Reads ASCII-compatible bytes: those of the stream, or its UTF-8 if the encoding is known.
pub struct Transcoder<R> {
    stream: R,
    /// Read, and not yet handed out.
    unread: Vec<u8>,
    decoder: Option<Decoder>,
    guess: Guess,
    pub at_end: bool,
    /// Whether it started with a byte-order mark.
    pub has_mark: bool,
}

/// What the non-ASCII lines have been so far.
enum Guess {
    Open,
    Utf8,
    /// With the first such line.
    Western(u64, String),
}

/// Stands for what the decoder rejected, so that the line is reported like any other bad UTF-8.
const NOT_UTF8: u8 = 0xff;

impl<R: Read> Transcoder<R> {
    pub fn new(mut stream: R, stated: Option<&'static Encoding>) -> Result<Self, Fault> {
        let mut unread = Vec::new();
        stream.by_ref().take(SNIFFED_BYTES).read_to_end(&mut unread)?;
        if unread.starts_with(b"\xff\xfe\0\0") || unread.starts_with(b"\0\0\xfe\xff") {
            return Err(Fault::new("the text is in UTF-32; save it as UTF-8"));
        }
        let marked = Encoding::for_bom(&unread);
        unread.drain(..marked.map_or(0, |(_, length)| length));
        let known = marked.map(|(encoding, _)| encoding).or(stated).or(unmarked_utf16(&unread));
        let decoder = known.filter(|&e| e != UTF_8).map(Encoding::new_decoder_without_bom_handling);
        let guess = if known.is_some() { Guess::Utf8 } else { Guess::Open };
        Ok(Self { stream, unread, decoder, guess, at_end: false, has_mark: marked.is_some() })
    }

    pub fn encoding(&self) -> Option<&'static Encoding> {
        match self.guess {
            Guess::Open => None,
            Guess::Utf8 => Some(self.decoder.as_ref().map_or(UTF_8, Decoder::encoding)),
            Guess::Western(..) => Some(WINDOWS_1252),
        }
    }

    /// Appends about `count` bytes to `bytes`.
    pub fn read(&mut self, count: usize, bytes: &mut Vec<u8>) -> Result<(), Fault> {
        let mut stream = self.stream.by_ref().take(count as u64);
        let Some(decoder) = &mut self.decoder else {
            bytes.append(&mut self.unread);
            bytes.reserve(count);
            self.at_end = stream.read_to_end(bytes)? < count;
            return Ok(());
        };
        self.at_end = stream.read_to_end(&mut self.unread)? < count;
        let start = bytes.len();
        let room = decoder.max_utf8_buffer_length_without_replacement(self.unread.len());
        bytes.resize(start + room.expect("a chunk is far smaller than the address space"), 0);
        let (result, _, written) = decoder.decode_to_utf8_without_replacement(
            &self.unread,
            &mut bytes[start..],
            self.at_end,
        );
        bytes.truncate(start + written);
        self.unread.clear();
        if result != DecoderResult::InputEmpty {
            bytes.push(NOT_UTF8);
            self.at_end = true;
        }
        Ok(())
    }

    /// The text of whole lines from [`Self::read`]. `first_line` gives the number of the first.
    pub fn decode(
        &mut self,
        bytes: Vec<u8>,
        first_line: impl Fn() -> u64,
    ) -> Result<String, Fault> {
        let line_at = |bytes: &[u8], offset| first_line() + count_lines(&bytes[..offset]);
        if let Some(offset) = memchr::memchr(0, &bytes) {
            let cause = "a NUL byte, so this is not text that bigc reads; name a binary format \
                         with `from` or an encoding with `encoding`, or remove the byte";
            return Err(Fault::at(line_at(&bytes, offset), cause));
        }
        let first_high = |bytes: &[u8]| bytes.iter().take_while(|byte| byte.is_ascii()).count();
        let (bytes, offset) = match (String::from_utf8(bytes), &self.guess) {
            (Ok(text), Guess::Utf8) => return Ok(text),
            (Ok(text), _) if text.is_ascii() => return Ok(text),
            (Ok(text), Guess::Open) => {
                self.guess = Guess::Utf8;
                return Ok(text);
            }
            (Ok(text), Guess::Western(..)) => {
                let offset = first_high(text.as_bytes());
                (text.into_bytes(), offset)
            }
            (Err(error), _) => {
                let offset = error.utf8_error().valid_up_to();
                (error.into_bytes(), offset)
            }
        };
        let line = line_at(&bytes, offset);
        let western = WINDOWS_1252.decode_without_bom_handling(&bytes).0;
        let has_utf8 = bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
        match self.guess {
            Guess::Utf8 => return Err(self.undecodable(line)),
            _ if has_utf8 || !looks_western(&western) => return Err(self.undecodable(line)),
            Guess::Open => {
                let example = western.split(['\n', '\r']).find(|line| !line.is_ascii());
                self.guess = Guess::Western(line, excerpt(example.unwrap_or_default()));
            }
            Guess::Western(..) => {}
        }
        Ok(western.into_owned())
    }

    fn undecodable(&self, line: u64) -> Fault {
        let encoding = self.decoder.as_ref().map_or(UTF_8, Decoder::encoding).name();
        let cause = format!(
            "the text is not all {encoding}; name its encoding with `encoding` (such as \
             windows-1252, windows-1251, shift_jis or gbk), or mend the line if it mixes two"
        );
        Fault::at(line, cause)
    }

    pub fn note(&self) -> Option<Diagnostic> {
        let note = match (&self.guess, &self.decoder) {
            (Guess::Western(line, example), _) => Diagnostic::note(format!(
                "the text is not UTF-8 and was read as windows-1252, which makes line {line} \
                 {example}; if that looks wrong, name the code page with `encoding`"
            ))
            .on_line(*line),
            (_, Some(decoder)) => {
                Diagnostic::note(format!("the encoding is {}", decoder.encoding().name()))
            }
            _ => return None,
        };
        Some(note.about_option("encoding"))
    }
}

/// Mostly ASCII text in UTF-16 has a NUL in every other byte.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let units = head.as_chunks::<2>().0;
    let mostly_ascii = |low: usize| {
        let is_text = |byte| matches!(byte, b'\t' | b'\n' | b'\r' | b' '..=b'~');
        2 * units.iter().filter(|unit| is_text(unit[low]) && unit[1 - low] == 0).count()
            > units.len()
    };
    [(UTF_16LE, 0), (UTF_16BE, 1)].into_iter().find(|&(_, low)| mostly_ascii(low)).map(|(e, _)| e)
}

/// Western languages put accents among plain letters. Other scripts, misread as Western, give
/// long runs of accents, and symbols inside words.
fn looks_western(text: &str) -> bool {
    let is_usual = |c: char| c.is_alphabetic() || "\u{a0}‘’“”„–—…«»¡¿°€£©®™·´½§×•".contains(c);
    let runs = || text.split(|c: char| c.is_ascii()).filter(|run| !run.is_empty());
    let odd = runs().filter(|run| run.chars().count() > 2 || !run.chars().all(is_usual));
    odd.count() * 20 <= runs().count()
}
