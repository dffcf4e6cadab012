//! Has the planner write each stored side, adds the values, and puts the file together.

use std::borrow::Cow;
use std::cell::OnceCell;

use bigc_format::raw::{Contents, Section, StoredSide, StoredTable, with_sections};

use super::codec::{Placement, WrittenSide, passes, row_codec};
use super::control::Control;
use super::digits::Ranked;
use super::packed::{least_packed_bytes, packed_file};
use super::plan::{Effort, Job, Plan, best_side, maps_by_side, plans};
use super::runs::{is_mostly_empty, is_mostly_shifts};
use super::values::ValueWriter;
use crate::{Graph, Index, Maps, Options, Order, Phase, Result, Side, Tune};

/// The bytes, and after relabelling the vertex at each position of each side.
pub type File = (Vec<u8>, Option<[Vec<u32>; 2]>);

/// Runs are kept for queries if the packed file would be this many times as large.
const LEAST_RUN_GAIN: usize = 3;

/// A relabelled file has no names for an input order or a table to go by, so it gets neither.
pub fn whole(graph: &Graph, options: &Options, control: Control) -> Result<File> {
    if options.relabel {
        let mut plain = Cow::Borrowed(graph);
        if graph.input_order().is_some() {
            plain.to_mut().drop_input_order();
        }
        return smallest(&plain, options, control);
    }
    let mut sections = graph.extras.sections();
    sections.extend(graph.input_order().map(|order| (Section::InputOrder, order.to_bytes())));
    if let Some(records) = &graph.extras.incomplete {
        let options = Options { level: options.level, ..Options::default() };
        let control = Control { history: None, ..control };
        sections.push((Section::IncompleteRecords, smallest(records, &options, control)?.0));
    }
    Ok((with_sections(smallest(graph, options, control)?.0, sections), None))
}

fn smallest(graph: &Graph, options: &Options, control: Control) -> Result<File> {
    if !options.is_packed() {
        return coded_file(graph, options, control);
    }
    let may_keep_runs =
        !options.is_striped() && matches!(options.order, Order::Auto | Order::Input);
    let lacks_edges = |side| is_mostly_empty(graph.vertex_count(side), graph.lists.edges());
    // A grid has shifts on either side, so the one that is at hand tells.
    if !may_keep_runs || !Side::BOTH.into_iter().any(lacks_edges) && !is_mostly_shifts(&graph.lists)
    {
        return packed_file(graph, options, control);
    }
    let coded = coded_file(graph, options, control)?;
    let is_beaten = |packed_bytes: usize| LEAST_RUN_GAIN * coded.0.len() <= packed_bytes;
    if options.candidate_sides().iter().all(|&side| is_beaten(least_packed_bytes(graph, side))) {
        return Ok(coded);
    }
    let packed = packed_file(graph, options, control)?;
    Ok(if is_beaten(packed.0.len()) { coded } else { packed })
}

fn coded_file(graph: &Graph, options: &Options, control: Control) -> Result<File> {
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
    let (codec, edges) = (row_codec(options), graph.lists.edges());
    let jobs = passes(options).into_iter().map(|(level, writer)| Job {
        options,
        codec: &*codec,
        writer,
        effort: Effort::new(level, options, &*codec, edges),
        is_relabelled: options.relabel,
        value_bits,
        control,
    });
    let jobs = Vec::from_iter(jobs);
    let effort = jobs[0].effort.planning_for(&jobs[jobs.len() - 1].effort);
    let planner = Job { effort, ..jobs[0] };
    let plans = plans(&planner, &ranked.lists, options.candidate_sides())?;
    let planner = &Job { is_relabelled: false, ..planner };
    let (values, second_plans) = (values.as_ref(), Default::default());
    let assembler = Assembler { graph, ranked: &ranked, values, planner, second_plans };
    let mut files = Vec::new();
    for job in jobs {
        if let Some(first) = best_side(&job, &plans)? {
            files.extend(assembler.file(job, first)?);
        }
    }
    Ok(files
        .into_iter()
        .min_by_key(|(bytes, _)| bytes.len())
        .expect("the first job takes any plan"))
}

/// Makes a whole file of a first side, once for each job.
struct Assembler<'a> {
    graph: &'a Graph,
    ranked: &'a Ranked<'a>,
    values: Option<&'a ValueWriter<'a>>,
    /// For a second side. The first has fixed the numbering, so it pays for its own orders.
    planner: &'a Job<'a>,
    /// Those of each side, which the jobs share unless each numbers the vertices in its own way.
    second_plans: [OnceCell<Vec<Plan<'a>>>; 2],
}

