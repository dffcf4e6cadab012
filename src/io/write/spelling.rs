//! How each text format writes a name, and which names it cannot hold.

use std::borrow::Cow;

use bigc_format::raw::{NameTable, TextNames};
use bigc_format::{Name, Side};

use super::failure::{Result, refuse};
use super::{ExportOptions, Formulas};
use crate::Format;
use crate::error::excerpt;
use crate::graph::push_name;
use crate::io::read::text::is_number;

/// The names of both sides, ready to be copied into the output.
pub struct Spelling<'a>([Cow<'a, NameTable>; 2]);

impl<'a> Spelling<'a> {
    pub fn as_is(names: &'a [NameTable; 2]) -> Self {
        Self(names.each_ref().map(Cow::Borrowed))
    }

    pub fn tsv(names: &'a [NameTable; 2]) -> Result<Self> {
        Self::new(names, |_, name| check_single_field("name", name).map(|()| None))
    }

    /// For a table whose header starts with `label`. No line may look like a repeat of that.
    pub fn csv(names: &'a [NameTable; 2], formulas: Formulas, label: &str) -> Result<Self> {
        Self::new(names, |_, name| {
            Ok(csv_field("name", name, formulas)?.or_else(|| (name == label).then(|| quoted(name))))
        })
    }

    pub fn adjacency(names: &'a [NameTable; 2]) -> Result<Self> {
        Self::new(names, |_, name| {
            Ok((needs_quotes(name) || name.contains(' ') || name.ends_with(':'))
                .then(|| quoted(name)))
        })
    }

    pub fn konect(names: &'a [NameTable; 2]) -> Result<Self> {
        Self::new(names, |side, name| {
            if name.contains(|c: char| c.is_ascii_whitespace())
                || side == Side::Left && name.starts_with('%')
            {
                return refuse(format!(
                    "a KONECT file cannot hold the name {}; use `to = csv` or `renumber`",
                    excerpt(name)
                ));
            }
            Ok(None)
        })
    }

    /// `respell` returns `None` for a name that is written as it is.
    fn new(
        names: &'a [NameTable; 2],
        respell: impl Fn(Side, &str) -> Result<Option<String>>,
    ) -> Result<Self> {
        let mut spelling = Self::as_is(names);
        for side in Side::BOTH {
            let NameTable::Text(texts) = &names[side] else { continue };
            let mut changed: Option<TextNames> = None;
            for (index, name) in texts.iter().enumerate() {
                check_text("name", name)?;
                match (respell(side, name)?, &mut changed) {
                    (new, Some(changed)) => changed.push(new.as_deref().unwrap_or(name)),
                    (Some(new), None) => {
                        changed = Some(texts.iter().take(index).chain([new.as_str()]).collect());
                    }
                    (None, None) => {}
                }
            }
            if let Some(changed) = changed {
                spelling.0[side] = Cow::Owned(NameTable::Text(changed));
            }
        }
        Ok(spelling)
    }

    #[inline]
    pub fn push(&self, side: Side, vertex: u32, text: &mut Vec<u8>) {
        push_name(self.0[side].get(vertex), text);
    }
}

/// A value or a column's name as a field of TSV or CSV. `what` says which it is.
pub fn field<'t>(what: &str, text: &'t str, options: &ExportOptions) -> Result<Cow<'t, str>> {
    check_text(what, text)?;
    if options.to != Format::Csv {
        return check_single_field(what, text).map(|()| text.into());
    }
    let formulas = if is_number(text.trim_ascii()) { Formulas::Keep } else { options.formulas };
    Ok(csv_field(what, text, formulas)?.map_or(text.into(), Cow::Owned))
}

/// `None` for a text that is written as it is.
fn csv_field(what: &str, text: &str, formulas: Formulas) -> Result<Option<String>> {
    match formulas {
        Formulas::Refuse if is_formula(text) => refuse(format!(
            "a spreadsheet would run the {what} {} as a formula; `formulas = keep` writes it as \
             it is, and `formulas = escape` puts an apostrophe before it",
            excerpt(text)
        )),
        Formulas::Escape
            if is_formula(text)
                || text.starts_with(['=', '+', '-', '@', '\t', '\r']) && !is_id(text) =>
        {
            Ok(Some(quoted(&format!("'{text}"))))
        }
        _ => Ok(needs_quotes(text).then(|| quoted(text))),
    }
}

fn check_text(what: &str, text: &str) -> Result<()> {
    if text.contains('\0') {
        return refuse(format!(
            "text cannot hold the {what} {}; use `to = parquet`",
            excerpt(text)
        ));
    }
    Ok(())
}

/// Refuses a text that would not be one field of one tab-separated line.
fn check_single_field(what: &str, text: &str) -> Result<()> {
    if text.bytes().any(|byte| matches!(byte, b'\t' | b'\n' | b'\r')) {
        return refuse(format!(
            "tab-separated lines cannot hold the {what} {}; use `to = csv`",
            excerpt(text)
        ));
    }
    Ok(())
}

/// Whether a reader that detects separators, comments, rules and padding could misread the name.
fn needs_quotes(name: &str) -> bool {
    name.bytes().any(|byte| byte.is_ascii_control() || b"\",;|".contains(&byte))
        || name.contains("::")
        || name.contains("---") && !name.contains(char::is_alphanumeric)
        || name.starts_with([' ', '#', '%', '\u{feff}'])
        || name.ends_with(' ')
}

pub fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// `@ana` and `-ing` call nothing; a call needs a bracket, a bar or an exclamation mark.
pub fn is_formula(name: &str) -> bool {
    match name.trim_start().as_bytes() {
        [b'=', _, ..] => true,
        [b'+' | b'-' | b'@', rest @ ..] => rest.iter().any(|byte| b"(|!".contains(byte)),
        _ => false,
    }
}

fn is_id(name: &str) -> bool {
    !matches!(name.into(), Name::Text(_))
}
