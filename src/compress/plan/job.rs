//! What every step of one compression needs to know.

use super::effort::Effort;
use super::rows::RowOrder;
use crate::compress::codec::{RowCodec, Writer};
use crate::compress::control::Control;
use crate::{Options, Order, Tune};

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub options: &'a Options,
    pub codec: &'a dyn RowCodec,
    pub writer: Writer,
    pub effort: Effort,
    /// Whether the orders are free.
    pub is_relabelled: bool,
    /// What the values take with each side stored, beyond what they take with the better one.
    pub value_bits: [f64; 2],
    pub control: Control<'a>,
}

impl Job<'_> {
    /// The order asked for, or the one that the codec or the tuning prefers.
    pub fn order(&self) -> Order {
        // A query would have to undo any other order, and then sort.
        let is_plain = self.options.tune == Tune::Queries && !self.is_relabelled;
        if is_plain && self.options.order == Order::Auto {
            return Order::Input;
        }
        let is_open = self.options.order == Order::Auto && self.is_relabelled;
        self.codec.free_order().filter(|_| is_open).unwrap_or(self.options.order)
    }

    /// Whether a layout sorts each row's children, so that their earlier order does not matter.
    pub fn sorts_siblings(&self) -> bool {
        self.options.techniques.tree_layout && self.codec.sorts_siblings()
    }

    /// Rows are laid out along the reference trees if their order is free, or paid for anyway.
    pub fn lays_out(&self, order: RowOrder) -> bool {
        self.options.techniques.tree_layout
            && match order {
                RowOrder::Shifted => false,
                RowOrder::Input => self.is_relabelled,
                RowOrder::Sorted | RowOrder::Asked => true,
            }
    }

    /// Shifts need the input order on both sides, and are references of a kind.
    pub fn may_shift(&self) -> bool {
        self.codec.takes_shifts()
            && matches!(self.order(), Order::Auto | Order::Input)
            && self.options.techniques.references.is_none()
    }
}
