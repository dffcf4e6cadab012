//! Turns the codes of a block into tokens.

use std::ops::Range;

use super::contexts::{pair_context, set_context};
use super::factors::{ERROR, error_context};
use super::row_sets::{RowSet, pieces};
use super::{ColumnModel, NUMBER, Source};
use crate::values::tokens::Token;
use crate::values::{Group, RecordRows};

impl ColumnModel {
    /// The model that only has a source.
    pub fn new(source: Source) -> Self {
        Self { source, classes: Vec::new(), previous_bounds: Vec::new() }
    }

    pub(super) fn class_contexts(&self) -> usize {
        self.classes.iter().map(|(_, classes)| usize::from(classes.count)).product()
    }

    /// The number of contexts that a record's number may have. That of the first classes changes
    /// the most slowly in it.
    pub fn number_contexts(&self) -> usize {
        self.contexts(self.class_contexts())[NUMBER]
    }

    /// Appends the tokens of the block of `rows`. `codes` has one for each record of `record_rows`.
    pub fn tokens(
        &self,
        record_rows: &RecordRows,
        codes: &[u64],
        rows: &Range<usize>,
        out: &mut Vec<Token>,
    ) {
        let start = out.len();
        self.source.tokens(record_rows, codes, rows, out);
        if self.classes.is_empty() && self.previous_bounds.is_empty() {
            return;
        }
        let mut of_classes = vec![0u16; record_rows.records(rows).len()];
        for (group, classes) in &self.classes {
            record_rows.for_each_group(*group, rows, &mut of_classes, |context, id| {
                *context = *context * u16::from(classes.count) + u16::from(classes.of_group[id]);
            });
        }
        let (own_count, mut previous) = (self.source.contexts()[NUMBER], 0);
        let numbers = out[start..].iter_mut().filter(|token| usize::from(token.model) == NUMBER);
        for (token, of_classes) in numbers.zip(of_classes) {
            token.context = self.context_after(
                usize::from(of_classes) * own_count + usize::from(token.context),
                previous,
            ) as u16;
            previous = token.number;
        }
    }
}

impl Source {
    /// As [`ColumnModel::tokens`], with the source's own contexts alone.
    fn tokens(
        &self,
        record_rows: &RecordRows,
        codes: &[u64],
        rows: &Range<usize>,
        out: &mut Vec<Token>,
    ) {
        let all = record_rows.records(rows);
        let less = |context, code: u64, base| {
            Token::new(NUMBER, context, code.wrapping_sub(base).cast_signed())
        };
        match self {
            Self::Plain => out.extend(codes[all].iter().map(|&code| less(0, code, 0))),
            Self::AfterPair => {
                let places =
                    record_rows.rows(rows).flat_map(|(_, records)| record_rows.places(records));
                out.extend(places.zip(all).map(|(place @ (is_first, _), record)| {
                    less(
                        pair_context(place),
                        codes[record],
                        if is_first { 0 } else { codes[record - 1] },
                    )
                }));
            }
            Self::AfterRecord => {
                out.extend(codes[all.clone()].first().map(|&code| less(0, code, 0)));
                out.extend(codes[all].windows(2).map(|two| less(1, two[1], two[0])));
            }
            Self::AfterColumn(column) => out.extend(
                all.map(|record| less(0, codes[record], record_rows.codes[*column][record])),
            ),
            Self::RowSet { is_sorted } => {
                let mut set = RowSet::default();
                for piece in record_rows.rows(rows).flat_map(|(_, records)| pieces(records)) {
                    set.put(&codes[piece.clone()], out);
                    for (place, &code) in record_rows.places(piece.clone()).zip(&codes[piece]) {
                        let ((floor, context), pick) =
                            (set.next_pick(*is_sorted, place), set.place_of(code));
                        out.push(less(context, pick as u64, floor as u64));
                        set.pick(pick);
                    }
                }
            }
            Self::Set(group, sets) => {
                let start = out.len();
                out.extend(codes[all].iter().map(|&code| less(0, code, 0)));
                record_rows.for_each_group(*group, rows, &mut out[start..], |token, id| {
                    let set = sets.get(id);
                    let pick =
                        set.iter().position(|&member| member == token.number.cast_unsigned());
                    *token = less(
                        set_context(set.len()),
                        pick.expect("a set holds its codes") as u64,
                        0,
                    );
                });
            }
            Self::Multiple(scale, factors) => {
                let mut units = vec![1.0; all.len()];
                for (group, factors) in [Group::Row, Group::Neighbor].into_iter().zip(&**factors) {
                    record_rows.for_each_group(group, rows, &mut units, |unit, id| {
                        *unit *= scale.factor(factors.get(id))
                    });
                }
                for (&code, unit) in codes[all].iter().zip(units) {
                    let multiple = (scale.value(code) / unit).round() as i64;
                    let error = code.wrapping_sub(scale.predict(multiple, unit)).cast_signed();
                    out.extend([
                        Token::new(NUMBER, 0, multiple),
                        Token::new(ERROR, error_context(multiple), error),
                    ]);
                }
            }
        }
    }
}
