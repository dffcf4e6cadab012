use fastrand::Rng;

use super::*;
use crate::codecs::entropy::{Anchoring, Settings, Zones, encode, has_lanes};
use crate::container::{Container, Section};
use crate::entries::{Blocks, Forest, NO_PARENT};
use crate::lists::Lists;
use crate::simd::levels;

/// Rows of all that lanes meet: short and long, with runs, repeats, shared starts and far parents.
fn mixed_forest(rows: u32, columns: u32, longest: u32) -> (Lists, Vec<u32>) {
    let (mut random, mut lists, mut parents) = (Rng::with_seed(1), Lists::new(columns), vec![]);
    let mut depths = Vec::<u8>::new();
    for row in 0..rows {
        let (earlier, before) = (random.u32(..row.max(1)), row.saturating_sub(1));
        let (mut list, parent) = match random.u8(..if row == 0 { 1 } else { 12 }) {
            0..5 => (vec![], NO_PARENT),
            5..8 => {
                (lists.row(before).iter().copied().take(random.usize(..9)).collect(), NO_PARENT)
            }
            8 | 9 => {
                let repeated = lists.row(before).to_vec();
                lists.push(&repeated);
                parents.push(before);
                depths.push(depths[before as usize]);
                continue;
            }
            kind => {
                let parent = if kind == 10 { before } else { earlier };
                let share = random.f32();
                let kept = lists.row(parent).iter().copied().filter(|_| random.f32() < share);
                (kept.collect(), if depths[parent as usize] < 5 { parent } else { NO_PARENT })
            }
        };
        let pieces = if random.u8(..40) == 0 { random.u32(..longest) } else { random.u32(..4) };
        for _ in 0..pieces {
            let start = (random.f64().powi(3) * f64::from(columns)) as u32;
            let length = [1, 1, 1, 1, 1, 2, 3, 60][random.usize(..if pieces > 3 { 8 } else { 7 })];
            list.extend(start..columns.min(start + length));
        }
        list.sort_unstable();
        list.dedup();
        lists.push(&list);
        parents.push(parent);
        depths.push(depths.get(parent as usize).map_or(0, |depth| depth + 1));
    }
    (lists, parents)
}

fn section(lists: &Lists, parents: &[u32], anchoring: Anchoring, blocks: Blocks) -> Vec<u8> {
    let zones = Zones::fit(lists.column_degrees().into_iter());
    let settings = Settings { zones, anchoring, blocks, most_codes: 16 };
    rows_section(lists, encode(Forest { lists, parents }, settings))
}

fn open(file: &Container, lists: &Lists, level: Level) -> Result<Rows> {
    let fields = file.fields(Section::Notes).unwrap();
    let mut rows = Rows::open(fields, lists.rows(), lists.columns(), lists.edges() as u64)?;
    if let CodecDecoder::Entropy(decoder) = &mut rows.decoder {
        decoder.level = level;
    }
    Ok(Rows { level, ..rows })
}

#[test]
fn queries_gathers_and_scans_give_the_rows_at_every_level() {
    let shapes = [
        (300, Anchoring::Sorted, Blocks::Usual),
        (50_000, Anchoring::Loose, Blocks::Usual),
        (50_000, Anchoring::Loose, Blocks::Short),
        (1 << 24, Anchoring::Off, Blocks::Usual),
    ];
    for (columns, anchoring, blocks) in shapes {
        let (lists, parents) = mixed_forest(4000, columns, 150);
        let file = Container::holding(section(&lists, &parents, anchoring, blocks));
        for level in levels() {
            let (rows, body) = (open(&file, &lists, level).unwrap(), file.body());
            let (mut query, mut batch) = (Query::default(), Batch::default());
            for (row, list) in (0..).zip(lists.iter()) {
                rows.read_row(body, row, &mut query).unwrap();
                assert_eq!(query.row, list);
            }

            let (asked, mut seen) = (Vec::from_iter((0..3000).map(|index| index / 2 * 2)), 0);
            let check = |place: usize, entries: &Entries, entry| {
                assert_eq!((place, entries.columns(entry)), (seen, lists.row(asked[place])));
                seen += 1;
                Ok(())
            };
            rows.gather(body, &asked, &mut Gather::default(), check).unwrap();
            assert_eq!(seen, asked.len());

            // Single batches have parents outside.
            let count = rows.batch_count();
            assert!(count > 1 || columns == 300);
            for indexes in (0..count).map(|index| index..index + 1).chain(std::iter::once(0..count))
            {
                rows.read_batches(body, indexes, &mut batch).unwrap();
                assert!(batch.rows().eq(batch.stored_rows().map(|row| (row, lists.row(row)))));
            }
            assert_eq!(batch.stored_rows(), 0..lists.rows());
        }
    }
}

