//! KONECT's `out.*` files: `% bip unweighted`, perhaps `% edges lefts rights`, then the edges.

use std::io::Read;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bigc_format::{Name, Side};

use super::chunks::Text;
use super::records::{Delimiter, Record, Records, Syntax};
use super::tally::{Seen, Tally};
use crate::Diagnostic;
use crate::error::{Fault, counted, excerpt};
use crate::graph::hints;
use crate::graph::{Shape, Sink};
use crate::io::read::columns::Wanted;
use crate::io::read::{Format, Reading};

const VALUES: [&str; 2] = ["weight", "time"];

#[derive(Default)]
struct Network {
    undirected: bool,
    /// KONECT's word for the weights.
    weights: Option<String>,
    /// Whether a negative weight is a rating. Elsewhere it removes an edge.
    signed: bool,
    /// The indices of the `VALUES` that are stored.
    kept: Vec<usize>,
    /// The count line: its number, the edges and the vertices.
    declared: Option<(u64, u64, Shape)>,
    outside_shape: AtomicBool,
}

pub fn read(text: &mut Text<impl Read>, reading: &mut Reading) -> Result<(), Fault> {
    reading.found(Format::Konect, "a KONECT file")?;
    let mut network = Network::from_head(text.head_records(Syntax::WORDS));
    network.kept = reading.kept_among(&VALUES)?;
    reading.expect_fields(network.kept.len());
    // Copies of KONECT's files in other collections have commas.
    let first =
        text.head_records(Syntax::WORDS).well_formed().find(|r| r.width() > 0 && !is_comment(r));
    let has_commas = first.is_some_and(|row| row.width() == 1 && row.raw.contains(','));
    let delimiter = if has_commas { Delimiter::COMMA } else { Delimiter::Blanks };
    let tally =
        text.parse(Syntax { delimiter, ..Syntax::WORDS }, reading, &|records, sink, tally| {
            network.parse(records, sink, tally)
        })?;
    if let Some((line, declared, shape)) = network.declared {
        let edges = reading.records() - tally.lines(Seen::Mirrored);
        if edges < declared {
            let cause = format!(
                "{declared} edges are declared but only {edges} follow; get a fresh copy, or read \
                 what is there with `from = tsv`"
            );
            return Err(Fault::at(line, cause));
        }
        if edges > declared {
            let note = format!("line {line} declares {declared} edges, but {edges} were read");
            reading.say(Diagnostic::note(note).on_line(line));
        }
        match network.outside_shape.load(Relaxed) {
            true => {
                let note = format!("ids go past the counts on line {line}, which were ignored");
                reading.say(Diagnostic::note(note).on_line(line));
            }
            false => reading.file.shape = Some(shape),
        }
    }
    if network.undirected {
        let added = counted(tally.lines(Seen::Mirrored), "reversed edge");
        reading.note(format!("the network is undirected (sym), so {added} were added"));
    }
    if let removals @ 1.. = tally.lines(Seen::Removal) {
        reading.note(format!(
            "this is an event log: {} of a negative weight stand for removals, and their pairs \
             count as edges all the same",
            counted(removals, "record")
        ));
    }
    reading.left_out.add_columns(tally.lines(Seen::FurtherValues), &[]);
    keep_values(&network, reading)
}

fn keep_values(network: &Network, reading: &mut Reading) -> Result<(), Fault> {
    let keeps_all = reading.settings.values.as_ref().is_some_and(Wanted::is_all);
    let names = network.kept.iter().map(|&value| VALUES[value].into());
    let columns = reading.keep_fields(None, names.collect())?;
    // Only the lines tell whether a network has weights and times.
    while keeps_all && columns.pop_if(|source| !source.is_filled).is_some() {}
    let weight = columns.iter_mut().find(|source| source.name() == VALUES[0]);
    if let Some((source, weights)) = weight.zip(network.weights.as_ref()) {
        hints::set(&mut source.column.field, hints::KONECT, weights);
    }
    Ok(())
}

