//! An order of the columns, and what undoing it costs.

use bigc_format::raw::ClassOrder;

use crate::compress::order::Classes;

/// Where the classes of an order come from.
#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    Input,
    Degree,
    Bisection,
}

#[derive(Clone)]
pub struct ColumnOrder {
    pub method: Method,
    /// `None` for the input order.
    pub classes: Option<Classes>,
    /// What the file spends on undoing the order.
    pub bits: f64,
}

impl ColumnOrder {
    pub fn input() -> Self {
        Self { method: Method::Input, classes: None, bits: 0.0 }
    }

    pub fn new(method: Method, classes: Classes, is_free: bool) -> Self {
        Self::first_levels(method, &classes, classes.bits, &level_bits(&classes, is_free))
    }

    /// The coarser order given by the first `depth` bits of `classes`, which cost `level_bits`.
    pub fn first_levels(method: Method, classes: &Classes, depth: u8, level_bits: &[f64]) -> Self {
        let bits = level_bits.iter().take(depth.into()).sum();
        Self { method, classes: Some(classes.truncated(depth)), bits }
    }

    /// The method, and the number of levels, for the file's notes.
    pub fn name(&self) -> String {
        let levels = self.classes.as_ref().map_or(0, |classes| classes.bits);
        match self.method {
            Method::Input => "input".into(),
            Method::Degree => format!("degree/{levels}"),
            Method::Bisection => format!("bisection/{levels}"),
        }
    }

    /// The column at each position.
    pub fn columns(&self) -> Option<Vec<u32>> {
        self.classes.as_ref().map(Classes::order)
    }
}

fn class_order(classes: &Classes) -> ClassOrder<'_> {
    ClassOrder { classes: &classes.codes, levels: classes.bits }
}

/// What each bit of the classes costs in the file.
pub fn level_bits(classes: &Classes, is_free: bool) -> Vec<f64> {
    if is_free { Vec::new() } else { class_order(classes).level_bits() }
}

/// The order section for `classes`, unless they are all one.
pub fn order_section(classes: &Classes) -> Option<Vec<u8>> {
    (classes.bits > 0).then(|| class_order(classes).section())
}

/// The fewest classes that give `order`: one for each of its ascending runs.
pub fn ascending_runs(order: &[u32]) -> Classes {
    let runs = || order.chunk_by(|a, b| a < b);
    let count = runs().count() as u64;
    let bits = count.next_power_of_two().ilog2() as u8;
    // Only the first runs use the last bit. For the others it is a stretch of zeros, and free.
    let paired = (2 * count).saturating_sub(1 << bits);
    let mut codes = vec![0; order.len()];
    for (index, run) in (0..).zip(runs()) {
        let code = if index < paired { index } else { 2 * index - paired };
        run.iter().for_each(|&vertex| codes[vertex as usize] = code as u32);
    }
    Classes { codes, bits }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_permutation_costs_little_more_than_its_information() {
        let mut order: Vec<u32> = (0..100_000).collect();
        fastrand::Rng::with_seed(1).shuffle(&mut order);
        let classes = ascending_runs(&order);
        assert_eq!(classes.order(), order);
        let information: f64 = (1..=100_000).map(|factor| f64::from(factor).log2()).sum();
        let bits = 8.0 * order_section(&classes).unwrap().len() as f64;
        assert!(bits < 1.05 * information, "{bits} against {information}");
    }
}
