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
    pub fn apply(&self, dataset: Dataset) -> Result<Dataset> {
        self.filters.iter().try_fold(dataset, |all, text| all.filtered(&text.parse::<Filter>()?))
    }
}
