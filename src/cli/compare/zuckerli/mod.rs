//! Zuckerli (Versari, Comsa, Conte and Grossi, 2020), through the user's own encoder or files.

mod encoder;
mod file;
mod mode;

use anyhow::Result;

pub use self::encoder::Encoder;
pub use self::file::ZuckerliFile;
pub use self::mode::{METHOD, Mode};
use super::orderings::{Orderings, Recipe};
use super::row::{Contract, Row, timed};
use super::undo::UndoCost;
use crate::{Order, Side};

pub const RECBIS_B: &str = "RecBis-b";

/// The columns of the paper's main table, after the input order.
const ORDERS: [(&str, Order); 5] = [
    ("input", Order::Input),
    ("Natural", Order::Natural),
    ("RecBis-u", Order::RecBisU),
    (RECBIS_B, Order::RecBisB),
    ("Dual", Order::Dual),
];

impl Encoder {
    /// Both modes under each order with each side as the rows, under both contracts.
    pub(super) fn rows(&self, orderings: &Orderings, notes: &mut Vec<String>) -> Result<Vec<Row>> {
        let undo = UndoCost::of(orderings.graph)?;
        notes.push(undo.explanation());
        let mut rows = Vec::new();
        for (name, order) in ORDERS {
            for side in Side::BOTH {
                let recipe = Recipe::new(order, side);
                let added_bytes = undo.bytes(&recipe.permuted_sides());
                let input = self.prepare(&orderings.reordered(recipe))?;
                for mode in [Mode::Sequential, Mode::RandomAccess] {
                    (orderings.phase)(&format!("{METHOD} {}, {name}, {side} rows", mode.name()));
                    let (bytes, seconds) = timed(|| self.encode(&input, mode));
                    let row = Row {
                        order: Some(name),
                        side: Some(side),
                        seconds: Some(orderings.get(recipe).seconds + seconds),
                        ..mode.row(bytes?)
                    };
                    let bytes = row.bytes + added_bytes;
                    rows.push(Row { contract: Contract::Exact, bytes, added_bytes, ..row.clone() });
                    rows.push(row);
                }
            }
        }
        rows.sort_by_key(|row| row.is_queryable);
        Ok(rows)
    }
}
