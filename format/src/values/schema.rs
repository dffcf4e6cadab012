//! The names and types of a table's columns.

use std::fmt;

/// The columns of a graph that has values.
///
/// ```
/// use bigc_format::{Field, Schema, ValueType};
///
/// let ends = [Field::new("user", ValueType::Text), Field::new("film", ValueType::Int64)];
/// let schema = Schema::new(ends, vec![Field::new("rating", ValueType::Float64)]);
/// assert_eq!(schema.position("rating"), Some(0));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Schema {
    /// The columns that the left and the right names came from.
    pub ends: [Field; 2],
    /// The value columns.
    pub values: Vec<Field>,
    /// Whether the input named its columns. If not, the names are bigc's, and text gets no header.
    pub is_named: bool,
}

impl Schema {
    /// The most value columns that a file may have.
    pub const MOST_VALUES: usize = 4096;

    /// A schema with named columns.
    pub fn new(ends: [Field; 2], values: Vec<Field>) -> Self {
        Self { ends, values, is_named: true }
    }

    /// The index of the first value column called `name`.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.values.iter().position(|field| field.name == name)
    }
}

/// One column of a [`Schema`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// Its name.
    pub name: String,
    /// Its type.
    pub kind: ValueType,
    /// Whether its type allows nulls. It need not hold any.
    pub is_nullable: bool,
    /// What the source format knew of the column besides, for a writer of that format. Often empty.
    pub hint: String,
}

impl Field {
    /// A nullable column with no hint.
    pub fn new(name: impl Into<String>, kind: ValueType) -> Self {
        Self { name: name.into(), kind, is_nullable: true, hint: String::new() }
    }
}

/// The type of a column. It displays as `int32`, `decimal(9, 2)` or `timestamp[ms, UTC]`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the plain types explain themselves")]
pub enum ValueType {
    Bool,
    Int8,
    Int16,
    Int32,
    Int64,
    UInt8,
    UInt16,
    UInt32,
    UInt64,
    Float32,
    Float64,
    /// An integer of up to `precision` digits (at most 38), the last `scale` of them decimals.
    Decimal {
        precision: u8,
        scale: u8,
    },
    /// Days since 1970-01-01.
    Date,
    /// Time since 1970-01-01 00:00. With a zone that is in UTC; without one, on a local clock.
    Timestamp {
        unit: TimeUnit,
        zone: Option<String>,
    },
    /// Time since midnight.
    Time(TimeUnit),
    /// A length of time.
    Duration(TimeUnit),
    /// UTF-8.
    Text,
}

/// What a time is counted in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the units explain themselves")]
pub enum TimeUnit {
    Second,
    Millisecond,
    Microsecond,
    Nanosecond,
}

impl TimeUnit {
    /// From the coarsest to the finest.
    pub const ALL: [Self; 4] =
        [Self::Second, Self::Millisecond, Self::Microsecond, Self::Nanosecond];

    /// The decimals of a second that it counts.
    pub fn decimals(self) -> u32 {
        3 * self as u32
    }
}

impl fmt::Display for TimeUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["s", "ms", "us", "ns"][*self as usize])
    }
}

impl fmt::Display for ValueType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self {
            Self::Decimal { precision, scale } => format!("decimal({precision}, {scale})"),
            Self::Timestamp { unit, zone: Some(zone) } => format!("timestamp[{unit}, {zone}]"),
            Self::Timestamp { unit, zone: None } => format!("timestamp[{unit}]"),
            Self::Time(unit) => format!("time[{unit}]"),
            Self::Duration(unit) => format!("duration[{unit}]"),
            plain => format!("{plain:?}").to_lowercase(),
        })
    }
}

/// Some values of one column. A null holds zero, `false` or the empty text.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Values<'a> {
    /// Of [`ValueType::Bool`].
    Bool(&'a [bool]),
    /// Of the signed integers, and of dates, timestamps, times and durations.
    Int(&'a [i64]),
    /// Of the unsigned integers.
    UInt(&'a [u64]),
    /// Of [`ValueType::Float32`].
    Float32(&'a [f32]),
    /// Of [`ValueType::Float64`].
    Float64(&'a [f64]),
    /// Of [`ValueType::Decimal`], without the point.
    Decimal(&'a [i128]),
    /// Of [`ValueType::Text`].
    Text(&'a [&'a str]),
}
