//! What must be added to a renumbered graph to get its names back.

use std::io::Write;

use anyhow::Result;
use bigc_format::Side;
use bigc_format::raw::NameTable;

use super::general::xz_size;
use crate::Graph;

pub struct UndoCost {
    name_bits: f64,
    permutation_bits: [f64; 2],
    has_text: bool,
}

impl UndoCost {
    pub fn of(graph: &Graph) -> Result<Self> {
        Ok(Self {
            name_bits: graph.names.iter().map(name_bits).sum::<Result<_>>()?,
            permutation_bits: Side::BOTH.map(|side| log2_factorial(graph.vertex_count(side))),
            has_text: graph.names.iter().any(|names| matches!(names, NameTable::Text(_))),
        })
    }

    pub fn bytes(&self, permuted: &[Side]) -> u64 {
        let orders: f64 = permuted.iter().map(|&side| self.permutation_bits[side]).sum();
        ((self.name_bits + orders) / 8.0).ceil() as u64
    }

    pub fn explanation(&self) -> String {
        let text =
            if self.has_text { "; text names add their sorted list under xz -6" } else { "" };
        format!(
            "Zuckerli's exact sizes add log2(n!) bits for each permuted side and \
             log2 C(id range, n) for each set of ids{text}."
        )
    }
}

fn name_bits(names: &NameTable) -> Result<f64> {
    let subset = |range: Option<u64>| range.map_or(0.0, |span| log2_subsets(span, names.count()));
    Ok(match names {
        NameTable::Range { .. } => 0.0,
        NameTable::Unsigned(ids) => subset(ids.last().map(|last| last - ids[0])),
        NameTable::Signed(ids) => subset(ids.last().map(|last| last.abs_diff(ids[0]))),
        NameTable::Text(_) => {
            let mut list = Vec::new();
            (0..names.count()).try_for_each(|vertex| writeln!(list, "{}", names.get(vertex)))?;
            8.0 * xz_size(&list)? as f64
        }
    })
}

fn log2_factorial(n: u32) -> f64 {
    (1..=n).map(|factor| f64::from(factor).log2()).sum()
}

/// Of `count` ids among `0..=span`.
fn log2_subsets(span: u64, count: u32) -> f64 {
    let sequences: f64 = (0..count.into()).map(|taken| ((span - taken) as f64 + 1.0).log2()).sum();
    sequences - log2_factorial(count)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_counts_are_the_known_ones() {
        assert!((log2_factorial(5).exp2() - 120.0).abs() < 1e-9);
        assert!((log2_subsets(9, 3).exp2() - 120.0).abs() < 1e-9);
    }

    #[test]
    fn the_widest_range_of_ids_does_not_overflow() {
        let bits = name_bits(&NameTable::Signed(vec![i64::MIN, i64::MAX])).unwrap();
        assert!((bits - 127.0).abs() < 1e-9);
    }
}
