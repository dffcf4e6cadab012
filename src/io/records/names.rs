//! The names of one side as a column.

use std::sync::{Arc, OnceLock};

use arrow_array::{ArrayRef, UInt32Array};
use arrow_select::take::take;
use bigc_format::raw::NameTable;
use bigc_format::{Field, Name, Reader, Side};

use super::layout::{Layout, MOST_TEXT_BYTES, refusal};
use crate::Result;
use crate::graph::end_field;
use crate::graph::values::rank_numbers;

pub struct NameColumn {
    reader: Arc<Reader>,
    layout: Arc<Layout>,
    side: Side,
    /// Every name, once a scan has asked for them; `None` if one array cannot hold them.
    all: OnceLock<Option<ArrayRef>>,
}

impl NameColumn {
    pub fn new(reader: Arc<Reader>, layout: Arc<Layout>, side: Side) -> Self {
        Self { reader, layout, side, all: OnceLock::new() }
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
        let names = table_of(&self.reader, self.side, distinct.iter().map(|&own| own as u32))?;
        self.pick(&names, &ranks)
    }

    fn pick(&self, names: &NameTable, ranks: &[u32]) -> Result<ArrayRef> {
        self.layout.array(self.side as usize, &self.layout.cells_of(self.side, names)?, ranks)
    }
}

/// The column that the names of `side` came in, or else the plainest that holds them.
pub fn field_of_names(reader: &Reader, side: Side) -> Result<Field> {
    let stated = reader.schema().map(|schema| &schema.ends[side]);
    match stated {
        Some(field) if !reader.info()?.is_relabelled => Ok(field.clone()),
        _ => {
            let last =
                table_of(reader, side, reader.vertex_count(side).checked_sub(1).into_iter())?;
            Ok(end_field(stated.map_or(side.to_string(), |field| field.name.clone()), &last))
        }
    }
}

/// The names of some ascending `vertices`.
fn table_of(reader: &Reader, side: Side, vertices: impl Iterator<Item = u32>) -> Result<NameTable> {
    let (mut unsigned, mut signed, mut texts) = (Vec::new(), Vec::new(), Vec::new());
    for vertex in vertices {
        match reader.name(side, vertex)? {
            Name::Unsigned(id) => unsigned.push(id),
            Name::Signed(id) => signed.push(id),
            text => texts.push(text.to_string()),
        }
    }
    Ok(match (signed.is_empty(), texts.is_empty()) {
        (false, _) => NameTable::Signed(signed),
        (_, false) => NameTable::Text(texts.iter().map(String::as_str).collect()),
        _ => NameTable::Unsigned(unsigned),
    })
}
