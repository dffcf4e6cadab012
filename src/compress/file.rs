//! Has the planner write each stored side, and puts the file together.

use bigc_format::raw::{Contents, StoredSide, inverse};

use super::codec::{WrittenSide, passes};
use super::control::Control;
use super::plan::{Effort, Job, best_side};
use crate::{Graph, Index, Maps, Options, Phase, Result, Side};

/// The bytes, and after relabelling the vertex at each position of each side.
pub type File = (Vec<u8>, Option<[Vec<u32>; 2]>);

pub fn smallest(graph: &Graph, options: &Options, control: Control) -> Result<File> {
    let mut files = Vec::new();
    for (level, codec) in passes(options) {
        let effort = Effort::new(level, options, &*codec, graph.lists.edges());
        let job = Job { options, codec: &*codec, effort, is_relabelled: options.relabel, control };
        files.push(write(graph, job)?);
    }
    Ok(files.into_iter().min_by_key(|(bytes, _)| bytes.len()).expect("there is a pass"))
}

fn write(graph: &Graph, job: Job) -> Result<File> {
    let options = job.options;
    let sides: &[Side] = match options.index {
        Index::Left => &[Side::Left],
        Index::Right => &[Side::Right],
        Index::Auto | Index::Both => &Side::BOTH,
    };
    let WrittenSide { stored, maps, note } = best_side(&job, &graph.lists, sides)?;
    let mut notes = vec![
        ("level", format!("{:?}", options.level).to_lowercase()),
        ("index", format!("{:?}", options.index).to_lowercase()),
        ("order", format!("{:?}", options.order).to_lowercase().replace("recbis", "recbis-")),
        (plan_key(&stored), note),
    ];
    let mut stores = vec![stored];
    if options.index == Index::Both {
        // The first side has fixed the numbering, so the second pays for its own orders.
        let relabel = |[left, right]: &[Vec<u32>; 2]| {
            graph.lists.rearranged(Some(left), Some(&inverse(right)))
        };
        let relabelled = maps.as_ref().map(relabel);
        let (job, other) = (Job { is_relabelled: false, ..job }, stores[0].side.other());
        let second = best_side(&job, relabelled.as_ref().unwrap_or(&graph.lists), &[other])?;
        notes.push((plan_key(&second.stored), second.note));
        stores.push(second.stored);
    }

    job.control.start(Phase::WritingNames)?;
    let contents = Contents {
        vertices: Side::BOTH.map(|side| graph.vertex_count(side)),
        edges: graph.edge_count(),
        names: maps.is_none().then_some(&graph.names),
        stores,
        notes,
        maps_digest: maps.as_ref().map(|order| Maps::spelled(graph, order).digest()),
    };
    Ok((contents.into_file(), maps))
}

fn plan_key(stored: &StoredSide) -> &'static str {
    ["left", "right"][stored.side]
}
