//! Decompressors, and the bounds on the memory that a small file can make them take.

use std::cell::Cell;
use std::io::{self, ErrorKind, Read};
use std::rc::Rc;

use liblzma::read::XzDecoder;
use liblzma::stream::{Action, CONCATENATED, Error as XzError, Stream};

use super::gzip;
use crate::io::Compression;

/// What xz's decoder takes besides its dictionary.
const XZ_STATE_BYTES: u64 = 1 << 17;

/// The decoder of a stream that starts with `head`, and the most bytes that its dictionary will take. It
/// goes on through concatenated streams, and fails before the dictionary passes `limit`.
pub fn decoder<'a>(
    compression: Compression,
    head: &[u8],
    stream: Box<dyn Read + 'a>,
    limit: u64,
) -> io::Result<(Box<dyn Read + 'a>, u64)> {
    let (decoder, dictionary): (Box<dyn Read>, _) = match compression {
        Compression::Gzip => (Box::new(gzip::Members::new(stream)), 0),
        Compression::Bzip2 => (Box::new(bzip2::read::MultiBzDecoder::new(stream)), 0),
        Compression::Xz => {
            let first = xz_dictionary(head);
            let state = Stream::new_stream_decoder(first.max(limit), CONCATENATED)?;
            (Box::new(Xz(XzDecoder::new_stream(stream, state))), first)
        }
        Compression::Zstd => {
            let mut decoder = zstd::Decoder::new(stream)?;
            // The window of `zstd --long=31`, where the address space has room for it.
            decoder.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
            (Box::new(decoder), zstd_window(head))
        }
    };
    if dictionary <= limit {
        return Ok((decoder, dictionary));
    }
    // A dictionary takes memory only as far as the data fills it.
    let left = Rc::new(Cell::new(limit));
    Ok((Box::new(Limited { stream: decoder, left, refusal: no_room }), limit))
}

/// The least memory, in powers of two, under which the first block starts to decode.
fn xz_dictionary(head: &[u8]) -> u64 {
    let is_enough = |&bytes: &u64| {
        let probe = Stream::new_stream_decoder(bytes, 0);
        let outcome = probe.and_then(|mut probe| probe.process(head, &mut [0], Action::Run));
        outcome.err() != Some(XzError::MemLimit)
    };
    (16..=32).map(|power| (1 << power) + XZ_STATE_BYTES).find(is_enough).unwrap_or(u64::MAX)
}

/// That of the first frame. A frame of a single segment has its whole content for a window.
fn zstd_window(head: &[u8]) -> u64 {
    match *head {
        [0x28, _, _, _, flags, ..] if flags & 0x20 != 0 => {
            zstd::zstd_safe::get_frame_content_size(head).ok().flatten().unwrap_or(0)
        }
        [0x28, _, _, _, _, window, ..] => (8 + u64::from(window & 7)) << (7 + (window >> 3)),
        _ => 0,
    }
}

fn no_room() -> io::Error {
    let cause = "it was packed with a dictionary that there is not enough memory for; unpack it \
                 first, or raise `memory`";
    io::Error::new(ErrorKind::OutOfMemory, cause)
}

/// Tells a lack of memory from damage.
struct Xz<R: Read>(XzDecoder<R>);

impl<R: Read> Read for Xz<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0.read(bytes).map_err(|error| {
            match error.get_ref().and_then(|own| own.downcast_ref()) {
                Some(XzError::Mem | XzError::MemLimit) => no_room(),
                _ => error,
            }
        })
    }
}

/// A stream that fails if it gives more bytes than are `left`, which its owner may set anew.
pub struct Limited<R> {
    pub stream: R,
    pub left: Rc<Cell<u64>>,
    pub refusal: fn() -> io::Error,
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(bytes)?;
        self.left.set(self.left.get().checked_sub(count as u64).ok_or_else(self.refusal)?);
        Ok(count)
    }
}
