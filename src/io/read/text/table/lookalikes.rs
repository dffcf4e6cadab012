//! Text that splits into fields like an edge list, and is none.

use std::collections::HashSet;

use super::layout::TableLayout;
use super::syntax::{Head, HeadRows, SAMPLE_ROWS};
use crate::io::read::ambiguity::{Ambiguity, Question, Weight};
use crate::io::read::dense::is_dense;
use crate::io::read::labels::is_in;
use crate::io::read::text::records::Record;
use crate::io::read::words::{is_measure, is_number};

/// Relations that do not look like verbs.
const RELATIONS: &str = "pp pd pr rc cr gl pm mp ppi isa type like follow buy view click know";

/// For a table whose first two columns are plainly not the ends of edges.
pub fn lookalike(head: &Head, sample: &HeadRows, layout: &TableLayout) -> Option<Ambiguity> {
    let rows: Vec<_> = sample.rows().filter(|row| row.line >= layout.first_line).collect();
    let lines: Vec<&str> = head.lines().collect();
    let is_ragged = rows.iter().any(|row| !layout.fits(row));
    let insist = |cause: &str| format!("{cause}, or insist with `columns = 1,2`");
    let text = if let Some(cause) = sparse_vectors(&lines) {
        insist(cause)
    } else if let Some(cause) = triples(&lines).or_else(|| dimacs(&lines)) {
        cause.into()
    } else if is_gene_sets(&lines, is_ragged) {
        "this looks like GMT gene sets, with a description after each name; use `from = gmt`".into()
    } else if is_ragged && is_counted_lists(&lines) {
        "this looks like a line of counts above lists of neighbours; use `skip = 1`, with \
         `from = adjacency` if each line starts with its vertex, and else with `from = baskets`"
            .into()
    } else if !is_ragged
        && is_dense(&Vec::from_iter(rows.iter().map(|row| row.cells().collect())), &layout.labels)
    {
        insist(
            "this looks like a dense matrix, not an edge list; write a line for each cell that is \
             not zero (pandas' stack does), save it as a sparse matrix",
        )
    } else if rows.len() > 1 && rows.iter().all(|row| is_tuple(row)) {
        insist(
            "brackets enclose the fields of each line, and would become part of the names; remove them",
        )
    } else if layout.labels.is_empty() && layout.width > 2 && has_middle_relation(&rows) {
        "the second column looks like a relation between the other two; say where the edges are \
         with `columns = 1,3` or `columns = 1,2`"
            .to_owned()
            + if is_ragged {
                ". If a line has several targets, remove the relation (cut -f 1,3-) and use `from = adjacency`"
            } else {
                ""
            }
    } else {
        return None;
    };
    Some(Ambiguity::new(Question::Columns, Weight::Even, text).on_line(rows.first()?.line))
}

/// One of `words` that is no time of day, if all are like `3:0.5`.
pub fn index_value_pair<'a>(mut words: impl Iterator<Item = &'a str> + Clone) -> Option<&'a str> {
    let is_clock = |word: &str| {
        word.len() <= 5 && word.find(':') == Some(word.len() - 3) && !word.contains('.')
    };
    words.clone().all(is_entry).then(|| words.find(|word| !is_clock(word)))?
}

fn is_entry(word: &str) -> bool {
    word.split_once(':').is_some_and(|(index, value)| {
        (index == "qid" || index.parse::<u64>().is_ok()) && is_number(value)
    })
}

/// Lines like `1 3:0.5 7:1`, perhaps below a line of counts.
pub fn sparse_vectors(lines: &[&str]) -> Option<&'static str> {
    let entries = |line: &&str| -> Option<usize> {
        let mut words = line.split(" #").next()?.split_ascii_whitespace();
        let has_label =
            words.next().is_some_and(|first| is_entry(first) || first.split(',').all(is_number));
        (has_label && words.clone().all(is_entry))
            .then(|| index_value_pair(words.clone()).map_or(0, |_| words.count()))
    };
    let body = lines.get(usize::from(lines.first().is_some_and(|line| !line.contains(':')))..)?;
    let counts: Vec<usize> = body.iter().map(entries).collect::<Option<_>>()?;
    counts.iter().any(|&count| count > 1).then_some(
        "this looks like libsvm's index:value lists; load it with scikit-learn's \
         load_svmlight_file and save it with scipy.sparse.save_npz",
    )
}

