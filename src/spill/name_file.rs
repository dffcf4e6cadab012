//! The sorted names of one side, in a temporary file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};

use bigc_format::Name;
use bigc_format::raw::NameTable;

use super::Budget;
use super::file::SortKey;
use super::wire::BUFFER_BYTES;
use crate::Result;

pub struct NameFile<'a> {
    budget: &'a Budget<'a>,
    file: BufWriter<File>,
    key: SortKey,
}

impl<'a> NameFile<'a> {
    pub fn new(budget: &'a Budget<'a>) -> Result<Self> {
        let file = BufWriter::with_capacity(BUFFER_BYTES, budget.file()?);
        Ok(Self { budget, file, key: SortKey::NONE })
    }

    pub fn push(&mut self, name: Name) -> Result<()> {
        self.key.set(Some(name));
        self.key.put(&mut self.file).map_err(|cause| self.budget.failure(cause))
    }

    /// It is called after the last name, and before any is read.
    pub fn flush(&mut self) -> Result<()> {
        self.file.flush().map_err(|cause| self.budget.failure(cause))
    }

    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command exports names"))]
    pub fn for_each(&self, mut visit: impl FnMut(Name) -> Result<()>) -> Result<()> {
        let failure = |cause| self.budget.failure(cause);
        let mut key = SortKey::NONE;
        let mut from = self.rewound().map_err(failure)?;
        while !from.fill_buf().map_err(failure)?.is_empty() {
            key.get(&mut from).map_err(failure)?;
            key.name().map_err(failure)?.map_or(Ok(()), &mut visit)?;
        }
        Ok(())
    }

    /// The place of each of `names`, all of which it has.
    pub fn ranks(&self, names: &NameTable) -> Result<Vec<u64>> {
        let search = || {
            let mut from = self.rewound()?;
            let mut passed = 0;
            let (mut key, mut wanted) = (SortKey::NONE, SortKey::NONE);
            let rank = |vertex: u32| {
                wanted.set(Some(names.get(vertex)));
                while key != wanted {
                    key.get(&mut from)?;
                    passed += 1;
                }
                Ok(passed - 1)
            };
            (0..names.count()).map(rank).collect::<io::Result<_>>()
        };
        search().map_err(|cause| self.budget.failure(cause))
    }

    fn rewound(&self) -> io::Result<BufReader<&File>> {
        let mut from = BufReader::with_capacity(BUFFER_BYTES, self.file.get_ref());
        from.rewind().map(|()| from)
    }
}
