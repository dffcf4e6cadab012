//! The adjacency matrix as a picture, before and after reordering.

use super::markup::joined;
use crate::cli::compare::density::{Density, Matrices};

const SHADES: u32 = 12;

impl Matrices {
    pub(super) fn as_html(&self) -> String {
        let counts = self.before.counts.iter().chain(&self.after.counts);
        let fullest = counts.copied().max().unwrap_or(1);
        let figures =
            [(&self.before, "In the order of the names"), (&self.after, "After RecBis-b")];
        let figures = joined(figures, |(density, caption)| {
            let picture = density.as_svg(fullest, caption);
            format!("<figure>{picture}<figcaption>{caption}</figcaption></figure>\n")
        });
        format!(
            "<p>Left vertices run down and right vertices across. A stronger colour means more \
             edges, on one logarithmic scale.</p>\n<div class=\"matrices\">\n{figures}</div>\n"
        )
    }
}

impl Density {
    /// One path for each shade, made of horizontal runs of cells.
    fn as_svg(&self, fullest: u64, label: &str) -> String {
        let shade = |&count: &u64| {
            (f64::from(SHADES) * ((count as f64).ln_1p() / (fullest as f64).ln_1p())).ceil()
                as usize
        };
        let mut paths = vec![String::new(); SHADES as usize + 1];
        for (y, line) in self.counts.chunks(self.width).enumerate() {
            let mut x = 0;
            for run in line.chunk_by(|a, b| shade(a) == shade(b)) {
                paths[shade(&run[0])] += &format!("M{x} {y}.5h{}", run.len());
                x += run.len();
            }
        }
        let paths = joined((0..).zip(paths).skip(1), |(shade, runs)| {
            let opacity = f64::from(shade) / f64::from(SHADES);
            format!(r#"<path opacity="{opacity:.2}" d="{runs}"/>"#)
        });
        let (width, height) = (self.width, self.counts.len() / self.width);
        format!(
            r#"<svg viewBox="0 0 {width} {height}" preserveAspectRatio="none" role="img" aria-label="{label}">{paths}</svg>"#
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Graph;

    #[test]
    fn a_small_graph_has_a_cell_for_each_pair() {
        let density = Density::of(&Graph::from_csr(3, &[0, 2, 3], &[0, 1, 2]).unwrap());
        assert_eq!(density.counts, [1, 1, 0, 0, 0, 1]);
        assert!(density.as_svg(1, "").contains(r#"<path opacity="1.00" d="M0 0.5h2M2 1.5h1"/>"#));
    }
}
