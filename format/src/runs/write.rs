//! Writes runs.

use rayon::prelude::*;

use super::coding::{MOST_RUNS, Repeated, RowRun, RunCoder};
use crate::arithmetic::BitEncoder;
use crate::sequence::{Access, bounds, put_sequence};

/// Those of `rows` rows that none of the ascending `runs` covers.
pub fn listed_rows(rows: u32, runs: &[RowRun]) -> impl Iterator<Item = u32> {
    let starts = [0].into_iter().chain(runs.iter().map(|run| run.rows.end));
    starts
        .zip(runs.iter().map(|run| run.rows.start).chain([rows]))
        .flat_map(|(start, end)| start..end)
}

/// The bytes for `runs` among `rows` rows. They ascend, and there is at least one.
pub fn runs_section(rows: u32, runs: &[RowRun], repeated: Repeated) -> Vec<u8> {
    let later_starts = runs.iter().step_by(MOST_RUNS).skip(1).map(|run| run.rows.start);
    let ends = Vec::from_iter([0].into_iter().chain(later_starts).chain([rows]));
    let block = |(runs, ends): (&[RowRun], &[u32])| {
        let covered: usize = runs.iter().map(|run| run.rows.len()).sum();
        ((ends[1] - ends[0]) as usize - covered, stream(runs, ends[0], ends[1], repeated))
    };
    let (listed, streams): (Vec<_>, Vec<_>) =
        runs.par_chunks(MOST_RUNS).zip(ends.par_windows(2)).map(block).unzip();

    let mut section = Vec::new();
    put_sequence(&mut section, &Vec::from_iter(ends.into_iter().map(u64::from)), Access::ByValue);
    put_sequence(&mut section, &bounds(listed.into_iter()), Access::ByIndex);
    put_sequence(&mut section, &bounds(streams.iter().map(Vec::len)), Access::ByIndex);
    section.extend(streams.concat());
    section
}

fn stream(runs: &[RowRun], mut start: u32, end: u32, repeated: Repeated) -> Vec<u8> {
    let (mut coder, mut runs) = (RunCoder::new(BitEncoder::default(), repeated), runs.iter());
    let none = RowRun { rows: end..end, ..RowRun::default() };
    while start < end {
        let run = coder.code(start..end, runs.next().unwrap_or(&none));
        start = run.expect("a run lies in its block, after the rows that it repeats").rows.end;
    }
    coder.coder.finish()
}
