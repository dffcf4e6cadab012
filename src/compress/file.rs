//! Has the planner write each stored side, adds the values, and puts the file together.

use bigc_format::raw::{Contents, StoredSide};

use super::codec::{Placement, WrittenSide, passes};
use super::control::Control;
use super::digits::Ranked;
use super::plan::{Effort, Job, best_side, maps_by_side};
use super::values::ValueWriter;
use crate::{Graph, Index, Maps, Options, Order, Phase, Result, Side, Tune};

/// The bytes, and after relabelling the vertex at each position of each side.
pub type File = (Vec<u8>, Option<[Vec<u32>; 2]>);

pub fn smallest(graph: &Graph, options: &Options, control: Control) -> Result<File> {
    let mut values =
        graph.table.as_ref().map(|table| ValueWriter::new(table, options.level, control.stop));
    let mut value_bits = [0.0; 2];
    if let Some(values) = values.as_mut().filter(|_| options.index == Index::Auto) {
        control.start(Phase::Planning)?;
        let [left, right] =
            [values.estimate(graph, Side::Left)?, values.estimate(graph, Side::Right)?];
        value_bits = [left, right].map(|bits| bits - left.min(right));
    }
    // An order of the columns would slow queries down.
    let is_free_to_order =
        options.order == Order::Auto && (options.relabel || options.tune == Tune::Size);
    let ranked = if is_free_to_order { Ranked::by_digits(graph) } else { Ranked::as_named(graph) };
    let mut files = Vec::new();
    for (level, codec) in passes(options) {
        let effort = Effort::new(level, options, &*codec, graph.lists.edges());
        let job = Job {
            options,
            codec: &*codec,
            effort,
            is_relabelled: options.relabel,
            value_bits,
            control,
        };
        files.push(write(graph, &ranked, values.as_ref(), job)?);
    }
    Ok(files.into_iter().min_by_key(|(bytes, _)| bytes.len()).expect("there is a pass"))
}

fn write(graph: &Graph, ranked: &Ranked, values: Option<&ValueWriter>, job: Job) -> Result<File> {
    let options = job.options;
    let sides: &[Side] = match options.index {
        Index::Left => &[Side::Left],
        Index::Right => &[Side::Right],
        Index::Auto | Index::Both => &Side::BOTH,
    };
    let write_side = |job: &Job, ranked: &Ranked, sides: &[Side]| -> Result<WrittenSide> {
        let mut written = best_side(job, &ranked.lists, sides)?;
        ranked.to_vertices(&mut written.placement);
        Ok(written)
    };
    let mut written = vec![write_side(&job, ranked, sides)?];
    let maps = options.relabel.then(|| renumber(&mut written[0].placement, graph));
    let needs_graph = values.is_some() || options.index == Index::Both;
    let renumbered =
        maps.as_ref().filter(|_| needs_graph).map(|maps| graph.reordered(maps)).transpose()?;
    let as_stored = renumbered.as_ref().unwrap_or(graph);
    if options.index == Index::Both {
        // The first side has fixed the numbering, so the second pays for its own orders.
        let (job, other) = (Job { is_relabelled: false, ..job }, written[0].stored.side.other());
        let renumbered = renumbered.as_ref().map(Ranked::as_named);
        written.push(write_side(&job, renumbered.as_ref().unwrap_or(ranked), &[other])?);
    }

    let mut notes = vec![
        ("level", format!("{:?}", options.level).to_lowercase()),
        ("index", format!("{:?}", options.index).to_lowercase()),
        ("order", format!("{:?}", options.order).to_lowercase().replace("recbis", "recbis-")),
    ];
    notes.extend((options.tune == Tune::Queries).then(|| ("tune", "queries".into())));
    let (stores, placements): (Vec<StoredSide>, Vec<Placement>) = (written.into_iter())
        .map(|WrittenSide { stored, placement, note, .. }| {
            notes.push((["left", "right"][stored.side], note));
            (stored, placement)
        })
        .unzip();
    let table = values.map(|values| {
        job.control.start(Phase::CodingValues)?;
        values.write(as_stored, &placements, job.codec.is_seekable())
    });
    let table = table.transpose()?;

    job.control.start(Phase::WritingNames)?;
    let contents = Contents {
        vertices: Side::BOTH.map(|side| graph.vertex_count(side)),
        edges: graph.edge_count(),
        names: maps.is_none().then_some(&graph.names),
        digit_orders: if maps.is_none() { ranked.sections() } else { [None, None] },
        stores,
        table,
        notes,
        maps_digest: maps.as_ref().map(|order| Maps::spelled(graph, order).digest()),
    };
    Ok((contents.into_file(), maps))
}

/// Calls each vertex by its position in `placement`. Returns the vertex that each position had.
fn renumber(placement: &mut Placement, graph: &Graph) -> [Vec<u32>; 2] {
    let (side, numbers) = (placement.side, (0..placement.rows.len() as u32).collect());
    let rows = std::mem::replace(&mut placement.rows, numbers);
    maps_by_side(side, rows, placement.columns.take(), graph.vertex_count(side.other()))
}
