//! Tells whether a row names the columns of the rows below it.
//!
//! A header taken for an edge adds two stray names, and an edge taken for a header is lost. So a
//! row is a header only on evidence, and the report says which way it went.

use crate::io::read::text::is_number;
use crate::io::read::text::records::Record;

/// The words that column names are made of.
const VOCABULARY: &str = "account actor address album app artist article asin author basket book \
    business buyer category child city class code col column company compound concept count \
    country course customer date dest destination developer director disease doc document doi \
    domain drug dst edge email employee end entity entry event feature file film follower from \
    game gene genre group hashtag head host id idx index ingredient invoice ip isbn item itemid \
    key keyword label left listener location member movie movieid name no node number object \
    order owner package page paper parent patient person place plant player playlist pmid \
    pollinator post product project protein publication query question rating reader recipe repo \
    repository reviewer right row score seller session site skill sku song source species src \
    start store student subject subreddit tag tail target team term tgt time timestamp title to \
    token topic track transaction type uid url user userid username uuid value venue vertex video \
    visitor weight word year";
/// Values that stand for a missing number.
const MISSING: [&str; 8] = ["na", "n/a", "nan", "null", "none", "nil", "inf", "infinity"];

/// `csv` says that headers are the custom in this kind of file.
pub fn is_header(row: &Record, body: &[&Record], columns: [usize; 2], csv: bool) -> bool {
    let below = |column: usize| body.iter().map(move |row| row.cell(column));
    let recurs = |column: usize| below(column).any(|cell| cell == row.cell(column));

    if columns.iter().any(|&column| is_number(row.cell(column))) {
        return false;
    }
    // Files that were joined repeat their whole header, but no header repeats half of itself.
    let body: Vec<_> = body.iter().filter(|other| !other.repeats(row.raw)).collect();
    let repeated = body.len() < below(0).count();
    if !repeated && columns.into_iter().any(recurs) {
        return false;
    }
    let (mut words, mut chosen_words, mut over_numbers, mut over_codes) = (0, 0, false, false);
    for (column, label) in row.cells().enumerate() {
        let cells = body.iter().map(|row| row.cell(column)).filter(|cell| !is_missing(cell));
        let total = cells.clone().count();
        let count = |test: &dyn Fn(&str) -> bool| cells.clone().filter(|cell| test(cell)).count();
        if is_known_label(label) && 2 * count(&|cell| is_known_label(cell)) <= total {
            words += 1;
            chosen_words += usize::from(columns.contains(&column));
        }
        if could_be_label(label) && total > 0 {
            // A tenth may be something else: a totals row, an ISBN that ends in X.
            over_numbers |= 10 * count(&is_number) > 9 * total;
            over_codes |= !has_digit(label) && total > 2 && count(&has_digit) == total;
        }
    }
    // A common word beside a number is more likely a rated edge.
    let has_words = words > usize::from(!csv) && !row.cells().any(is_number);
    over_numbers || over_codes || chosen_words == 2 || has_words
}

pub fn is_known_label(cell: &str) -> bool {
    let words = split_words(cell);
    let known = |word: &String| {
        let singular = word.strip_suffix('s').unwrap_or(word);
        VOCABULARY.split(' ').any(|known| known == word || known == singular)
    };
    match &words[..] {
        [] => false,
        [_, .., last] if last == "id" || last == "name" => true,
        [first, letter] if letter.len() == 1 => known(first),
        _ => words.iter().all(known),
    }
}

/// The lower-case words of `userId`, `user_id` or `User ID 1`.
fn split_words(cell: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for letter in cell.chars().take(64) {
        if after_lower && letter.is_uppercase() {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphabetic() { letter.to_ascii_lowercase() } else { ' ' });
        after_lower = letter.is_lowercase();
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// Codes such as `B00005N5PF` or `034545104X` are names, even above a column of numbers.
fn could_be_label(cell: &str) -> bool {
    cell.contains(char::is_alphabetic)
        && !cell.starts_with(|first: char| first.is_ascii_digit())
        && cell.bytes().filter(u8::is_ascii_digit).count() <= 2
        && !is_missing(cell)
}

fn is_missing(cell: &str) -> bool {
    cell.is_empty() || MISSING.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

fn has_digit(cell: &str) -> bool {
    cell.bytes().any(|byte| byte.is_ascii_digit())
}
