//! The flags behind [`Options`].

use bigc_format::raw::{Code, MOST_DEPTH};
use clap::value_parser;

use super::{Choices, one_of};
use crate::cli::console::Console;
use crate::cli::wrong_call::WrongCall;
use crate::compress::options::{References, Similarity};
use crate::{Codec, Index, Level, Options, Order, Tune};

const LEVELS: Choices<Level> = &[
    ("fast", Level::Fast, "Quick to write, and larger"),
    ("default", Level::Default, "Small, and quick to query"),
    ("max", Level::Max, "The smallest; a query may take seconds"),
];
const TUNES: Choices<Tune> = &[
    ("size", Tune::Size, "A small file"),
    ("queries", Tune::Queries, "The packed layout: larger, and many times as quick"),
];
const INDEXES: Choices<Index> = &[
    ("auto", Index::Auto, ""),
    ("left", Index::Left, ""),
    ("right", Index::Right, ""),
    ("both", Index::Both, "A copy for each side"),
    ("striped", Index::Striped, "One packed copy that answers both sides; implies --tune queries"),
];
const CODECS: Choices<Codec> = &[("entropy", Codec::Entropy, ""), ("zeta", Codec::Zeta, "")];
const ORDERS: Choices<Order> = &[
    ("auto", Order::Auto, "Whatever is estimated to give the smallest file; for reorder, dual"),
    ("input", Order::Input, "Both sides in the order of their names"),
    ("degree", Order::Degree, "Columns in bands of similar degree, the most popular first"),
    (
        "natural",
        Order::Natural,
        "Columns by recursive bisection, which gathers those that share rows",
    ),
    ("shingle", Order::Shingle, "As natural, and rows by a hash that similar rows tend to share"),
    ("recbis-u", Order::RecBisU, "Recursive bisection of both sides as one graph"),
    ("recbis-b", Order::RecBisB, "Recursive bisection of each side by itself"),
    ("dual", Order::Dual, "As natural, and each row followed by the most similar one (SimRef)"),
];
const SIMILARITIES: Choices<Similarity> = &[
    ("jaccard", Similarity::Jaccard, "Shared columns over all columns of the two"),
    ("adamic-adar", Similarity::AdamicAdar, "Each shared column counts 1 / log(its degree)"),
    (
        "resource-allocation",
        Similarity::ResourceAllocation,
        "Each shared column counts 1 / its degree",
    ),
];
const REFERENCES: Choices<References> = &[
    ("none", References::None, "Nowhere"),
    ("window", References::Window, "Among the 32 rows before it"),
    ("forward", References::Forward, "Among the 32 rows before it and the 32 after"),
    ("anywhere", References::Anywhere, "Among all rows"),
];
const CODES: Choices<Code> = &[
    ("gamma", Code::Gamma, ""),
    ("delta", Code::Delta, ""),
    ("zeta2", Code::Zeta(2), ""),
    ("zeta3", Code::Zeta(3), ""),
    ("zeta4", Code::Zeta(4), ""),
    ("zeta5", Code::Zeta(5), ""),
    ("zeta6", Code::Zeta(6), ""),
    ("zeta7", Code::Zeta(7), ""),
];
const TECHNIQUES: &str = "Single techniques, for measuring their gain";

#[derive(clap::Args)]
#[command(next_help_heading = "Compression")]
pub struct CompressionFlags {
    /// The trade between time and size; queries on a max file are slow [default: default]
    #[arg(long, value_parser = one_of(LEVELS))]
    level: Option<Level>,
    /// Whether to spend some size on quicker queries [default: size]
    #[arg(long, value_name = "FOR", value_parser = one_of(TUNES))]
    tune: Option<Tune>,
    /// Whose lists are stored, and so quick to query; auto takes the smaller file, and for
    /// reorder the left side
    #[arg(long, value_name = "SIDE", default_value = "auto", value_parser = one_of(INDEXES))]
    index: Index,
    /// How the lists are coded: with models fitted to the graph, or with universal codes. Given
    /// with --tune queries, it is used instead of the packed layout [default: entropy]
    #[arg(long, value_parser = one_of(CODECS))]
    codec: Option<Codec>,
    /// How the vertices are ordered; the rows are the stored side, and the columns the other
    #[arg(long, default_value = "auto", value_parser = one_of(ORDERS))]
    order: Order,

