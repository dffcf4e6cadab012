//! The names of one side as a column.

use std::sync::OnceLock;

use arrow_array::{ArrayRef, UInt32Array};
use arrow_schema::Field as ArrowField;
use arrow_select::take::take;
use bigc_format::raw::NameTable;
use bigc_format::{Error as FileError, Field, Name, Reader, Side};

use super::{MOST_TEXT_BYTES, refusal};
use crate::Result;
use crate::graph::end_field;
use crate::graph::values::rank_numbers;
use crate::io::arrow::{array_of, arrow_field, names_as_column};

pub struct NameColumn {
    side: Side,
    field: Field,
    pub arrow: ArrowField,
    /// Every name, once a scan has asked for them; `None` if one array cannot hold them.
    all: OnceLock<Option<ArrayRef>>,
}

impl NameColumn {
    pub fn new(reader: &Reader, side: Side) -> Result<Self> {
        let count = reader.vertex_count(side);
        let stated = reader.schema().map(|schema| &schema.ends[side]);
        let field = match stated {
            Some(field) if !reader.info()?.is_relabelled => field.clone(),
            _ => {
                let last = table_of(reader, side, count.checked_sub(1).into_iter())?;
                end_field(stated.map_or(side.to_string(), |field| field.name.clone()), &last)
            }
        };
        Ok(Self { side, arrow: arrow_field(&field, count as usize), field, all: OnceLock::new() })
    }

    pub fn keep_all(&self, reader: &Reader) -> Result<()> {
        if self.all.get().is_none() {
            let names = reader.name_table(self.side)?;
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

    pub fn array(&self, reader: &Reader, vertices: &[u32]) -> Result<ArrayRef> {
        if let Some(Some(all)) = self.all.get() {
            return take(all, &UInt32Array::from(vertices.to_vec()), None).map_err(refusal);
        }
        let vertices: Vec<u64> = vertices.iter().map(|&vertex| vertex.into()).collect();
        let (distinct, ranks) = rank_numbers(&vertices);
        self.pick(&table_of(reader, self.side, distinct.iter().map(|&own| own as u32))?, &ranks)
    }

    fn pick(&self, names: &NameTable, ranks: &[u32]) -> Result<ArrayRef> {
        let (field, dictionary) = names_as_column(&self.field, names);
        if field != self.field {
            return Err(FileError::Damaged("its names do not fit their column").into());
        }
        array_of(self.arrow.data_type(), &dictionary, ranks).map_err(refusal)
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
