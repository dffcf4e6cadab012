//! Tar and zip archives that hold one graph, as KONECT, SuiteSparse and Cell Ranger publish them.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::rc::Rc;

use tar::EntryType;
use zip::ZipArchive;
use zip::result::ZipError;

use super::cursor::FileCursor;
use super::members::{self, Kind, NameFiles, kind_of};
use super::source::Source;
use super::unpacking::Limited;
use super::{Format, Reading, npz};
use crate::error::{Fault, excerpt};

/// The tar crate holds a member's long name and its attributes whole.
const MOST_HEADER_BYTES: u64 = 1 << 20;
/// The list of members may take one byte in so many of the room.
const LISTING_PRICE: u64 = 4;

/// A tar has no table of contents. So a member that must be the graph is read as it passes, and one
/// that is the graph only if no better one follows is put aside.
pub fn read_tar(source: Source, reading: &mut Reading) -> Result<(), Fault> {
    let Source { stream, layers, .. } = source;
    let left = Rc::new(Cell::new(MOST_HEADER_BYTES));
    let refusal = || io::Error::other("a member has more than a megabyte of names and attributes");
    let mut archive = tar::Archive::new(Limited { stream, left: left.clone(), refusal });
    let mut paths = Vec::<String>::new();
    let mut listed_bytes = 0;
    let mut put_aside = BTreeMap::new();
    let mut name_files = NameFiles::default();
    let mut first_read: Option<(Kind, String)> = None;
    for entry in archive.entries()? {
        let mut entry = entry?;
        // What is left of this member is passed over on the way to the next one's header.
        left.set(entry.size().saturating_add(MOST_HEADER_BYTES));
        let path = entry.path()?.to_string_lossy().into_owned();
        match entry.header().entry_type() {
            EntryType::Regular => {}
            EntryType::Directory => continue,
            // Without it, the table would lack some of its rows.
            _ if kind_of(&path) == Kind::Part => return Err(not_plain(&path)),
            _ => continue,
        }
        match (kind_of(&path), &first_read) {
            (kind @ (Kind::Graph | Kind::Part), None)
            | (kind @ Kind::Part, Some((Kind::Part, _))) => {
                read_member(entry, &path, layers, reading)?;
                first_read = Some((kind, path.clone()));
            }
            (Kind::Graph | Kind::Part, Some((_, first))) => {
                return Err(members::several(first, &path));
            }
            (kind, None)
                if kind != Kind::Boilerplate && put_aside.keys().all(|&other| kind < other) =>
            {
                let mut file = reading.temporary_file()?;
                io::copy(&mut entry, &mut file)?;
                file.rewind()?;
                name_files.offer(&path, || Source::inside(layers, &file, Path::new(&path)));
                put_aside.insert(kind, file);
            }
            _ => name_files.offer(&path, || Source::inside(layers, entry, Path::new(&path))),
        }
        listed_bytes += LISTING_PRICE * (size_of::<String>() + path.len()) as u64;
        reading
            .budget()
            .iter()
            .try_for_each(|budget| budget.require(listed_bytes, "the archive's list of members"))?;
        paths.push(path);
    }
    left.set(u64::MAX);
    // The checksum of a compressed archive comes after its last member.
    io::copy(&mut archive.into_inner(), &mut io::sink())?;
    let chosen = members::choose(&paths)?;
    if let Some(mut file) = put_aside.remove(&kind_of(&paths[chosen[0]])) {
        file.rewind()?;
        read_member(file, &paths[chosen[0]], layers, reading)?;
    }
    members::conclude(&paths, &chosen, name_files, reading)
}

pub fn read_zip(source: Source, reading: &mut Reading) -> Result<(), Fault> {
    let layers = source.layers;
    let file = source.into_file(reading)?;
    let mut archive = ZipArchive::new(FileCursor::new(&file))?;
    let names = archive.file_names().map(|name| Ok(name?.to_string()));
    let mut names = names.collect::<Result<Vec<_>, Fault>>()?;
    names.retain(|name| !name.ends_with(['/', '\\']));
    let paths: Vec<String> = names.iter().map(|name| name.replace('\\', "/")).collect();
    let has = |test: &dyn Fn(&str) -> bool| paths.iter().any(|path| test(path));
    let has_only_arrays = !has(&|path| !path.ends_with(".npy")) && !paths.is_empty();
    if reading.settings.from == Some(Format::Npz)
        || has_only_arrays
        || has(&|path| path == "format.npy")
    {
        return npz::read(archive, reading).and_then(|()| reading.end_file());
    }
    if has(&|path| path == "[Content_Types].xml" || path == "content.xml") {
        return Err(Fault::new("this is an office document; save the sheet as CSV"));
    }
    if has(&|path| path.ends_with("/data.pkl")) && has(&|path| path.ends_with("/version")) {
        return Err(Fault::new(
            "this is a PyTorch file, which bigc does not read; export the edges as CSV",
        ));
    }
    let chosen = members::choose(&paths)?;
    for &index in &chosen {
        let member = archive.by_name(&names[index])?;
        if member.is_symlink() {
            return Err(not_plain(&paths[index]));
        }
        read_member(member, &paths[index], layers, reading)?;
    }
    let mut name_files = NameFiles::default();
    for (path, name) in paths.iter().zip(&names) {
        let archive = &mut archive;
        name_files
            .offer(path, move || Source::inside(layers, archive.by_name(name)?, Path::new(path)));
    }
    members::conclude(&paths, &chosen, name_files, reading)
}

fn read_member(
    stream: impl Read,
    path: &str,
    layers: u8,
    reading: &mut Reading,
) -> Result<(), Fault> {
    if kind_of(path) == Kind::Part {
        reading.start_table_part(path)?;
    }
    let read =
        Source::inside(layers, stream, Path::new(path)).and_then(|source| reading.read(source));
    read.map_err(|fault| fault.within(&format!("the member {}", excerpt(path))))
}

fn not_plain(path: &str) -> Fault {
    Fault::new(format!(
        "the member {} is a link or a special file; unpack the archive first",
        excerpt(path)
    ))
}

impl From<ZipError> for Fault {
    fn from(error: ZipError) -> Self {
        match error {
            ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => {
                Fault::new("this zip archive is encrypted; unpack it with its password first")
            }
            ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
                Fault::new(format!(
                    "this kind of zip archive is not read ({error}); unpack it first"
                ))
            }
            _ => Fault::damaged(error),
        }
    }
}
