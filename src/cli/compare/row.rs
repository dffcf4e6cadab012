//! One measurement.

use std::time::Instant;

use crate::Side;

/// Is told the name of each measurement as it starts.
pub type Progress<'a> = &'a dyn Fn(&str);

/// What a size pays for. Sizes under different contracts are never ranked together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Contract {
    #[default]
    Exact,
    Relabel,
}

impl Contract {
    pub const BOTH: [Self; 2] = [Self::Exact, Self::Relabel];

    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Relabel => "relabel",
        }
    }

    pub fn heading(self) -> &'static str {
        match self {
            Self::Exact => "Exact: the names come back",
            Self::Relabel => "Relabel: the structure alone",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Row {
    pub contract: Contract,
    pub method: &'static str,
    /// The method's level, codec or mode.
    pub variant: &'static str,
    /// The order that Zuckerli was given.
    pub order: Option<&'static str>,
    /// Whose lists are stored.
    pub side: Option<Side>,
    pub bytes: u64,
    /// The part of `bytes` that is not in the file: what undoing its numbering takes.
    pub added_bytes: u64,
    /// From the graph in memory to the file, ordering included.
    pub seconds: Option<f64>,
    /// Whether one vertex's neighbours can be read without decoding much else.
    pub is_queryable: bool,
    /// The bits spent on each part of a bigc file.
    pub parts: Vec<(&'static str, u64)>,
}

impl Row {
    /// The input file as it is, and the time that reading it took.
    pub fn input(bytes: u64, seconds: f64) -> Self {
        let seconds = Some(seconds);
        Self { method: "input", variant: "as given", bytes, seconds, ..Self::default() }
    }

    pub fn label(&self) -> String {
        let order = self.order.map_or(String::new(), |order| format!(", {order}"));
        format!("{} {}{order}", self.method, self.variant)
    }
}

/// The result of `work` and the seconds it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}
