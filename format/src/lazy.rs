//! Pieces of a file that are decoded when first asked for, and then kept.

use std::sync::OnceLock;

use crate::Result;

/// Slots are allocated a page at a time, so that opening a file costs little however many it has.
const PAGE_SLOTS: usize = 256;

pub struct Pieces<T> {
    pages: Vec<OnceLock<Box<[OnceLock<T>]>>>,
}

impl<T> Pieces<T> {
    pub fn new(count: usize) -> Self {
        Self { pages: (0..count.div_ceil(PAGE_SLOTS)).map(|_| OnceLock::new()).collect() }
    }

    #[inline(always)]
    pub fn get(&self, index: usize, decode: impl FnOnce() -> Result<T>) -> Result<&T> {
        let page = self.pages[index / PAGE_SLOTS]
            .get_or_init(|| (0..PAGE_SLOTS).map(|_| OnceLock::new()).collect());
        get_or_decode(&page[index % PAGE_SLOTS], decode)
    }
}

/// Threads that race both decode. None waits, so `decode` may itself use the thread pool.
#[inline(always)]
pub fn get_or_decode<T>(slot: &OnceLock<T>, decode: impl FnOnce() -> Result<T>) -> Result<&T> {
    match slot.get() {
        Some(value) => Ok(value),
        None => {
            std::hint::cold_path();
            decode().map(|value| slot.get_or_init(|| value))
        }
    }
}
