//! The lists of a segment so far, linked so that the latest rows with a column are found at once.

/// Ends each list. No column has this number.
pub const END: u32 = u32::MAX;
const MOST_SLOT_BITS: u32 = 22;

/// A *place* is an index into all the lists, one after the other. Place 0 is an empty list.
pub struct Memory {
    columns: Vec<u32>,
    /// For each place, what `latest` held for its column before.
    earlier: Vec<u32>,
    /// For each column, its latest place. In a wide graph, columns share these slots.
    latest: Vec<u32>,
}

impl Memory {
    pub fn new(column_bits: u32) -> Self {
        Self {
            columns: vec![END],
            earlier: vec![0],
            latest: vec![0; 1 << column_bits.min(MOST_SLOT_BITS)],
        }
    }

    /// Keeps `list` and returns its place; 0 if places would no longer fit 32 bits.
    #[inline(always)]
    pub fn add(&mut self, list: &[u32]) -> u32 {
        if self.columns.len() + list.len() >= u32::MAX as usize {
            return 0;
        }
        let (start, mask) = (self.columns.len() as u32, self.latest.len() - 1);
        let replace = |(&column, place): (&u32, u32)| {
            std::mem::replace(&mut self.latest[column as usize & mask], place)
        };
        self.earlier.extend(list.iter().zip(start..).map(replace));
        self.earlier.push(0);
        self.columns.extend_from_slice(list);
        self.columns.push(END);
        start
    }

    #[inline(always)]
    pub fn column(&self, place: u32) -> u32 {
        self.columns[place as usize]
    }

    #[inline(always)]
    pub fn latest(&self, column: u32) -> u32 {
        self.latest[column as usize & (self.latest.len() - 1)]
    }

    #[inline(always)]
    pub fn earlier(&self, place: u32) -> u32 {
        self.earlier[place as usize]
    }
}
