//! Turns a block of names, and the copies chosen for it, into symbols.

use std::ops::Range;

use crate::names::text::context::Context;
use crate::names::text::edits::{Edit, Edits};
use crate::names::text::symbols::{COPY, END, REPLAY, Role, WORD};

pub struct SpelledBlock {
    pub names: Range<u32>,
    pub copies: Vec<Match>,
    /// About how many symbols it is told in.
    pub symbols: usize,
}

/// A word, a copy or a replay, at `position` of `name`.
#[derive(Clone, Copy)]
pub struct Match {
    pub name: u32,
    pub position: u32,
    pub rank: u32,
    pub extent: Extent,
}

#[derive(Clone, Copy)]
pub enum Extent {
    /// This many bytes, from an anchor.
    Bytes(u32),
    /// The rest of the name, and this many more.
    Names(u32),
    /// This many bytes, from the lexicon.
    Word(u32),
}

/// What is done with the symbols. A function ignores the raw bits.
pub trait Sink {
    fn symbol(&mut self, role: Role, context: &Context, symbol: u8);

    fn raw(&mut self, _value: u32, _bits: u32) {}

    #[inline(always)]
    fn number(&mut self, role: Role, context: &Context, number: u32) {
        let (symbol, raw_bits) = role.symbol_of(number);
        self.symbol(role, context, symbol);
        if raw_bits > 0 {
            self.raw(number % (1 << raw_bits), raw_bits);
        }
    }
}

impl<F: FnMut(Role, &Context, u8)> Sink for F {
    #[inline(always)]
    fn symbol(&mut self, role: Role, context: &Context, symbol: u8) {
        self(role, context, symbol);
    }
}

pub fn spell(edits: Edits, block: &SpelledBlock, sink: &mut impl Sink) {
    let (first, mut copies) = (block.names.start, block.copies.iter().peekable());
    let (mut context, mut index) = (Context::default(), first);
    sink.raw((!block.copies.is_empty()).into(), 1);
    while index < block.names.end {
        let edit = edits.get(index, first);
        if index > first {
            sink.number(Role::Cut, &context, edit.cut() as u32);
        }
        let mut position = edit.kept;
        loop {
            let copy = copies.next_if(|copy| copy.name == index);
            let end = copy.map_or(edit.name.len(), |copy| copy.position as usize);
            context = spell_bytes(edit, position..end, sink);
            let role = edit.step(end, &context).0;
            let Some(&Match { rank, extent, .. }) = copy else {
                break sink.symbol(role, &context, END);
            };
            match extent {
                Extent::Word(length) => {
                    sink.symbol(role, &context, WORD);
                    sink.number(Role::Word, &context, rank);
                    position = end + length as usize;
                }
                Extent::Bytes(length) => {
                    sink.symbol(role, &context, COPY);
                    sink.number(Role::Rank, &context, rank);
                    sink.number(Role::Length, &context, length - 1);
                    position = end + length as usize;
                }
                Extent::Names(names) => {
                    sink.symbol(role, &context, REPLAY);
                    sink.number(Role::Rank, &context, rank);
                    sink.number(Role::Names, &context, names);
                    index += names;
                    let last = edits.get(index, first);
                    break context = last.context(last.name.len());
                }
            }
        }
        index += 1;
    }
}

/// Spells out the bytes at `positions`, which follow the cut or a copy, and returns the context.
#[inline(always)]
fn spell_bytes(edit: Edit, mut positions: Range<usize>, sink: &mut impl Sink) -> Context {
    let mut context = edit.context(positions.start);
    if let Some(position) = positions.next() {
        let (role, symbol) = edit.step(position, &context);
        sink.symbol(role, &context, symbol);
        context.push(edit.name[position], position, edit.previous);
    }
    for (position, &byte) in positions.clone().zip(&edit.name[positions]) {
        sink.symbol(Role::Step, &context, byte);
        context.push(byte, position, edit.previous);
    }
    context
}