impl Network {
    fn from_head(head: Records) -> Self {
        let mut network = Self::default();
        let lines = head.well_formed().filter(|record| !record.fields.is_empty());
        for record in lines.take(2).take_while(is_comment) {
            let words = record.raw.trim_start_matches(['%', ' ', '\t']).to_ascii_lowercase();
            let words: Vec<_> = words.split_whitespace().collect();
            let numbers: Result<Vec<u64>, _> = words.iter().map(|word| word.parse()).collect();
            let shape = |counts| Shape { first: 1, counts };
            match (&words[..], numbers.as_deref()) {
                ([structure @ ("bip" | "sym" | "asym"), weights @ ..], _) => {
                    network.undirected = *structure == "sym";
                    let signed = ["signed", "multisigned", "weighted", "multiweighted"];
                    network.signed = weights.first().is_some_and(|kind| signed.contains(kind));
                    network.weights = weights.first().map(|&kind| kind.into());
                }
                (_, Ok(&[edges, lefts, rights])) => {
                    network.declared = Some((record.line, edges, shape([lefts, rights])));
                }
                (_, Ok(&[edges, both])) => {
                    network.declared = Some((record.line, edges, shape([both; 2])));
                }
                _ => {}
            }
        }
        network
    }

    fn parse(&self, mut records: Records, sink: &mut Sink, tally: &mut Tally) -> Result<(), Fault> {
        let mut record = Record::default();
        loop {
            if !self.undirected && self.declared.is_none() && self.kept.is_empty() {
                records.read_id_pairs(sink);
            }
            if !records.read(&mut record)? {
                return Ok(());
            }
            if record.width() > 0 && !is_comment(&record) {
                self.add(&record, sink, tally).map_err(|fault| fault.on_line(record.line))?;
            }
        }
    }

    fn add(&self, record: &Record, sink: &mut Sink, tally: &mut Tally) -> Result<(), Fault> {
        if !(2..=4).contains(&record.fields.len()) || record.cell(0) == "#" && record.width() > 2 {
            return Err(Fault::new(format!(
                "{} is not two ids, perhaps with a weight and a time; mend or remove the line",
                excerpt(record.raw)
            )));
        }
        if record.cell(2).starts_with('-') && !self.signed {
            if !self.kept.contains(&0) {
                return Err(Fault::new(
                    "the negative weight removes an edge, so this is an event log and not a set of \
                     edges; replay it first, keep every event with `values`, or every pair that \
                     ever occurs with `from = tsv`",
                ));
            }
            tally.add(Seen::Removal, record);
        }
        let (left, right) = (record.cell(0), record.cell(1));
        self.add_edge([left, right], record, sink)?;
        if self.undirected && left != right {
            self.add_edge([right, left], record, sink)?;
            tally.add(Seen::Mirrored, record);
        }
        if (2..record.fields.len()).any(|field| !self.kept.contains(&(field - 2))) {
            tally.add(Seen::FurtherValues, record);
        }
        Ok(())
    }

    fn add_edge(&self, ends: [&str; 2], record: &Record, sink: &mut Sink) -> Result<(), Fault> {
        let mut key = |side: Side| {
            let name = Name::from(ends[side]);
            if let Some((.., shape)) = self.declared
                && !matches!(name, Name::Unsigned(id) if shape.holds(side, id))
            {
                self.outside_shape.store(true, Relaxed);
            }
            sink.name_key(side, name)
        };
        let (left, right) = (key(Side::Left)?, key(Side::Right)?);
        sink.edge(left, right);
        let mut kept = self.kept.iter().enumerate();
        kept.try_for_each(|(column, value)| sink.field(column, record.cell(2 + value)))
    }
}

fn is_comment(record: &Record) -> bool {
    record.cell(0).starts_with('%')
}
