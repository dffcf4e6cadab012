//! The container of a dataset's manifest. The `bigc` crate knows its fields.

use crate::container::{Container, Counts, Section, write_container};
pub use crate::container::{Fields, put_blob, put_varint};
use crate::error::ensure;
pub use crate::values::{put_field, read_field};
use crate::{Error, Result};

/// The sections that a manifest may have besides its own.
const OPTIONAL: [Section; 2] = [Section::SideLabels, Section::ValueRanges];

pub fn manifest_file(section: Vec<u8>, optional: [Option<Vec<u8>>; 2]) -> Vec<u8> {
    let mut sections = vec![(Section::Manifest, section)];
    sections
        .extend(OPTIONAL.into_iter().zip(optional).filter_map(|(kind, own)| Some((kind, own?))));
    write_container(Counts { vertices: [0, 0], edges: 0 }, 0, sections)
}

/// What `read` makes of the manifest section, all of which it must take, and of the optional ones.
pub fn read_manifest<T>(
    file: Vec<u8>,
    read: impl FnOnce(&mut Fields, [Option<Fields>; 2]) -> Result<T>,
) -> Result<T> {
    let file = Container::new(Box::new(file))?;
    file.body().check_all()?;
    let mut fields = file.fields(Section::Manifest).ok_or(Error::Damaged("it is no manifest"))?;
    let manifest = read(&mut fields, OPTIONAL.map(|section| file.fields(section)))?;
    ensure(fields.rest().is_empty(), "bytes follow its last part").map(|()| manifest)
}

/// For a file that should hold a graph.
pub fn refuse(file: &Container) -> Result<()> {
    file.place(Section::Manifest).map_or(Ok(()), |_| Err(Error::Manifest))
}