impl Assembler<'_> {
    /// `None` if `job` takes no plan for `side`.
    fn second_side(
        &self,
        job: Job,
        side: Side,
        renumbered: Option<&Graph>,
    ) -> Result<Option<WrittenSide>> {
        let (job, known) = (Job { is_relabelled: false, ..job }, &self.second_plans[side]);
        if let Some(graph) = renumbered {
            return best_side(&job, &plans(self.planner, &graph.lists, &[side])?);
        }
        let plans = match known.get() {
            Some(plans) => plans,
            None => {
                let plans = plans(self.planner, &self.ranked.lists, &[side])?;
                known.get_or_init(|| plans)
            }
        };
        let mut second = best_side(&job, plans)?;
        second.iter_mut().for_each(|second| self.ranked.to_vertices(&mut second.placement));
        Ok(second)
    }

    /// The file that starts with the side `first`, unless `job` takes no plan for a second side.
    fn file(&self, job: Job, first: WrittenSide) -> Result<Option<File>> {
        let Self { graph, ranked, values, .. } = *self;
        let (options, mut written) = (job.options, vec![first]);
        ranked.to_vertices(&mut written[0].placement);
        let maps = options.relabel.then(|| renumber(&mut written[0].placement, graph));
        let needs_graph = values.is_some() || options.index == Index::Both;
        let renumbered =
            maps.as_ref().filter(|_| needs_graph).map(|maps| graph.reordered(maps)).transpose()?;
        let as_stored = renumbered.as_ref().unwrap_or(graph);
        if options.index == Index::Both {
            let second =
                self.second_side(job, written[0].stored.side.other(), renumbered.as_ref())?;
            let Some(second) = second else { return Ok(None) };
            written.push(second);
        }

        let (stores, placements): (Vec<_>, Vec<Placement>) = (written.into_iter())
            .map(|WrittenSide { stored, placement, note, .. }| ((stored, note), placement))
            .unzip();
        let table = values.map(|values| {
            job.control.start(Phase::CodingValues)?;
            values.write(as_stored, &placements, job.writer.is_seekable())
        });
        let table = table.transpose()?;

        job.control.start(Phase::WritingNames)?;
        let digit_orders = if maps.is_none() { ranked.sections() } else { [None, None] };
        Ok(Some((assemble(graph, options, maps.as_ref(), digit_orders, stores, table), maps)))
    }
}

/// The file of these sections, with the names unless there are `maps`. Each store has a note.
pub fn assemble(
    graph: &Graph,
    options: &Options,
    maps: Option<&[Vec<u32>; 2]>,
    digit_orders: [Option<Vec<u8>>; 2],
    stores: Vec<(StoredSide, String)>,
    table: Option<StoredTable>,
) -> Vec<u8> {
    let mut notes = vec![
        ("level", format!("{:?}", options.level).to_lowercase()),
        ("index", format!("{:?}", options.named_index()).to_lowercase()),
        ("order", format!("{:?}", options.order).to_lowercase().replace("recbis", "recbis-")),
    ];
    let is_tuned = options.tune == Tune::Queries || options.is_striped();
    notes.extend(is_tuned.then(|| ("tune", "queries".into())));
    notes
        .extend(stores.iter().map(|(stored, note)| (["left", "right"][stored.side], note.clone())));
    let contents = Contents {
        vertices: Side::BOTH.map(|side| graph.vertex_count(side)),
        edges: graph.edge_count(),
        names: maps.is_none().then_some(&graph.names),
        digit_orders,
        stores: stores.into_iter().map(|(stored, _)| stored).collect(),
        table,
        notes,
        maps_digest: maps.map(|order| Maps::spelled(graph, order).digest()),
    };
    contents.into_file()
}

/// Calls each vertex by its position in `placement`. Returns the vertex that each position had.
fn renumber(placement: &mut Placement, graph: &Graph) -> [Vec<u32>; 2] {
    let (side, numbers) = (placement.side, (0..placement.rows.len() as u32).collect());
    let rows = std::mem::replace(&mut placement.rows, numbers);
    maps_by_side(side, rows, placement.columns.take(), graph.vertex_count(side.other()))
}
