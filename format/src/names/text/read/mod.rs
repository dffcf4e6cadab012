//! Decodes modelled blocks. `None` means that a block is damaged.

mod anchors;
mod draft;
mod model;

use std::ops::Range;
use std::sync::OnceLock;

use self::anchors::Anchors;
use self::draft::Draft;
use self::model::TextModel;
use super::ans::AnsDecoder;
use super::context::Context;
use super::lexicon::Lexicon;
use super::symbols::{COPY, END, Role, WORD};
use super::{MOST_EXPANSION, Opening, TextNames};
use crate::container::{Body, Fields};
use crate::lazy::get_or_decode;
use crate::{Error, Result};

/// How much of a block's first name is decoded for a search.
const OPENING_BYTES: usize = 512;

/// Where the model and the lexicon lie. The first look-up reads them, so that opening does not.
pub struct Modelled {
    model: Range<usize>,
    lexicon: Range<usize>,
    both: OnceLock<(TextModel, Lexicon)>,
}

impl Modelled {
    pub fn open(fields: &mut Fields) -> Result<Self> {
        Ok(Self { model: fields.skip_blob()?, lexicon: fields.skip_blob()?, both: OnceLock::new() })
    }

    pub fn tables<'a>(&'a self, body: Body<'a>) -> Result<TextTables<'a>> {
        let words = body.bytes(self.lexicon.clone())?;
        let (model, lexicon) = get_or_decode(&self.both, || {
            let model = TextModel::from_bytes(body.bytes(self.model.clone())?)?;
            let broken = Error::Damaged("the lexicon of the names is broken");
            Ok((model, Lexicon::from_bytes(words).ok_or(broken)?))
        })?;
        Ok(TextTables { model, lexicon, words })
    }
}

/// What all blocks of a side share.
#[derive(Clone, Copy)]
pub struct TextTables<'a> {
    model: &'a TextModel,
    lexicon: &'a Lexicon,
    /// The lexicon's bytes.
    words: &'a [u8],
}

impl TextTables<'_> {
    /// The `count` names of `block`.
    pub fn names(self, block: &[u8], count: usize) -> Option<TextNames> {
        let room = block.len().saturating_mul(MOST_EXPANSION).min(u32::MAX as usize);
        let (draft, is_whole) = self.read(block, count, room.checked_sub(count)?);
        is_whole.then(|| draft.into_names())?
    }

    /// A start of the first name of `block`: as much as is quick to read, and not damaged.
    pub(super) fn opening(self, block: &[u8]) -> Opening {
        let (draft, _) = self.read(block, 1, OPENING_BYTES);
        Opening { is_whole: draft.count() == 1, bytes: draft.into_text().into() }
    }

    /// What could be read, and whether that is `count` names and all of the block.
    fn read(self, block: &[u8], count: usize, most_bytes: usize) -> (Draft, bool) {
        // Held here, with the rest inlined, the draft and the stream stay in registers.
        let (mut draft, mut stream) = (Draft::new(count, most_bytes), AnsDecoder::new(block));
        let outcome = match stream.raw(1) {
            0 => self.read_names(&mut stream, &mut draft, count, None),
            _ => self.read_names(&mut stream, &mut draft, count, Some(&mut Anchors::new(count))),
        };
        (draft, outcome.is_some() && stream.is_spent())
    }

    /// A block without `anchors` is all spelled out.
    #[inline(always)]
    fn read_names(
        self,
        stream: &mut AnsDecoder,
        draft: &mut Draft,
        count: usize,
        mut anchors: Option<&mut Anchors>,
    ) -> Option<()> {
        let (model, mut context) = (self.model, Context::default());
        while draft.count() < count {
            if draft.count() > 0 {
                draft.start(model.number(stream, Role::Cut, &context)?)?;
            }
            context = draft.context();
            let mut step = model.symbol(stream, Role::FirstStep, &context);
            if step < WORD {
                step = step.checked_add(context.least_byte()).filter(|&byte| byte < WORD)?;
            }
            loop {
                while step < WORD {
                    if let Some(anchors) = &mut anchors {
                        anchors.add(context.last_byte(), draft.place());
                    }
                    context.push(step, draft.position(), draft.previous());
                    draft.push(step)?;
                    step = model.symbol(stream, Role::Step, &context);
                }
                if step == END {
                    break draft.end();
                }
                let (names_before, place) = (draft.count(), draft.place());
                let anchors = anchors.as_mut()?;
                self.read_copy(stream, draft, count, anchors, step, &context)?;
                anchors.add(context.last_byte(), place);
                if draft.count() > names_before {
                    break context = draft.context_after_end();
                }
                context = draft.context();
                step = model.symbol(stream, Role::Step, &context);
            }
        }
        Some(())
    }

    /// Carries out a word, a copy or a replay.
    #[inline(always)]
    fn read_copy(
        self,
        stream: &mut AnsDecoder,
        draft: &mut Draft,
        count: usize,
        anchors: &Anchors,
        step: u8,
        context: &Context,
    ) -> Option<()> {
        let (model, after) = (self.model, context.last_byte());
        if step == WORD {
            let rank = model.number(stream, Role::Word, context)?;
            return draft.extend(self.lexicon.get(self.words, after, rank)?);
        }
        let source = anchors.get(after, model.number(stream, Role::Rank, context)?)?;
        if step == COPY {
            let length = model.number(stream, Role::Length, context)?.checked_add(1)?;
            return draft.copy(source.in_text as usize, length);
        }
        let names = model.number(stream, Role::Names, context)?;
        (names < count - draft.count()).then(|| draft.replay(source, names))?
    }
}
