//! Which parts of a folder count. Spark leaves those of failed and overwritten jobs lying there.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::Diagnostic;
use crate::error::{Fault, counted, excerpt};
use crate::io::read::Reading;
use crate::io::read::members::{Kind, file_name, kind_of};

const STREAM_LOG: &str = "_spark_metadata";

/// The names of files, which are unique across partitions.
#[derive(Default)]
struct Log {
    added: HashSet<String>,
    removed: HashSet<String>,
    /// The jobs that have left a marker.
    jobs: Vec<String>,
    is_of_stream: bool,
}

/// The `paths` that Databricks' markers or a stream's log admit; all of them if there is neither.
pub fn committed(
    root: &Path,
    paths: Vec<String>,
    reading: &mut Reading,
) -> Result<Vec<String>, Fault> {
    let mut log = Log { is_of_stream: root.join(STREAM_LOG).is_dir(), ..Log::default() };
    if log.is_of_stream {
        log.read_stream(&root.join(STREAM_LOG)).map_err(|fault| fault.within(STREAM_LOG))?;
    }
    for path in &paths {
        let name = file_name(path);
        if name.starts_with("_committed_") {
            log.read_marker(&root.join(path)).map_err(|fault| fault.within(&excerpt(path)))?;
        }
        let job = name.strip_prefix("_committed_").or(name.strip_prefix("_started_"));
        log.jobs.extend(job.map(|job| format!("tid-{job}-")));
    }
    if !log.is_of_stream && log.jobs.is_empty() {
        return Ok(paths);
    }
    let current: HashSet<&str> = log.added.difference(&log.removed).map(|name| &**name).collect();
    let present: HashSet<&str> = paths.iter().map(|path| file_name(path)).collect();
    if let Some(missing) = current.difference(&present).min() {
        return Err(Fault::new(format!(
            "Spark's log lists the part {}, which is missing; copy the whole folder, or give the files",
            excerpt(missing)
        )));
    }
    let counts =
        |path: &String| current.contains(file_name(path)) || kind_of(path) == Kind::Boilerplate;
    let (kept, others): (Vec<_>, Vec<_>) = paths.into_iter().partition(counts);
    let (stale, unlisted): (Vec<_>, Vec<_>) =
        others.iter().partition(|path| log.is_stale(file_name(path)));
    let describe = |paths: &[&String], kind: &str| {
        Some(format!("{} such as {}", counted(paths.len() as u64, kind), excerpt(paths.first()?)))
    };
    if let Some(parts) = describe(&stale, "stale part") {
        reading.note(format!("{parts} skipped, as Spark's log says"));
    }
    if let Some(files) = describe(&unlisted, "file") {
        let loss =
            format!("{files} not stored: Spark's log does not list them; give them as inputs");
        reading.say(Diagnostic::loss(loss));
    }
    Ok(kept)
}

impl Log {
    fn is_stale(&self, name: &str) -> bool {
        self.is_of_stream
            || self.removed.contains(name)
            || self.jobs.iter().any(|job| name.contains(job))
    }

    /// A marker is like `{"added":["part-0"],"removed":[]}`.
    fn read_marker(&mut self, path: &Path) -> Result<(), Fault> {
        let text = fs::read_to_string(path)?;
        let marker: Value = serde_json::from_str(&text).map_err(Fault::damaged)?;
        for (key, names) in [("added", &mut self.added), ("removed", &mut self.removed)] {
            let listed = marker[key].as_array().into_iter().flatten().filter_map(Value::as_str);
            names.extend(listed.map(|path| file_name(path).to_owned()));
        }
        Ok(())
    }

    /// Each batch has a file: a version, then a line like `{"path":"…","action":"add"}` for each part.
    fn read_stream(&mut self, folder: &Path) -> Result<(), Fault> {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let name = entry.file_name();
            if name.to_string_lossy().trim_end_matches(".compact").parse::<u64>().is_err() {
                continue;
            }
            for line in fs::read_to_string(entry.path())?.lines().filter(|l| l.starts_with('{')) {
                let entry: Value = serde_json::from_str(line).map_err(Fault::damaged)?;
                let names =
                    if entry["action"] == "delete" { &mut self.removed } else { &mut self.added };
                names.extend(entry["path"].as_str().map(|path| file_name(path).to_owned()));
            }
        }
        Ok(())
    }
}
