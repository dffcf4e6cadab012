//! Everything that was measured.

use super::ablation::Experiment;
use super::density::Matrices;
use super::row::{self, Row};

pub struct Comparison {
    pub name: String,
    pub edges: u64,
    /// If the graph has values, which every row then holds.
    pub records: Option<u64>,
    pub vertices: [u32; 2],
    pub rows: Vec<Row>,
    pub experiments: Vec<Experiment>,
    pub matrices: Option<Matrices>,
    pub notes: Vec<String>,
}

impl Comparison {
    pub fn bits_per_edge(&self, bytes: u64) -> f64 {
        8.0 * bytes as f64 / self.edges as f64
    }

    /// What the rows' sizes are divided by: records, which without values are the edges.
    pub fn record_count(&self) -> u64 {
        self.records.unwrap_or(self.edges)
    }

    pub fn bits_per_record(&self, bytes: u64) -> f64 {
        8.0 * bytes as f64 / self.record_count() as f64
    }

    /// The rows of `contract`; of two that differ in their side alone, the smaller.
    pub fn best_rows(&self, contract: row::Contract) -> Vec<&Row> {
        let rows: Vec<&Row> = self.rows.iter().filter(|row| row.contract == contract).collect();
        let pairs = rows.chunk_by(|a, b| a.label() == b.label());
        pairs.filter_map(|pair| pair.iter().copied().min_by_key(|row| row.bytes)).collect()
    }
}
