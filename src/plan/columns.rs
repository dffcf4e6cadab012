//! One order of the columns, and what the file is estimated to take under it.

use bigc_format::raw::entropy::{Anchoring, Zones};
use bigc_format::raw::{ClassOrder, inverse};

use crate::Codec;
use crate::order::Classes;
use crate::reference::{Estimate, Sample};

#[derive(Clone)]
pub struct ColumnOrder {
    pub name: String,
    /// `None` for the input order.
    pub classes: Option<Classes>,
    /// What the file spends on undoing the order.
    pub bits: f64,
}

impl ColumnOrder {
    pub fn input() -> Self {
        Self { name: "input".into(), classes: None, bits: 0.0 }
    }

    pub fn new(name: String, classes: Classes, is_free: bool) -> Self {
        let bits = if is_free { 0.0 } else { level_bits(&classes).iter().sum() };
        Self { name, classes: Some(classes), bits }
    }
}

pub fn class_order(classes: &Classes) -> ClassOrder<'_> {
    ClassOrder { classes: &classes.codes, levels: classes.bits }
}

/// What each bit of the classes costs in the file.
pub fn level_bits(classes: &Classes) -> Vec<f64> {
    class_order(classes).level_bits()
}

/// A column order with its estimate.
pub struct Trial {
    pub order: ColumnOrder,
    pub anchoring: Anchoring,
    pub zones: Zones,
    pub estimate: Estimate,
}

impl Trial {
    /// `degrees` are those of the columns, counting equal rows once.
    pub fn new(
        codec: Codec,
        sample: &Sample,
        degrees: &[u32],
        order: ColumnOrder,
        anchoring: Anchoring,
    ) -> Self {
        let columns = order.classes.as_ref().map(Classes::order);
        let zones = match &columns {
            Some(columns) => Zones::fit(columns.iter().map(|&column| degrees[column as usize])),
            None => Zones::fit(degrees.iter().copied()),
        };
        let positions = columns.as_deref().map(inverse);
        let estimate = sample.estimate(codec, positions.as_deref(), &zones, anchoring);
        if bigc_format::tune!("V", 0) > 0 {
            eprintln!(
                "   {} {anchoring:?}: {:.0} + {:.0} = {:.0}",
                order.name,
                estimate.bits / 8.,
                order.bits / 8.,
                (estimate.bits + order.bits) / 8.
            );
        }
        Self { order, anchoring, zones, estimate }
    }

    pub fn bits(&self) -> f64 {
        self.estimate.bits + self.order.bits
    }

    pub fn better(self, other: Self) -> Self {
        if other.bits() < self.bits() { other } else { self }
    }
}
