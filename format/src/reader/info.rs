//! What a file says about itself.

use byteorder::{ByteOrder, LittleEndian};

use super::Reader;
use crate::container::{Section, VERSION};
use crate::entries::BitUse;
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
    /// `names`, with values on `repeats` and `values`, and on the rest, `container`. They add up to
    /// the whole file.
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
    /// `entropy`, `zeta` or `mixing`.
    pub codec: &'static str,
    /// The number of parts that decode on their own.
    pub blocks: u64,
    /// Whether a query decodes little. If not, it may decode a whole segment of the graph.
    pub is_seekable: bool,
}

impl Reader {
    /// Describes the file without decoding its lists.
    pub fn info(&self) -> Result<Info> {
        let has_names = |side| self.file.place(Section::Names(side)).is_some();
        let describe = |store: &Store| StoreInfo {
            side: store.side,
            codec: store.rows.listed.decoder.name(),
            blocks: store.rows.listed.block_count(),
            is_seekable: store.rows.is_seekable(),
        };
        Ok(Info {
            version: VERSION,
            file_bytes: self.file.file_bytes() as u64,
            is_relabelled: !Side::BOTH.into_iter().any(has_names),
            name_kinds: Side::BOTH
                .map(|side| if has_names(side) { self.names[side].kind() } else { "none" }),
            notes: self.notes()?,
            stores: self.stores.iter().map(describe).collect(),
            bits: self.bits()?,
            values: self.value_infos(),
        })
    }

    /// The digest of the maps that undo the relabelling, if the file has one.
    #[doc(hidden)]
    pub fn maps_digest(&self) -> Result<Option<u64>> {
        let fields = self.file.fields(Section::MapsDigest);
        fields.map(|mut fields| fields.bytes(8).map(LittleEndian::read_u64)).transpose()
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
            let coded: usize =
                self.values.iter().flatten().map(|values| values.column_bytes(column)).sum();
            ValueInfo {
                field: field.clone(),
                bits: 8 * (coded + catalog.codebook_bytes(column)) as u64,
            }
        };
        catalog.schema.values.iter().enumerate().map(describe).collect()
    }

    fn bits(&self) -> Result<Vec<(&'static str, u64)>> {
        let in_stores = |bits: &dyn Fn(&Store) -> u64| {
            self.stores.iter().map(bits).fold(0, u64::saturating_add)
        };
        let in_sections = |section: fn(Side) -> Section| -> u64 {
            Side::BOTH
                .into_iter()
                .filter_map(|side| self.file.place(section(side)))
                .map(|place| place.len() as u64 * 8)
                .sum()
        };
        let coded = ["degrees", "references", "copies", "gaps"].into_iter().enumerate();
        let mut bits: Vec<_> = coded
            .map(|(part, name)| (name, in_stores(&|store| store.rows.listed.spent.0[part])))
            .collect();
        bits[BitUse::References as usize].1 =
            bits[BitUse::References as usize].1.saturating_add(in_sections(Section::Shifts));
        let orders = [Section::RowOrder, Section::ColumnOrder, Section::DigitOrder];
        bits.extend([
            ("tables", in_stores(&|store| store.rows.listed.table_bytes as u64 * 8)),
            ("index", in_stores(&|store| store.rows.listed.index_bytes as u64 * 8)),
            ("orders", orders.into_iter().map(in_sections).sum()),
            ("names", in_sections(Section::Names)),
        ]);
        if let Some(schema) = self.file.place(Section::Schema) {
            let repeats: u64 =
                self.values.iter().flatten().map(|values| 8 * values.repeats_bytes() as u64).sum();
            let all = in_sections(Section::Values)
                + in_sections(Section::RecordRuns)
                + 8 * schema.len() as u64;
            bits.extend([("repeats", repeats), ("values", all - repeats)]);
        }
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
