//! Decodes the whole graph into memory.

use super::Reader;
use crate::error::ensure;
use crate::lists::{Lists, inverse};
use crate::sort::Sorter;
use crate::{Result, Side};

/// A whole graph as compressed sparse rows, from [`Reader::csr`].
///
/// ```
/// # use bigc_format::{Reader, Side};
/// # let reader = Reader::from_bytes(include_bytes!("../../example.bigc"))?;
/// let csr = reader.csr(Side::Right)?;
/// let of_first = &csr.neighbors[csr.offsets[0]..csr.offsets[1]];
/// assert_eq!(of_first.len() as u32, reader.degree(Side::Right, 0)?);
/// # Ok::<(), bigc_format::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Csr {
    /// Where each vertex's list starts in `neighbors`, then where the last one ends.
    pub offsets: Vec<usize>,
    /// All lists, one after the other. Each ascends.
    pub neighbors: Vec<u32>,
}

impl Reader {
    /// The lists of all vertices of `side`, stored or not, decoded on the current rayon pool.
    pub fn csr(&self, side: Side) -> Result<Csr> {
        let (offsets, neighbors) = self.lists(side)?.into_parts();
        Ok(Csr { offsets, neighbors })
    }

    /// The whole graph, as the lists of `side`.
    #[doc(hidden)]
    pub fn lists(&self, side: Side) -> Result<Lists> {
        let store = self.store_for(side);
        let [row_order, column_order] = store.whole_orders(self.file.body())?;
        let needs_sorting = column_order.is_some();
        let pieces = self.scan(store, |batch| {
            let degrees: Vec<u32> = batch.rows().map(|(_, list)| list.len() as u32).collect();
            let (mut items, mut sorter) =
                (Vec::with_capacity(batch.edge_count() as usize), Sorter::default());
            for (_, list) in batch.rows() {
                let start = items.len();
                items.extend_from_slice(list);
                if needs_sorting {
                    sorter.sort(&mut items[start..], store.columns);
                }
            }
            (degrees, items)
        })?;
        let (mut offsets, mut items) = (vec![0], Vec::with_capacity(self.edge_count() as usize));
        for (degrees, piece) in pieces {
            offsets.extend(degrees.into_iter().scan(items.len(), |end, degree| {
                *end += degree as usize;
                Some(*end)
            }));
            items.extend(piece);
        }
        let is_whole = offsets.len() - 1 == self.vertex_count(store.side) as usize
            && items.len() as u64 == self.edge_count();
        ensure(is_whole, "its batches do not add up")?;
        let mut lists = Lists::from_parts(offsets, items, store.columns);
        if let Some(vertices) = row_order {
            lists = lists.rearranged(Some(&inverse(vertices)), None);
        }
        Ok(if store.side == side { lists } else { lists.transposed() })
    }
}
