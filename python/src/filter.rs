//! The filters of `_filters.py` as the library's.

use bigc::{Comparison, Filter, Literal};
use pyo3::prelude::*;

use crate::errors::exception;
use crate::options::choose;

const COMPARISONS: [(&str, Comparison); 6] = [
    ("==", Comparison::Equal),
    ("!=", Comparison::NotEqual),
    ("<", Comparison::Less),
    ("<=", Comparison::LessOrEqual),
    (">", Comparison::Greater),
    (">=", Comparison::GreaterOrEqual),
];

#[derive(FromPyObject)]
pub enum Tree {
    Written(String),
    Test(String, String, Vec<Option<Value>>),
    /// `and` or `or`, and what it joins.
    Joined(String, Vec<Tree>),
}

#[derive(FromPyObject)]
pub enum Value {
    Text(String),
    Float(f64),
}

impl Tree {
    pub fn filter(self) -> PyResult<Filter> {
        let literal = |value| match value {
            None => Literal::Null,
            Some(Value::Text(text)) => Literal::Text(text),
            Some(Value::Float(number)) => Literal::Float(number),
        };
        Ok(match self {
            Self::Written(text) => text.parse::<Filter>().map_err(exception)?,
            Self::Test(column, operator, values) => {
                let mut values = values.into_iter().map(literal);
                match &*operator {
                    "in" => Filter::is_in(&column, values),
                    "not in" => Filter::is_not_in(&column, values),
                    _ => {
                        let comparison = choose("operator", &operator, &COMPARISONS)?;
                        Filter::compare(&column, comparison, values.next().unwrap_or(Literal::Null))
                    }
                }
            }
            Self::Joined(word, trees) => {
                let filters = trees.into_iter().map(Self::filter).collect::<PyResult<Vec<_>>>()?;
                if word == "and" { Filter::all(filters) } else { Filter::any(filters) }
            }
        })
    }
}
