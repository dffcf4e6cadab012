//! The cells of the tables, which the terminal and the page both show.

use super::ablation::Experiment;
use super::comparison::Comparison;
use super::row::{Contract, Row};

pub struct Table {
    pub columns: Vec<&'static str>,
    /// Each group's heading and rows. A row's first cell names it.
    pub groups: Vec<(String, Vec<Vec<String>>)>,
}

impl Comparison {
    pub(super) fn size_table(&self) -> Table {
        let or_dash = |cell: Option<String>| cell.unwrap_or("-".into());
        let cells = |row: &Row| {
            vec![
                row.label(),
                row.bytes.to_string(),
                format!("{:.3}", self.bits_per_record(row.bytes)),
                or_dash(row.seconds.map(|seconds| format!("{seconds:.2}"))),
                or_dash(row.side.map(|side| side.to_string())),
                if row.is_queryable { "yes" } else { "no" }.into(),
            ]
        };
        let group = |contract: Contract| {
            let rows = Vec::from_iter(self.best_rows(contract).into_iter().map(cells));
            (!rows.is_empty()).then(|| (contract.heading().into(), rows))
        };
        let rate = if self.records.is_some() { "bits/record" } else { "bits/edge" };
        Table {
            columns: vec!["method", "bytes", rate, "seconds", "lists", "queryable"],
            groups: Contract::BOTH.into_iter().filter_map(group).collect(),
        }
    }

    pub(super) fn ablation_table(&self) -> Option<Table> {
        let group = |experiment: &Experiment| {
            let Experiment { technique, coder, side, sizes } = experiment;
            let cells = |(index, (setting, bytes)): (usize, &(String, u64))| {
                vec![
                    setting.clone(),
                    bytes.to_string(),
                    format!("{:.3}", self.bits_per_edge(*bytes)),
                    if index == 0 {
                        "-".into()
                    } else {
                        format!("{:+.2}%", experiment.gain(*bytes))
                    },
                ]
            };
            let heading = format!("{technique} ({coder}, {side} lists)");
            (heading, sizes.iter().enumerate().map(cells).collect())
        };
        (!self.experiments.is_empty()).then(|| Table {
            columns: vec!["technique (relabel)", "bytes", "bits/edge", "gain"],
            groups: self.experiments.iter().map(group).collect(),
        })
    }
}
