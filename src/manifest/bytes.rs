//! A manifest's bytes.

use std::sync::Arc;

use bigc_format::raw::{Fields, Section, manifest_file, put_blob, put_field, put_varint};
use bigc_format::raw::{read_field, read_manifest};
use bigc_format::{Error, Name, Result, Schema, Side};

use super::part::bounds_of;
use super::{Manifest, Part, PartId, PartList, ValueRange, fields_of};
use crate::Index;
use crate::graph::compare_names;
use crate::graph::input_order::InputOrder;

const UNSIGNED: u8 = 2;
const SIGNED: u8 = 3;
const TEXT: u8 = 4;
/// Flipping the sign bit maps signed ids to unsigned ones in the same order.
const SIGN: u64 = 1 << 63;
/// What each value of the field `sides` stands for.
const SIDES: [(Index, Side); 5] = [
    (Index::Left, Side::Left),
    (Index::Right, Side::Right),
    (Index::Both, Side::Left),
    (Index::Striped, Side::Left),
    (Index::Striped, Side::Right),
];
/// The sections that a manifest may have besides its own.
const OPTIONAL: [Section; 5] = [
    Section::SideLabels,
    Section::ValueRanges,
    Section::InputOrder,
    Section::PartExtras,
    Section::WriteRules,
];

impl Manifest {
    /// Reads and checks a whole manifest.
    pub fn from_bytes(bytes: &[u8]) -> crate::Result<Manifest> {
        Ok(read_manifest(bytes.to_vec(), OPTIONAL, Self::read)?)
    }

    /// The whole file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let is_own = |&(index, side): &(Index, Side)| {
            index == self.index && (side == self.side || index == Index::Both)
        };
        let sides = SIDES.iter().position(is_own).expect("the index fits the side") as u8;
        let mut out = vec![sides, u8::from(self.schema.is_some()) + u8::from(self.keeps_repeats)];
        if let Some(schema) = &self.schema {
            out.push(schema.is_named.into());
            put_varint(&mut out, schema.values.len() as u64);
            fields_of(schema).for_each(|field| put_field(&mut out, field));
        }
        put_varint(&mut out, self.memory);
        put_varint(&mut out, self.parts.len() as u64);
        self.parts.iter().for_each(|part| put_part(&mut out, part));
        let labels = self.side_labels.as_ref().map(|labels| {
            let mut section = Vec::new();
            labels.iter().for_each(|label| put_blob(&mut section, label.as_bytes()));
            section
        });
        let has_ranges = self.parts.iter().any(|part| !part.value_ranges.is_empty());
        let ranges = has_ranges.then(|| {
            let mut section = Vec::new();
            for part in self.parts.iter() {
                section.push((!part.value_ranges.is_empty()).into());
                part.value_ranges.iter().for_each(|range| range.put(&mut section));
            }
            section
        });
        let order = self.order.as_ref().map(|order| order.to_bytes());
        let has_extras = order.is_some() || self.parts.iter().any(|part| part.extras != 0);
        let extras = has_extras.then(|| {
            let mut section = Vec::new();
            put_varint(&mut section, self.runs);
            for part in self.parts.iter() {
                section.push(part.extras);
                put_varint(&mut section, part.first_run);
            }
            section
        });
        let rules = (self.has_stable_positions || !self.batch_ids.is_empty()).then(|| {
            let mut section = vec![self.has_stable_positions.into()];
            self.batch_ids.iter().for_each(|id| put_blob(&mut section, id.as_bytes()));
            section
        });
        let optional = OPTIONAL.into_iter().zip([labels, ranges, order, extras, rules]);
        manifest_file(out, optional.filter_map(|(kind, section)| Some((kind, section?))).collect())
    }

    fn read(fields: &mut Fields, optional: [Option<Fields>; 5]) -> Result<Self> {
        let [labels, ranges, order, extras, rules] = optional;
        let (sides, contents) = (fields.byte()?, fields.byte()?);
        let Some(&(index, side)) = SIDES.get(usize::from(sides)).filter(|_| contents <= 2) else {
            return Err(Error::Unsupported(format!("a manifest of kind {sides}, {contents}")));
        };
        let schema = (contents > 0).then(|| read_schema(fields, contents == 2)).transpose()?;
        let (memory, count) = (fields.varint()?, fields.varint()?);
        ensure(count <= Self::MOST_PARTS as u64, "it lists too many parts")?;
        let mut parts: Vec<Part> = (0..count).map(|_| read_part(fields)).collect::<Result<_>>()?;
        if let Some((mut ranges, schema)) = ranges.zip(schema.as_ref()) {
            for part in &mut parts {
                let columns = if ranges.flag()? { &schema.values[..] } else { &[] };
                let read = |field| ValueRange::read(&mut ranges, field);
                part.value_ranges = columns.iter().map(read).collect::<Result<_>>()?;
            }
        }
        let runs = extras.map_or(Ok(0), |extras| read_extras(extras, &mut parts))?;
        let parts = PartList::from_iter(parts);
        ensure(parts.len() as u64 == count, "it lists a part twice")?;
        let mut sizes = parts.iter().flat_map(|part| [part.file_bytes, part.records]);
        ensure(sizes.try_fold(0, u64::checked_add).is_some(), "its counts are too large")?;
        let is_set = parts.iter().all(|part| part.records == part.edges);
        ensure(is_set || contents == 2, "a set of pairs has repeats")?;
        let read_labels = |mut labels: Fields| -> Result<[String; 2]> {
            Ok([labels.text()?.into(), labels.text()?.into()])
        };
        let side_labels = labels.map(read_labels).transpose()?;
        let keeps_repeats = contents == 2;
        let read_order = |order| InputOrder::read(order, schema.as_ref().filter(|_| keeps_repeats));
        let order = order.map(read_order).transpose()?.map(Arc::new);
        let (has_stable_positions, batch_ids) =
            rules.map(read_rules).transpose()?.unwrap_or_default();
        Ok(Self {
            side,
            index,
            keeps_repeats,
            schema,
            side_labels,
            memory,
            parts,
            order,
            runs,
            has_stable_positions,
            batch_ids,
        })
    }
}

