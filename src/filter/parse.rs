//! Filters as people write them, such as `rating >= 4 and (film in (M, 'Der Golem') or tag is null)`.

use std::str::FromStr;

use super::{Comparison, Filter, Literal, MOST_BRACKETS};
use crate::error::excerpt;
use crate::{Error, Result};

/// One that starts another comes after it.
const COMPARISONS: [(&str, Comparison); 8] = [
    ("==", Comparison::Equal),
    ("=", Comparison::Equal),
    ("!=", Comparison::NotEqual),
    ("<>", Comparison::NotEqual),
    ("<=", Comparison::LessOrEqual),
    ("<", Comparison::Less),
    (">=", Comparison::GreaterOrEqual),
    (">", Comparison::Greater),
];

/// A test is `COLUMN OP VALUE`, `COLUMN [not] in (VALUE, …)` or `COLUMN is [not] null`. Tests are
/// joined by `and`, which binds more tightly, and `or`, with brackets. A column or a value may stand
/// in single or double quotes, which are doubled inside it.
impl FromStr for Filter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut parser = Parser { text, rest: text.trim_start() };
        let filter = parser.any(0)?;
        if parser.rest.is_empty() {
            Ok(filter)
        } else {
            Err(parser.expected("and, or, or its end"))
        }
    }
}

struct Parser<'t> {
    text: &'t str,
    /// It starts with no blank.
    rest: &'t str,
}

impl<'t> Parser<'t> {
    fn any(&mut self, depth: usize) -> Result<Filter> {
        let mut alternatives = Vec::new();
        let mut terms = vec![self.term(depth)?];
        loop {
            if self.takes_word("or") {
                alternatives.push(Filter::all(terms.drain(..)));
            } else if !self.takes_word("and") {
                return Ok(Filter::any(alternatives.into_iter().chain([Filter::all(terms)])));
            }
            terms.push(self.term(depth)?);
        }
    }

    fn term(&mut self, depth: usize) -> Result<Filter> {
        if self.takes("(") {
            if depth == MOST_BRACKETS {
                return Err(self.expected(&format!("at most {MOST_BRACKETS} open brackets")));
            }
            let inner = self.any(depth + 1)?;
            return self.needs(")").map(|()| inner);
        }
        let column = &self.word("a column")?;
        if self.takes_word("is") {
            let test = if self.takes_word("not") { Filter::is_not_null } else { Filter::is_null };
            return if self.takes_word("null") {
                Ok(test(column))
            } else {
                Err(self.expected("null"))
            };
        }
        let is_negated = self.takes_word("not");
        if self.takes_word("in") {
            let test = if is_negated { Filter::is_not_in } else { Filter::is_in };
            return Ok(test(column, self.list()?));
        }
        let found = COMPARISONS.into_iter().find(|(mark, _)| !is_negated && self.takes(mark));
        let (_, comparison) = found.ok_or_else(|| self.expected("a comparison, in, or is null"))?;
        if self.bare_word().eq_ignore_ascii_case("null") {
            return Err(self.expected("a value, as nothing compares with null; write \"is null\""));
        }
        Ok(Filter::compare(column, comparison, self.word("a value")?))
    }

    fn list(&mut self) -> Result<Vec<Literal>> {
        self.needs("(")?;
        let mut values = Vec::new();
        while !self.takes(")") {
            if !values.is_empty() && !self.takes(",") {
                return Err(self.expected("a comma or a closing bracket"));
            }
            let is_null = self.takes_word("null");
            values.push(if is_null { Literal::Null } else { self.word("a value")?.into() });
        }
        Ok(values)
    }

    fn word(&mut self, what: &str) -> Result<String> {
        let Some(quote) = self.rest.chars().next().filter(|mark| "'\"".contains(*mark)) else {
            let word = self.bare_word();
            return if !word.is_empty() && self.takes(word) {
                Ok(word.into())
            } else {
                Err(self.expected(what))
            };
        };
        let mut pieces = Vec::new();
        while let Some(inside) = self.rest.strip_prefix(quote) {
            let (piece, rest) =
                inside.split_once(quote).ok_or_else(|| self.expected("a closing quote"))?;
            pieces.push(piece);
            self.rest = rest;
        }
        self.rest = self.rest.trim_start();
        Ok(pieces.join(&quote.to_string()))
    }

    fn bare_word(&self) -> &'t str {
        let ends = |mark: char| mark.is_whitespace() || "()=!<>,'\"".contains(mark);
        self.rest.split(ends).next().unwrap_or_default()
    }

    fn takes_word(&mut self, word: &str) -> bool {
        let found = self.bare_word();
        found.eq_ignore_ascii_case(word) && self.takes(found)
    }

    fn takes(&mut self, start: &str) -> bool {
        self.rest.strip_prefix(start).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn needs(&mut self, mark: &str) -> Result<()> {
        if self.takes(mark) { Ok(()) } else { Err(self.expected(mark)) }
    }

    fn expected(&self, what: &str) -> Error {
        let place = if self.rest.is_empty() { "its end".into() } else { excerpt(self.rest) };
        Error::Filter(format!("the filter {} needs, at {place}: {what}", excerpt(self.text)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn and_binds_more_tightly_than_or() {
        let [a, b, c] = ["a", "b", "c"].map(|column| Filter::compare(column, Comparison::Less, -1));
        let loose = Filter::any([a.clone(), Filter::all([b.clone(), c.clone()])]);
        assert_eq!("a<-1 OR b < -1 and c<'-1'".parse::<Filter>().unwrap(), loose);
        let tight = Filter::all([Filter::any([a, b]), c]);
        assert_eq!(" ((a<-1)or b<-1)and c<-1 ".parse::<Filter>().unwrap(), tight);
    }

    #[test]
    fn quotes_keep_any_text() {
        let values = ["it's".into(), "".into(), "null".into(), Literal::Null];
        let parsed = r#""a ""b""" not in ('it''s', '', "null", null)"#.parse::<Filter>();
        assert_eq!(parsed.unwrap(), Filter::is_not_in("a \"b\"", values));
    }

    #[test]
    fn what_is_no_filter_says_where() {
        let deep = "(".repeat(100_000);
        for text in
            ["", "a", "a =", "a = null", "a = 'b", "a in (1 2)", "a not = 1", "a=1 b", &deep]
        {
            assert!(
                text.parse::<Filter>().unwrap_err().to_string().contains("needs, at"),
                "{text}"
            );
        }
    }
}
