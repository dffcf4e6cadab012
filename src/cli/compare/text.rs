//! A comparison for the terminal.

use super::comparison::Comparison;
use super::table::Table;

const INDENT: &str = "  ";

pub fn as_text(comparison: &Comparison) -> String {
    let tables = [comparison.size_table()].into_iter().chain(comparison.ablation_table());
    let mut blocks: Vec<String> = tables.map(|table| aligned(&table)).collect();
    blocks.push(comparison.notes.iter().map(|note| format!("{note}\n")).collect());
    blocks.join("\n")
}

fn aligned(table: &Table) -> String {
    let header = Vec::from_iter(table.columns.iter().map(ToString::to_string));
    let rows = || table.groups.iter().flat_map(|(_, rows)| rows).chain([&header]);
    let widest = |column: usize| rows().map(|row| row[column].len()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..header.len()).map(widest).collect();
    let line = |cells: &Vec<String>| {
        let figures = cells.iter().zip(&widths).skip(1);
        let figures: String = figures.map(|(cell, width)| format!("  {cell:>width$}")).collect();
        format!("{INDENT}{:width$}{figures}\n", cells[0], width = widths[0])
    };
    let mut text = line(&header);
    for (heading, rows) in &table.groups {
        text += &format!("{heading}\n");
        text.extend(rows.iter().map(line));
    }
    text
}
