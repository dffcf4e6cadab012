//! Finds the parts whose ranges hold a name or meet those of another part, without looking at each.
//!
//! With its first and last names replaced by their ranks, a part is a rectangle. The rectangles lie in
//! a balanced tree, and a search skips each subtree whose hull it misses.

use bigc_format::{Name, Side};

use super::Part;
use crate::graph::number_of;

#[derive(Clone)]
pub struct Ranges {
    scales: [Scale; 2],
    /// The root is in the middle, between its two subtrees.
    nodes: Vec<Node>,
}

impl Ranges {
    pub fn new(parts: &[Part]) -> Self {
        let scales = Side::BOTH.map(|side| Scale::new(parts, side));
        let hulls = parts.iter().enumerate().map(|(index, part)| Hull::new(part, index, &scales));
        let mut nodes = Vec::from_iter(hulls.map(|own| Node { own, subtree: own }));
        arrange(&mut nodes);
        Self { scales, nodes }
    }

    /// The parts whose range on `side` can hold `name`, in any order.
    pub fn holding(&self, side: Side, name: Name) -> impl Iterator<Item = usize> {
        let scale = &self.scales[side];
        let as_number = number_of(name).map_or(Span::NONE, |number| scale.of_number(number));
        let places = [as_number, scale.of_text(&name.to_string())];
        self.search(move |hull| hull.spans[side].meets_any(places))
    }

    /// The parts with an index below `end` that may have a pair of `part`, which is at `index`.
    pub fn overlapping(
        &self,
        part: &Part,
        index: usize,
        end: usize,
    ) -> impl Iterator<Item = usize> {
        let may_share_pairs = self.overlap_test(part, index);
        let found = self.search(move |hull| hull.least_index < end && may_share_pairs(hull));
        found.filter(move |&other| other != index)
    }

    /// Tells whether a hull may have a pair of `part`.
    fn overlap_test(&self, part: &Part, index: usize) -> impl Fn(&Hull) -> bool {
        let Hull { spans, disjoint_write, .. } = Hull::new(part, index, &self.scales);
        let reach = Side::BOTH.map(|side| [spans[side], self.scales[side].other_kind(spans[side])]);
        move |hull| {
            (disjoint_write.is_none() || disjoint_write != hull.disjoint_write)
                && Side::BOTH.into_iter().all(|side| hull.spans[side].meets_any(reach[side]))
        }
    }

    /// `is_wanted` must hold for every hull that has a wanted part.
    fn search(&self, is_wanted: impl Fn(&Hull) -> bool) -> impl Iterator<Item = usize> {
        let mut subtrees = vec![&self.nodes[..]];
        std::iter::from_fn(move || {
            while let Some(nodes) = subtrees.pop() {
                let (before, rest) = nodes.split_at(nodes.len() / 2);
                if let Some((root, after)) = rest.split_first()
                    && is_wanted(&root.subtree)
                {
                    subtrees.extend([after, before]);
                    if is_wanted(&root.own) {
                        return Some(root.own.least_index);
                    }
                }
            }
            None
        })
    }
}

#[derive(Clone)]
struct Node {
    own: Hull,
    subtree: Hull,
}

/// Makes a tree of `nodes`. Each subtree is halved along the side on which its ranges overlap less.
fn arrange(nodes: &mut [Node]) {
    let Some(all) = nodes.iter().map(|node| node.own).reduce(Hull::join) else { return };
    let [left, right] = Side::BOTH.map(|side| {
        let lengths: u64 = nodes.iter().map(|node| node.own.spans[side].length()).sum();
        lengths / all.spans[side].length().max(1)
    });
    let side = if right < left { Side::Right } else { Side::Left };
    let place = |node: &Node| (node.own.spans[side].middle(), node.own.least_index);
    let (before, root, after) = nodes.select_nth_unstable_by_key(nodes.len() / 2, place);
    root.subtree = all;
    arrange(before);
    arrange(after);
}

/// What is known of one or more parts together.
#[derive(Clone, Copy)]
struct Hull {
    spans: [Span; 2],
    least_index: usize,
    /// The write of them all, if none has repeats. Such parts share no pair with each other.
    disjoint_write: Option<u64>,
}

impl Hull {
    fn new(part: &Part, index: usize, scales: &[Scale; 2]) -> Self {
        let spans = Side::BOTH.map(|side| {
            let ends = part.range(side).into_iter().flatten();
            ends.map(|end| scales[side].of_end(end)).fold(Span::NONE, Span::join)
        });
        let disjoint_write = (part.records == part.edges).then_some(part.id.write);
        Self { spans, least_index: index, disjoint_write }
    }

    fn join(self, other: Self) -> Self {
        Self {
            spans: Side::BOTH.map(|side| self.spans[side].join(other.spans[side])),
            least_index: self.least_index.min(other.least_index),
            disjoint_write: self.disjoint_write.filter(|&own| other.disjoint_write == Some(own)),
        }
    }
}

/// The ranks `start..end`. An empty span lies between two ranks, and meets the spans that have both.
#[derive(Clone, Copy)]
struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// It meets nothing.
    const NONE: Self = Self { start: u32::MAX, end: 0 };

    /// The span of a name that a binary search has looked for, among ranks that start at `first`.
    fn found(first: usize, place: Result<usize, usize>) -> Self {
        let start = (first + place.unwrap_or_else(|gap| gap)) as u32;
        Self { start, end: start + u32::from(place.is_ok()) }
    }

    fn join(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    fn meets_any(self, others: [Self; 2]) -> bool {
        others.iter().any(|other| self.start < other.end && other.start < self.end)
    }

    fn length(self) -> u64 {
        self.end.saturating_sub(self.start).into()
    }

    fn middle(self) -> u32 {
        self.start.midpoint(self.end)
    }
}

/// The distinct first and last names of one side, sorted. The numbers rank before the texts.
#[derive(Clone, Default)]
struct Scale {
    numbers: Vec<i128>,
    texts: Vec<Box<str>>,
}

impl Scale {
    fn new(parts: &[Part], side: Side) -> Self {
        let mut scale = Self::default();
        for end in parts.iter().filter_map(|part| part.range(side)).flatten() {
            match end {
                Name::Text(text) => scale.texts.push(text.into()),
                number => scale.numbers.extend(number_of(number)),
            }
        }
        scale.numbers.sort_unstable();
        scale.numbers.dedup();
        scale.texts.sort_unstable();
        scale.texts.dedup();
        scale
    }

    fn of_number(&self, number: i128) -> Span {
        Span::found(0, self.numbers.binary_search(&number))
    }

    fn of_text(&self, text: &str) -> Span {
        Span::found(self.numbers.len(), self.texts.binary_search_by(|own| (**own).cmp(text)))
    }

    fn of_end(&self, end: Name) -> Span {
        match end {
            Name::Text(text) => self.of_text(text),
            number => self.of_number(number_of(number).expect("it is no text")),
        }
    }

    /// All texts for a span of numbers, and the reverse: their orders differ, so any two may overlap.
    fn other_kind(&self, span: Span) -> Span {
        let border = self.numbers.len() as u32;
        match span.length() {
            0 => Span::NONE,
            _ if span.start < border => Span { start: border, end: u32::MAX },
            _ => Span { start: 0, end: border },
        }
    }
}

#[cfg(test)]
mod tests;
