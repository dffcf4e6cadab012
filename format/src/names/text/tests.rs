use std::collections::BTreeSet;

use proptest::prelude::*;

use super::symbols::{COPY, END, ROLES, WORD};
use super::trees::{Node, Trees};
use super::weights::Weights;
use super::*;
use crate::container::{Container, Section, put_blob};

/// A small generator, so that each list below is the same on every run.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1);
        (((self.0 >> 32) * bound as u64) >> 32) as usize
    }

    fn text(&mut self, alphabet: &str, length: usize) -> String {
        (0..length).map(|_| char::from(alphabet.as_bytes()[self.below(alphabet.len())])).collect()
    }

    fn names(count: usize, mut name: impl FnMut(&mut Self) -> String) -> TextNames {
        let mut random = Self(1);
        sorted((0..count).map(|_| name(&mut random)))
    }
}

const HEX: &str = "0123456789abcdef";

fn sorted(names: impl IntoIterator<Item = String>) -> TextNames {
    BTreeSet::from_iter(names).iter().map(String::as_str).collect()
}

fn modelled(names: &TextNames) -> Vec<u8> {
    write::fields(Edits { names, kept: &shared_prefixes(names) })
}

fn deflated(names: &TextNames) -> Vec<u8> {
    deflated::fields_within(Edits { names, kept: &shared_prefixes(names) }, usize::MAX).unwrap()
}

fn open(kind: u8, fields: Vec<u8>, count: u32) -> Result<(Container, Texts)> {
    let file = Container::holding(fields);
    let texts = Texts::open(kind, file.fields(Section::Notes).unwrap(), count)?;
    Ok((file, texts))
}

/// Checks the whole list and look-ups in it, and returns the size of `fields`.
fn check(kind: u8, fields: Vec<u8>, names: &TextNames) -> usize {
    let bytes = fields.len();
    let (file, texts) = open(kind, fields, names.count()).unwrap();
    assert!(texts.all(file.body()).unwrap() == *names);
    for (vertex, name) in (0..).zip(names.iter()) {
        assert!(texts.get(file.body(), vertex).unwrap() == name);
        let shorter = &name[..name.floor_char_boundary(name.len().saturating_sub(1))];
        for near in [name, shorter, &format!("{name}\0")] {
            assert_eq!(texts.find(file.body(), near).unwrap(), names.search(near).ok());
        }
    }
    bytes
}

fn bits_a_name(names: &TextNames) -> f64 {
    8.0 * check(MODELLED_TEXT, modelled(names), names) as f64 / f64::from(names.count())
}

/// Names that take words, copies, replays and several blocks.
fn paths(count: usize) -> TextNames {
    let mut random = Random(2);
    let words: Vec<_> = (0..count / 8).map(|_| random.text("abcdefghijklmnop", 7)).collect();
    let folders = Random::names(count / 3, |random| {
        let [top, inner] = [(); 2].map(|()| &words[random.below(words.len())]);
        format!("{top}/{}/é/{inner}", random.text(HEX, 2))
    });
    let files = ["-2024-01-01.c", "-2024-01-01.h", "/Makefile"];
    sorted(folders.iter().flat_map(|folder| files.map(|file| format!("{folder}{file}"))))
}

fn any_name() -> impl Strategy<Value = String> {
    const PIECES: [&str; 10] = ["\0", "a", "7", "Tea", "kettle", "é", "🍵", "\u{10FFFF}", "/", "_"];
    let repeats = prop_oneof![30 => Just(1), 1 => 2..300usize];
    let piece = (prop::sample::select(&PIECES), repeats).prop_map(|(piece, n)| piece.repeat(n));
    prop::collection::vec(piece, 0..7).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(crate::seeded(60))]

    #[test]
    fn both_kinds_give_any_names_back_and_the_smaller_is_written(
        names in prop_oneof![0..4usize, 0..600usize].prop_flat_map(|n| prop::collection::vec(any_name(), n))
    ) {
        let (names, mut section) = (sorted(names), Vec::new());
        let sizes = [check(MODELLED_TEXT, modelled(&names), &names), check(DEFLATED_TEXT, deflated(&names), &names)];
        put_texts(&mut section, &names);
        prop_assert_eq!(check(section[0], section[1..].to_vec(), &names), sizes[0].min(sizes[1]));
    }
}

