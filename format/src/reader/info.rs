//! What a file says about itself.

use byteorder::{ByteOrder, LittleEndian};

use super::{Reader, SideValues};
use crate::container::{Fields, Section};
use crate::entries::BitUse;
use crate::layout::StoredRows;
use crate::store::Store;
use crate::{Error, Field, Result, Side};

/// How a file was made and where its bits go. [`Reader::info`] returns it.
///
/// ```
/// # let reader = bigc_format::Reader::from_bytes(include_bytes!("../../example.bigc"))?;
/// let info = reader.info()?;
/// assert_eq!(info.bits.iter().map(|(_, bits)| bits).sum::<u64>(), 8 * info.file_bytes);
/// # Ok::<(), bigc_format::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Info {
    /// The version of the file format.
    pub version: u16,
    /// The size of the whole file.
    pub file_bytes: u64,
    /// Whether the vertices were renumbered and their names left out.
    pub is_relabelled: bool,
    /// For each side: `range`, `unsigned`, `signed`, `text`, or `none` in a relabelled file.
    pub name_kinds: [&'static str; 2],
    /// The options and the plan, as the writer noted them.
    pub notes: Vec<(String, String)>,
    /// Each side whose lists are stored.
    pub stores: Vec<StoreInfo>,
    /// The bits spent on `degrees`, `references`, `copies`, `gaps`, `tables`, `index`, `orders`,
    /// `names`, with values on `repeats` and `values`, where there are any on `input order`,
    /// `vertex tables` and `attachments`, and on the rest, `container`. They add up to the whole file.
    pub bits: Vec<(&'static str, u64)>,
    /// Each value column.
    pub values: Vec<ValueInfo>,
}

/// How one value column is stored.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ValueInfo {
    /// Its name and type.
    pub field: Field,
    /// What the file spends on it.
    pub bits: u64,
}

/// How one side's lists are stored.
///
/// ```
/// # let reader = bigc_format::Reader::from_bytes(include_bytes!("../../example.bigc"))?;
/// assert_eq!(reader.info()?.stores[0].side, reader.stored_side());
/// # Ok::<(), bigc_format::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StoreInfo {
    /// Whose lists they are.
    pub side: Side,
    /// `entropy`, `zeta`, `mixing`, `packed` or `striped`.
    pub codec: &'static str,
    /// The number of parts that decode on their own.
    pub blocks: u64,
    /// Whether a query decodes little. If not, it may decode a whole segment of the graph.
    pub is_seekable: bool,
    /// The number of stripes, if one copy answers both sides.
    pub stripes: Option<u32>,
}

impl Reader {
    /// Describes the file without decoding its lists.
    pub fn info(&self) -> Result<Info> {
        let has_names = |side| self.file.place(Section::Names(side)).is_some();
        let describe = |store: &Store| {
            let (codec, blocks, stripes) = match &store.rows {
                StoredRows::Coded(rows) => {
                    (rows.listed.decoder.name(), rows.listed.block_count(), None)
                }
                StoredRows::Packed(rows) => {
                    let stripes = rows.stripe_count().map(|count| count as u32);
                    (
                        if stripes.is_some() { "striped" } else { "packed" },
                        rows.chunk_count(),
                        stripes,
                    )
                }
            };
            StoreInfo {
                side: store.side,
                codec,
                blocks,
                is_seekable: store.rows.is_seekable(),
                stripes,
            }
        };
        let mut values = self.value_infos();
        let hidden = values.split_off(self.schema().map_or(0, |schema| schema.values.len()));
        Ok(Info {
            version: self.file.version(),
            file_bytes: self.file.file_bytes() as u64,
            is_relabelled: !Side::BOTH.into_iter().any(has_names),
            name_kinds: Side::BOTH
                .map(|side| if has_names(side) { self.names[side].kind() } else { "none" }),
            notes: self.notes()?,
            stores: self.stores.iter().map(describe).collect(),
            bits: self.bits(hidden.iter().map(|own| own.bits).sum())?,
            values,
        })
    }

    /// The digest of the maps that undo the relabelling, if the file has one.
    #[doc(hidden)]
    pub fn maps_digest(&self) -> Result<Option<u64>> {
        let fields = self.file.fields(Section::MapsDigest);
        fields.map(|mut fields| fields.bytes(8).map(LittleEndian::read_u64)).transpose()
    }

