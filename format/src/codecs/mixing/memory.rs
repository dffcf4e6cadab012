//! The lists of a segment so far, linked so that the latest rows with a column are found at once.

/// Ends each list. No column has this number.
pub const END: u32 = u32::MAX;
const MOST_SLOT_BITS: u32 = 22;

/// A *place* is an index into all the lists, one after the other. Place 0 is an empty list.
pub struct Memory {
    /// For each place, its column and what `latest` held for that column before.
    places: Vec<(u32, u32)>,
    /// For each column, its latest place. In a wide graph, columns share these slots.
    latest: Vec<u32>,
}

impl Memory {
    pub fn new(column_bits: u32) -> Self {
        Self { places: vec![(END, 0)], latest: vec![0; 1 << column_bits.min(MOST_SLOT_BITS)] }
    }

    /// Keeps `list` and returns its place; 0 if places would no longer fit 32 bits.
    #[inline(always)]
    pub fn add(&mut self, list: &[u32]) -> u32 {
        if self.places.len() + list.len() >= u32::MAX as usize {
            return 0;
        }
        let (start, mask) = (self.places.len() as u32, self.latest.len() - 1);
        let link = |(&column, place): (&u32, u32)| {
            (column, std::mem::replace(&mut self.latest[column as usize & mask], place))
        };
        self.places.extend(list.iter().zip(start..).map(link));
        self.places.push((END, 0));
        start
    }

    #[inline(always)]
    pub fn column(&self, place: u32) -> u32 {
        self.places[place as usize].0
    }

    #[inline(always)]
    pub fn latest(&self, column: u32) -> u32 {
        self.latest[column as usize & (self.latest.len() - 1)]
    }

    #[inline(always)]
    pub fn earlier(&self, place: u32) -> u32 {
        self.places[place as usize].1
    }
}