    /// Bisect without swapping and flipping the parts
    #[arg(long, help_heading = TECHNIQUES)]
    no_swap_flip: bool,
    /// What the dual order maximises between consecutive rows [default: jaccard]
    #[arg(long, value_name = "MEASURE", value_parser = one_of(SIMILARITIES), help_heading = TECHNIQUES)]
    similarity: Option<Similarity>,
    /// How many times the dual order bisects the columns, each time from the order before [default: 1]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=100), help_heading = TECHNIQUES)]
    dual_rounds: Option<u32>,
    /// Where a row may find the row that it copies from [default: by the level and the codec]
    #[arg(long, value_name = "WHERE", value_parser = one_of(REFERENCES), help_heading = TECHNIQUES)]
    references: Option<References>,
    /// Do not lay the rows out along their reference trees
    #[arg(long, help_heading = TECHNIQUES)]
    no_tree_layout: bool,
    /// The longest chain of references [default: 6, or 1 with --tune queries]
    #[arg(long, value_name = "N", help_heading = TECHNIQUES)]
    #[arg(value_parser = value_parser!(u8).range(..=MOST_DEPTH as i64))]
    max_depth: Option<u8>,
    /// One code for all streams of the zeta codec [default: the best for each]
    #[arg(long, value_parser = one_of(CODES), help_heading = TECHNIQUES)]
    code: Option<Code>,
}

impl CompressionFlags {
    /// Warns of each flag that the others leave without effect.
    pub fn for_compress(&self, relabel: bool, console: &Console) -> Result<Options, WrongCall> {
        let options = self.options(relabel)?;
        self.warn_under(options.order, console);
        let only_fast = options.level == Level::Fast && options.order == Order::Auto;
        let is_rootless = self.references == Some(References::None);
        warn(self.no_swap_flip && only_fast, "--no-swap-flip", "with --level fast", console);
        let has_depth = self.max_depth.is_some();
        warn(has_depth && is_rootless, "--max-depth", "with --references none", console);
        Ok(options)
    }

    /// The same for an ordering that no coding follows.
    pub fn for_reorder(&self, console: &Console) -> Result<Options, WrongCall> {
        let options = self.options(true)?;
        self.warn_under(if self.order == Order::Auto { Order::Dual } else { self.order }, console);
        for (is_given, flag) in [
            (self.level.is_some(), "--level"),
            (self.tune.is_some(), "--tune"),
            (self.codec.is_some(), "--codec"),
            (self.index == Index::Both, "--index both"),
            (self.index == Index::Striped, "--index striped"),
            (self.references.is_some(), "--references"),
            (self.no_tree_layout, "--no-tree-layout"),
            (self.max_depth.is_some(), "--max-depth"),
            (self.code.is_some(), "--code"),
        ] {
            warn(is_given, flag, "on reorder, which codes nothing", console);
        }
        Ok(options)
    }

    fn warn_under(&self, order: Order, console: &Console) {
        if order != Order::Dual {
            warn(self.similarity.is_some(), "--similarity", "without --order dual", console);
            warn(self.dual_rounds.is_some(), "--dual-rounds", "without --order dual", console);
        }
        if matches!(order, Order::Input | Order::Degree) {
            warn(self.no_swap_flip, "--no-swap-flip", "on an order with no bisection", console);
        }
    }

    fn options(&self, relabel: bool) -> Result<Options, WrongCall> {
        let (level, codec) = (self.level.unwrap_or_default(), self.codec.unwrap_or_default());
        if level == Level::Max && codec == Codec::Zeta {
            return Err(WrongCall("--level max has a codec of its own; leave out --codec zeta"));
        }
        if self.index == Index::Striped {
            if self.tune == Some(Tune::Size) || level == Level::Max {
                return Err(WrongCall(
                    "--index striped implies --tune queries; leave out --tune size and --level max",
                ));
            }
            if self.asks_for_codec() {
                return Err(WrongCall(
                    "--index striped has no codec and no references; leave out their flags",
                ));
            }
        }
        if level == Level::Max && self.tune == Some(Tune::Queries) {
            return Err(WrongCall(
                "queries on a --level max file are slow; leave out --level or --tune",
            ));
        }
        if self.code.is_some() && codec != Codec::Zeta {
            return Err(WrongCall("--code belongs to the zeta codec; add --codec zeta"));
        }
        let mut options = Options::default();
        (options.level, options.codec, options.relabel) = (level, codec, relabel);
        (options.index, options.order) = (self.index, self.order);
        options.tune = self.tune.unwrap_or_default();
        let techniques = &mut options.techniques;
        techniques.swap_flip &= !self.no_swap_flip;
        techniques.tree_layout &= !self.no_tree_layout;
        techniques.similarity = self.similarity.unwrap_or(techniques.similarity);
        techniques.dual_rounds = self.dual_rounds.unwrap_or(techniques.dual_rounds);
        techniques.references = self.references;
        techniques.max_depth = self.max_depth;
        techniques.code = self.code;
        techniques.keeps_codec = self.asks_for_codec();
        Ok(options)
    }

    /// Whether a flag is given that the packed layout has no use for.
    fn asks_for_codec(&self) -> bool {
        let has_references = self.references.is_some() || self.max_depth.is_some();
        self.codec.is_some() || has_references || self.no_tree_layout
    }
}

fn warn(is_idle: bool, flag: &str, when: &str, console: &Console) {
    console.warn(is_idle.then(|| format!("{flag} has no effect {when}")));
}
