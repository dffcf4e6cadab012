//! The public face of an open file.

mod csr;
mod edges;
mod info;
mod many;
mod queries;
mod records;
mod scans;

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use memmap2::Mmap;

pub use self::csr::Csr;
pub use self::edges::Edges;
pub use self::info::{Info, StoreInfo, ValueInfo};
pub use self::many::NeighborLists;
pub use self::queries::Neighbors;
pub use self::records::{NumberColumn, Records, Run};
pub use self::scans::Batches;
use crate::container::{Container, Load, Section};
use crate::error::ensure;
use crate::names::Names;
use crate::order::DigitOrder;
use crate::packed::{ColumnReader, PackedValues};
use crate::store::Store;
use crate::values::{Catalog, StoredValues, ValueReader};
use crate::{Error, Name, Result, Side};

/// An open bigc file.
///
/// Opening reads the header and the code tables. A query reads, and checks the checksums of, only
/// what it needs. One reader can serve many threads.
///
/// A *vertex* is a number from 0: the rank of its name among the names of its side.
///
/// ```
/// use bigc_format::{Neighbors, Reader, Side};
///
/// # let bytes = include_bytes!("../../example.bigc");
/// let reader = Reader::from_bytes(bytes)?;
/// let ana = reader.find(Side::Left, "ana")?.expect("ana is in the graph");
/// let mut items = Neighbors::default();
/// reader.neighbors(Side::Left, ana, &mut items)?;
/// assert_eq!(reader.name(Side::Right, items[0])?.to_string(), "7");
/// # Ok::<(), bigc_format::Error>(())
/// ```
pub struct Reader {
    file: Container,
    names: [Names; 2],
    /// The left side's store before the right side's; never empty.
    stores: Vec<Store>,
    catalog: Option<Catalog>,
    /// With a catalog, each stored side has its values.
    values: [Option<SideValues>; 2],
}

/// One side's values, in the layout of its rows.
enum SideValues {
    Coded(Box<StoredValues>),
    Packed(Box<PackedValues>),
}

