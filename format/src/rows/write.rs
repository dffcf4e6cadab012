//! Assembles a rows section: the index, then the blocks.

use crate::container::put_varint;
use crate::entries::EncodedRows;
use crate::lists::Lists;
use crate::sequence::{Access, put_sequence};

/// The section for `lists`, which a codec has written as `encoded`.
pub fn rows_section(lists: &Lists, encoded: EncodedRows) -> Vec<u8> {
    let EncodedRows { fields, batches } = encoded;
    let (mut block_rows, mut block_bits, mut batch_blocks, mut batch_edges) =
        (vec![], vec![], vec![], vec![]);
    let mut data_bits = 0;
    for batch in &batches {
        batch_blocks.push(block_rows.len() as u64);
        batch_edges.push(lists.offsets()[batch.blocks[0].0 as usize] as u64);
        block_rows.extend(batch.blocks.iter().map(|&(row, _)| u64::from(row)));
        block_bits.extend(batch.blocks.iter().map(|&(_, bit)| data_bits + bit));
        data_bits += batch.bytes.len() as u64 * 8;
    }
    batch_blocks.push(block_rows.len() as u64);
    batch_edges.push(lists.edges() as u64);
    block_rows.push(lists.rows().into());
    block_bits.push(data_bits);

    let mut section = Vec::new();
    for part in 0..4 {
        put_varint(&mut section, batches.iter().map(|batch| batch.spent.0[part]).sum());
    }
    section.extend(fields);
    put_sequence(&mut section, &block_rows, Access::ByValue);
    for sequence in [batch_blocks, batch_edges, block_bits] {
        put_sequence(&mut section, &sequence, Access::ByIndex);
    }
    section.reserve_exact((data_bits / 8) as usize);
    batches.into_iter().for_each(|batch| section.extend(batch.bytes));
    section
}
