//! How much memory a task may take, and where the rest goes.

use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::excerpt;
use crate::{Error, Level, Result};

pub const LEAST_MEMORY: u64 = 32 << 20;
/// The program itself, its stacks and its small buffers.
const FIXED_BYTES: u64 = 12 << 20;
/// A thread has buffers of its own, and the allocator keeps what it has freed apart.
const BYTES_A_THREAD: u64 = 32 << 20;

#[derive(Clone, Debug)]
pub struct Budget<'a> {
    pub bytes: u64,
    /// What the data cannot have of them.
    fixed: u64,
    folder: PathBuf,
    pub cancel: Option<&'a AtomicBool>,
}

impl<'a> Budget<'a> {
    pub fn new(
        bytes: u64,
        folder: Option<PathBuf>,
        cancel: Option<&'a AtomicBool>,
    ) -> Result<Self> {
        if bytes < LEAST_MEMORY {
            return Err(Error::Options(format!(
                "a {bytes}-byte budget is too little to work in; give at least `memory = {}M`",
                LEAST_MEMORY >> 20
            )));
        }
        Ok(Self {
            bytes,
            fixed: FIXED_BYTES,
            folder: folder.unwrap_or_else(std::env::temp_dir),
            cancel,
        })
    }

    /// What the data may take.
    pub fn room(&self) -> u64 {
        self.bytes - self.fixed
    }

    /// Fails unless the data may take `bytes`. `what` needs them.
    pub fn require(&self, bytes: u64, what: &str) -> Result<()> {
        match bytes <= self.room() {
            true => Ok(()),
            false => Err(Error::Options(format!(
                "{what} needs more memory than was allowed; give at least `memory = {}M`",
                bytes.saturating_add(self.fixed).div_ceil(1 << 20)
            ))),
        }
    }

    /// Takes `bytes` off the room for good.
    pub fn set_aside(&mut self, bytes: u64, what: &str) -> Result<()> {
        self.require(bytes + LEAST_MEMORY - FIXED_BYTES, what).map(|()| self.fixed += bytes)
    }

    /// The budget for one of two tasks that run side by side.
    pub fn halved(&self) -> Self {
        Self { fixed: self.fixed + self.room() / 2, ..self.clone() }
    }

    /// The same, for work that nothing cancels.
    pub fn detached(&self) -> Budget<'static> {
        Budget { bytes: self.bytes, fixed: self.fixed, folder: self.folder.clone(), cancel: None }
    }

    /// The most threads that there is memory for.
    pub fn threads(&self, level: Level) -> usize {
        let each = if level == Level::Max { 8 * BYTES_A_THREAD } else { BYTES_A_THREAD };
        (self.bytes / each).max(1) as usize
    }

    /// Runs `work` on no more threads than that.
    pub fn in_pool<T: Send>(&self, level: Level, work: impl FnOnce() -> T + Send) -> T {
        let most = self.threads(level);
        let smaller = || rayon::ThreadPoolBuilder::new().num_threads(most).build().ok();
        match (most < rayon::current_num_threads()).then(smaller).flatten() {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    pub fn check_cancelled(&self) -> Result<()> {
        match self.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            true => Err(Error::Cancelled),
            false => Ok(()),
        }
    }

    /// A new file that has no name.
    pub fn file(&self) -> Result<File> {
        tempfile::tempfile_in(&self.folder).map_err(|cause| self.failure(cause))
    }

    /// For what went wrong with such a file.
    pub fn failure(&self, cause: io::Error) -> Error {
        let advice = format!("{cause}; choose another folder for temporary files with `temp_dir`");
        Error::Io { path: self.folder.clone(), cause: io::Error::new(cause.kind(), advice) }
    }
}

/// What the data may take of a budget of so many `bytes`.
pub fn room_in(bytes: u64) -> u64 {
    bytes.max(LEAST_MEMORY) - FIXED_BYTES
}

/// The bytes that a size such as `512M`, `4G` or `1.5GiB` stands for. Each unit is 1,024 of the one
/// before, and a bare number is bytes.
///
/// ```
/// assert_eq!(bigc::parse_size("1.5G")?, 3 << 29);
/// assert!(bigc::parse_size("much").is_err());
/// # Ok::<(), bigc::Error>(())
/// ```
pub fn parse_size(text: &str) -> Result<u64> {
    let digits = text.bytes().take_while(|&byte| byte.is_ascii_digit() || byte == b'.').count();
    let number = text[..digits].parse::<f64>();
    let unit = text[digits..].trim().to_lowercase();
    let is_unit = |letter: &&str| {
        unit.strip_prefix(letter)
            .is_some_and(|rest| matches!(rest, "" | "b") || rest == "ib" && !letter.is_empty())
    };
    match (number, ["", "k", "m", "g", "t"].iter().position(is_unit)) {
        (Ok(number), Some(power)) => Ok((number * 1024f64.powi(power as i32)) as u64),
        _ => Err(Error::Options(format!("{} is no size; write 512M or 4G", excerpt(text)))),
    }
}
