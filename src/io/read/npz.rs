//! Sparse matrices as `scipy.sparse.save_npz` writes them. The arrays are read side by side.

use std::io::{Read, Seek};

use bigc_format::Side;
use zip::ZipArchive;
use zip::result::ZipError;

use super::columns::list;
use super::npy::Array;
use super::{Format, Reading};
use crate::Diagnostic;
use crate::error::{Fault, excerpt};
use crate::graph::Shape;

const MATRIX_ARRAYS: [&str; 9] =
    ["format", "shape", "data", "indices", "indptr", "row", "col", "coords", "_is_array"];

pub fn read<R: Read + Seek + Clone>(
    mut archive: ZipArchive<R>,
    reading: &mut Reading,
) -> Result<(), Fault> {
    let layout = array(&mut archive, "format")?.text()?;
    reading.found(Format::Npz, format!("a SciPy {layout} matrix"))?;
    let Some(counts) = array(&mut archive, "shape")?.pair()? else {
        return Err(Fault::new("the array does not have two dimensions; reshape it to a matrix"));
    };
    report_further_arrays(&archive, reading);
    let shape = Shape { first: 0, counts };
    let [mut first, mut second] = [(); 2].map(|()| archive.clone());
    let mut matrix = Matrix { archive, shape, reading };
    match layout.as_str() {
        "csr" | "csc" => {
            let side = if layout == "csr" { Side::Left } else { Side::Right };
            matrix.read_compressed(
                array(&mut first, "indptr")?,
                array(&mut second, "indices")?,
                side,
            )
        }
        "coo" if first.index_for_name("coords.npy").is_some() => {
            matrix.read_coordinates(array(&mut first, "coords")?, array(&mut second, "coords")?)
        }
        "coo" => {
            let (mut rows, mut columns) = (array(&mut first, "row")?, array(&mut second, "col")?);
            same_length(rows.length, columns.length)?;
            matrix.add_entries(rows.length, || Ok([rows.index()?, columns.index()?]))?;
            rows.finish().and_then(|()| columns.finish())
        }
        other => Err(Fault::new(format!(
            "the layout {} is not read; save matrix.tocsr()",
            excerpt(other)
        ))),
    }
}

/// Labels and the like are often saved beside a matrix.
fn report_further_arrays(archive: &ZipArchive<impl Read + Seek>, reading: &mut Reading) {
    let names = Vec::from_iter(archive.file_names().flatten());
    let names = names.iter().map(|name| name.strip_suffix(".npy").unwrap_or(name));
    let further = Vec::from_iter(names.filter(|name| !MATRIX_ARRAYS.contains(name)));
    if !further.is_empty() {
        reading.say(Diagnostic::loss(format!(
            "the arrays beside the matrix ({}) not stored: keep them, as the vertices are only \
             numbered",
            list(&further)
        )));
    }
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

struct Matrix<'m, 'r, R> {
    archive: ZipArchive<R>,
    shape: Shape,
    reading: &'m mut Reading<'r>,
}

impl<R: Read + Seek> Matrix<'_, '_, R> {
    /// Reads a matrix that lists the neighbours of each vertex of `side` in turn.
    fn read_compressed(
        &mut self,
        mut offsets: Array<impl Read>,
        mut others: Array<impl Read>,
        side: Side,
    ) -> Result<(), Fault> {
        let falls = || Fault::damaged("indptr does not rise from 0");
        let count = offsets.length;
        if count == 0 || offsets.index()? != 0 {
            return Err(falls());
        }
        same_length(count - 1, self.shape.counts[side])?;
        // The vertices whose lists have started, and where the last of those ends.
        let mut started = 0;
        let mut end = 0;
        let mut entries = 0..others.length;
        let mut pass_to = |entry: u64| {
            while end <= entry && started < count - 1 {
                let next = offsets.index()?;
                (started, end) = (started + 1, if next < end { return Err(falls()) } else { next });
            }
            Ok((started, end))
        };
        self.add_entries(others.length, || {
            let entry = entries.next().expect("each entry is asked for once");
            let (started, end) = pass_to(entry)?;
            if end <= entry {
                // The last list has ended before the entries do.
                same_length(end, entries.end)?;
            }
            let mut ends = [others.index()?; 2];
            ends[side] = started - 1;
            Ok(ends)
        })?;
        same_length(pass_to(u64::MAX)?.1, others.length)?;
        offsets.finish().and_then(|()| others.finish())
    }

    /// Reads an array of two rows, the entries' rows and their columns, which is open twice.
    fn read_coordinates(
        &mut self,
        mut rows: Array<impl Read>,
        mut coords: Array<impl Read>,
    ) -> Result<(), Fault> {
        let entries = coords.length / 2;
        let is_in_pairs = coords.is_by_columns;
        (0..if is_in_pairs { 0 } else { entries }).try_for_each(|_| coords.index().map(drop))?;
        self.add_entries(entries, || {
            Ok([if is_in_pairs { coords.index() } else { rows.index() }?, coords.index()?])
        })?;
        coords.finish()
    }

    /// Adds so many `entries`, whose ends `next` gives, with their values.
    fn add_entries(
        &mut self,
        entries: u64,
        mut next: impl FnMut() -> Result<[u64; 2], Fault>,
    ) -> Result<(), Fault> {
        let Self { archive, shape, reading } = self;
        let mut values = array(archive, "data")?;
        same_length(entries, values.length)?;
        let kept = reading.kept_among(values.labels())?;
        reading.builders =
            kept.iter().map(|&part| values.builder(part)).collect::<Result<_, _>>()?;
        let step = reading.step(kept.len()) as u64;
        for count in (0..entries).step_by(step as usize).map(|start| step.min(entries - start)) {
            let mut sink = reading.intake.sink();
            for _ in 0..count {
                let ends = next()?;
                if !Side::BOTH.iter().all(|&side| shape.holds(side, ends[side])) {
                    let counts = shape.counts;
                    return Err(Fault::damaged(format!(
                        "{ends:?} is outside the shape {counts:?}"
                    )));
                }
                sink.id_edge(ends[0], ends[1])?;
            }
            drop(sink);
            if !kept.is_empty() {
                values.extend(count as usize, kept.iter().copied().zip(&mut reading.builders))?;
            }
            reading.relieve()?;
        }
        reading.file.shape = Some(*shape);
        if kept.is_empty() {
            reading.left_out.entries += if values.holds_only_ones()? { 0 } else { entries };
            return Ok(());
        }
        if kept.len() < values.labels().len() {
            reading.left_out.add_columns(entries, &[values.labels()[1 - kept[0]]]);
        }
        values.finish().and_then(|()| reading.keep_built(None))
    }
}

fn same_length(one: u64, other: u64) -> Result<(), Fault> {
    match one == other {
        true => Ok(()),
        false => Err(Fault::damaged(format!("its arrays disagree on a length, {one} or {other}"))),
    }
}
