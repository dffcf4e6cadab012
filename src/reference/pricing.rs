//! What a row costs as a root and under a parent, in the codec that will write it.

use bigc_format::raw::entropy::{Anchoring, Link, Prices, Tokens};
use bigc_format::raw::{Difference, NO_PARENT, zeta};

/// The bits that an entropy-coded reference must save to be worth the time it adds to queries:
/// for finding the parent, and for decoding each of its columns.
const TOLL: f32 = 8.0;
const TOLL_PER_COLUMN: f32 = 0.2;
/// However well a root's columns sort, they cost this much.
const LEAST_ROOT_BITS: f32 = 2.0;

/// How the rows will stand in the file.
#[derive(Clone, Copy)]
pub struct Terms {
    pub anchoring: Anchoring,
    /// The number of distinct rows.
    pub rows: u32,
}

impl Terms {
    /// Whether the rows will be laid out along the trees, with sorted siblings.
    fn is_laid_out(self) -> bool {
        self.anchoring == Anchoring::Sorted
    }

    /// Prices take sorting to save log2(n) bits on each of n rows, as it does on the last one. It
    /// saves log2(n!) on all, which is this much less.
    pub(super) fn overstated_bits(self) -> f64 {
        if self.is_laid_out() { f64::from(self.rows) * std::f64::consts::LOG2_E } else { 0.0 }
    }

    /// A root that follows `previous`. Who precedes it after a layout is not yet known.
    pub(super) fn root<'a>(self, difference: &'a Difference, previous: &'a [u32]) -> Tokens<'a> {
        let sibling = if self.is_laid_out() { &[] } else { previous };
        Tokens { link: Link::Root, difference, anchoring: self.anchoring, sibling }
    }

    pub(super) fn child(self, position: u32, parent: u32, difference: &Difference) -> Tokens<'_> {
        let link = match self.is_laid_out() || parent + 1 == position {
            true => Link::Up(0),
            false => Link::between(position, parent),
        };
        Tokens { link, difference, anchoring: self.anchoring, sibling: &[] }
    }
}

/// Rows are given by their positions in the file.
pub enum Pricer {
    Entropy(Box<Prices>, Terms),
    Zeta,
}

impl Pricer {
    pub(super) fn root_bits(
        &self,
        position: u32,
        difference: &Difference,
        previous: &[u32],
    ) -> f32 {
        match self {
            Self::Entropy(prices, terms) => {
                let (head, body) = prices.bits(terms.root(difference, previous));
                // Sorting n lists saves log2(n) bits on the last of them.
                let sorting =
                    if terms.is_laid_out() { (terms.rows | 1).ilog2() as f32 } else { 0.0 };
                head as f32 + (body as f32 - sorting).max(LEAST_ROOT_BITS)
            }
            Self::Zeta => {
                zeta::price(position, NO_PARENT, difference, previous.first().copied().unwrap_or(0))
                    as f32
            }
        }
    }

    pub(super) fn child_bits(&self, position: u32, parent: u32, difference: &Difference) -> f32 {
        match self {
            Self::Entropy(prices, terms) => {
                let (head, body) = prices.bits(terms.child(position, parent, difference));
                head as f32 + body as f32
            }
            Self::Zeta => zeta::price(position, parent, difference, 0) as f32,
        }
    }

    /// The bits that a reference must save to be worth the time it adds to queries.
    pub(super) fn toll(&self, parent_degree: usize) -> f32 {
        match self {
            Self::Entropy(..) => TOLL + TOLL_PER_COLUMN * parent_degree as f32,
            Self::Zeta => 0.0,
        }
    }
}
