//! Blocks with no model: each name is told against the one before, and that is deflated. This is
//! smaller on some tiny sides, and where names repeat from further back than a modelled block reaches.

use std::ops::Range;

use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::decompress_to_vec;
use rayon::prelude::*;

use super::edits::{Edit, Edits};
use super::symbols::END;
use super::{TextNames, put_blocks};
use crate::container::{put_varint, take_varint};

/// A block ends at about this many bytes before deflating: the reach of deflate's matches.
const BLOCK_BYTES: usize = 1 << 15;
/// The longest prefix a name may take from the one before, which bounds a block's expansion.
const MOST_KEPT: usize = 255;
const DEFLATE_LEVEL: u8 = 7;
/// One block in this many is deflated to see whether the others are worth it.
const TRIAL_STEP: usize = 8;

/// The section's fields, unless they would be longer than `most_bytes`.
pub fn fields_within(edits: Edits, most_bytes: usize) -> Option<Vec<u8>> {
    let blocks = cut_into_blocks(edits);
    let deflate = |(names, _): &(Range<u32>, usize)| deflate(edits, names.clone());
    let tried: Vec<_> = blocks.par_iter().step_by(TRIAL_STEP).map(deflate).collect();
    let plain_bytes = |step| blocks.iter().step_by(step).map(|block| block.1).sum::<usize>() as f64;
    let ratio = tried.iter().map(Vec::len).sum::<usize>() as f64 / plain_bytes(TRIAL_STEP);
    if ratio * plain_bytes(1) > 1.05 * most_bytes as f64 {
        return None;
    }
    let stream = |(index, block): (usize, _)| match index % TRIAL_STEP {
        0 => tried[index / TRIAL_STEP].clone(),
        _ => deflate(block),
    };
    let (mut fields, streams) = (Vec::new(), blocks.par_iter().enumerate().map(stream).collect());
    put_blocks(&mut fields, blocks.iter().map(|(names, _)| names.len()), streams);
    (fields.len() <= most_bytes).then_some(fields)
}

/// The names of each block, and about how many bytes it has before deflating.
fn cut_into_blocks(edits: Edits) -> Vec<(Range<u32>, usize)> {
    let (mut blocks, mut first, mut bytes) = (Vec::new(), 0, 0);
    for index in 0..edits.names.count() {
        bytes += limited(edits.get(index, first)).symbols();
        if bytes >= BLOCK_BYTES || index + 1 == edits.names.count() {
            blocks.push((first..index + 1, bytes));
            (first, bytes) = (index + 1, 0);
        }
    }
    blocks
}

fn limited(edit: Edit) -> Edit {
    Edit { kept: edit.kept.min(MOST_KEPT), ..edit }
}

fn deflate(edits: Edits, names: Range<u32>) -> Vec<u8> {
    let mut plain = Vec::new();
    for edit in names.clone().map(|index| limited(edits.get(index, names.start))) {
        put_varint(&mut plain, edit.cut() as u64);
        plain.extend_from_slice(edit.suffix());
        plain.push(END);
    }
    compress_to_vec(&plain, DEFLATE_LEVEL)
}

/// The names of a block, unless it is damaged.
pub fn inflate(block: &[u8]) -> Option<TextNames> {
    let mut bytes = &decompress_to_vec(block).ok()?[..];
    let (mut names, mut name) = (TextNames::default(), Vec::new());
    while !bytes.is_empty() {
        let cut = usize::try_from(take_varint(&mut bytes)?).ok()?;
        name.truncate(name.len().checked_sub(cut).filter(|&kept| kept <= MOST_KEPT)?);
        let end = bytes.iter().position(|&byte| byte == END)?;
        name.extend_from_slice(&bytes[..end]);
        names.push(str::from_utf8(&name).ok()?);
        bytes = &bytes[end + 1..];
    }
    Some(names)
}
