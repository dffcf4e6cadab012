//! What must be added to a renumbered graph to get its names back.

use std::io::Write;

use anyhow::Result;

use super::general::xz_size;
use crate::{Graph, Name, Side};

pub struct UndoCost {
    name_bits: f64,
    permutation_bits: [f64; 2],
    has_text: bool,
}

impl UndoCost {
    pub fn of(graph: &Graph) -> Result<Self> {
        Ok(Self {
            name_bits: name_bits(graph, Side::Left)? + name_bits(graph, Side::Right)?,
            permutation_bits: Side::BOTH.map(|side| log2_factorial(graph.vertex_count(side))),
            has_text: Side::BOTH
                .iter()
                .any(|&side| matches!(graph.name(side, 0), Some(Name::Text(_)))),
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

fn name_bits(graph: &Graph, side: Side) -> Result<f64> {
    let count = graph.vertex_count(side);
    let span = match (graph.name(side, 0), graph.name(side, count.wrapping_sub(1))) {
        (Some(Name::Unsigned(first)), Some(Name::Unsigned(last))) => last - first,
        (Some(Name::Signed(first)), Some(Name::Signed(last))) => last.abs_diff(first),
        _ => {
            let mut list = Vec::new();
            let mut names = (0..).map_while(|vertex| graph.name(side, vertex));
            names.try_for_each(|name| writeln!(list, "{name}"))?;
            return Ok(8.0 * xz_size(&list)? as f64);
        }
    };
    Ok(if span < count.into() { 0.0 } else { log2_subsets(span, count) })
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
        let graph = Graph::from_edges([(i64::MIN, 0), (i64::MAX, 0)]).unwrap();
        let bits = name_bits(&graph, Side::Left).unwrap();
        assert!((bits - 127.0).abs() < 1e-9);
    }
}