/// Returns the number of runs.
fn read_extras(mut fields: Fields, parts: &mut [Part]) -> Result<u64> {
    let runs = fields.varint()?;
    ensure(runs <= u64::MAX / 4, "its counts are too large")?;
    for part in parts {
        (part.extras, part.first_run) = (fields.byte()?, fields.varint()?);
        ensure(part.first_run <= runs, "a part starts after the last run")?;
        ensure(!part.is_annex() || part.records == 0, "a part has both a table and records")?;
    }
    Ok(runs)
}

fn read_rules(mut fields: Fields) -> Result<(bool, Vec<String>)> {
    let has_stable_positions = fields.flag()?;
    let mut batch_ids = Vec::new();
    while !fields.rest().is_empty() {
        batch_ids.push(fields.text()?.into());
    }
    Ok((has_stable_positions, batch_ids))
}

fn read_schema(fields: &mut Fields, has_values: bool) -> Result<Schema> {
    let (is_named, count) = (fields.flag()?, fields.varint()?);
    let most = if has_values { Schema::MOST_VALUES as u64 } else { 0 };
    ensure(count <= most, "it has too many value columns")?;
    let ends = [read_field(fields)?, read_field(fields)?];
    let mut schema =
        Schema::new(ends, (0..count).map(|_| read_field(fields)).collect::<Result<_>>()?);
    schema.is_named = is_named;
    Ok(schema)
}

fn put_part(out: &mut Vec<u8>, part: &Part) {
    [part.id.write, part.digest].iter().for_each(|number| out.extend(number.to_le_bytes()));
    let numbers = [part.id.number, part.file_bytes, part.edges, part.records];
    numbers.into_iter().for_each(|number| put_varint(out, number));
    for side in Side::BOTH {
        put_varint(out, part.vertices[side].into());
        let Some(names) = part.range(side) else { continue };
        out.push([UNSIGNED, UNSIGNED, SIGNED, TEXT][part.kind(side) as usize]);
        names.into_iter().for_each(|name| match name {
            Name::Unsigned(id) => put_varint(out, id),
            Name::Signed(id) => put_varint(out, id as u64 ^ SIGN),
            text => put_blob(out, text.to_string().as_bytes()),
        });
    }
}

fn read_part(fields: &mut Fields) -> Result<Part> {
    let mut word =
        || Ok::<_, Error>(fields.bytes(8)?.iter().rfold(0, |w, &b| w << 8 | u64::from(b)));
    let (write, digest) = (word()?, word()?);
    let (id, file_bytes) = (PartId { write, number: fields.varint()? }, fields.varint()?);
    let (edges, records) = (fields.varint()?, fields.varint()?);
    ensure(edges <= records, "a part has more edges than records")?;
    let mut side = || {
        let count = u32::try_from(fields.varint()?);
        let count = count.map_err(|_| Error::Damaged("a part has too many vertices"))?;
        Ok::<_, Error>((count, bounds_of(&if count > 0 { read_range(fields)? } else { vec![] })))
    };
    let (left, right) = (side()?, side()?);
    let (vertices, bounds) = ([left.0, right.0], [left.1, right.1]);
    Ok(Part {
        id,
        file_bytes,
        digest,
        edges,
        records,
        vertices,
        bounds,
        value_ranges: Vec::new(),
        extras: 0,
        first_run: 0,
    })
}

fn read_range<'a>(fields: &mut Fields<'a>) -> Result<Vec<Name<'a>>> {
    let kind = fields.byte()?;
    let mut name = || match kind {
        UNSIGNED => Ok(Name::Unsigned(fields.varint()?)),
        SIGNED => Ok(Name::Signed((fields.varint()? ^ SIGN) as i64)),
        TEXT => Ok(Name::Text(fields.text()?)),
        _ => Err(Error::Unsupported(format!("names of kind {kind}"))),
    };
    let (first, last) = (name()?, name()?);
    let rises = compare_names(first, last).is_some_and(|order| order.is_le());
    ensure(rises, "a part's names are out of order").map(|()| vec![first, last])
}

fn ensure(condition: bool, reason: &'static str) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::Damaged(reason)) }
}
