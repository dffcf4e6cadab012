//! A local copy of a remote file, which is filled as the reader touches its pages.
//!
//! The copy is a sparse temporary file, so the reader maps it like any other, and the system decides
//! how much of it stays in memory. All page checksums are fetched first, so pages of two versions
//! of the file are never mixed.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;
use std::{process, thread};

use bigc_format::raw::checksums_place;
use bigc_format::{Error, Reader, Result};

use super::{RemoteFiles, retried};

/// The unit that is fetched.
const BLOCK_BYTES: usize = 1 << 16;
const FIRST_BLOCKS: usize = 2;
/// The names, orders and indexes come first in a file, and a query jumps about in them. So that share
/// of it, up to so many blocks, is fetched as one.
const FRONT_SHARE: usize = 16;
const MOST_FRONT_BLOCKS: usize = 16;
/// A request goes past the blocks that are needed by as many as have been fetched of so many before
/// them. So a lone query fetches little, and a scan or a large batch ever more at a time.
const MOST_AHEAD: usize = 128;
/// A longer range is asked for in several requests, so many at once.
const REQUEST_BLOCKS: usize = 32;
const REQUESTS_AT_ONCE: usize = 8;

/// The states of a block. Any other is the id of the process that is fetching it, so that a forked
/// one does not wait for its parent.
const MISSING: u32 = 0;
const PRESENT: u32 = u32::MAX;

struct SparseCopy {
    files: Arc<dyn RemoteFiles>,
    name: String,
    version: String,
    file: File,
    length: usize,
    blocks: Vec<AtomicU32>,
}

/// Also returns whether the server ignored the range, so that the file was fetched whole.
pub fn open_by_ranges(files: &Arc<dyn RemoteFiles>, name: &str) -> Result<(Reader, bool)> {
    let first_bytes = FIRST_BLOCKS * BLOCK_BYTES;
    let (head, whole, fetched) = retried(|| {
        let mut fetched = files.fetch(name, 0..first_bytes as u64)?;
        let mut head = Vec::new();
        (&mut fetched.body).take(first_bytes as u64).read_to_end(&mut head)?;
        let mut whole = None;
        if fetched.is_whole && checksums_place(&head).is_ok_and(|place| place.end > head.len()) {
            let file = whole.insert(tempfile::tempfile()?);
            file.write_all(&head).and_then(|()| io::copy(&mut fetched.body, file))?;
        }
        Ok((head, whole, fetched))
    })?;
    let checksums = checksums_place(&head)?;
    if let Some(file) = whole {
        return Ok((Reader::open_sparse(&file, Box::new(|_| Ok(())))?, true));
    } else if head.len() < first_bytes || checksums.end <= first_bytes {
        return Ok((Reader::from_bytes(head)?, fetched.is_whole));
    }
    let mut copy = SparseCopy {
        files: files.clone(),
        name: name.into(),
        version: fetched.version,
        file: tempfile::tempfile()?,
        length: checksums.end,
        blocks: Vec::new(),
    };
    // This shows that the file is as long as its header says, before anything is sized by that.
    let tail = checksums.start / BLOCK_BYTES;
    let table = copy.fetch(tail * BLOCK_BYTES..checksums.end + 1)?;
    if tail * BLOCK_BYTES + table.len() != checksums.end {
        return Err(Error::Damaged("it is not as long as its header says"));
    }
    write_at(&copy.file, &head, 0).and(write_at(&copy.file, &table, tail * BLOCK_BYTES))?;
    let state = |block| if (FIRST_BLOCKS..tail).contains(&block) { MISSING } else { PRESENT };
    copy.blocks = (0..copy.length.div_ceil(BLOCK_BYTES)).map(|block| state(block).into()).collect();
    let file = copy.file.try_clone()?;
    Ok((Reader::open_sparse(&file, Box::new(move |place| copy.load(place)))?, false))
}

