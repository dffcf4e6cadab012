//! Datasets are read as one file of the same input would be, and survive whatever happens to a writer.

mod common;
#[path = "datasets/library.rs"]
mod library;
