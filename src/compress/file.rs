//! Has the planner write each stored side, adds the values, and puts the file together.

use bigc_format::raw::{Contents, StoredSide};

use super::codec::{Placement, WrittenSide, passes};
use super::control::Control;
use super::digits::Ranked;
use super::plan::{Effort, Job, best_side, maps_by_side, plans};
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
    let (passes, edges) = (passes(options), graph.lists.edges());
    let jobs = passes.iter().map(|(level, codec)| Job {
        options,
        codec: &**codec,
        effort: Effort::new(*level, options, &**codec, edges),
        is_relabelled: options.relabel,
        value_bits,
        control,
    });
    let jobs = Vec::from_iter(jobs);
    // The first codec's estimates serve them all.
    let effort = jobs[0].effort.planning_for(&jobs[jobs.len() - 1].effort);
    let planner = Job { effort, ..jobs[0] };
    let sides: &[Side] = match options.index {
        Index::Left => &[Side::Left],
        Index::Right => &[Side::Right],
        Index::Auto | Index::Both => &Side::BOTH,
    };
    let (plans, mut files) = (plans(&planner, &ranked.lists, sides)?, Vec::new());
    for job in jobs {
        if let Some(first) = best_side(&job, &plans)? {
            files.extend(write(graph, &ranked, values.as_ref(), [planner, job], first)?);
        }
    }
    Ok(files
        .into_iter()
        .min_by_key(|(bytes, _)| bytes.len())
        .expect("the first codec takes any plan"))
}

/// The file that starts with the side `first`, unless `job` takes no plan for a second side.
fn write(
    graph: &Graph,
    ranked: &Ranked,
    values: Option<&ValueWriter>,
    [planner, job]: [Job; 2],
    first: WrittenSide,
) -> Result<Option<File>> {
    let (options, mut written) = (job.options, vec![first]);
    ranked.to_vertices(&mut written[0].placement);
    let maps = options.relabel.then(|| renumber(&mut written[0].placement, graph));
    let needs_graph = values.is_some() || options.index == Index::Both;
    let renumbered =
        maps.as_ref().filter(|_| needs_graph).map(|maps| graph.reordered(maps)).transpose()?;
    let as_stored = renumbered.as_ref().unwrap_or(graph);
    if options.index == Index::Both {
        // The first side has fixed the numbering, so the second pays for its own orders.
        let [planner, job] = [planner, job].map(|job| Job { is_relabelled: false, ..job });
        let renumbered = renumbered.as_ref().map(Ranked::as_named);
        let (ranked, other) =
            (renumbered.as_ref().unwrap_or(ranked), written[0].stored.side.other());
        let Some(mut second) = best_side(&job, &plans(&planner, &ranked.lists, &[other])?)? else {
            return Ok(None);
        };
        ranked.to_vertices(&mut second.placement);
        written.push(second);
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
    Ok(Some((contents.into_file(), maps)))
}

/// Calls each vertex by its position in `placement`. Returns the vertex that each position had.
fn renumber(placement: &mut Placement, graph: &Graph) -> [Vec<u32>; 2] {
    let (side, numbers) = (placement.side, (0..placement.rows.len() as u32).collect());
    let rows = std::mem::replace(&mut placement.rows, numbers);
    maps_by_side(side, rows, placement.columns.take(), graph.vertex_count(side.other()))
}