impl Reader {
    /// Maps the file at `path` into memory. The file must not change while it is open. A pipe
    /// cannot be mapped, so it is read whole.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let mut file = File::open(path)?;
        if !file.metadata()?.is_file() {
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes)?;
            return Self::from_bytes(bytes);
        }
        Self::map(&file, None)
    }

    /// Opens a file that has only its header and its page checksums. `load` is asked for other bytes
    /// before they are used, and must write each of them at most once.
    #[doc(hidden)]
    pub fn open_sparse(file: &File, load: Load) -> Result<Self> {
        Self::map(file, Some(load))
    }

    fn map(file: &File, load: Option<Load>) -> Result<Self> {
        // SAFETY: the map is only read, and bigc replaces files by renaming, never in place. That
        // no one else changes the file is the documented condition. `load` writes only pages that
        // are not checked yet, and no result depends on those. A map keeps the time to open
        // independent of the file's size.
        let mut file = Container::new(Box::new(unsafe { Mmap::map(file)? }))?;
        file.load = load;
        Self::new(file)
    }

    /// Opens a file that is already in memory.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self> {
        Self::new(Container::new(Box::new(bytes))?)
    }

    fn new(file: Container) -> Result<Self> {
        if file.place(Section::Manifest).is_some() {
            return Err(Error::Manifest);
        }
        let names =
            |side| Names::open(file.fields(Section::Names(side)), file.counts.vertices[side]);
        let names = [names(Side::Left)?, names(Side::Right)?];
        let digit_order = |side| {
            let open = |fields| DigitOrder::open(fields, &names[side], file.counts.vertices[side]);
            file.fields(Section::DigitOrder(side))
                .map(|fields| open(fields).map(Arc::new))
                .transpose()
        };
        let digit_orders = [digit_order(Side::Left)?, digit_order(Side::Right)?];
        let store = |side| Store::open(&file, side, &digit_orders).transpose();
        let stores = Side::BOTH.into_iter().filter_map(store);
        let stores: Vec<Store> = stores.collect::<Result<_>>()?;
        ensure(!stores.is_empty(), "it holds no lists")?;
        let (catalog, mut values) = (Catalog::open(&file)?, [None, None]);
        for side in Side::BOTH {
            let store = stores.iter().find(|store| store.side == side);
            let (coded, packed) =
                ([Section::Values(side), Section::RecordRuns(side)], [Section::PackedValues(side)]);
            let strays = match catalog.as_ref().zip(store) {
                Some((catalog, store)) if store.coded().is_some() => {
                    let own = StoredValues::open(&file, catalog, store)?;
                    values[side] = Some(SideValues::Coded(Box::new(own)));
                    packed.to_vec()
                }
                Some((catalog, _)) => {
                    let own = PackedValues::open(&file, catalog, side)?;
                    values[side] = Some(SideValues::Packed(Box::new(own)));
                    coded.to_vec()
                }
                None => [&coded[..], &packed].concat(),
            };
            ensure(
                strays.into_iter().all(|stray| file.place(stray).is_none()),
                "it has stray values",
            )?;
        }
        Ok(Self { file, names, stores, catalog, values })
    }

    /// The number of vertices on `side`.
    pub fn vertex_count(&self, side: Side) -> u32 {
        self.file.counts.vertices[side]
    }

    /// The number of edges.
    pub fn edge_count(&self) -> u64 {
        self.file.counts.edges
    }

    /// Whether the lists of `side` are stored. If not, a query on that side scans the file. A
    /// striped file stores those of both sides in one copy.
    pub fn is_stored(&self, side: Side) -> bool {
        self.store(side).is_some() || self.stores[0].is_striped()
    }

    /// The side whose lists a scan gives. It is a stored one: the left if each has its own copy.
    pub fn stored_side(&self) -> Side {
        self.stores[0].side
    }

    /// The vertex called `name`, which may be text or an integer.
    pub fn find<'a>(&self, side: Side, name: impl Into<Name<'a>>) -> Result<Option<u32>> {
        self.names[side].find(self.file.body(), name.into())
    }

    /// The name of `vertex`. In a relabelled file, that is its number.
    #[inline(always)]
    pub fn name(&self, side: Side, vertex: u32) -> Result<Name<'_>> {
        self.check_vertex(side, vertex)?;
        self.names[side].get(&self.file, vertex)
    }

    fn store(&self, side: Side) -> Option<&Store> {
        self.stores.iter().find(|store| store.side == side)
    }

    /// Whether the lists are in the packed layout, with or without stripes.
    #[doc(hidden)]
    pub fn is_packed(&self) -> bool {
        self.stores[0].coded().is_none()
    }

    /// The store that answers a question about `side`: its own, or else the other side's.
    fn store_for(&self, side: Side) -> &Store {
        self.store(side).unwrap_or(&self.stores[0])
    }

    /// The values of `side`, unless they are packed.
    fn value_reader(&self, side: Side) -> Option<ValueReader<'_>> {
        let SideValues::Coded(stored) = self.values[side].as_ref()? else { return None };
        Some(ValueReader { file: &self.file, catalog: self.catalog.as_ref()?, stored })
    }

    /// The columns `wanted` of `side`, if its values are packed.
    fn packed_values<'a>(&'a self, side: Side, wanted: &'a [usize]) -> Option<ColumnReader<'a>> {
        let SideValues::Packed(stored) = self.values[side].as_ref()? else { return None };
        Some(ColumnReader { file: &self.file, catalog: self.catalog.as_ref()?, stored, wanted })
    }

    #[inline]
    fn check_vertex(&self, side: Side, vertex: u32) -> Result<()> {
        if vertex < self.vertex_count(side) {
            Ok(())
        } else {
            Err(Error::NoSuchVertex(side, vertex))
        }
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [left, right] = self.file.counts.vertices;
        let mut reader = f.debug_struct("Reader");
        reader
            .field("left", &left)
            .field("right", &right)
            .field("edges", &self.edge_count())
            .finish_non_exhaustive()
    }
}
