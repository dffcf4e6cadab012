//! What the fuzz targets share.

use std::fs;
use std::path::Path;

/// Keeps all work on the fuzzer's thread, and writes `seeds` into the corpus of `target`.
/// Seeds made at every start always have the format of the code under test.
pub fn prepare(target: &str, seeds: impl FnOnce() -> Vec<Vec<u8>>) {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
    fs::create_dir_all(&corpus).unwrap();
    for (number, seed) in seeds().iter().enumerate() {
        fs::write(corpus.join(format!("seed-{number}")), seed).unwrap();
    }
}

/// The fuzzer's hook would abort at the panics of the arrow and parquet crates, which the library
/// catches. One that reaches the fuzzer is still a failure.
pub fn allow_caught_panics() {
    drop(std::panic::take_hook());
}
