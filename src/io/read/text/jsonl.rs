//! JSON Lines: an object a line, two of whose keys hold the edge.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::Read;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bigc_format::Side;
use foldhash::HashSet;
use serde_json::value::RawValue;

use super::chunks::Text;
use super::records::{BYTE_ORDER_MARK, Delimiter, Record, Records, Syntax};
use super::tally::{Seen, Tally};
use crate::error::{Fault, excerpt};
use crate::graph::Sink;
use crate::graph::input_order::{Form, PLACEHOLDER, Presence};
use crate::io::read::columns::{Wanted, borrowed, is_name, list};
use crate::io::read::resolve::Origin;
use crate::io::read::{Format, Reading};

/// Text holds no NUL, so each line is one field.
const LINES: Syntax = Syntax { delimiter: Delimiter::Byte(0), ..Syntax::WORDS };

/// Opens a string with half of a surrogate pair, which no valid text has.
const LITERAL: &str = r#""\ud800 "#;

type Object<'a> = BTreeMap<String, &'a RawValue>;

struct Keys {
    ends: [String; 2],
    /// Each with whether any of its values is a number or a truth value, and not a string.
    kept: Vec<(String, AtomicBool)>,
    /// The ends and the kept ones.
    stored: HashSet<String>,
    keeps_all: bool,
    skip_incomplete: bool,
    /// The field for the forms, if the order is kept.
    form_field: Option<usize>,
}

pub fn starts_with_object(head: &str) -> bool {
    let line = head.trim_start().split(['\n', '\r']).next().filter(|line| line.starts_with('{'));
    line.is_some_and(|line| {
        serde_json::from_str::<Object>(&with_strict_numbers(line)).is_ok_and(|o| !o.is_empty())
    })
}

/// Python writes `NaN` and `Infinity` bare, which is no JSON. This makes each a string, with a
/// [`LITERAL`] before it.
fn with_strict_numbers(line: &str) -> Cow<'_, str> {
    const WORDS: [&str; 3] = ["NaN", "Infinity", "-Infinity"];
    if !WORDS[..2].iter().any(|word| line.contains(word)) {
        return line.into();
    }
    let mut strict = String::new();
    let mut rest = line;
    let mut is_in_string = false;
    while let Some(first) = rest.chars().next() {
        let word = WORDS.into_iter().find(|word| !is_in_string && rest.starts_with(word));
        let escaped = rest.strip_prefix('\\').and_then(|after| after.chars().next());
        let length = word.map_or(first.len_utf8() + escaped.map_or(0, char::len_utf8), str::len);
        let [open, close] = if word.is_some() { [LITERAL, "\""] } else { ["", ""] };
        strict.extend([open, &rest[..length], close]);
        (rest, is_in_string) = (&rest[length..], is_in_string != (first == '"'));
    }
    strict.into()
}

pub fn read(text: &mut Text<impl Read>, reading: &mut Reading) -> Result<(), Fault> {
    reading.found(Format::Jsonl, "JSON Lines")?;
    text.fill_head()?;
    if text.head().trim().is_empty() && text.is_all_in_head() {
        return Ok(());
    }
    let mut names = key_names(text.head())?;
    let ends = reading.choose_sides(&borrowed(&names), |reading| match &reading.settings.columns {
        Some(columns) if columns.are_named() => columns.locate(&borrowed(&names), names.len()),
        _ => Err(Fault::new(format!(
            "this is JSON Lines, whose keys have no order; name the two that hold the edges with \
             `columns`, out of {}",
            list(&borrowed(&names))
        ))),
    })?;
    // A key that is expected may come later.
    let early_keys = names.len();
    for key in reading.expected_values() {
        let is_known = names.iter().any(|name| name.eq_ignore_ascii_case(key));
        if is_name(key) && !is_known && !reading.is_partition(key) {
            names.push(key.into());
        }
    }
    let labels = borrowed(&names);
    let kept = reading.kept_beside(ends, &labels)?;
    let keys = Keys {
        ends: ends.map(|column| names[column].clone()),
        kept: kept.iter().map(|&column| (names[column].clone(), AtomicBool::new(false))).collect(),
        stored: ends.iter().chain(&kept).map(|&column| names[column].clone()).collect(),
        keeps_all: reading.settings.values.as_ref().is_some_and(Wanted::is_all),
        skip_incomplete: reading.settings.skip_incomplete,
        form_field: reading.expect_records(ends, &kept),
    };
    text.expect_sparse_fields(kept.len());
    let tally =
        text.parse(LINES, reading, &|records, sink, tally| keys.parse(records, sink, tally))?;
    tally.report(reading)?;
    let lost: Vec<&str> = labels.iter().copied().filter(|label| !keys.stores(label)).collect();
    reading.left_out.add_columns(tally.lines(Seen::FurtherValues), &lost);
    let (kept_names, has_literals): (Vec<_>, Vec<_>) = keys.kept.into_iter().unzip();
    let sources = reading.keep_fields(Some(keys.ends), kept_names)?;
    for ((source, has_literals), column) in sources.iter_mut().zip(has_literals).zip(kept) {
        source.origin =
            if has_literals.into_inner() { Origin::FieldsOrNulls } else { Origin::Strings };
        if column >= early_keys && !source.is_filled && !keys.keeps_all {
            return Err(Fault::new(format!(
                "there is no column {}; `values` takes {}",
                excerpt(source.name()),
                list(&labels[..early_keys])
            )));
        }
    }
    Ok(())
}