#[test]
fn random_ids_cost_little_more_than_they_hold() {
    const COUNT: usize = 20_000;
    const BASE64: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (alphabet, length) in [(HEX, 32), ("ACGT", 16), (BASE64, 11), ("0123456789", 7)] {
        let names =
            Random::names(COUNT, |random| format!("id:{}-1", random.text(alphabet, length)));
        let held =
            length as f64 * (alphabet.len() as f64).log2() - (COUNT as f64 / 1f64.exp()).log2();
        let bits = bits_a_name(&names);
        assert!(bits < 1.02 * held + 1.0, "{alphabet}: {bits} bits for {held}");
    }
}

#[test]
fn numbered_names_are_almost_free() {
    let count = 70_000;
    assert!(bits_a_name(&sorted((1..count).map(|number| format!("item_{number}")))) < 0.1);
}

#[test]
fn names_of_words_are_smaller_than_deflated() {
    let names = paths(20_000);
    assert!(check(MODELLED_TEXT, modelled(&names), &names) < deflated(&names).len() * 4 / 5);
}

#[test]
fn names_that_repeat_from_afar_are_deflated() {
    let ids = Random::names(400, |random| random.text(HEX, 32));
    let names = (10..40).flat_map(|host| ids.iter().map(move |id| format!("{host}/{id}")));
    let mut section = Vec::new();
    put_texts(&mut section, &sorted(names));
    assert_eq!(section[0], DEFLATED_TEXT);
}

#[test]
fn very_long_names_come_back() {
    let noise = Random(1).text(HEX, 3 * MOST_ANCHORS / 2);
    let names = sorted(["".into(), "\0".repeat(1 << 24), noise.repeat(2), noise + "g"]);
    check(MODELLED_TEXT, modelled(&names), &names);
}

#[test]
fn a_search_decodes_one_block() {
    let names = paths(5000);
    let (file, texts) = open(MODELLED_TEXT, modelled(&names), names.count()).unwrap();
    assert_eq!(texts.find(file.body(), names.get(2000)).unwrap(), Some(2000));
    let is_decoded = |&block: &usize| texts.blocks.get(block, || Err(Error::NotBigc)).is_ok();
    assert!(texts.block_count() >= 4);
    assert_eq!((0..texts.block_count() as usize).filter(is_decoded).count(), 1);
}

#[test]
fn a_changed_section_gives_an_error_or_names_that_look_ups_agree_with() {
    let (names, mut random) = (paths(600), Random(3));
    let (fields, mut errors) = (modelled(&names), 0);
    for _ in 0..3000 {
        let mut fields = fields.clone();
        let at = random.below(fields.len());
        fields[at] ^= 1 << random.below(8);
        let Ok((file, texts)) = open(MODELLED_TEXT, fields, names.count()) else { continue };
        let vertex = random.below(names.count() as usize) as u32;
        let found = texts.get(file.body(), vertex).and_then(|name| texts.find(file.body(), name));
        match texts.all(file.body()) {
            Ok(all) => assert_eq!((all.count(), found.unwrap()), (names.count(), Some(vertex))),
            Err(_) => errors += 1,
        }
    }
    assert!(errors > 1500, "{errors} errors");
}

/// A leaf with one symbol takes no bits, so these streams never run out.
#[test]
fn a_name_that_never_ends_is_an_error() {
    let forged = |step: u8| {
        let leaves = [0, b'a', step].map(|symbol| Weights(vec![(symbol, 0)]));
        let roots: [_; ROLES] = [0, 1, 2, 0, 0, 0, 0].map(Node::leaf);
        let mut fields = Vec::new();
        put_blob(&mut fields, &storage::model_bytes(&Trees { roots, forks: Vec::new() }, &leaves));
        put_blob(&mut fields, &lexicon::lexicon_bytes(&[b"aa"]));
        put_blocks(&mut fields, [1].into_iter(), vec![vec![1]]);
        let (file, texts) = open(MODELLED_TEXT, fields, 1).unwrap();
        texts.all(file.body()).ok()
    };
    assert_eq!(forged(END), Some(sorted(["a".into()])));
    assert_eq!([b'a', WORD, COPY].map(forged), [None, None, None]);
}
