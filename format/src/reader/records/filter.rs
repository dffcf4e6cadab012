//! Drops the records that a caller's test does not pass, while they are in the cache.

use super::Records;
use crate::Result;

/// Says of each record whether it stays.
pub type RecordTest = Box<dyn Fn(&Records) -> Vec<bool> + Send + Sync>;

impl Records<'_> {
    /// Makes every later read keep only the records that pass `test`. Their rows all stay.
    #[doc(hidden)]
    pub fn set_filter(&mut self, test: RecordTest) {
        self.filter = Some(test);
    }

    pub(super) fn apply_filter(&mut self) -> Result<()> {
        let mask = self.filter.as_ref().map(|test| test(self));
        let Some(mask) = mask.filter(|mask| mask.contains(&false)) else { return Ok(()) };
        let (mut start, mut kept) = (0, 0);
        for end in &mut self.found.starts[1..] {
            kept += mask[start..*end].iter().filter(|&&passes| passes).count();
            start = std::mem::replace(end, kept);
        }
        retain(&mut self.found.neighbors, &mask);
        self.found.codes.iter_mut().for_each(|codes| retain(codes, &mask));
        self.columns.iter_mut().try_for_each(|column| column.fill(&self.found))
    }
}

/// Without a branch, which a filter that passes half would mispredict.
fn retain<T: Copy>(items: &mut Vec<T>, mask: &[bool]) {
    let mut kept = 0;
    for (index, &passes) in mask.iter().enumerate().take(items.len()) {
        items[kept] = items[index];
        kept += usize::from(passes);
    }
    items.truncate(kept);
}
