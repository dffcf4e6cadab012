//! Measures one graph under bigc, general-purpose compressors and Zuckerli, and under each
//! technique alone. Every size is that of a whole file that was really written.

mod ablation;
mod comparison;
mod density;
mod general;
mod html;
mod json;
mod orderings;
mod own;
mod row;
mod table;
mod text;
mod undo;
mod zuckerli;

use anyhow::{Result, ensure};

use self::comparison::Comparison;
use self::density::Matrices;
pub use self::html::as_html;
pub use self::json::as_json;
use self::orderings::Orderings;
use self::row::Progress;
pub use self::row::Row;
pub use self::text::as_text;
pub use self::zuckerli::{Encoder, ZuckerliFile};
use crate::{Graph, Side};

/// What to measure.
pub struct Request {
    /// What the input is called.
    pub name: String,
    /// The input as it is, if it is one file.
    pub input: Option<Row>,
    pub general: bool,
    pub bigc: bool,
    pub encoder: Option<Encoder>,
    pub zuckerli_file: Option<ZuckerliFile>,
    pub ablation: bool,
    pub matrices: bool,
}

pub fn compare(graph: &Graph, mut request: Request, phase: Progress) -> Result<Comparison> {
    ensure!(graph.edge_count() > 0, "{} has no edges, so nothing to compare", request.name);
    let pairs = graph.schema().map(|_| graph.without_values());
    let orderings = Orderings::new(pairs.as_ref().unwrap_or(graph), phase);

    // What can fail comes before the long work.
    let (mut zuckerli_rows, mut notes) = (Vec::new(), Vec::new());
    if pairs.is_some() {
        (request.encoder, request.zuckerli_file) = (None, None);
        notes.push("Every size holds the values. Zuckerli cannot, so it has no row.".into());
        notes.extend(request.ablation.then(|| "The techniques are measured without them.".into()));
    }
    if let Some(file) = &request.zuckerli_file {
        zuckerli_rows.push(file.row(graph, &mut notes)?);
    }
    match &request.encoder {
        Some(encoder) => zuckerli_rows.extend(encoder.rows(&orderings, &mut notes)?),
        None if pairs.is_some() => {}
        None => notes.push("Zuckerli was not run; --zuckerli ENCODER adds its rows.".into()),
    }

    let mut rows = Vec::from_iter(request.input);
    if request.general {
        rows.extend(general::rows(graph, phase)?);
    }
    if request.bigc {
        rows.extend(own::rows(graph, phase)?);
    }
    rows.extend(zuckerli_rows);
    rows.sort_by_key(|row| row.contract);

    let mut experiments = Vec::new();
    if request.ablation {
        if let Some(encoder) = &request.encoder {
            experiments = ablation::under_zuckerli(encoder, &orderings, &rows)?;
        }
        experiments.extend(ablation::under_bigc(&orderings));
    }
    Ok(Comparison {
        name: request.name,
        edges: graph.edge_count(),
        records: pairs.as_ref().map(|_| graph.record_count()),
        vertices: Side::BOTH.map(|side| graph.vertex_count(side)),
        rows,
        experiments,
        matrices: request.matrices.then(|| Matrices::of(&orderings)),
        notes,
    })
}
