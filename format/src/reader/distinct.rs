//! How many values a column can have.

use super::Reader;
use crate::{Error, Result};

impl Reader {
    /// A bound on the number of distinct values of a column, nulls aside. For text it is exact.
    #[doc(hidden)]
    pub fn most_distinct(&self, column: usize) -> Result<u64> {
        let catalog = self.catalog.as_ref().filter(|_| column < self.value_count());
        let book = &catalog.ok_or(Error::NoSuchColumn(column))?.codebook(&self.file, column)?.book;
        Ok(book.count + book.oddities.iter().filter(|oddity| oddity.key.is_some()).count() as u64)
    }
}
