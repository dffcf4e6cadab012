//! Writes an input as new parts, and lists those in the manifest.

use std::mem::take;

use super::annex::Annex;
use super::commit::{Change, Transaction};
use super::parts::PartWriter;
use super::rewrite::Rewritten;
use super::{DatasetWriter, WriteMode};
use crate::error::excerpt;
use crate::io::{Input, Spilled, Target};
use crate::manifest::read_manifest;
use crate::{Diagnostic, Error, Index, Manifest, Part, ReadOptions, Report, Result};

impl DatasetWriter<'_> {
    /// Lists staged parts in the manifest, as the mode says. They must be in the folder.
    pub fn commit(&self, staged: &Manifest) -> Result<Manifest> {
        Ok(self.commit_with(staged)?.0)
    }

    /// The same, with a report. If the dataset has the batch already, the staged parts are removed.
    pub fn commit_with(&self, staged: &Manifest) -> Result<(Manifest, Report)> {
        self.change()?;
        self.check_batch_id(None)?;
        let mut report = Report::default();
        let manifest =
            self.land(self.begin(None)?, staged, None, &Annex::default(), &mut report)?;
        if self.batch_id.is_some()
            && !staged.parts().iter().any(|part| manifest.parts.lists(part.id))
        {
            self.discard(staged)?;
        }
        Ok((self.merged(manifest, &mut report), report))
    }

    pub(super) fn write(&self, input: Input, options: &ReadOptions) -> Result<(Manifest, Report)> {
        let is_staged = self.mode == WriteMode::Stage;
        let current = match self.mode {
            WriteMode::Append => read_manifest(&*self.storage()?)?,
            _ => None,
        };
        self.check_batch_id(current.as_ref())?;
        let mut report = Report::default();
        if let Some(current) = current.as_ref().filter(|current| self.has_batch(current)) {
            report.push(self.batch_note());
            return Ok((current.clone(), report));
        }
        let old = current.as_ref().or(self.matching);
        let budget = self.budget(old)?;
        let filled = old.filter(|old| !old.parts().is_empty());
        let index = filled.map_or(Ok(self.options.named_index()), |old| self.index_for(old))?;
        let is_added = is_staged || self.mode == WriteMode::Append;
        let listed = old.filter(|_| is_added).map_or(0, |old| old.parts().len());
        Manifest::check_count(listed + 1)?;
        let transaction = self.begin((!is_staged).then(|| self.change()).transpose()?)?;

        let schema = old.map(Manifest::graph_schema);
        let is_all_null = |column| Ok(current.is_some() && self.is_all_null(column)?);
        let vertices =
            |side| match old.is_some_and(|old| old.has_table(side)) || self.stacked == Some(side) {
                true => self.open()?.table_or_names(side).map(Some),
                false => Ok(None),
            };
        let target = schema.as_ref().map(|schema| Target {
            schema,
            is_extended: filled.is_some(),
            is_all_null: &is_all_null,
            adds_columns: self.adds_columns && !is_staged,
            order: old.and_then(|old| old.order.as_deref()),
            stacked: self.stacked,
            vertices: &vertices,
        });
        let (mut input, pending) = Spilled::read(input, options, &budget, target)?;
        pending.check()?;
        let annex = Annex {
            tables: take(&mut input.tables.tables),
            attachments: take(&mut input.tables.attachments),
        };
        if is_staged && annex != Annex::default() {
            return Err(Error::Options(
                "staged parts cannot bring tables or attachments; append those".into(),
            ));
        }
        let resolved = input.schema.clone();
        let writer = PartWriter { listed, ..self.parts(&budget, &transaction) };
        let new = writer.write(Box::new(input), index, filled)?;
        report = pending.conclude(new.parts().iter().map(Part::record_count).sum())?;
        if is_staged {
            return transaction.keep().map(|()| (new, report));
        }
        // Every part has the columns of the manifest, so the old ones must take any new columns or types.
        let retyped = filled
            .filter(|old| !old.has_columns_of(&new))
            .map(|_| self.retype(&resolved, &budget, &transaction));
        let manifest =
            self.land(transaction, &new, retyped.transpose()?.as_ref(), &annex, &mut report)?;
        Ok((self.merged(manifest, &mut report), report))
    }

    /// Commits the `new` parts, with the old ones if those have been `retyped`.
    fn land(
        &self,
        transaction: Transaction,
        new: &Manifest,
        retyped: Option<&Rewritten>,
        annex: &Annex,
        report: &mut Report,
    ) -> Result<Manifest> {
        let change = self.change()?;
        let mut warnings = Vec::new();
        let mut next = |transaction: &Transaction, old: Option<&Manifest>| {
            let old = old.filter(|_| change == Change::Append);
            if old.is_some_and(|old| self.has_batch(old)) {
                return Ok(None);
            }
            let old = match retyped {
                Some(retyped) => Some(retyped.applied_to(old)?.ok_or_else(|| self.conflict())?),
                None => old.cloned(),
            };
            let listed = old.as_ref().map_or(0, |old| old.parts().len());
            let mut next = match old {
                Some(mut old) => old.append(new).map(|()| old)?,
                None => new.clone(),
            };
            next.has_stable_positions |= self.has_stable_positions;
            next.batch_ids.extend(self.batch_id.map(String::from));
            let budget = self.budget(Some(&next))?;
            warnings = annex.add_to(&mut next, listed, self.stacked, transaction, &budget)?;
            Ok(Some(next))
        };
        let committed = transaction.commit(change, false, &mut next)?;
        report.extend(warnings);
        report.extend((!committed.has_landed).then(|| self.batch_note()));
        Ok(self.conclude(committed, report))
    }

    fn has_batch(&self, manifest: &Manifest) -> bool {
        manifest.batch_ids().iter().any(|id| Some(&**id) == self.batch_id)
    }

    fn batch_note(&self) -> Diagnostic {
        let id = excerpt(self.batch_id.unwrap_or_default());
        Diagnostic::note(format!("the dataset has the batch {id} already, so nothing was added"))
            .about_option("batch_id")
    }

    fn check_batch_id(&self, dataset: Option<&Manifest>) -> Result<()> {
        let is_full = dataset.is_some_and(|own| {
            own.batch_ids().len() >= Self::MOST_BATCH_IDS && !self.has_batch(own)
        });
        match self.batch_id.map(str::len) {
            Some(bytes) if !(1..=Self::MOST_BATCH_ID_BYTES).contains(&bytes) => {
                Err(Error::Options(format!(
                    "`batch_id` takes 1 to {} bytes, not {bytes}",
                    Self::MOST_BATCH_ID_BYTES
                )))
            }
            Some(_) if is_full => Err(Error::Options(format!(
                "the dataset has reached the limit of {} batch ids; compress it into a new one",
                Self::MOST_BATCH_IDS
            ))),
            _ => Ok(()),
        }
    }

    /// Whether no record of the dataset has a value in this column.
    fn is_all_null(&self, column: usize) -> Result<bool> {
        let dataset = self.open()?;
        for index in dataset.indices() {
            let distinct = |part: &bigc_format::Reader| part.most_distinct(column);
            let has_values = dataset.in_part(index, || {
                let part = dataset.part_once(index)?;
                let incomplete = crate::graph::extras::incomplete_records(&part)?;
                Ok(distinct(&part)? > 0 || incomplete.as_ref().map_or(Ok(0), distinct)? > 0)
            });
            if has_values? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn index_for(&self, old: &Manifest) -> Result<Index> {
        match self.options.named_index() {
            index if index == Index::Auto || index == old.index() => Ok(old.index()),
            _ => Err(Error::Schema(format!(
                "the dataset was written with `index = {}`; leave out `index`, or compact the \
                 dataset with another",
                format!("{:?}", old.index()).to_lowercase()
            ))),
        }
    }
}
