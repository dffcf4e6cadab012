//! Opens any bytes as a file with an order, tables and attachments, and reads those.

#![no_main]

#[path = "../../../tests/damaged/extras.rs"]
#[allow(dead_code, reason = "the damage tests use the rest")]
mod extras;
#[path = "../../../tests/damaged/parts.rs"]
#[allow(dead_code, reason = "the damage tests use the rest")]
mod parts;

fn prepare() {
    bigc_fuzz::prepare("extras", || extras::specimens().into());
    bigc_fuzz::allow_caught_panics();
}

libfuzzer_sys::fuzz_target!(init: prepare(), |data: &[u8]| {
    let Some(mut parts) = parts::Parts::of(data) else { return };
    // The records that lack a name are a file with checksums of its own.
    for (_, section) in parts.sections.iter_mut().filter(|own| own.0 == 29) {
        *section = parts::sealed(std::mem::take(section));
    }
    if let Ok(dataset) = bigc::Dataset::from_bytes(parts.file(), "g") {
        extras::examine(&dataset);
    }
});
