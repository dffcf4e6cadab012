//! What the name of a column says of it.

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
/// The words for the two ends of an arc.
const ARROWS: [[&str; 2]; 8] = [
    ["source src", "target dst dest destination tgt"],
    ["from", "to"],
    ["head", "tail"],
    ["subject", "object"],
    ["start", "end"],
    ["row", "col column"],
    ["left", "right"],
    ["sender", "receiver recipient"],
];
const USERS: &str = "user uid customer client reviewer visitor member listener buyer reader";
const ITEMS: &str = "item iid product movie film book song track artist game business asin isbn \
    article anime recipe sku video app page";
const RELATIONS: &str = "relation relationship rel predicate interaction";
/// The words for what describes an edge or a row, and is no vertex.
const ATTRIBUTES: &str = "action age amount at count created date datetime day dt duration edge \
    event gender hour kind label level line log month n plays price quantity rank rating record \
    review score stars time timestamp total ts type unnamed value week weight when year";
/// Words that only say that a column identifies something.
const IDENTIFIERS: &str = "id ids idx index key no nr num number uuid code name node vertex";

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// The start or the end of an arc, in the words of one of `ARROWS`.
    Arrow {
        words: usize,
        is_end: bool,
    },
    User,
    Item,
    /// Something else that can be a vertex.
    Entity,
    Relation,
    /// A row's own number, a time, a weight or the like.
    Attribute,
    Unknown,
}

pub fn role(label: &str) -> Role {
    let all = split_words(label);
    let words: Vec<&str> =
        all.iter().map(String::as_str).filter(|w| !is_in(IDENTIFIERS, w)).collect();
    let word = match words[..] {
        [] if all.iter().any(|word| is_in("name node vertex code", word)) => return Role::Entity,
        [] => return Role::Attribute,
        [word] => word.strip_suffix("id").filter(|stem| stem.len() > 2).unwrap_or(word),
        [.., last] if is_in(ATTRIBUTES, last) => return Role::Attribute,
        _ => "",
    };
    let arrow = ARROWS.iter().enumerate().find_map(|(words, ends)| {
        let end = ends.iter().position(|names| is_in(names, word))?;
        Some(Role::Arrow { words, is_end: end == 1 })
    });
    // Alone, these two are more often times or positions.
    let is_span = matches!(word, "start" | "end") && all.len() == 1;
    let lists = [
        (USERS, Role::User),
        (ITEMS, Role::Item),
        (RELATIONS, Role::Relation),
        (ATTRIBUTES, Role::Attribute),
    ];
    let listed = lists.into_iter().find(|(list, _)| is_in(list, word)).map(|(_, role)| role);
    let other = if is_known_label(label) { Role::Entity } else { Role::Unknown };
    arrow.filter(|_| !is_span).or(listed).unwrap_or(other)
}

pub fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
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
