//! Reads any bytes as an input. The first byte picks one of [`CALLS`].

#![no_main]

mod seeds;

use std::io::{Cursor, Write};
use std::path::Path;
use std::sync::LazyLock;

use bigc::internals::{Settings, read_stream};
use bigc::{Graph, Side};
use clap::Parser;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// A file name and flags. A declared shape may cost a second, so most calls ignore it.
const CALLS: [&str; 18] = [
    "g --drop-isolated",
    "g.csv --drop-isolated",
    "g --from tsv --skip-incomplete",
    "g --from tsv --header --comments no",
    "g --from tsv --no-header --quotes yes --comments yes",
    "g --from csv --columns item,user",
    "g --from tsv --columns 3,1 --skip 1",
    "g --from tsv --verbatim --delimiter ; --strict",
    "g --from tsv --encoding shift_jis --quotes no",
    "g --from konect --drop-isolated",
    "g --from mtx --drop-isolated",
    "g --from adjacency",
    "g --from adjacency --verbatim --drop-isolated",
    "g --from baskets --header",
    "g --from docs --drop-isolated",
    "g --from zuckerli",
    "csr.npz --drop-isolated",
    "coo.npz --drop-isolated",
];

#[derive(Parser)]
struct Call {
    name: String,
    #[command(flatten)]
    settings: Settings,
}

static PARSED_CALLS: LazyLock<[Call; CALLS.len()]> = LazyLock::new(|| {
    CALLS.map(|call| Call::parse_from(["bigc"].into_iter().chain(call.split(' '))))
});

libfuzzer_sys::fuzz_target!(init: bigc_fuzz::prepare("parsers", seeds::all), |data: &[u8]| {
    let Some((&choice, content)) = data.split_first() else { return };
    let Call { name, settings } = &PARSED_CALLS[usize::from(choice) % CALLS.len()];
    let content = match name.as_str() {
        "csr.npz" => &npz(["format", "shape", "indptr", "indices", "data"], content),
        "coo.npz" => &npz(["format", "shape", "row", "col", "data"], content),
        _ => content,
    };
    if let Ok((graph, _)) = read_stream(content, Path::new(name), settings) {
        check_names(&graph);
    }
});

/// Stands between the arrays of a matrix. The target zips them, or no mutation would pass the CRC.
const NEXT_ARRAY: u8 = 0xfe;

fn npz(names: [&str; 5], arrays: &[u8]) -> Vec<u8> {
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, array) in names.iter().zip(arrays.split(|&byte| byte == NEXT_ARRAY)) {
        archive.start_file(format!("{name}.npy"), stored).unwrap();
        archive.write_all(array).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Every name is distinct and not empty.
fn check_names(graph: &Graph) {
    for side in Side::BOTH {
        let names = (0..graph.vertex_count(side)).map(|vertex| graph.name(side, vertex).unwrap());
        let mut names: Vec<_> = names.map(|name| name.to_string()).collect();
        names.sort_unstable();
        assert!(names.is_sorted_by(|a, b| a < b) && !names.contains(&String::new()));
    }
}
