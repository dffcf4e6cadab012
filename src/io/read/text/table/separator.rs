//! Tells which delimiter splits a table.

use super::syntax::{Head, HeadRows};
use crate::io::read::Format;
use crate::io::read::ambiguity::{Ambiguity, Question, Weight, first_is_likelier};
use crate::io::read::labels::is_known_label;
use crate::io::read::text::records::{Delimiter, Record};
use crate::io::read::words::{is_measure, is_number};

/// The best reading of `head`, and what speaks for another.
pub fn detect<'a>(head: &Head<'a>, hint: Option<Format>) -> (HeadRows<'a>, Option<Ambiguity>) {
    if let Some(delimiter) = head.settings.delimiter {
        return (head.sample(delimiter), None);
    }
    if let Some(delimiter) = head.delimiter_before_dictionaries() {
        let sample = head.sample(delimiter);
        let cause = "more than two words stand before the attributes, so the names hold spaces; \
                     write the list with delimiter=\"\\t\", or insist with `delimiter = space`";
        let is_unclear = delimiter == Delimiter::Blanks && sample.fields > 3;
        return (
            sample,
            is_unclear.then(|| Ambiguity::new(Question::Separator, Weight::Even, cause)),
        );
    }
    // Names and values may hold any mark, but hardly a control character on most lines.
    let is_on_most_lines = |&control: &Delimiter| {
        let lines = head.lines().filter(|line| control.field_length(line.as_bytes()) < line.len());
        2 * lines.count() > head.lines().count()
    };
    match Delimiter::CONTROLS.into_iter().find(is_on_most_lines) {
        Some(control) => (head.sample(control), None),
        None => among_usual(head, hint == Some(Format::Csv)),
    }
}

fn among_usual<'a>(head: &Head<'a>, is_named_csv: bool) -> (HeadRows<'a>, Option<Ambiguity>) {
    let [tabs, blanks] = [Delimiter::TAB, Delimiter::Blanks].map(|d| head.sample(d));
    // Of two that fit as well, the later wins: it is the less likely to be part of a name.
    let mut marks =
        [Delimiter::COMMA, Delimiter::BAR, Delimiter::DoubleColon, Delimiter::SEMICOLON];
    if is_named_csv {
        marks[..3].rotate_left(1);
    }
    let mut marks = Vec::from(marks.map(|delimiter| head.sample(delimiter)));
    marks.sort_by_cached_key(|sample| (sample.support, count_numbers(sample)));
    let best = marks.pop().expect("there are four candidates");
    let chosen = best.syntax.delimiter;

    let has_spaces = |row: &Record| row.cells().any(|cell| cell.contains(' '));
    let ids_first = blanks.support > 0 && blanks.rows().all(|row| row.cells().take(2).all(is_id));
    if ids_first && blanks.rows().all(|row| row.cells().all(is_number)) {
        return (if tabs.rows().any(has_spaces) { blanks } else { tabs }, None);
    }
    // Tabs inside the quoted fields of a CSV separate nothing.
    let has_bare_tab = |row: &Record| row.fields.iter().any(|f| !f.quoted && f.text.contains('\t'));
    let is_tabbed = best.support == 0 || best.rows().any(has_bare_tab);
    if is_tabbed && 2 * tabs.support > best.support && 4 * tabs.support > blanks.support {
        return (tabs, None);
    }
    if ids_first && blanks.support >= best.support || 4 * best.support < blanks.support {
        return (blanks, None);
    }
    if best.support == 0 {
        return (tabs, None);
    }
    match blanks_are_likelier(&blanks, &best, is_named_csv) {
        Some(true) => return (blanks, None),
        Some(false) => {}
        None => {
            let cause = format!(
                "the columns could be separated by spaces or by {chosen}; say which with `delimiter`"
            );
            return (best, Some(Ambiguity::new(Question::Separator, Weight::Even, cause)));
        }
    }
    let runner_up = marks.pop().filter(|runner_up| runner_up.support == best.support);
    let ambiguity = runner_up.filter(|_| count_numbers(&best) == 0).map(|runner_up| {
        let runner_up = runner_up.syntax.delimiter;
        let text = format!("split at {chosen}, though {runner_up} fit too; `delimiter` decides");
        Ambiguity::new(Question::Separator, Weight::Slight, text)
    });
    (best, ambiguity)
}

/// If a mark never comes before a line's third word, it may belong to a third column, as in
/// `u1 p7 37.6,-122.5`, or follow a name of three words.
fn blanks_are_likelier(blanks: &HeadRows, marks: &HeadRows, is_named_csv: bool) -> Option<bool> {
    let mark = marks.syntax.delimiter;
    let is_plain =
        |word: &str| mark.field_length(word.as_bytes()) == word.len() && !word.contains('"');
    let starts_plainly = |row: &Record| {
        let is_word =
            |index| is_plain(row.cell(index)) && row.cell(index).contains(char::is_alphanumeric);
        row.width() > 1 && is_word(0) && is_word(1) && mark.length_in(row.cell(2).as_bytes()) == 0
    };
    if blanks.support == 0 || !blanks.rows().all(starts_plainly) {
        return Some(false);
    }
    let marked = || blanks.rows().filter(|row| !row.cells().all(is_plain));
    let ends_are = |test: fn(&str) -> bool| marked().all(|row| row.cells().take(2).all(test));
    let is_pair_of_fractions = |cell: &str| {
        let (first, rest) = cell.split_at(mark.field_length(cell.as_bytes()));
        is_number(first)
            && is_measure(first)
            && is_measure(&rest[mark.length_in(rest.as_bytes())..])
    };
    let is_one_value = |row: &Record| {
        row.fields[2..].iter().any(|field| field.quoted)
            || row.cell(2).starts_with(['(', '[', '{'])
                && row.raw.trim_end().ends_with([')', ']', '}'])
            || row.cells().skip(2).any(is_pair_of_fractions)
    };
    let has_labels = blanks
        .rows()
        .next()
        .is_some_and(|row| row.cells().take(2).all(is_known_label) && row.cells().all(is_plain));
    let for_blanks = [
        (ends_are(|word| word.contains(|c: char| c.is_ascii_digit()) && !is_measure(word)), 2),
        (marked().all(is_one_value), 2),
        (has_labels, 2),
        (blanks.support > marks.support, 2),
    ];
    let for_marks = [
        (is_named_csv, 4),
        (ends_are(is_measure), 2),
        (
            marked().all(|row| {
                row.cell(0).starts_with(char::is_uppercase)
                    && !row.cell(0).contains(|c: char| c.is_ascii_digit())
            }),
            2,
        ),
        (marks.support > blanks.support, 2),
    ];
    first_is_likelier(&for_blanks, &for_marks)
}

fn count_numbers(sample: &HeadRows) -> usize {
    sample.rows().flat_map(Record::cells).filter(|cell| is_number(cell)).count()
}

fn is_id(cell: &str) -> bool {
    cell.parse::<i128>().is_ok()
}
