//! Each technique on and off, with all else fixed. All sizes are of relabelled files.

use anyhow::Result;
use bigc_format::raw::Code;

use super::orderings::{Orderings, Recipe};
use super::row::{Contract, Row};
use super::zuckerli::{self, Encoder, Mode};
use crate::compress::options::{References, Similarity};
use crate::{Codec, Index, Options, Order, Side};

const SWAP_FLIP: &str = "swapping and flipping";

/// One technique's settings under one coder. The others are judged against the first.
pub struct Experiment {
    pub technique: &'static str,
    pub coder: &'static str,
    /// The side whose vertices are the rows.
    pub side: Side,
    /// Each setting with its file's bytes.
    pub sizes: Vec<(String, u64)>,
}

impl Experiment {
    /// By how many percent `bytes` is below the first setting.
    pub fn gain(&self, bytes: u64) -> f64 {
        100.0 * (1.0 - bytes as f64 / self.sizes[0].1 as f64)
    }
}

/// The paper's first table. `rows` already has the sizes with swapping and flipping.
pub fn under_zuckerli(
    encoder: &Encoder,
    orderings: &Orderings,
    rows: &[Row],
) -> Result<Vec<Experiment>> {
    let is_papers = |row: &&Row| {
        row.contract == Contract::Relabel
            && row.order == Some(zuckerli::RECBIS_B)
            && !row.is_queryable
    };
    let experiment = |(side, on)| {
        let recipe = Recipe { swap_flip: false, ..Recipe::new(Order::RecBisB, side) };
        let off =
            encoder.encode(&encoder.prepare(&orderings.reordered(recipe))?, Mode::Sequential)?;
        let sizes = vec![("off".into(), off), ("on".into(), on)];
        Ok(Experiment { technique: SWAP_FLIP, coder: zuckerli::METHOD, side, sizes })
    };
    let measured = rows.iter().filter(is_papers).filter_map(|row| Some((row.side?, row.bytes)));
    measured.map(experiment).collect()
}

/// The experiments with bigc's codecs, on the side that is smaller in the paper's setting.
pub fn under_bigc(orderings: &Orderings) -> Vec<Experiment> {
    let mut lab = Lab { orderings, measured: Vec::new() };
    let [left, right] = Side::BOTH.map(Setting::papers);
    let base = if lab.bytes(left) <= lab.bytes(right) { left } else { right };
    let entropy = Setting { codec: Codec::Entropy, ..base };
    let ordered = |order| Recipe { order, ..base.recipe };
    let with = |recipe| Setting { recipe, ..base };

    let swap_flip = [("off", false), ("on", true)]
        .map(|(name, swap_flip)| (name, with(Recipe { swap_flip, ..ordered(Order::RecBisB) })));
    let row_orders =
        [("input", Order::Natural), ("shingle", Order::Shingle), ("SimRef", Order::Dual)]
            .map(|(name, order)| (name, with(ordered(order))));
    let similarities = [
        ("Jaccard", Similarity::Jaccard),
        ("Adamic-Adar", Similarity::AdamicAdar),
        ("resource allocation", Similarity::ResourceAllocation),
    ]
    .map(|(name, similarity)| (name, with(Recipe { similarity, ..base.recipe })));
    let codes = Code::ALL.map(|code| (code_name(code), Setting { code: Some(code), ..base }));

    vec![
        lab.run(SWAP_FLIP, swap_flip),
        lab.run("row order", row_orders),
        lab.run("similarity", similarities),
        lab.run("references", base.under_each_reach()),
        lab.run("references", entropy.under_each_reach()),
        lab.run("tree reordering, window", base.laid_out(References::Window)),
        lab.run("tree reordering, window", entropy.laid_out(References::Window)),
        lab.run("tree reordering, anywhere", base.laid_out(References::Anywhere)),
        lab.run("tree reordering, anywhere", entropy.laid_out(References::Anywhere)),
        lab.run("integer code", [("best for each stream".into(), base)].into_iter().chain(codes)),
    ]
}

fn code_name(code: Code) -> String {
    format!("{code:?}").to_lowercase().replace(['(', ')'], "")
}

#[derive(Clone, Copy, PartialEq)]
struct Setting {
    recipe: Recipe,
    codec: Codec,
    references: References,
    tree_layout: bool,
    code: Option<Code>,
}

impl Setting {
    /// Dual, universal codes and backward references in a window.
    fn papers(side: Side) -> Self {
        Self {
            recipe: Recipe::new(Order::Dual, side),
            codec: Codec::Zeta,
            references: References::Window,
            tree_layout: false,
            code: None,
        }
    }

    fn under_each_reach(self) -> [(&'static str, Self); 4] {
        [
            ("window", References::Window),
            ("none", References::None),
            ("forward", References::Forward),
            ("anywhere", References::Anywhere),
        ]
        .map(|(name, references)| (name, Self { references, ..self }))
    }

    fn laid_out(self, references: References) -> [(&'static str, Self); 2] {
        [("off", false), ("on", true)]
            .map(|(name, tree_layout)| (name, Self { references, tree_layout, ..self }))
    }

    /// For a graph that is already in the recipe's order, with its rows on the left.
    fn options(self) -> Options {
        let mut options = Options::default();
        (options.order, options.index, options.codec, options.relabel) =
            (Order::Input, Index::Left, self.codec, true);
        options.techniques.references = Some(self.references);
        options.techniques.tree_layout = self.tree_layout;
        options.techniques.code = self.code;
        options
    }
}

/// Compresses under each setting once.
struct Lab<'a> {
    orderings: &'a Orderings<'a>,
    measured: Vec<(Setting, u64)>,
}

impl Lab<'_> {
    fn run(
        &mut self,
        technique: &'static str,
        settings: impl IntoIterator<Item = (impl Into<String>, Setting)>,
    ) -> Experiment {
        (self.orderings.phase)(technique);
        let settings = Vec::from_iter(settings);
        let Setting { recipe: Recipe { side, .. }, codec, .. } = settings[0].1;
        let coder = if codec == Codec::Zeta { "zeta" } else { "entropy" };
        let sizes = settings.into_iter().map(|(name, setting)| (name.into(), self.bytes(setting)));
        Experiment { technique, coder, side, sizes: sizes.collect() }
    }

    fn bytes(&mut self, setting: Setting) -> u64 {
        if let Some(&(_, bytes)) = self.measured.iter().find(|(known, _)| *known == setting) {
            return bytes;
        }
        let graph = self.orderings.reordered(setting.recipe);
        let bytes = crate::compress(&graph, &setting.options()).bytes.len() as u64;
        self.measured.push((setting, bytes));
        bytes
    }
}
