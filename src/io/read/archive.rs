//! Tar and zip archives that hold one graph, as KONECT and SuiteSparse publish them.

use std::io::{self, BufReader};
use std::path::Path;

use zip::ZipArchive;

use super::source::Source;
use super::{Format, Reading, npz};
use crate::error::{Fault, excerpt};

pub fn read_tar(source: Source, reading: &mut Reading) -> Result<(), Fault> {
    let mut archive = tar::Archive::new(source.stream);
    let mut chosen: Option<String> = None;
    for entry in archive.entries()? {
        let entry = entry?;
        let name = entry.path()?.to_string_lossy().into_owned();
        if !entry.header().entry_type().is_file() || !holds_graph(&name) {
            continue;
        }
        if let Some(first) = &chosen {
            return Err(several(first, &name));
        }
        read_member(Source::inside(source.layers, entry, Path::new(&name))?, reading)?;
        chosen = Some(name);
    }
    // The checksum of a compressed archive comes after its last member.
    io::copy(&mut archive.into_inner(), &mut io::sink())?;
    chosen.map(drop).ok_or_else(none)
}

pub fn read_zip(source: Source, reading: &mut Reading) -> Result<(), Fault> {
    let layers = source.layers;
    let file = BufReader::new(source.into_file()?);
    let mut archive = ZipArchive::new(file).map_err(Fault::damaged)?;
    let names = archive.file_names().map(|name| Ok(name.map_err(Fault::damaged)?.to_string()));
    let names = names.collect::<Result<Vec<_>, Fault>>()?;
    if reading.settings.from == Some(Format::Npz) || names.iter().any(|name| name.ends_with(".npy"))
    {
        return npz::read(archive, reading).and_then(|()| reading.end_part());
    }
    if names.iter().any(|name| name == "[Content_Types].xml" || name == "content.xml") {
        return Err(Fault::new("this is an office document; save the sheet as CSV"));
    }
    match names.iter().filter(|name| holds_graph(name)).collect::<Vec<_>>()[..] {
        [] => Err(none()),
        [name] => {
            let member = archive.by_name(name).map_err(Fault::damaged)?;
            read_member(Source::inside(layers, member, Path::new(name))?, reading)
        }
        [first, second, ..] => Err(several(first, second)),
    }
}

fn read_member(member: Source, reading: &mut Reading) -> Result<(), Fault> {
    let name = format!("the member {}", excerpt(&member.name.to_string_lossy()));
    reading.read(member).map_err(|fault| fault.within(&name))?;
    reading.note(format!("read {name} of the archive"));
    Ok(())
}

fn holds_graph(member: &str) -> bool {
    let file = member.rsplit('/').next().unwrap_or(member).to_ascii_lowercase();
    let beside = [".", "readme", "license", "licence", "meta.", "ent.", "rel."];
    Format::from_name(Path::new(&file)).is_some() && !beside.iter().any(|b| file.starts_with(b))
}

fn none() -> Fault {
    Fault::new("no member of the archive is named like a graph; unpack it and give the right file")
}

fn several(first: &str, second: &str) -> Fault {
    let (first, second) = (excerpt(first), excerpt(second));
    Fault::new(format!("the archive holds both {first} and {second}; unpack it and give one file"))
}
