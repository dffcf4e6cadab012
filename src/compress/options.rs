//! The choices that [`compress`](crate::compress) takes.

use crate::Side;

/// How to compress a graph.
///
/// ```
/// let mut options = bigc::Options::default();
/// options.level = bigc::Level::Max;
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The trade between time and size.
    pub level: Level,
    /// Whether some size is spent on quicker queries.
    pub tune: Tune,
    /// Whose neighbour lists are stored.
    pub index: Index,
    /// How the lists are coded.
    pub codec: Codec,
    /// How the vertices are ordered before coding.
    pub order: Order,
    /// Renumber both sides from 0 and keep no names in the file.
    pub relabel: bool,
    #[doc(hidden)]
    pub techniques: Techniques,
}

impl Options {
    /// Whether they ask for the packed layout.
    pub(crate) fn is_packed(&self) -> bool {
        let has_codec = self.codec != Codec::Entropy || self.techniques.keeps_codec;
        self.is_striped() || self.tune == Tune::Queries && !has_codec
    }

    /// The sides whose lists may be stored.
    pub(crate) fn candidate_sides(&self) -> &'static [Side] {
        match self.index {
            Index::Left => &[Side::Left],
            Index::Right => &[Side::Right],
            Index::Auto | Index::Both | Index::Striped => &Side::BOTH,
        }
    }

    /// The index as the user names it.
    pub(crate) fn named_index(&self) -> Index {
        if self.is_striped() { Index::Striped } else { self.index }
    }

    pub(crate) fn is_striped(&self) -> bool {
        self.index == Index::Striped || self.techniques.is_striped && self.index != Index::Both
    }
}

/// The trade between time and size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// No bisection, and only the row before as a parent.
    Fast,
    /// Small and quick to query.
    #[default]
    Default,
    /// The smallest file; a query may decode a whole segment.
    Max,
}

/// Whether some size is spent on quicker queries.
///
/// ```
/// let mut options = bigc::Options::default();
/// options.tune = bigc::Tune::Queries;
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tune {
    /// A small file.
    #[default]
    Size,
    /// The packed layout, which is many times as quick to read and to write. With [`Codec::Zeta`],
    /// or where runs make a file several times smaller, the lists are coded in short blocks instead.
    /// It takes [`Level::Max`] as [`Level::Default`].
    Queries,
}

/// Whose neighbour lists are stored. Queries on a side that is not stored scan the file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Index {
    /// The side that gives the smaller file.
    #[default]
    Auto,
    /// The left vertices' lists.
    Left,
    /// The right vertices' lists.
    Right,
    /// Both, at about twice the size.
    Both,
    /// One packed copy that answers both sides. It implies [`Tune::Queries`], and takes no codec.
    Striped,
}

/// How the lists are coded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Codec {
    /// Context models fitted to the graph.
    #[default]
    Entropy,
    /// Universal codes and references in a window, as in WebGraph.
    Zeta,
}

/// How the vertices are ordered before coding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// Whatever is estimated to give the smallest file.
    #[default]
    Auto,
    /// Both sides in the order of their names.
    Input,
    /// Columns in bands of similar degree, the most popular first.
    Degree,
    /// Columns by recursive bisection.
    Natural,
    /// Columns by recursive bisection, rows by shingle.
    Shingle,
    /// Recursive bisection of both sides as one graph.
    RecBisU,
    /// Recursive bisection of each side.
    RecBisB,
    /// Columns by recursive bisection, rows by SimRef.
    Dual,
}

/// Switches for single techniques, so that the gain of each can be measured.
#[derive(Clone, Debug)]
pub struct Techniques {
    /// Partition swapping and flipping in recursive bisection.
    pub swap_flip: bool,
    /// What SimRef maximises between consecutive rows.
    pub similarity: Similarity,
    /// How many times Dual bisects the columns, each time from the order before. SimRef runs once.
    pub dual_rounds: u32,
    /// Where parents are looked for; `None` leaves it to the level and the codec.
    pub references: Option<References>,
    /// Whether rows may be laid out along the reference trees.
    pub tree_layout: bool,
    /// The longest chain of references; `None` is 6, or 1 with [`Tune::Queries`].
    pub max_depth: Option<u8>,
    /// One code for every stream of the zeta codec, instead of the best for each.
    pub code: Option<bigc_format::raw::Code>,
    /// Whether [`Tune::Queries`] tunes the entropy codec, instead of packing the lists.
    pub keeps_codec: bool,
    /// [`Index::Striped`], with the rows on the side that the index names.
    pub is_striped: bool,
}

impl Default for Techniques {
    fn default() -> Self {
        Self {
            swap_flip: true,
            similarity: Similarity::Jaccard,
            dual_rounds: 1,
            references: None,
            tree_layout: true,
            max_depth: None,
            code: None,
            keeps_codec: false,
            is_striped: false,
        }
    }
}

/// A measure of how alike two rows are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Similarity {
    /// Shared columns over all columns of the two.
    Jaccard,
    /// Each shared column counts 1 / log(its degree).
    AdamicAdar,
    /// Each shared column counts 1 / its degree.
    ResourceAllocation,
}

/// Which rows may be a row's parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum References {
    /// No row has a parent.
    None,
    /// The rows just before it.
    Window,
    /// The rows just before or just after it.
    Forward,
    /// Any row of the graph.
    Anywhere,
}