fn triples(lines: &[&str]) -> Option<&'static str> {
    let is_triple = |line: &&str| {
        let predicate = line.split_ascii_whitespace().nth(1).unwrap_or_default();
        (line.starts_with('<') || line.starts_with("_:"))
            && predicate.starts_with('<')
            && line.ends_with('.')
    };
    (!lines.is_empty() && lines.iter().all(is_triple)).then_some(
        "this looks like N-Triples, with a predicate between the ends; remove any lines whose object \
         is a literal, and use `delimiter = space` `columns = 1,3`",
    )
}

fn dimacs(lines: &[&str]) -> Option<&'static str> {
    let mut lines = lines.iter().filter(|line| **line != "c" && !line.starts_with("c "));
    let problem: Vec<&str> = lines.next()?.split_ascii_whitespace().collect();
    let is_problem =
        matches!(problem[..], ["p", _, nodes, arcs] if is_number(nodes) && is_number(arcs));
    (is_problem && lines.any(|line| line.starts_with("e ") || line.starts_with("a "))).then_some(
        "this looks like a DIMACS graph; keep the edges with grep '^[ae] ', and use `columns = 2,3`",
    )
}

/// A description is a link, `na`, nothing or prose, and the members are words.
fn is_gene_sets(lines: &[&str], is_ragged: bool) -> bool {
    let is_set = |line: &&str| {
        let mut fields = line.split('\t').skip(1);
        let description = fields.next().unwrap_or("-");
        let is_description = description.starts_with("http")
            || description.eq_ignore_ascii_case("na")
            || is_ragged && (description.is_empty() || description.contains(' '));
        let is_member = |field: &str| !field.contains([' ', '/']) && !is_measure(field);
        is_description
            && fields.clone().all(is_member)
            && (is_ragged || fields.filter(|f| !is_number(f)).count() > 2)
    };
    !lines.is_empty() && lines.iter().all(is_set)
}

/// As METIS and hMETIS start: the number of lines, and that of the edges or the other side.
fn is_counted_lists(lines: &[&str]) -> bool {
    let numbers =
        |line: &&str| line.split_ascii_whitespace().map(|word| word.parse().ok()).collect();
    let rows: Option<Vec<Vec<u64>>> = lines.iter().map(numbers).collect();
    let Some([counts, lists @ ..]) = rows.as_deref() else { return false };
    let is_count = |&count: &u64| {
        count == lists.len() as u64 || lines.len() == SAMPLE_ROWS && count > lists.len() as u64
    };
    counts.len() <= 3
        && is_count(&counts[0])
        && lists.iter().any(|list| list.len() != lists[0].len())
        && (counts.len() == 1 || lists.iter().flatten().max() <= counts.iter().max())
}

fn is_tuple(row: &Record) -> bool {
    let opened = |cell: &str| {
        cell.matches(['(', '[', '{']).count() as isize
            - cell.matches([')', ']', '}']).count() as isize
    };
    opened(row.cell(0)) > 0 && opened(row.cell(row.width() - 1)) < 0
}

/// Few words in the middle, between two columns of the same kind.
fn has_middle_relation(rows: &[&Record]) -> bool {
    let rows: Vec<_> = rows.iter().filter(|row| row.width() > 1).collect();
    let column = |index| rows.iter().map(|row| row.cell(index)).collect::<HashSet<_>>();
    let [first, middle, third] = [0, 1, 2].map(column);
    let are_numbers = |cells: &HashSet<&str>| cells.iter().all(|cell| is_number(cell));
    let is_alike = are_numbers(&first) == are_numbers(&third)
        && !third.iter().any(|cell| cell.is_empty() || is_measure(cell));
    let is_few = middle.len() < rows.len() && middle.len() <= third.len();
    let are_verbs = middle.iter().all(|word| is_relation(word));
    let is_far_fewer = 4 * middle.len() <= third.len()
        && !are_numbers(&third)
        && !middle.iter().any(|word| is_number(word));
    let are_paths = || middle.iter().all(|word| word.contains(['/', ':', '_']));
    is_alike && is_few && (are_verbs || is_far_fewer && (!first.is_disjoint(&third) || are_paths()))
}

fn is_relation(word: &str) -> bool {
    let word = word.to_ascii_lowercase();
    let is_phrase =
        word.chars().all(|letter| letter.is_ascii_alphabetic() || "_- ".contains(letter));
    let is_verb =
        ["es", "ts", "ds", "ks", "ws", "ys", "ns", "ed", "_of", "_by", "_in", "_to", "_with"]
            .iter()
            .any(|end| word.ends_with(end))
            || ["has", "is_", "_"].iter().any(|start| word.starts_with(start));
    is_in(RELATIONS, &word)
        || is_phrase && is_verb
        || !word.is_empty() && word.chars().all(|c| "<->=|".contains(c))
}
