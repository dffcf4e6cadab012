//! A graph that has been sorted on disk, to be read any number of times in pieces that fit the budget.

use bigc_format::Side;

use super::{Budget, Cutter, Footprint, GraphFile, Sorter};
use crate::graph::GraphSchema;
use crate::graph::input_order::{InputOrder, OrderedRecords};
use crate::{Graph, Result};

/// Hands out graphs that together are one, each conforming to its schema.
pub type Slices<'s> = dyn Fn(&mut dyn FnMut(Graph) -> Result<()>) -> Result<()> + Sync + 's;

/// By left and then by right name.
pub struct SortedPieces<'a> {
    file: GraphFile<'a>,
    schema: GraphSchema,
}

impl<'a> SortedPieces<'a> {
    /// Unless the schema keeps repeats, a pair that several slices have comes once.
    pub fn new(slices: &Slices, schema: &GraphSchema, budget: &'a Budget<'a>) -> Result<Self> {
        let mut sorter = Sorter::new(budget, schema, Side::Left);
        slices(&mut |slice| sorter.add(slice))?;
        let mut cutter = Cutter::new(sorter, Footprint::HOLDING)?;
        let mut file = GraphFile::new(budget)?;
        while let Some(piece) = cutter.next_piece()? {
            file.push(&piece)?;
        }
        Ok(Self { file, schema: schema.clone() })
    }

    /// Of slices that are sorted already.
    pub fn as_given(slices: &Slices, schema: &GraphSchema, budget: &'a Budget<'a>) -> Result<Self> {
        let mut file = GraphFile::new(budget)?;
        slices(&mut |slice| file.push(&slice)).map(|()| Self { file, schema: schema.clone() })
    }

    pub fn pieces(&self) -> Result<impl Iterator<Item = Result<Graph>> + Send + use<>> {
        let schema = self.schema.clone();
        Ok(self.file.graphs()?.map(move |piece| {
            let mut piece = piece?;
            for (column, notation) in piece.columns_mut().iter_mut().zip(&schema.notations) {
                column.dictionary.notation.clone_from(notation);
            }
            Ok(piece.conformed(&schema))
        }))
    }
}

/// In the order of the input.
pub struct OrderedPieces<'a> {
    flat: SortedPieces<'a>,
    order: InputOrder,
    schema: GraphSchema,
}

impl<'a> OrderedPieces<'a> {
    /// The slices are [keyed](InputOrder::keyed).
    pub fn new(
        slices: &Slices,
        schema: &GraphSchema,
        order: &InputOrder,
        budget: &'a Budget<'a>,
    ) -> Result<Self> {
        let flat_schema = GraphSchema::of(&order.flattened(&schema.empty_graph()));
        let flat: &Slices = &|visit| slices(&mut |slice| visit(order.flattened(&slice)));
        let flat = SortedPieces::new(flat, &flat_schema, budget)?;
        Ok(Self { flat, order: order.clone(), schema: schema.clone() })
    }

    /// There is at least one.
    pub fn pieces(&self) -> Result<impl Iterator<Item = Result<OrderedRecords>> + Send + use<>> {
        let (order, schema) = (self.order.clone(), self.schema.clone());
        let mut flat = self.flat.pieces()?.peekable();
        let none = flat.peek().is_none().then(|| Ok(order.restore(&schema.empty_graph())));
        Ok(flat.map(move |piece| Ok(order.unflattened(piece?, &schema))).chain(none))
    }
}