/// The keys that occur in `head`, in order of first appearance.
fn key_names(head: &str) -> Result<Vec<String>, Fault> {
    let mut names = Vec::new();
    let mut seen = HashSet::<String>::default();
    for line in head.split(['\n', '\r']).map(with_strict_numbers) {
        let mut entries = Vec::from_iter(serde_json::from_str::<Object>(&line).unwrap_or_default());
        // The values are slices of the line, so their addresses give the order of the keys.
        entries.sort_unstable_by_key(|(_, value)| value.get().as_ptr());
        names
            .extend(entries.into_iter().map(|(key, _)| key).filter(|key| seen.insert(key.clone())));
    }
    if names.is_empty() {
        return Err(Fault::new(
            "its lines are not JSON objects; write an object a line, as jq -c does",
        ));
    }
    Ok(names)
}

impl Keys {
    fn stores(&self, key: &str) -> bool {
        self.stored.contains(key)
    }

    fn parse(&self, mut records: Records, sink: &mut Sink, tally: &mut Tally) -> Result<(), Fault> {
        let mut record = Record::default();
        while records.read(&mut record)? {
            if record.width() > 0 {
                self.add(&record, sink, tally).map_err(|fault| fault.on_line(record.line))?;
            }
        }
        Ok(())
    }

    fn add(&self, record: &Record, sink: &mut Sink, tally: &mut Tally) -> Result<(), Fault> {
        let line = with_strict_numbers(record.raw.trim_start_matches(BYTE_ORDER_MARK));
        let object: Object = serde_json::from_str(&line).map_err(|_| {
            Fault::new(format!(
                "{} is no JSON object; mend or remove the line",
                excerpt(record.raw)
            ))
        })?;
        let name = |side: Side| {
            let key = &self.ends[side];
            field(key, raw_value(&object, key), "flatten it, or pick others with `columns`")
        };
        let (left, right) = (name(Side::Left)?, name(Side::Right)?);
        if (left.is_empty() || right.is_empty())
            && (self.skip_incomplete || self.form_field.is_none())
        {
            tally.add(Seen::Incomplete, record);
            let key = excerpt(&self.ends[usize::from(!left.is_empty())]);
            let cause =
                format!("{key} is missing, null or empty; `skip_incomplete` leaves such rows out");
            return if self.skip_incomplete { Ok(()) } else { Err(Fault::new(cause)) };
        }
        match object.iter().find(|(key, value)| !self.stores(key) && value.get() != "null") {
            Some((key, _)) if self.keeps_all => {
                return Err(Fault::new(format!(
                    "the key {} is not in the first megabyte; add it to the first line as null, or \
                     list the others in `values = A,B`",
                    excerpt(key)
                )));
            }
            Some(_) => tally.add(Seen::FurtherValues, record),
            None => {}
        }
        for (column, (key, has_literals)) in self.kept.iter().enumerate() {
            let typed = raw_value(&object, key);
            let text = field(key, typed, "leave it out by listing the others in `values = A,B`")?;
            if typed.starts_with('"') && !typed.starts_with(LITERAL) {
                sink.quoted_field(column, &text)?;
            } else {
                sink.field(column, &text)?;
                if !text.is_empty() && !has_literals.load(Relaxed) {
                    has_literals.store(true, Relaxed);
                }
            }
        }
        if let Some(field) = self.form_field {
            let names = self.ends.each_ref().map(|key| match raw_value(&object, key) {
                "null" => Presence::Null,
                "\"\"" => Presence::Empty,
                _ => Presence::Named,
            });
            sink.field(field, &Form { names, template: "" }.to_string())?;
        }
        let [left, right] =
            [&*left, &right].map(|name| if name.is_empty() { PLACEHOLDER } else { name });
        let (left, right) = (sink.key(Side::Left, left)?, sink.key(Side::Right, right)?);
        sink.edge(left, right);
        Ok(())
    }
}

fn raw_value<'a>(object: &Object<'a>, key: &str) -> &'a str {
    object.get(key).map_or("null", |value| value.get())
}

/// A string without its quotes, anything else as typed, and nothing for a null.
fn field<'a>(key: &str, typed: &'a str, way_out: &str) -> Result<Cow<'a, str>, Fault> {
    let refuse = |cause: &str| Fault::new(format!("the column {} {cause}", excerpt(key)));
    match typed.as_bytes() {
        b"null" => Ok("".into()),
        [b'{' | b'[', ..] => Err(refuse(&format!("is nested; {way_out}"))),
        [b'"', inner @ .., b'"'] if !inner.contains(&b'\\') => Ok(typed[1..typed.len() - 1].into()),
        _ if typed.starts_with(LITERAL) => Ok(typed[LITERAL.len()..typed.len() - 1].into()),
        [b'"', ..] => match serde_json::from_str(typed) {
            Ok(text) => Ok(Cow::Owned(text)),
            Err(_) => Err(refuse("holds half of a surrogate pair; mend the line")),
        },
        _ => Ok(typed.into()),
    }
}
