//! The hidden column that says whether a record had its names, and how its line was typed.

use std::fmt;

use bigc_format::raw::{Cell, Notation};
use bigc_format::{Field, Name, Side};

use super::{HIDDEN, InputOrder};
use crate::graph::hints;
use crate::{Graph, ValueColumn};

/// What a record had for the name of one side. Without a name, its edge has a placeholder there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    Named,
    Null,
    Empty,
}

/// The name that stands for a missing one. Every type of names holds it, but UUIDs.
pub const PLACEHOLDER: &str = "0";
pub const NIL_UUID: &str = "00000000-0000-0000-0000-000000000000";
const LETTERS: [(Presence, char); 3] =
    [(Presence::Named, 'x'), (Presence::Null, 'n'), (Presence::Empty, 'e')];

/// It is stored as it displays: a letter for each side, and then the template.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form<'a> {
    pub names: [Presence; 2],
    /// Its line with the fields taken out, or nothing if it did not come from text.
    pub template: &'a str,
}

impl<'a> Form<'a> {
    pub const PLAIN: Self = Self { names: [Presence::Named; 2], template: "" };

    /// The form of each cell of the hidden column. What a forged file has instead counts as plain.
    pub fn of_cells(column: &'a ValueColumn) -> Vec<Self> {
        let parse = |cell| {
            let Cell::Text(text) = column.dictionary.cell(cell) else { return None };
            let mut letters = text.chars();
            let mut presence = || {
                let letter = letters.next()?;
                LETTERS.iter().find(|own| own.1 == letter).map(|own| own.0)
            };
            Some(Self { names: [presence()?, presence()?], template: letters.as_str() })
        };
        (0..column.dictionary.count() as u32).map(|own| parse(own).unwrap_or(Self::PLAIN)).collect()
    }

    pub fn is_complete(&self) -> bool {
        self.names == Self::PLAIN.names
    }
}

impl fmt::Display for Form<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [left, right] = self.names.map(|presence| LETTERS[presence as usize].1);
        write!(f, "{left}{right}{}", self.template)
    }
}

/// The name that stands for a missing one in the column of `field`.
pub fn placeholder(field: &Field) -> &'static str {
    if hints::has(field, hints::UUID) { NIL_UUID } else { PLACEHOLDER }
}

/// The column whose record `r` has `forms[cells[r]]`.
pub fn form_column(forms: &[Form], cells: Vec<u32>) -> ValueColumn {
    let texts = forms.iter().filter(|_| !cells.is_empty()).map(Form::to_string);
    let texts = Vec::from_iter(texts);
    let found = Vec::from_iter(texts.iter().map(|text| Cell::Text(text)));
    let [field, ..] = InputOrder::hidden_fields();
    ValueColumn::new(field, Notation::default(), &found, cells)
}

pub fn without_templates(column: &ValueColumn) -> ValueColumn {
    let bare = Form::of_cells(column).into_iter().map(|form| Form { template: "", ..form });
    form_column(&Vec::from_iter(bare), column.cells.clone())
}

impl Graph {
    /// The forms of a graph that ends in the hidden columns.
    pub(crate) fn forms(&self) -> &ValueColumn {
        &self.columns()[self.columns().len() - HIDDEN]
    }

    /// Moves the records that lack a name out of the graph, and into its extras.
    pub(crate) fn with_incomplete_aside(self) -> Graph {
        let Some(column) = self.input_order().map(|_| self.forms()) else { return self };
        let forms = Form::of_cells(column);
        if forms.iter().all(Form::is_complete) {
            return self;
        }
        let is_complete = |record: usize| forms[column.cells[record] as usize].is_complete();
        let linked = Side::BOTH.map(|side| self.linked(side));
        let was_isolated = |side: Side, vertex: u32| !linked[side][vertex as usize];
        let mut graph = self.retained(|_, record| is_complete(record), was_isolated);
        let mut incomplete = self.retained(|_, record| !is_complete(record), |_, _| false);
        incomplete.table.iter_mut().for_each(|table| table.order = None);
        graph.extras.incomplete = Some(incomplete.into());
        graph
    }

    /// The records that `is_kept` accepts by their names, which may be missing, and by their number.
    /// The graph ends in the hidden columns.
    pub(crate) fn retained_incomplete(
        &self,
        is_kept: impl Fn([Option<Name>; 2], usize) -> bool,
    ) -> Graph {
        let forms = Form::of_cells(self.forms());
        let is_kept = |ends: [u32; 2], record: usize| {
            let name = |side: Side| match forms[self.forms().cells[record] as usize].names[side] {
                Presence::Named => Some(self.names[side].get(ends[side])),
                Presence::Empty => Some(Name::Text("")),
                Presence::Null => None,
            };
            is_kept(Side::BOTH.map(name), record)
        };
        self.retained(is_kept, |_, _| false)
    }

    /// The records that lack a name, with their sides swapped.
    pub(in crate::graph) fn transposed_incomplete(&self) -> Graph {
        let mut graph = self.transposed();
        let mut forms = Form::of_cells(graph.forms());
        forms.iter_mut().for_each(|form| form.names.reverse());
        let column = form_column(&forms, graph.forms().cells.clone());
        let place = graph.columns().len() - HIDDEN;
        graph.columns_mut()[place] = column;
        graph
    }
}
