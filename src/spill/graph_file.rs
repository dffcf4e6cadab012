//! Graphs in a temporary file, as they are in memory, to be read any number of times.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Seek, Write};

use bigc_format::raw::{Dictionary, Lists, NameTable, TextNames, running_totals};
use bigc_format::{Field, Name, Side, ValueType};

use super::Budget;
use super::wire::{BUFFER_BYTES, Get, Put};
use crate::graph::values::ValueTable;
use crate::graph::{NameKind, number_of, return_freed_memory};
use crate::{Graph, Result, ValueColumn};

const KINDS: [NameKind; 4] = [NameKind::Natural, NameKind::Wide, NameKind::Signed, NameKind::Text];

/// It does not keep the fields and the notations of the columns: the caller knows them.
pub struct GraphFile<'a> {
    budget: &'a Budget<'a>,
    file: File,
    count: usize,
}

impl<'a> GraphFile<'a> {
    pub fn new(budget: &'a Budget<'a>) -> Result<Self> {
        Ok(Self { budget, file: budget.file()?, count: 0 })
    }

    /// The same file, for as long as `budget` lives.
    pub fn under<'b>(self, budget: &'b Budget<'b>) -> GraphFile<'b> {
        GraphFile { budget, file: self.file, count: self.count }
    }

    /// All graphs are added before any is read.
    pub fn push(&mut self, graph: &Graph) -> Result<()> {
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, &self.file);
        self.count += 1;
        put_graph(&mut out, graph).and_then(|()| out.flush()).map_err(|e| self.budget.failure(e))
    }

    /// The graphs, from the first. Only one such pass may be under way at a time.
    pub fn graphs(&self) -> Result<impl Iterator<Item = Result<Graph>> + Send + use<>> {
        let budget = self.budget.detached();
        let file = self.file.try_clone().map_err(|cause| budget.failure(cause))?;
        let mut from = BufReader::with_capacity(BUFFER_BYTES, file);
        from.rewind().map_err(|cause| budget.failure(cause))?;
        Ok((0..self.count)
            .map(move |_| get_graph(&mut from).map_err(|cause| budget.failure(cause))))
    }

    /// Calls `visit` with each graph and its number.
    pub fn for_each(&self, mut visit: impl FnMut(usize, Graph) -> Result<()>) -> Result<()> {
        self.graphs()?.enumerate().try_for_each(|(index, graph)| {
            self.budget.check_cancelled()?;
            visit(index, graph?).map(|()| return_freed_memory())
        })
    }
}

fn put_graph(out: &mut impl Put, graph: &Graph) -> io::Result<()> {
    graph.names.iter().try_for_each(|names| put_names(out, names))?;
    out.put_words(&Vec::from_iter(graph.lists.iter().map(|row| row.len() as u32)))?;
    out.put_words(graph.lists.items())?;
    let Some(table) = &graph.table else { return out.put(0) };
    out.put(1 + table.columns.len() as u128)?;
    out.put_words(table.starts.as_deref().unwrap_or_default())?;
    for ValueColumn { dictionary, cells, .. } in &table.columns {
        out.put(dictionary.count() as u128)?;
        (0..dictionary.count() as u32).try_for_each(|cell| out.put_cell(dictionary.cell(cell)))?;
        out.put_words(cells)?;
    }
    Ok(())
}

fn get_graph(from: &mut impl Get) -> io::Result<Graph> {
    let names = [get_names(from)?, get_names(from)?];
    let offsets = running_totals(from.get_words()?.into_iter().map(|degree| degree as usize));
    let lists = Lists::from_parts(offsets, from.get_words()?, names[Side::Right].count());
    let Some(width) = from.get_count()?.checked_sub(1) else {
        return Ok(Graph::new(names, lists, None));
    };
    let starts = Some(from.get_words()?).filter(|starts| !starts.is_empty());
    let columns = (0..width).map(|_| get_column(from)).collect::<io::Result<_>>()?;
    let ends = [unknown_field(), unknown_field()];
    let table = ValueTable { starts, ..ValueTable::new(ends, false, columns) };
    Ok(Graph::new(names, lists, Some(table)))
}

fn get_column(from: &mut impl Get) -> io::Result<ValueColumn> {
    let mut dictionary = Dictionary::default();
    let mut buffer = Vec::new();
    for _ in 0..from.get()? {
        from.get_cell(&mut buffer, |cell| dictionary.push(cell))?;
    }
    Ok(ValueColumn { field: unknown_field(), dictionary, cells: from.get_words()? })
}

fn unknown_field() -> Field {
    Field::new("", ValueType::Text)
}

fn put_names(out: &mut impl Put, names: &NameTable) -> io::Result<()> {
    out.put(NameKind::of(names) as u128)?;
    out.put(names.count().into())?;
    let mut last = 0;
    (0..names.count()).try_for_each(|vertex| match names.get(vertex) {
        Name::Text(text) => out.put_bytes(text.as_bytes()),
        id => {
            let id = number_of(id).expect("it is no text");
            out.put_signed(id - std::mem::replace(&mut last, id))
        }
    })
}

fn get_names(from: &mut impl Get) -> io::Result<NameTable> {
    let kind = KINDS[from.get_count()? % KINDS.len()];
    let count = from.get_count()?;
    if kind == NameKind::Text {
        let mut texts = TextNames::default();
        let mut buffer = Vec::new();
        (0..count).try_for_each(|_| from.get_text(&mut buffer).map(|text| texts.push(text)))?;
        return Ok(NameTable::Text(texts));
    }
    let mut ids = Vec::with_capacity(count);
    let mut last = 0;
    for _ in 0..count {
        last += from.get_signed()?;
        ids.push(last as u64);
    }
    let name = |id| if kind == NameKind::Signed { Name::Signed(id as i64) } else { Name::from(id) };
    Ok(kind.table(ids.into_iter().map(name)))
}
