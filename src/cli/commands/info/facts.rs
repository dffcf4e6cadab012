//! What `info` shows: the sums over all parts.

use anyhow::Result;

use crate::{Dataset, Field, Info, Manifest, Side, StoreInfo};

/// The fields that [`Info`] has too mean the same.
#[derive(Default)]
pub struct Facts {
    pub version: u16,
    pub file_bytes: u64,
    pub edges: u64,
    pub records: u64,
    pub vertices: [u64; 2],
    pub has_schema: bool,
    pub is_relabelled: bool,
    pub name_kinds: [&'static str; 2],
    pub notes: Vec<(String, String)>,
    pub stores: Vec<StoreInfo>,
    pub bits: Vec<(&'static str, u64)>,
    /// Each value column with its bits.
    pub values: Vec<(Field, u64)>,
    pub keeps_order: bool,
    pub has_tables: [bool; 2],
    pub attachments: Vec<String>,
    pub manifest: Option<Manifest>,
}

impl Facts {
    pub fn of(dataset: &Dataset) -> Result<Self> {
        let manifest = dataset.manifest();
        let fields = manifest.schema().into_iter().flat_map(|schema| &schema.values);
        let mut facts = Self {
            version: 1,
            edges: dataset.edge_count()?,
            records: dataset.record_count()?,
            vertices: [dataset.vertex_count(Side::Left)?, dataset.vertex_count(Side::Right)?],
            has_schema: manifest.schema().is_some(),
            values: fields.map(|field| (field.clone(), 0)).collect(),
            keeps_order: manifest.keeps_order(),
            has_tables: Side::BOTH.map(|side| manifest.has_table(side)),
            attachments: dataset.attachment_names()?,
            ..Self::default()
        };
        let mut is_first = true;
        for (info, part) in dataset.infos().zip(manifest.parts()) {
            let mut info = info?;
            // How a table's part was written says nothing of the records.
            if part.is_annex() && dataset.file().is_none() {
                (info.stores, info.notes) = (Vec::new(), facts.notes.clone());
            }
            let has_lists = !info.stores.is_empty();
            facts.add_part(info, is_first);
            is_first &= !has_lists;
        }
        if dataset.file().is_none() {
            let bytes = manifest.to_bytes().len() as u64;
            facts.file_bytes += bytes;
            facts.bits.push(("manifest", 8 * bytes));
            facts.name_kinds = Side::BOTH.map(|side| manifest.name_kind(side));
            facts.manifest = Some(manifest.clone());
        }
        Ok(facts)
    }

    /// Only the notes that all parts have are kept.
    fn add_part(&mut self, info: Info, is_first: bool) {
        self.version = self.version.max(info.version);
        self.file_bytes += info.file_bytes;
        if is_first {
            self.is_relabelled = info.is_relabelled;
            self.name_kinds = info.name_kinds;
            self.notes.clone_from(&info.notes);
        }
        self.notes.retain(|note| info.notes.contains(note));
        for store in info.stores {
            let is_alike =
                |own: &&mut StoreInfo| (own.side, own.codec) == (store.side, store.codec);
            match self.stores.iter_mut().find(is_alike) {
                Some(own) => {
                    own.blocks += store.blocks;
                    own.stripes = own.stripes.max(store.stripes);
                }
                None => self.stores.push(store),
            }
        }
        for (purpose, bits) in info.bits {
            match self.bits.iter_mut().find(|own| own.0 == purpose) {
                Some(own) => own.1 += bits,
                None => self.bits.push((purpose, bits)),
            }
        }
        self.values.iter_mut().zip(info.values).for_each(|(own, value)| own.1 += value.bits);
    }
}
