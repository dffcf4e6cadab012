//! The zeta codec, with the references and the order that the paper found best.

use bigc_format::raw::{Blocks, Code, Difference, EncodedRows, Forest, NO_PARENT, zeta};

use super::interface::{Fit, RowCodec, Trial};
use crate::compress::options::References;
use crate::compress::reference::{Pricer, Siblings};
use crate::{Level, Order};

pub struct Zeta {
    /// The fast level searches as little as it does for any codec.
    follows_the_paper: bool,
    code: Option<Code>,
    blocks: Blocks,
}

impl Zeta {
    pub fn new(level: Level, code: Option<Code>, blocks: Blocks) -> Self {
        Self { follows_the_paper: level != Level::Fast, code, blocks }
    }
}

impl RowCodec for Zeta {
    fn references(&self) -> Option<References> {
        self.follows_the_paper.then_some(References::Forward)
    }

    fn free_order(&self) -> Option<Order> {
        self.follows_the_paper.then_some(Order::RecBisB)
    }

    fn sorts_siblings(&self) -> bool {
        false
    }

    fn fit(&self, trial: &Trial) -> Box<dyn Fit> {
        ZetaFit { code: self.code, blocks: self.blocks, bits: 0.0 }.refit(trial)
    }
}

/// Universal codes have nothing to learn.
#[derive(Default)]
struct ZetaFit {
    code: Option<Code>,
    blocks: Blocks,
    bits: f64,
}

impl Pricer for ZetaFit {
    fn root_bits(&self, position: u32, difference: &Difference, previous: &[u32]) -> f32 {
        zeta::price(position, NO_PARENT, difference, previous.first().copied().unwrap_or(0)) as f32
    }

    fn child_bits(&self, position: u32, parent: u32, difference: &Difference) -> f32 {
        zeta::price(position, parent, difference, 0) as f32
    }
}

impl Fit for ZetaFit {
    fn bits(&self) -> f64 {
        self.bits
    }

    fn refit(&self, trial: &Trial) -> Box<dyn Fit> {
        Box::new(Self { bits: trial.sample.bits(self), ..*self })
    }

    fn siblings(&self) -> Siblings {
        Siblings::AsGiven
    }

    fn encode(&self, forest: Forest) -> EncodedRows {
        zeta::encode(forest, self.code, self.blocks)
    }
}

#[cfg(test)]
mod tests {
    use bigc_format::raw::Lists;

    use super::*;
    use crate::compress::control::Stop;
    use crate::compress::reference::{Distinct, Groups, Limits, ParentSearch, choose_parents};

    /// The example that the paper argues for forward references with: `u` has the even numbers up
    /// to 10 and precedes `v`, which has them all.
    #[test]
    fn the_papers_toy_example_takes_a_forward_reference() {
        let mut lists = Lists::new(11);
        lists.push(&[2, 4, 6, 8, 10]);
        lists.push(&[1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
        let rows = Distinct::new(&lists, Groups::new(&lists, None), None);
        let limits = Limits { depth: 3, is_backward_only: false };
        let parents = |after| {
            let (search, fit) = (ParentSearch::Window { before: 1, after }, ZetaFit::default());
            choose_parents(&rows, search, &fit, limits, Stop::never()).unwrap()
        };
        assert_eq!(parents(1), [1, NO_PARENT]);
        assert_eq!(parents(0)[0], NO_PARENT);
    }
}
