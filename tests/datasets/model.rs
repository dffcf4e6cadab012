//! Random appends, merges, removals, kills and second writers, against a plain list of records.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use bigc::{
    Dataset, DatasetWriter, ExportOptions, Format, Index, Removal, Side, Storage, WriteMode,
};
use fastrand::Rng;

use crate::library::{fast, with_values};

/// A user, an item, and a number that no other record has.
type Record = [u32; 3];
type Files = Arc<Mutex<BTreeMap<String, Vec<u8>>>>;

#[derive(Clone, Debug)]
enum Operation {
    Append { records: Vec<Record>, batch: Option<u32>, merges: bool },
    RemoveVertex(Side, u32),
    RemoveBelow(u32),
    Compact,
}

#[derive(Clone, Copy, Debug)]
struct Rules {
    keeps_order: bool,
    has_stable_positions: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Model {
    records: Vec<Record>,
    vertices: [BTreeSet<u32>; 2],
    batches: BTreeSet<u32>,
}

impl Model {
    fn after(&self, operation: &Operation, rules: Rules) -> Self {
        let mut next = self.clone();
        match *operation {
            Operation::Append { ref records, batch, .. } => {
                if batch.is_none_or(|batch| next.batches.insert(batch)) {
                    next.records.extend(records);
                }
            }
            Operation::RemoveVertex(side, name) => {
                next.records.retain(|record| record[side as usize] != name);
                next.vertices[side].remove(&name);
            }
            Operation::RemoveBelow(number) => next.records.retain(|record| record[2] >= number),
            Operation::Compact => {}
        }
        for (place, vertices) in next.vertices.iter_mut().enumerate() {
            vertices.retain(|_| rules.has_stable_positions);
            vertices.extend(next.records.iter().map(|record| record[place]));
        }
        if !rules.keeps_order {
            next.records.sort_unstable();
        }
        next
    }
}

/// What happens to a writer after some of its steps.
enum Event {
    Kill,
    /// As soon as the writer does not hold the lock, another does all of this.
    OtherWriter(Operation, Rules),
}

/// One writer's view of the files.
struct Client {
    files: Files,
    steps_left: AtomicI32,
    event: Mutex<Option<Event>>,
    has_lock: AtomicBool,
}

impl Client {
    fn new(files: &Files, steps: i32, event: Option<Event>) -> Arc<Self> {
        let (files, has_lock) = (files.clone(), false.into());
        Arc::new(Self { files, steps_left: steps.into(), event: event.into(), has_lock })
    }

    fn step(&self) -> io::Result<()> {
        let is_due = self.steps_left.fetch_sub(1, SeqCst) <= 0;
        let mut event = self.event.lock().unwrap();
        match event.as_ref().filter(|_| is_due) {
            Some(Event::Kill) => return Err(ErrorKind::ConnectionAborted.into()),
            Some(Event::OtherWriter(operation, rules)) if !self.has_lock.load(SeqCst) => {
                perform(operation, *rules, Self::new(&self.files, 0, None)).unwrap();
                *event = None;
            }
            _ => {}
        }
        Ok(())
    }
}

impl Storage for Client {
    fn location(&self) -> &Path {
        Path::new("store")
    }

    fn list(&self) -> io::Result<Vec<(String, u64)>> {
        self.step()?;
        let files = self.files.lock().unwrap();
        Ok(files.iter().map(|(name, bytes)| (name.clone(), bytes.len() as u64)).collect())
    }

    fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        self.step()?;
        self.files.lock().unwrap().get(name).cloned().ok_or(ErrorKind::NotFound.into())
    }

    fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        self.step()?;
        self.files.lock().unwrap().insert(name.into(), bytes.into());
        Ok(())
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        self.step()?;
        self.files.lock().unwrap().remove(name).map(drop).ok_or(ErrorKind::NotFound.into())
    }

    fn lock(&self) -> io::Result<()> {
        self.step().map(|()| self.has_lock.store(true, SeqCst))
    }

    fn unlock(&self) {
        self.has_lock.store(false, SeqCst);
    }

    fn may_have_readers(&self, _: Duration) -> bool {
        false
    }
}

fn perform(operation: &Operation, rules: Rules, client: Arc<Client>) -> bigc::Result<()> {
    let (storage, options): (Arc<dyn Storage>, _) = (client, fast(Index::Left));
    let writer = DatasetWriter::new_in(&storage, &options).mode(WriteMode::Append);
    let writer = writer.memory(DatasetWriter::LEAST_MEMORY);
    match operation {
        Operation::Append { records, batch, merges } => {
            let lines = records.iter().map(|[user, item, n]| format!("{user},{item},{n}\n"));
            let text = format!("user,item,n\n{}", String::from_iter(lines));
            let id = batch.map(|batch| batch.to_string());
            let writer = id.iter().fold(writer.merge(*merges), |writer, id| writer.batch_id(id));
            let writer =
                if rules.has_stable_positions { writer.stable_positions() } else { writer };
            let mut read = with_values();
            read.keep_order = rules.keeps_order;
            writer.write_stream(text.as_bytes(), "log.csv", &read).map(drop)
        }
        Operation::RemoveVertex(side, name) => {
            let names =
                Side::BOTH.map(|own| Vec::from_iter((own == *side).then(|| name.to_string())));
            writer.remove(&Removal::Vertices(names)).map(drop)
        }
        Operation::RemoveBelow(number) => {
            writer.remove(&Removal::Records(format!("n < {number}").parse()?)).map(drop)
        }
        Operation::Compact => writer.compact().map(drop),
    }
}

