//! Sparse matrices as `scipy.sparse.save_npz` writes them.

use std::io::{Read, Seek};
use std::iter::repeat_n;

use bigc_format::Side;
use zip::ZipArchive;
use zip::result::ZipError;

use super::npy::Array;
use super::{Format, Reading};
use crate::error::{Fault, excerpt};
use crate::graph::{Attached, Shape, Sink};

pub fn read(mut archive: ZipArchive<impl Read + Seek>, reading: &mut Reading) -> Result<(), Fault> {
    let layout = array(&mut archive, "format")?.text()?;
    reading.found(Format::Npz, format!("a SciPy {layout} matrix"))?;
    let Ok(counts) = array(&mut archive, "shape")?.indices()?.try_into() else {
        return Err(Fault::new("the array does not have two dimensions; reshape it to a matrix"));
    };
    let shape = Shape { first: 0, counts };
    let entries = match layout.as_str() {
        "csr" => read_compressed(&mut archive, Side::Left, shape, reading)?,
        "csc" => read_compressed(&mut archive, Side::Right, shape, reading)?,
        "coo" if archive.index_for_name("coords.npy").is_some() => {
            read_coordinates(array(&mut archive, "coords")?, shape, reading)?
        }
        "coo" => {
            let rows = array(&mut archive, "row")?.indices()?;
            let columns = array(&mut archive, "col")?;
            same_length(rows.len() as u64, columns.length)?;
            add_entries(rows.into_iter(), columns, Side::Left, shape, reading)?
        }
        other => {
            let cause = format!("the layout {} is not read; save matrix.tocsr()", excerpt(other));
            return Err(Fault::new(cause));
        }
    };
    let values = array(&mut archive, "data")?;
    same_length(entries, values.length)?;
    let kept = reading.kept_among(values.labels())?;
    if kept.is_empty() {
        reading.left_out.entries += if values.holds_only_ones()? { 0 } else { entries };
    } else {
        if kept.len() < values.labels().len() {
            reading.left_out.add_columns(entries, &[values.labels()[1 - kept[0]]]);
        }
        let mut columns = values.into_columns()?;
        columns.rotate_left(kept[0]);
        columns.truncate(kept.len());
        reading.keep_typed(Attached { ends: None, columns });
    }
    reading.part.shape = Some(shape);
    Ok(())
}

fn array<'a>(
    archive: &'a mut ZipArchive<impl Read + Seek>,
    name: &str,
) -> Result<Array<impl Read + 'a>, Fault> {
    match archive.by_name(&format!("{name}.npy")) {
        Ok(member) => Array::open(member),
        Err(ZipError::FileNotFound) => Err(Fault::new(format!(
            "it has no array named {name}, so it is no sparse matrix; write one with \
             scipy.sparse.save_npz"
        ))),
        Err(error) => Err(error.into()),
    }
}

/// Reads a matrix that lists the neighbours of each vertex of `side` in turn.
fn read_compressed(
    archive: &mut ZipArchive<impl Read + Seek>,
    side: Side,
    shape: Shape,
    reading: &Reading,
) -> Result<u64, Fault> {
    let offsets = array(archive, "indptr")?.indices()?;
    if offsets.first() != Some(&0) || !offsets.is_sorted() {
        return Err(Fault::damaged("indptr does not rise from 0"));
    }
    same_length(offsets.len() as u64 - 1, shape.counts[side])?;
    let others = array(archive, "indices")?;
    same_length(offsets[offsets.len() - 1], others.length)?;
    let degrees = offsets.windows(2).map(|ends| (ends[1] - ends[0]) as usize);
    let owners = (0..).zip(degrees).flat_map(|(owner, degree)| repeat_n(owner, degree));
    add_entries(owners, others, side, shape, reading)
}

/// Adds an edge from each of `owners`, on `side`, to the next of `others`. Returns their number.
fn add_entries(
    owners: impl Iterator<Item = u64>,
    mut others: Array<impl Read>,
    side: Side,
    shape: Shape,
    reading: &Reading,
) -> Result<u64, Fault> {
    let mut sink = reading.intake.sink();
    for owner in owners {
        let mut ends = [others.index()?; 2];
        ends[side] = owner;
        add_entry(ends, shape, &mut sink)?;
    }
    let entries = others.length;
    others.finish().map(|()| entries)
}

/// Reads an array of two rows, the entries' rows and their columns. Returns the number of entries.
fn read_coordinates(
    mut coords: Array<impl Read>,
    shape: Shape,
    reading: &Reading,
) -> Result<u64, Fault> {
    let (entries, mut sink) = (coords.length / 2, reading.intake.sink());
    let rows = 0..if coords.is_by_columns { 0 } else { entries };
    let mut rows = rows.map(|_| coords.index()).collect::<Result<Vec<_>, _>>()?.into_iter();
    for _ in 0..entries {
        let row = rows.next().map_or_else(|| coords.index(), Ok)?;
        add_entry([row, coords.index()?], shape, &mut sink)?;
    }
    coords.finish().map(|()| entries)
}

#[inline]
fn add_entry(ends: [u64; 2], shape: Shape, sink: &mut Sink) -> Result<(), Fault> {
    if !Side::BOTH.iter().all(|&side| shape.holds(side, ends[side])) {
        return Err(Fault::damaged(format!("{ends:?} is outside the shape {:?}", shape.counts)));
    }
    sink.id_edge(ends[0], ends[1])
}

fn same_length(one: u64, other: u64) -> Result<(), Fault> {
    match one == other {
        true => Ok(()),
        false => Err(Fault::damaged(format!("its arrays disagree on a length, {one} or {other}"))),
    }
}
