//! A model's bytes. They are plain gamma codes, since the first look-up has to read them all.

use super::context::FACTS;
use super::trees::{FACT_BITS, MOST_DEPTH, Node, Trees};
use super::weights::{MOST_RARITY, Weights};
use crate::bits::{BitReader, BitWriter};
use crate::codes::Code;
use crate::error::ensure;
use crate::{Error, Result};

/// A model's leaves and their symbols together. There are fewer forks than leaves.
const MOST_ITEMS: usize = (1 << 16) - 1;
const BROKEN: &str = "the model of the names is broken";

/// The trees' labels are indexes into `leaves`.
pub fn model_bytes(trees: &Trees, leaves: &[Weights]) -> Vec<u8> {
    let mut bits = BitWriter::default();
    trees.roots.iter().for_each(|&root| put_node(&mut bits, trees, leaves, root));
    bits.finish()
}

fn put_node(bits: &mut BitWriter, trees: &Trees, leaves: &[Weights], node: Node) {
    bits.write(node.as_fork().is_some().into(), 1);
    let Some((fork, fact)) = node.as_fork() else {
        return put_weights(bits, &leaves[node.label()]);
    };
    // Only the child for all other values can stand twice.
    let children = &trees.forks[fork];
    let repeated = (1..256).find(|&value| children[..value].contains(&children[value]));
    let others = children[repeated.unwrap_or(0)];
    let own = || (0..).zip(children).filter(|&(_, &child)| child != others);
    bits.write(fact.into(), FACT_BITS);
    put_node(bits, trees, leaves, others);
    Code::Gamma.write(bits, own().count() as u64 - 1);
    let mut next = 0;
    for (value, &child) in own() {
        Code::Gamma.write(bits, value - next);
        put_node(bits, trees, leaves, child);
        next = value + 1;
    }
}

pub fn put_weights(bits: &mut BitWriter, weights: &Weights) {
    Code::Gamma.write(bits, weights.0.len() as u64);
    let (mut next, mut last_rarity) = (0, 0);
    for &(symbol, rarity) in &weights.0 {
        let change = i64::from(rarity) - i64::from(last_rarity);
        Code::Gamma.write(bits, u64::from(symbol) - next);
        Code::Gamma.write(bits, (change << 1 ^ change >> 63) as u64);
        (next, last_rarity) = (u64::from(symbol) + 1, rarity);
    }
}

/// Reads the trees. `label` is given the weights of each leaf, and says what to call it.
pub fn read_model(bytes: &[u8], label: impl FnMut(&Weights) -> usize) -> Result<Trees> {
    let (trees, weights) = Default::default();
    let mut reader =
        ModelReader { bits: BitReader::new(bytes, 0), trees, weights, items: 0, label };
    for role in 0..reader.trees.roots.len() {
        reader.trees.roots[role] = reader.node(0)?;
    }
    ensure(reader.bits.position() <= 8 * bytes.len() as u64, BROKEN)?;
    Ok(reader.trees)
}

struct ModelReader<'a, F> {
    bits: BitReader<'a>,
    trees: Trees,
    /// Room for the leaf that is being read.
    weights: Weights,
    items: usize,
    label: F,
}

impl<F: FnMut(&Weights) -> usize> ModelReader<'_, F> {
    fn node(&mut self, depth: usize) -> Result<Node> {
        if self.bits.read(1) == 0 {
            return self.leaf();
        }
        let fact = self.bits.read(FACT_BITS) as u8;
        ensure(depth < MOST_DEPTH && fact < FACTS, BROKEN)?;
        let others = self.node(depth + 1)?;
        let fork = self.trees.forks.len();
        self.trees.forks.push([others; 256]);
        let mut next = 0;
        for _ in 0..=gamma(&mut self.bits)? {
            let value = byte(next + gamma(&mut self.bits)?)?;
            self.trees.forks[fork][usize::from(value)] = self.node(depth + 1)?;
            next = u32::from(value) + 1;
        }
        Ok(Node::fork(fork, fact))
    }

    fn leaf(&mut self) -> Result<Node> {
        let (mut bits, mut next, mut rarity) = (self.bits, 0, 0u32);
        let symbols = gamma(&mut bits)? as usize;
        self.items += 1 + symbols;
        ensure(self.items <= MOST_ITEMS, BROKEN)?;
        self.weights.0.resize(symbols, (0, 0));
        for weight in &mut self.weights.0 {
            let mut window = bits.peek();
            let mut gamma = || take_gamma(&mut window, &mut bits);
            let (symbol, change) = (byte(next + gamma()?)?, gamma()?);
            rarity = rarity.wrapping_add(change >> 1 ^ (change & 1).wrapping_neg());
            ensure(rarity <= MOST_RARITY.into(), BROKEN)?;
            (*weight, next) = ((symbol, rarity as u8), u32::from(symbol) + 1);
        }
        self.bits = bits;
        Ok(Node::leaf((self.label)(&self.weights)))
    }
}

fn gamma(bits: &mut BitReader) -> Result<u32> {
    take_gamma(&mut bits.peek(), bits)
}

/// Takes a number off the front of a `window` onto `bits`. No number of a model is above 256, so
/// one window holds several, and the zeros past the model's end are an error.
#[inline(always)]
fn take_gamma(window: &mut u64, bits: &mut BitReader) -> Result<u32> {
    let length = 2 * window.leading_zeros() + 1;
    ensure(length <= 17, BROKEN)?;
    let word = *window >> (u64::BITS - length);
    *window <<= length;
    bits.skip(length);
    Ok(word as u32 - 1)
}

#[inline(always)]
fn byte(number: u32) -> Result<u8> {
    u8::try_from(number).map_err(|_| Error::Damaged(BROKEN))
}