/// What was read, apart from where its values lie.
fn told(entries: &Entries) -> Vec<impl PartialEq + std::fmt::Debug + use<>> {
    let told = entries.entries.iter().map(|entry| {
        let values = entries.values[entry.start..][..entry.value_count() as usize].to_vec();
        (entry.rows.clone(), entry.parent, entry.keeps, entry.positions, values)
    });
    told.collect()
}

#[test]
fn lanes_and_plain_code_agree_on_forged_blocks() {
    const VALUES: u64 = 1 << 24;
    let (lists, parents) = mixed_forest(500, 2000, 20);
    let (section, mut random) =
        (section(&lists, &parents, Anchoring::Loose, Blocks::Usual), Rng::with_seed(2));
    let mut outcomes = [0; 2];
    // Only lanes leave padding.
    let (file, mut batch) = (Container::holding(section.clone()), Batch::default());
    open(&file, &lists, Level::new()).unwrap().read_batches(file.body(), 0..1, &mut batch).unwrap();
    assert_eq!(batch.entries.values.len() > 2 * lists.edges(), has_lanes(Level::new()));
    for level in levels()[2..].iter().copied().cycle().take(1200) {
        let mut forged = section.clone();
        forged[random.usize(..section.len())] ^= 1 << random.u8(..8);
        let (file, mut blocks) = (Container::holding(forged), Vec::new());
        let (Ok(rows), body) = (open(&file, &lists, level), file.body()) else { continue };
        if rows.index.blocks(body, 0..rows.block_count(), &mut blocks).is_err() {
            continue;
        }
        let [mut plain, mut lanes] = [(); 2].map(|()| Entries::default());
        let mut limits = rows.limits(&plain, VALUES);
        let by_plain = blocks
            .iter()
            .try_for_each(|block| rows.read_block(body, block, &mut limits, &mut plain));
        let by_lanes =
            rows.read_blocks(body, &blocks, VALUES, &mut Lockstep::default(), &mut lanes);
        assert_eq!(by_plain.is_ok(), by_lanes.is_ok(), "{by_plain:?} against {by_lanes:?}");
        if by_plain.is_ok() {
            assert_eq!(told(&plain), told(&lanes));
            outcomes[0] += 1;
        } else {
            outcomes[1] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}

#[test]
fn the_index_finds_the_same_blocks_before_and_after_it_is_decoded() {
    let (lists, parents) = mixed_forest(1000, 300, 20);
    let file = Container::holding(section(&lists, &parents, Anchoring::Off, Blocks::Usual));
    let (used, mut blocks) = (open(&file, &lists, Level::new()).unwrap(), Vec::new());
    used.index.blocks(file.body(), 0..used.block_count(), &mut blocks).unwrap();
    for block in blocks {
        let fresh = open(&file, &lists, Level::new()).unwrap();
        for (rows, row) in
            block.rows.clone().map(|row| (&used, row)).chain([(&fresh, block.rows.start)])
        {
            assert_eq!(
                rows.index.block_of(file.body(), row).unwrap(),
                RowBlock { until: row + 1, ..block.clone() }
            );
        }
    }
}
