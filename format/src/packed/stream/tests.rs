use proptest::prelude::*;

use super::*;
use crate::container::{Container, Section};
use crate::packed::areas::Areas;

type Opener = fn(&mut AreaFields, u64) -> Result<Stream>;

fn written(put: fn(&mut Areas, &[u32]), numbers: &[u32]) -> Areas {
    let mut areas = Areas::default();
    put(&mut areas, numbers);
    areas
}

/// What each level reads at `indexes`.
fn read_at_all_levels(
    areas: Areas,
    open: Opener,
    count: usize,
    indexes: Range<usize>,
) -> [Option<Vec<u32>>; 4] {
    let file = Container::holding(areas.into_bytes());
    let mut areas = AreaFields::open(file.fields(Section::Notes).unwrap()).unwrap();
    let mut stream = open(&mut areas, count as u64).unwrap();
    let (indexes, mut buffer) = (indexes.start as u64..indexes.end as u64, Buffer::default());
    crate::simd::levels().map(|level| {
        stream.level = level;
        stream.read(file.body(), indexes.clone(), &mut buffer).ok().map(Vec::from)
    })
}

/// Stretches of numbers with a base and a width each, and some indexes among them.
fn numbers_and_indexes() -> impl Strategy<Value = (Vec<u32>, Range<usize>)> {
    let stretch = (any::<u32>(), 0..=32u32, 0..=32u32, 1..600usize, any::<bool>());
    (prop::collection::vec(stretch, 1..12), any::<u64>()).prop_map(|(stretches, seed)| {
        let (mut random, mut numbers) = (fastrand::Rng::with_seed(seed), Vec::new());
        for (base, base_shift, shift, length, wanders) in stretches {
            let mut base = base.unbounded_shr(base_shift);
            for _ in 0..length {
                numbers.push(base.wrapping_add(random.u32(..).unbounded_shr(shift)));
                base = if wanders { numbers[numbers.len() - 1] } else { base };
            }
        }
        let start = random.usize(..=numbers.len());
        let end = if random.bool() { numbers.len() } else { random.usize(start..=numbers.len()) };
        (numbers, start..end)
    })
}

proptest! {
    #![proptest_config(crate::seeded(150))]

    #[test]
    fn every_level_reads_what_was_written((numbers, indexes) in numbers_and_indexes()) {
        let areas = written(put_series, &numbers);
        for read in read_at_all_levels(areas, Stream::open_series, numbers.len(), indexes.clone()) {
            prop_assert_eq!(read.as_deref(), Some(&numbers[indexes.clone()]));
        }
    }

    #[test]
    fn gaps_add_up_from_the_first_group_read((numbers, indexes) in numbers_and_indexes()) {
        let from = indexes.start / GROUP * GROUP;
        let sums = numbers[from..indexes.end].iter().scan(0u32, |sum, gap| {
            *sum = sum.wrapping_add(*gap).wrapping_add(1);
            Some(*sum)
        });
        let expected = Vec::from_iter(sums.skip(indexes.start - from));
        let areas = written(put_stream, &numbers);
        for read in read_at_all_levels(areas, Stream::open_gaps, numbers.len(), indexes) {
            prop_assert_eq!(read.as_ref(), Some(&expected));
        }
    }

    #[test]
    fn every_level_reads_forged_chunks_alike(
        (numbers, indexes) in numbers_and_indexes(),
        flips in prop::collection::vec(any::<(usize, u8)>(), 1..4),
    ) {
        let mut areas = written(put_series, &numbers);
        let length = areas.data.len();
        prop_assume!(length > 0);
        flips.into_iter().for_each(|(place, bits)| areas.data[place % length] ^= bits);
        let [plain, others @ ..] =
            read_at_all_levels(areas, Stream::open_series, numbers.len(), indexes);
        prop_assert!(others.iter().all(|read| *read == plain));
    }
}

#[test]
fn zeros_take_no_chunks() {
    let areas = written(put_stream, &[0; 1000]);
    assert!(areas.data.is_empty() && areas.index.is_empty());
    let sums = read_at_all_levels(areas, Stream::open_gaps, 1000, 130..133);
    assert!(sums.iter().all(|read| read.as_deref() == Some(&[3, 4, 5])));
}
