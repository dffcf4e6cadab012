//! Datasets are read as one file of the same input would be, and survive whatever happens to a writer.

#[path = "datasets/appends.rs"]
mod appends;
#[path = "datasets/commands.rs"]
mod commands;
mod common;
#[allow(dead_code, reason = "the damage tests of single files use the rest")]
#[path = "damaged/parts.rs"]
mod container;
#[path = "datasets/damage.rs"]
mod damage;
#[path = "datasets/exports.rs"]
mod exports;
#[path = "datasets/inputs.rs"]
mod inputs;
#[path = "datasets/library.rs"]
mod library;
#[path = "datasets/limits.rs"]
mod limits;
#[path = "datasets/merges.rs"]
mod merges;
#[path = "datasets/model.rs"]
mod model;
#[path = "datasets/positions.rs"]
mod positions;
#[path = "datasets/removals.rs"]
mod removals;
#[path = "datasets/storage.rs"]
mod storage;
#[cfg(unix)]
#[path = "datasets/writers.rs"]
mod writers;
