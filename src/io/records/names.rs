//! The names of one side as a column.

use std::sync::OnceLock;

use arrow_array::{ArrayRef, UInt32Array};
use arrow_select::take::take;
use bigc_format::raw::NameTable;
use bigc_format::{Reader, Side};

use super::layout::{Layout, MOST_TEXT_BYTES, refusal};
use crate::Result;
use crate::graph::names_of;
use crate::graph::values::rank_numbers;

/// Every name of each side, once a scan has asked for them; `None` if one array cannot hold them.
#[derive(Default)]
pub struct DecodedNames([OnceLock<Option<ArrayRef>>; 2]);

pub struct NameColumn<'t> {
    reader: &'t Reader,
    layout: &'t Layout,
    side: Side,
    all: &'t OnceLock<Option<ArrayRef>>,
}

impl<'t> NameColumn<'t> {
    pub fn new(reader: &'t Reader, layout: &'t Layout, all: &'t DecodedNames, side: Side) -> Self {
        Self { reader, layout, side, all: &all.0[side] }
    }

    pub fn keep_all(&self) -> Result<()> {
        if self.all.get().is_none() {
            let names = self.reader.name_table(self.side)?;
            let fits = match &names {
                NameTable::Text(texts) => {
                    texts.iter().map(str::len).sum::<usize>() <= MOST_TEXT_BYTES
                }
                _ => names.count() as usize <= MOST_TEXT_BYTES / size_of::<i128>(),
            };
            let all = fits.then(|| self.pick(&names, &Vec::from_iter(0..names.count())));
            // A thread that came first has made the same.
            let _ = self.all.set(all.transpose()?);
        }
        Ok(())
    }

    pub fn array(&self, vertices: &[u32]) -> Result<ArrayRef> {
        if let Some(Some(all)) = self.all.get() {
            return take(all, &UInt32Array::from(vertices.to_vec()), None).map_err(refusal);
        }
        let vertices: Vec<u64> = vertices.iter().map(|&vertex| vertex.into()).collect();
        let (distinct, ranks) = rank_numbers(&vertices);
        let names = names_of(self.reader, self.side, distinct.iter().map(|&own| own as u32))?;
        self.pick(&names, &ranks)
    }

    fn pick(&self, names: &NameTable, ranks: &[u32]) -> Result<ArrayRef> {
        self.layout.array(self.side as usize, &self.layout.cells_of(self.side, names)?, ranks)
    }
}
