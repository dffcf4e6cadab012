//! The flags behind [`Options`].

use bigc_format::raw::Code;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::value_parser;

use super::WrongCall;
use crate::options::{References, Similarity};
use crate::{Codec, Index, Level, Options, Order};

const LEVELS: &[(&str, Level)] =
    &[("fast", Level::Fast), ("default", Level::Default), ("max", Level::Max)];
const INDEXES: &[(&str, Index)] =
    &[("auto", Index::Auto), ("left", Index::Left), ("right", Index::Right), ("both", Index::Both)];
const CODECS: &[(&str, Codec)] = &[("entropy", Codec::Entropy), ("zeta", Codec::Zeta)];
const ORDERS: &[(&str, Order)] = &[
    ("auto", Order::Auto),
    ("input", Order::Input),
    ("degree", Order::Degree),
    ("natural", Order::Natural),
    ("shingle", Order::Shingle),
    ("recbis-u", Order::RecBisU),
    ("recbis-b", Order::RecBisB),
    ("dual", Order::Dual),
];
const SIMILARITIES: &[(&str, Similarity)] = &[
    ("jaccard", Similarity::Jaccard),
    ("adamic-adar", Similarity::AdamicAdar),
    ("resource-allocation", Similarity::ResourceAllocation),
];
const REFERENCES: &[(&str, References)] = &[
    ("none", References::None),
    ("window", References::Window),
    ("forward", References::Forward),
    ("anywhere", References::Anywhere),
];
const CODES: &[(&str, Code)] = &[
    ("gamma", Code::Gamma),
    ("delta", Code::Delta),
    ("zeta2", Code::Zeta(2)),
    ("zeta3", Code::Zeta(3)),
    ("zeta4", Code::Zeta(4)),
    ("zeta5", Code::Zeta(5)),
    ("zeta6", Code::Zeta(6)),
    ("zeta7", Code::Zeta(7)),
];
const TECHNIQUES: &str = "Single techniques, for measuring their gain";

#[derive(clap::Args)]
#[command(next_help_heading = "Compression")]
pub struct Choices {
    /// The trade between time and size; queries on a max file are slow
    #[arg(long, default_value = "default", value_parser = one_of(LEVELS))]
    level: Level,
    /// Whose lists are stored, and so quick to query; auto takes the smaller file
    #[arg(long, value_name = "SIDE", default_value = "auto", value_parser = one_of(INDEXES))]
    index: Index,
    /// How the lists are coded: with models fitted to the graph, or with universal codes
    #[arg(long, default_value = "entropy", value_parser = one_of(CODECS))]
    codec: Codec,
    /// How the vertices are ordered; auto estimates which gives the smallest file
    #[arg(long, default_value = "auto", value_parser = one_of(ORDERS))]
    order: Order,

    /// Bisect without swapping and flipping the parts
    #[arg(long, help_heading = TECHNIQUES)]
    no_swap_flip: bool,
    /// What the dual order maximises between consecutive rows [default: jaccard]
    #[arg(long, value_name = "MEASURE", value_parser = one_of(SIMILARITIES), help_heading = TECHNIQUES)]
    similarity: Option<Similarity>,
    /// How many times the dual order runs its two orderings [default: 1]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=100), help_heading = TECHNIQUES)]
    dual_rounds: Option<u32>,
    /// Where a row may find the row that it copies from [default: by the codec]
    #[arg(long, value_name = "WHERE", value_parser = one_of(REFERENCES), help_heading = TECHNIQUES)]
    references: Option<References>,
    /// Do not lay the rows out along their reference trees
    #[arg(long, help_heading = TECHNIQUES)]
    no_tree_layout: bool,
    /// The longest chain of references [default: by the codec]
    #[arg(long, value_name = "N", help_heading = TECHNIQUES)]
    #[arg(value_parser = value_parser!(u8).range(..=bigc_format::raw::MOST_DEPTH as i64))]
    max_depth: Option<u8>,
    /// One code for all streams of the zeta codec [default: the best for each]
    #[arg(long, value_parser = one_of(CODES), help_heading = TECHNIQUES)]
    code: Option<Code>,
}

impl Choices {
    pub fn options(&self, relabel: bool) -> Result<Options, WrongCall> {
        let Self { level, index, codec, order, .. } = *self;
        if level == Level::Max && codec == Codec::Zeta {
            return Err(WrongCall("--level max has a codec of its own; leave out --codec zeta"));
        }
        if self.code.is_some() && codec != Codec::Zeta {
            return Err(WrongCall("--code belongs to the zeta codec; add --codec zeta"));
        }
        let mut options = Options { level, index, codec, order, relabel, ..Options::default() };
        let techniques = &mut options.techniques;
        techniques.swap_flip &= !self.no_swap_flip;
        techniques.tree_layout &= !self.no_tree_layout;
        techniques.similarity = self.similarity.unwrap_or(techniques.similarity);
        techniques.dual_rounds = self.dual_rounds.unwrap_or(techniques.dual_rounds);
        techniques.references = self.references;
        techniques.max_depth = self.max_depth;
        techniques.code = self.code;
        Ok(options)
    }
}

fn one_of<T: Copy + Send + Sync>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|(name, _)| name)).map(|given| {
        choices.iter().find(|(name, _)| *name == given).expect("clap checked the value").1
    })
}
