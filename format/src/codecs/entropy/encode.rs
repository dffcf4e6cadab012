//! Writes a rows section in two passes: one counts the tokens, one codes them.

use rayon::prelude::*;

use super::contexts::{BODY, Contexts, HEAD};
use super::price::Counts;
use super::tokenize::{Anchoring, Sink, Tokenizer};
use super::zones::Zones;
use crate::bits::BitWriter;
use crate::codecs::marks::ENTROPY;
use crate::container::put_blob;
use crate::entries::{BitUse, Blocks, EncodedBatch, EncodedRows, Forest};
use crate::model::ModelEncoder;

pub struct Settings {
    pub zones: Zones,
    pub anchoring: Anchoring,
    /// Short blocks also get a model that is quicker to read with.
    pub blocks: Blocks,
    /// More codes make a smaller file, and take longer to fit.
    pub most_codes: usize,
}

pub fn encode(forest: Forest, settings: Settings) -> EncodedRows {
    let contexts = Contexts::new(settings.zones);
    let batches = forest.cuts(settings.blocks);
    // Counts are large, so there is one set a thread and not one a batch.
    let threads = rayon::current_num_threads().min(batches.len());
    let count_share = |thread| {
        let mut counter = Tokenizer::new(&contexts, settings.anchoring, Counts::default());
        let share = batches.iter().skip(thread).step_by(threads);
        share.for_each(|cuts| forest.write_batch(cuts, &mut counter));
        counter.sink
    };
    let counts = (0..threads).into_par_iter().map(count_share).reduce_with(Counts::merged);
    let counts = counts.unwrap_or_default();
    let (heads, body) = match settings.blocks {
        Blocks::Short => counts.fit_without_history(settings.most_codes),
        Blocks::Usual => counts.fit(settings.most_codes),
    };

    let mut fields = vec![ENTROPY, u8::from(settings.anchoring != Anchoring::Off)];
    contexts.columns.put(&mut fields);
    put_blob(&mut fields, &heads.to_bytes(&HEAD));
    put_blob(&mut fields, &body.to_bytes(&BODY));

    let (heads, body) = (ModelEncoder::new(&HEAD, &heads), ModelEncoder::new(&BODY, &body));
    let write_batch = |cuts| {
        let sink = Writer {
            heads: &heads,
            body: &body,
            bits: BitWriter::default(),
            batch: EncodedBatch::default(),
        };
        let mut writer = Tokenizer::new(&contexts, settings.anchoring, sink);
        forest.write_batch(cuts, &mut writer);
        EncodedBatch { bytes: writer.sink.bits.finish(), ..writer.sink.batch }
    };
    EncodedRows { fields, batches: batches.par_iter().map(write_batch).collect() }
}

struct Writer<'a> {
    heads: &'a ModelEncoder,
    body: &'a ModelEncoder,
    bits: BitWriter,
    batch: EncodedBatch,
}

impl Sink for Writer<'_> {
    fn start_block(&mut self, row: u32) {
        self.batch.blocks.push((row, self.bits.position()));
    }

    #[inline(always)]
    fn head(&mut self, part: BitUse, context: usize, symbol: u8, value: u32) {
        self.batch.spent.add(part, self.heads.write(&mut self.bits, context, symbol, value).into());
    }

    #[inline(always)]
    fn body(&mut self, part: BitUse, context: usize, symbol: u8, value: u32) {
        self.batch.spent.add(part, self.body.write(&mut self.bits, context, symbol, value).into());
    }
}
