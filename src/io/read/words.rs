//! What a field or a line looks like.

/// Whether the text starts as a comment does.
pub fn is_marked(text: &str) -> bool {
    text.starts_with(['#', '%'])
}

/// Whether the text starts with comment marks that stand apart, as they do before prose.
pub fn is_remark(text: &str) -> bool {
    let rest = text.trim_start_matches(['#', '%']);
    is_marked(text) && (rest.is_empty() || rest.starts_with(' '))
}

/// Whether the text is a decimal number, with a point, a comma or an exponent or without.
pub fn is_number(text: &str) -> bool {
    text.trim_start_matches(['+', '-', '.']).starts_with(|c: char| c.is_ascii_digit())
        && text.replacen(',', ".", 1).parse::<f64>().is_ok()
}

/// Whether the text is a fraction, a date, a time or a truth value, and so hardly a name.
pub fn is_measure(text: &str) -> bool {
    let is_moment = text.starts_with(|first: char| first.is_ascii_digit())
        && text.bytes().all(|byte| byte.is_ascii_digit() || b"-/:.+ TZUC".contains(&byte))
        && (text.contains(':') || text.split(['-', '/']).count() == 3 && text.len() <= 10);
    is_moment || is_truth(text) || is_number(text) && text.trim_end_matches(".0").contains('.')
}

pub fn is_truth(text: &str) -> bool {
    ["true", "false"].iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// The value of a number as C or Fortran prints it, infinities and NaN included.
pub fn parse_real(text: &str) -> Option<f64> {
    text.parse().or_else(|_| text.replacen(['d', 'D'], "e", 1).parse()).ok()
}
