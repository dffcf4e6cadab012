//! The models and tables that all blocks of a side are read with.

use std::sync::OnceLock;

use fearless_simd::Level;

use super::contexts::{BODY, Contexts, HEAD, history_groups};
use super::gap_tables::GapTables;
use super::lockstep::LaneTables;
use super::zones::Zones;
use crate::Result;
use crate::container::Fields;
use crate::model::{HuffmanModel, ModelDecoder};

pub struct EntropyDecoder {
    /// Besides the lanes, wider stores write runs, and BMI2 shortens the path between tokens.
    pub(crate) level: Level,
    pub(super) is_anchored: bool,
    pub(super) contexts: Contexts,
    pub(super) heads: ModelDecoder,
    pub(super) body: ModelDecoder,
    pub(super) gaps: GapTables,
    /// Whether no code depends on the gaps before its token.
    pub(super) ignores_history: bool,
    /// Built when lanes first need it.
    pub(super) tables: OnceLock<Option<LaneTables>>,
}

impl EntropyDecoder {
    pub fn open(fields: &mut Fields) -> Result<Self> {
        let is_anchored = fields.flag()?;
        let contexts = Contexts::new(Zones::read(fields)?);
        let heads = ModelDecoder::new(&HEAD, HuffmanModel::from_bytes(&HEAD, fields.blob()?)?);
        let body = ModelDecoder::new(&BODY, HuffmanModel::from_bytes(&BODY, fields.blob()?)?);
        Ok(Self {
            level: crate::simd::level(),
            is_anchored,
            ignores_history: history_groups()
                .all(|group| body.map()[group].array_windows().all(|[a, b]| a == b)),
            gaps: GapTables::new(&contexts, &body),
            contexts,
            heads,
            body,
            tables: OnceLock::new(),
        })
    }
}
