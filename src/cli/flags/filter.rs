//! The flag that picks the records of a bigc file.

use crate::{Dataset, Filter, Result};

#[derive(clap::Args)]
pub struct FilterFlags {
    /// Only the records that pass, such as 'rating>=4' or 'user in (7, 42) or tag is null'; several
    /// must all hold
    #[arg(long = "where", value_name = "FILTER")]
    filters: Vec<String>,
}

impl FilterFlags {
    /// All of them as one, if there are any.
    pub fn filter(&self) -> Result<Option<Filter>> {
        let filters =
            self.filters.iter().map(|text| text.parse()).collect::<Result<Vec<Filter>>>()?;
        Ok((!filters.is_empty()).then(|| Filter::all(filters)))
    }

    pub fn apply(&self, dataset: Dataset) -> Result<Dataset> {
        self.filter()?.iter().try_fold(dataset, |all, filter| all.filtered(filter))
    }
}
