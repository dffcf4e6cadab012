//! The flags that pick the value columns of a bigc file.

use anyhow::{Result, bail};

use crate::Schema;
use crate::io::find_values;

#[derive(clap::Args)]
pub struct ValueFlags {
    /// Give only these value columns, by name or by number from 3 [default: all]
    #[arg(long, value_name = "A,B", num_args = 0..=1, require_equals = true, value_delimiter = ',')]
    values: Option<Vec<String>>,
    /// Give each distinct pair once, without values
    #[arg(long, conflicts_with = "values")]
    no_values: bool,
}

impl ValueFlags {
    /// The indices of the columns in the file's schema; `None` for the pairs alone.
    pub fn columns(&self, schema: Option<&Schema>) -> Result<Option<Vec<usize>>> {
        let named = self.values.as_deref().unwrap_or_default();
        match schema {
            Some(schema) if !self.no_values => Ok(Some(find_values(schema, named)?)),
            None if !named.is_empty() => bail!("the file has no values, so leave out --values"),
            _ => Ok(None),
        }
    }
}