fn random_append(rng: &mut Rng, count: &mut u32) -> Operation {
    let mut record = |rng: &mut Rng| {
        *count += 1;
        [rng.u32(..5 + *count / 6), rng.u32(..12), *count]
    };
    let records = (0..rng.usize(1..12)).map(|_| record(rng)).collect();
    Operation::Append { records, batch: rng.bool().then(|| rng.u32(..25)), merges: rng.u8(..5) > 0 }
}

fn random_operation(rng: &mut Rng, count: &mut u32) -> Operation {
    match rng.u8(..16) {
        0 | 1 => Operation::RemoveVertex(Side::Left, rng.u32(..5 + *count / 6)),
        2 => Operation::RemoveVertex(Side::Right, rng.u32(..12)),
        3 => Operation::RemoveBelow(rng.u32(..=*count / 2)),
        4 => Operation::Compact,
        _ => random_append(rng, count),
    }
}

/// What the dataset holds, and the name at each position.
fn observed(files: &Files) -> (Model, [Vec<Option<u32>>; 2]) {
    let dataset = Dataset::open_in(Client::new(files, 0, None)).unwrap();
    dataset.verify().unwrap();
    let mut text = Vec::new();
    dataset.export(Some(&[0]), &mut text, &ExportOptions::new(Format::Csv)).unwrap();
    let record = |line: &str| {
        let fields = Vec::from_iter(line.split(',').map(|field| field.parse().unwrap()));
        Record::try_from(fields).unwrap()
    };
    let records = str::from_utf8(&text).unwrap().lines().skip(1).map(record).collect();
    let names = Side::BOTH.map(|side| {
        Vec::from_iter(dataset.names(side).unwrap().iter().map(|own| own.to_string().parse().ok()))
    });
    let vertices = names.each_ref().map(|own| BTreeSet::from_iter(own.iter().flatten().copied()));
    assert!((0..2).all(|side| names[side].iter().flatten().count() == vertices[side].len()));
    let batches = dataset.manifest().batch_ids().iter().map(|id| id.parse().unwrap()).collect();
    (Model { records, vertices, batches }, names)
}

/// Returns how often a writer was killed, and how often it met another.
fn run(seed: u64) -> [u32; 2] {
    let rules = Rules { keeps_order: seed & 1 == 1, has_stable_positions: seed & 2 == 2 };
    let (rng, count, files) = (&mut Rng::with_seed(seed), &mut 0, &Files::default());
    perform(&random_append(rng, count), rules, Client::new(files, 0, None)).unwrap();
    let (mut model, mut positions) = observed(files);
    let mut events = [0; 2];
    for step in 0..60 {
        let (operation, other) = (random_operation(rng, count), random_operation(rng, count));
        let event = match rng.u8(..4) {
            0 => Some(Event::Kill),
            1 => Some(Event::OtherWriter(other.clone(), rules)),
            _ => None,
        };
        let had_event = event.is_some();
        let client = Client::new(files, rng.i32(0..30), event);
        let outcome = perform(&operation, rules, client.clone());
        let context =
            format!("seed {seed}, step {step}: {operation:?} beside {other:?}: {outcome:?}");
        let done = model.after(&operation, rules);
        let allowed = match &*client.event.lock().unwrap() {
            Some(Event::Kill) if outcome.is_err() => {
                events[0] += 1;
                vec![model.clone(), done]
            }
            None if had_event && outcome.is_ok() => {
                events[1] += 1;
                vec![done.after(&other, rules), model.after(&other, rules).after(&operation, rules)]
            }
            _ => outcome.map(|()| vec![done]).expect(&context),
        };
        let (found, names) = observed(files);
        assert!(allowed.contains(&found), "{context}\n{found:?}\nis none of\n{allowed:?}");
        for (old, new) in positions.iter().zip(&names).filter(|_| rules.has_stable_positions) {
            assert!(old.len() <= new.len(), "{context}");
            assert!(old.iter().zip(new).all(|(old, new)| new == old || new.is_none()), "{context}");
        }
        (model, positions) = (found, names);
    }
    events
}

#[test]
fn nothing_is_lost_brought_back_or_moved() {
    let seeds = std::env::var("BIGC_MODEL_SEEDS").map_or(9, |text| text.parse().unwrap());
    let events = Vec::from_iter((0..seeds).map(run));
    assert!((0..2).all(|kind| events.iter().map(|own| own[kind]).sum::<u32>() > 20), "{events:?}");
}