impl SparseCopy {
    /// Returns once the copy has the bytes at `place`.
    fn load(&self, place: Range<usize>) -> io::Result<()> {
        let state = |block: usize| self.blocks[block].load(Ordering::Acquire);
        let mut needed = place.start / BLOCK_BYTES..place.end.div_ceil(BLOCK_BYTES);
        let front = self.blocks.len().div_ceil(FRONT_SHARE).min(MOST_FRONT_BLOCKS);
        if needed.clone().any(|block| block < front && state(block) != PRESENT) {
            needed = 0..needed.end.max(front);
        }
        while let Some(first) = needed.clone().find(|&block| state(block) != PRESENT) {
            needed.start = first;
            if !self.claim(first) {
                thread::sleep(Duration::from_millis(1));
                continue;
            }
            let before = first.saturating_sub(MOST_AHEAD).max(front)..first;
            let ahead = before.filter(|&block| state(block) != MISSING).count();
            let end = (needed.end + ahead).min(first + REQUEST_BLOCKS * REQUESTS_AT_ONCE);
            let rest = (first + 1..end.min(self.blocks.len())).filter(|&block| self.claim(block));
            self.load_claimed(&Vec::from_iter([first].into_iter().chain(rest)))?;
        }
        Ok(())
    }

    fn claim(&self, block: usize) -> bool {
        let own = process::id();
        let take = |state| (state != PRESENT && state != own).then_some(own);
        self.blocks[block].fetch_update(Ordering::Acquire, Ordering::Acquire, take).is_ok()
    }

    /// Blocks that are near each other are asked for in one request, with those between them.
    fn load_claimed(&self, blocks: &[usize]) -> io::Result<()> {
        let request = |blocks: &[usize]| {
            let start = blocks[0] * BLOCK_BYTES;
            let place = start..self.length.min((blocks[blocks.len() - 1] + 1) * BLOCK_BYTES);
            let stored = self.fetch(place.clone()).and_then(|bytes| {
                if bytes.len() != place.len() {
                    return Err(changed());
                }
                blocks.iter().try_for_each(|block| {
                    let own = &bytes[block * BLOCK_BYTES - start..];
                    write_at(&self.file, &own[..own.len().min(BLOCK_BYTES)], block * BLOCK_BYTES)
                })
            });
            let state = if stored.is_ok() { PRESENT } else { MISSING };
            blocks.iter().for_each(|&block| self.blocks[block].store(state, Ordering::Release));
            stored
        };
        let group = |block: &usize| (block - blocks[0]) / REQUEST_BLOCKS;
        let mut requests = blocks.chunk_by(|a, b| group(a) == group(b));
        thread::scope(|scope| {
            let first = requests.next().expect("a block was claimed");
            let others =
                Vec::from_iter(requests.map(|blocks| scope.spawn(move || request(blocks))));
            let others =
                others.into_iter().map(|own| own.join().expect("a request does not panic"));
            others.fold(request(first), Result::and)
        })
    }

    fn fetch(&self, place: Range<usize>) -> io::Result<Vec<u8>> {
        retried(|| {
            let mut fetched = self.files.fetch(&self.name, place.start as u64..place.end as u64)?;
            let skipped = if fetched.is_whole { place.start as u64 } else { 0 };
            io::copy(&mut (&mut fetched.body).take(skipped), &mut io::sink())?;
            let mut bytes = Vec::new();
            // One byte more finds the end of the answer, so that its connection can be used again.
            fetched.body.take(place.len() as u64 + 1).read_to_end(&mut bytes)?;
            bytes.truncate(place.len());
            // A range past the end comes with no version.
            if bytes.is_empty() || fetched.version == self.version {
                Ok(bytes)
            } else {
                Err(changed())
            }
        })
    }
}

fn changed() -> io::Error {
    io::Error::new(
        ErrorKind::InvalidData,
        "the file has changed since it was opened; open it again",
    )
}

#[cfg(unix)]
fn write_at(file: &File, bytes: &[u8], offset: usize) -> io::Result<()> {
    std::os::unix::fs::FileExt::write_all_at(file, bytes, offset as u64)
}

#[cfg(windows)]
fn write_at(file: &File, bytes: &[u8], offset: usize) -> io::Result<()> {
    let written = std::os::windows::fs::FileExt::seek_write(file, bytes, offset as u64)?;
    if written == bytes.len() { Ok(()) } else { Err(ErrorKind::WriteZero.into()) }
}
