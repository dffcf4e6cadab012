//! The names of one side, in memory. A vertex's number is the rank of its name.

use std::cmp::Ordering;
use std::fmt;
use std::ops::Range;

pub const OUT_OF_ORDER: &str = "names are out of order";

/// A vertex's name. It displays exactly as it was typed.
///
/// ```
/// use bigc_format::Name;
///
/// assert_eq!(Name::from("7"), Name::Unsigned(7));
/// assert_eq!(Name::from("007"), Name::Text("007"));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Name<'a> {
    /// A name on a side whose names are all unsigned 64-bit integers.
    Unsigned(u64),
    /// A name on a side whose names are all signed 64-bit integers, some of them negative.
    Signed(i64),
    /// A name on any other side.
    Text(&'a str),
}

impl Name<'_> {
    /// The integer that the name spells, if any.
    pub(super) fn number(self) -> Option<i128> {
        match if let Name::Text(text) = self { text.into() } else { self } {
            Name::Unsigned(number) => Some(number.into()),
            Name::Signed(number) => Some(number.into()),
            Name::Text(_) => None,
        }
    }
}

impl<'a> From<&'a str> for Name<'a> {
    /// An integer only if it would display as `text` again.
    fn from(text: &'a str) -> Self {
        let number = match text.as_bytes() {
            [b'0'] | [b'1'..=b'9', ..] => text.parse().ok().map(Name::Unsigned),
            [b'-', b'1'..=b'9', ..] => text.parse().ok().map(Name::Signed),
            _ => None,
        };
        number.unwrap_or(Name::Text(text))
    }
}

impl<'a> From<&'a String> for Name<'a> {
    fn from(text: &'a String) -> Self {
        text.as_str().into()
    }
}

macro_rules! name_from_integer {
    ($variant:ident: $($integer:ty),*) => {$(
        impl From<$integer> for Name<'_> {
            fn from(number: $integer) -> Self {
                Name::$variant(number.into())
            }
        }
    )*};
}
name_from_integer!(Unsigned: u32, u64);
name_from_integer!(Signed: i32, i64);

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Name::Unsigned(number) => number.fmt(f),
            Name::Signed(number) => number.fmt(f),
            Name::Text(text) => text.fmt(f),
        }
    }
}

/// The distinct names of one side in ascending order: numbers by value, text by its bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NameTable {
    /// `first`, `first + 1`, and so on.
    Range {
        first: u64,
        count: u32,
    },
    Unsigned(Vec<u64>),
    Signed(Vec<i64>),
    Text(TextNames),
}

impl NameTable {
    /// The number of vertices.
    pub fn count(&self) -> u32 {
        match self {
            Self::Range { count, .. } => *count,
            Self::Unsigned(ids) => ids.len() as u32,
            Self::Signed(ids) => ids.len() as u32,
            Self::Text(names) => names.count(),
        }
    }

    #[inline]
    pub fn get(&self, vertex: u32) -> Name<'_> {
        match self {
            Self::Range { first, .. } => Name::Unsigned(first + u64::from(vertex)),
            Self::Unsigned(ids) => Name::Unsigned(ids[vertex as usize]),
            Self::Signed(ids) => Name::Signed(ids[vertex as usize]),
            Self::Text(names) => Name::Text(names.get(vertex)),
        }
    }
}

/// A list of strings in one allocation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TextNames {
    text: String,
    ends: Vec<usize>,
}

impl TextNames {
    /// The strings of `text` that end at the ascending `ends`, if each is UTF-8.
    pub(super) fn from_parts(text: Vec<u8>, ends: Vec<usize>) -> Option<Self> {
        let text = String::from_utf8(text).ok()?;
        ends.iter().all(|&end| text.is_char_boundary(end)).then_some(Self { text, ends })
    }

    pub(super) fn joined(lists: Vec<Self>) -> Self {
        let mut text = String::with_capacity(lists.iter().map(|list| list.text.len()).sum());
        let mut ends = Vec::with_capacity(lists.iter().map(|list| list.ends.len()).sum());
        for list in lists {
            ends.extend(list.ends.iter().map(|end| text.len() + end));
            text.push_str(&list.text);
        }
        Self { text, ends }
    }

    pub fn push(&mut self, name: &str) {
        self.text.push_str(name);
        self.ends.push(self.text.len());
    }

    pub fn count(&self) -> u32 {
        self.ends.len() as u32
    }

    #[inline]
    pub fn get(&self, index: u32) -> &str {
        &self.text[self.place(index)]
    }

    /// Like [`Self::get`], without looking at the text for the bounds of its characters.
    #[inline]
    pub(super) fn bytes(&self, index: u32) -> &[u8] {
        &self.text.as_bytes()[self.place(index)]
    }

    #[inline]
    fn place(&self, index: u32) -> Range<usize> {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        start..self.ends[index as usize]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.count()).map(|index| self.get(index))
    }

    /// Like `binary_search` on a sorted slice.
    pub(super) fn search(&self, name: &str) -> Result<u32, u32> {
        let (mut low, mut high) = (0, self.count());
        while low < high {
            let middle = low.midpoint(high);
            match self.get(middle).cmp(name) {
                Ordering::Less => low = middle + 1,
                Ordering::Equal => return Ok(middle),
                Ordering::Greater => high = middle,
            }
        }
        Err(low)
    }
}

impl<'a> FromIterator<&'a str> for TextNames {
    fn from_iter<I: IntoIterator<Item = &'a str>>(names: I) -> Self {
        let mut all = Self::default();
        names.into_iter().for_each(|name| all.push(name));
        all
    }
}
