//! The time that a block takes a reader.

use crate::names::text::edits::Edit;

/// The time that a reader takes for a symbol and for a name. Four bytes of a name take 1.
pub const SYMBOL_WORK: usize = 16;
const NAME_WORK: usize = 12;

/// The work of a name apart from its symbols.
#[inline(always)]
pub fn name_work(edit: Edit) -> usize {
    NAME_WORK + edit.name.len() / 4
}