    /// A cursor over a section whose fields only the `bigc` crate knows.
    #[doc(hidden)]
    pub fn section(&self, section: Section) -> Option<Fields<'_>> {
        self.file.fields(section)
    }

    /// A checksum of the file's checksums, by which a manifest knows its parts. It reads a 4,096th
    /// of the file.
    #[doc(hidden)]
    pub fn digest(&self) -> u64 {
        self.file.digest()
    }

    /// A bound on the number of distinct values of a column, nulls aside. For text it is exact.
    #[doc(hidden)]
    pub fn most_distinct(&self, column: usize) -> Result<u64> {
        let catalog = self.catalog.as_ref().filter(|_| column < self.value_count());
        let book = &catalog.ok_or(Error::NoSuchColumn(column))?.codebook(&self.file, column)?.book;
        Ok(book.count
            + book.exceptions.iter().filter(|exception| exception.key.is_some()).count() as u64)
    }

    fn notes(&self) -> Result<Vec<(String, String)>> {
        let bytes = self.file.body().bytes(self.file.place(Section::Notes).unwrap_or_default())?;
        let text = String::from_utf8_lossy(bytes);
        let notes = text
            .split('\n')
            .filter(|line| !line.contains(char::is_control))
            .filter_map(|line| line.split_once('='));
        Ok(notes.map(|(key, value)| (key.to_owned(), value.to_owned())).collect())
    }

    fn value_infos(&self) -> Vec<ValueInfo> {
        let Some(catalog) = &self.catalog else { return Vec::new() };
        let describe = |(column, field): (usize, &Field)| {
            let coded: usize = self
                .values
                .iter()
                .flatten()
                .map(|values| match values {
                    SideValues::Coded(values) => values.column_bytes(column),
                    SideValues::Packed(values) => values.column_bytes(column),
                })
                .sum();
            ValueInfo {
                field: field.clone(),
                bits: 8 * (coded + catalog.codebook_bytes(column)) as u64,
            }
        };
        catalog.schema.values.iter().enumerate().map(describe).collect()
    }

    /// `hidden` are the bits of the hidden columns.
    fn bits(&self, hidden: u64) -> Result<Vec<(&'static str, u64)>> {
        let in_stores = |part: usize| {
            self.stores.iter().map(|store| row_bits(&store.rows)[part]).fold(0, u64::saturating_add)
        };
        let of = |section| self.file.place(section).map_or(0, |place| 8 * place.len() as u64);
        let in_sections =
            |section: fn(Side) -> Section| of(section(Side::Left)) + of(section(Side::Right));
        let coded =
            ["degrees", "references", "copies", "gaps", "tables", "index"].into_iter().enumerate();
        let mut bits: Vec<_> = coded.map(|(part, name)| (name, in_stores(part))).collect();
        bits[BitUse::References as usize].1 =
            bits[BitUse::References as usize].1.saturating_add(in_sections(Section::Shifts));
        let orders = [Section::RowOrder, Section::ColumnOrder, Section::DigitOrder];
        bits.extend([
            ("orders", orders.into_iter().map(in_sections).sum()),
            ("names", in_sections(Section::Names)),
        ]);
        if self.catalog.is_some() {
            let repeats_bytes = |values: &SideValues| match values {
                SideValues::Coded(values) => values.repeats_bytes() as u64,
                SideValues::Packed(values) => values.repeats_bytes() as u64,
            };
            let repeats = 8 * self.values.iter().flatten().map(repeats_bytes).sum::<u64>();
            let all = in_sections(Section::Values)
                + in_sections(Section::PackedValues)
                + in_sections(Section::RecordRuns)
                + of(Section::Schema);
            bits.extend([("repeats", repeats), ("values", all - repeats - hidden)]);
        }
        let extras = [
            ("input order", hidden + of(Section::InputOrder) + of(Section::IncompleteRecords)),
            ("vertex tables", in_sections(Section::VertexTable)),
            ("attachments", of(Section::Attachments)),
        ];
        bits.extend(extras.into_iter().filter(|&(_, bits)| bits > 0));
        let rest = bits
            .iter()
            .try_fold(self.file.file_bytes() as u64 * 8, |rest, (_, bits)| rest.checked_sub(*bits));
        bits.push((
            "container",
            rest.ok_or(Error::Damaged("its parts are larger than the whole"))?,
        ));
        Ok(bits)
    }
}

/// The bits that `rows` spend on degrees, references, copies, gaps, tables and their index.
fn row_bits(rows: &StoredRows) -> [u64; 6] {
    let bits = |bytes: usize| bytes as u64 * 8;
    match rows {
        StoredRows::Coded(rows) => {
            let (rows, [degrees, references, copies, gaps]) = (&rows.listed, rows.listed.spent.0);
            [degrees, references, copies, gaps, bits(rows.table_bytes), bits(rows.index_bytes)]
        }
        StoredRows::Packed(rows) => {
            let [degrees, gaps] = rows.data_bytes();
            [degrees, 0, 0, gaps, rows.head_bytes, rows.index_bytes].map(bits)
        }
    }
}
