//! The container of a dataset's manifest. The `bigc` crate knows its fields.

use crate::container::{Container, Counts, Fields, Section, write_container};
use crate::error::ensure;
use crate::{Error, Result};

/// `optional` are its sections besides its own.
pub fn manifest_file(section: Vec<u8>, optional: Vec<(Section, Vec<u8>)>) -> Vec<u8> {
    let sections = [vec![(Section::Manifest, section)], optional].concat();
    write_container(Counts { vertices: [0, 0], edges: 0 }, 0, sections)
}

/// What `read` makes of the manifest section, all of which it must take, and of the `optional` ones.
pub fn read_manifest<T, const N: usize>(
    file: Vec<u8>,
    optional: [Section; N],
    read: impl FnOnce(&mut Fields, [Option<Fields>; N]) -> Result<T>,
) -> Result<T> {
    let file = Container::new(Box::new(file))?;
    file.body().check_all()?;
    let mut fields = file.fields(Section::Manifest).ok_or(Error::Damaged("it is no manifest"))?;
    let manifest = read(&mut fields, optional.map(|section| file.fields(section)))?;
    ensure(fields.rest().is_empty(), "bytes follow its last part").map(|()| manifest)
}
