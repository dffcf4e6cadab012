//! A damaged file gives an error or the right answer. A forged one, whose checksums were
//! recomputed, may also be another graph. Neither panics, hangs or takes undue memory.

mod common;
mod damaged;
#[path = "damaged/datasets.rs"]
mod datasets;
#[path = "damaged/extras.rs"]
mod extras;
mod generated;
mod oracle;
mod recorded;

use std::collections::HashSet;

use bigc::{
    Combine, Dataset, FileError, Graph, Index, Matrix, Neighbors, Options, Order, ReadOptions,
    Reader, Side,
};
use bigc_format::raw::entropy::Anchoring;
use bigc_format::raw::{Lists, MOST_DEPTH, NO_PARENT, StoredSide, put_varint};
use common::{Sandbox, on_threads};
use damaged::parts::{self, COUNTS, PAGE_BYTES, Parts, cuts_and_flips, flipped, forgeries, sealed};
use damaged::specimens::{self, Codec, Specimen, file_of};
use damaged::{Verdict, tables};
use fastrand::Rng;
use generated::{Naming, Recipe, Structure};
use oracle::{Answer, Question};

/// For each question, whether the file answered it. A wrong answer panics.
fn answered(file: Vec<u8>, quiz: &[(Question, Answer)]) -> Vec<bool> {
    let Ok(reader) = Reader::from_bytes(file) else { return vec![false; quiz.len()] };
    assert!(reader.verify().is_err() && reader.verify_checksums().is_err());
    let mut buffer = Neighbors::default();
    let is_answered = |(question, right): &(Question, Answer)| {
        let answer = question.ask(&reader, &mut buffer);
        answer
            .inspect(|answer| assert!(answer == right, "{question:?} is answered wrongly"))
            .is_ok()
    };
    quiz.iter().map(is_answered).collect()
}

fn examine_all(files: impl IntoIterator<Item = Vec<u8>> + Send) -> Vec<Verdict> {
    let examine = |file: Vec<u8>| {
        let verdict = std::panic::catch_unwind(|| damaged::examine(&file));
        verdict.unwrap_or_else(|_| panic!("the file was {file:?}"))
    };
    on_threads(1, || files.into_iter().map(examine).collect())
}

fn edited(file: &[u8], edit: impl FnOnce(&mut Parts)) -> Vec<u8> {
    let mut parts = Parts::of(file).unwrap();
    edit(&mut parts);
    parts.file()
}

#[test]
fn every_cut_and_flip_gives_an_error_or_the_right_answer() {
    for Specimen { file, model } in specimens::all().into_iter().chain(specimens::texts()) {
        model.check(&Reader::from_bytes(file.clone()).unwrap(), u32::MAX);
        let quiz = model.quiz(u32::MAX);
        for damaged in cuts_and_flips(&file).chain([[&file[..], &[0]].concat()]) {
            answered(damaged, &quiz);
        }
    }
}

/// Flips every bit, and cuts every section at every length.
fn forge_everywhere(file: Vec<u8>) {
    assert_eq!(edited(&file, |_| {}), file);
    let verdicts = examine_all(forgeries(&file));
    for verdict in [Verdict::Unopened, Verdict::Damaged, Verdict::Valid] {
        assert!(verdicts.contains(&verdict), "no forgery was {verdict:?}");
    }
}

#[test]
fn forged_zeta_files_do_no_harm() {
    forge_everywhere(specimens::zeta().file);
}

#[test]
fn forged_entropy_files_do_no_harm() {
    forge_everywhere(specimens::entropy().file);
    forge_everywhere(specimens::relabelled().file);
}

#[test]
fn forged_mixing_files_do_no_harm() {
    forge_everywhere(specimens::mixing().file);
}

#[test]
fn forged_shifts_and_digit_orders_do_no_harm() {
    forge_everywhere(specimens::shifted().file);
}

#[test]
fn forged_values_do_no_harm() {
    assert_eq!(examine_all(tables::all()), [Verdict::Valid; 6]);
    tables::all().into_iter().for_each(forge_everywhere);
}

#[test]
fn forged_files_with_enough_blocks_for_lockstep_do_no_harm() {
    let recipe =
        Recipe { structure: Structure::Uniform, size: [150, 300, 6], naming: None, seed: 1 };
    let mut options = Options::default();
    (options.tune, options.index) = (bigc::Tune::Queries, Index::Left);
    options.techniques.keeps_codec = true;
    let file = bigc::compress(&recipe.make().0, &options).bytes;
    assert!(Reader::from_bytes(file.clone()).unwrap().info().unwrap().stores[0].blocks > 32);
    let flips = (0..8 * file.len()).step_by(13).map(|bit| sealed(flipped(&file, bit)));
    let verdicts = examine_all(flips.collect::<Vec<_>>());
    assert!(verdicts.contains(&Verdict::Damaged) && verdicts.contains(&Verdict::Valid));
}

#[test]
fn forged_packed_files_do_no_harm() {
    forge_everywhere(specimens::packed().file);
    forge_everywhere(specimens::striped().file);
}

#[test]
fn forged_packed_files_of_many_chunks_do_no_harm() {
    let recipe =
        Recipe { structure: Structure::Uniform, size: [300, 300, 4], naming: None, seed: 1 };
    for index in [Index::Left, Index::Striped] {
        let mut options = Options::default();
        (options.tune, options.index) = (bigc::Tune::Queries, index);
        let file = bigc::compress(&recipe.make().0, &options).bytes;
        // The heads and the indexes come first.
        let bits = (0..8 * file.len()).filter(|bit| bit % if *bit < 3000 { 3 } else { 41 } == 0);
        let verdicts = examine_all(Vec::from_iter(bits.map(|bit| sealed(flipped(&file, bit)))));
        assert!(verdicts.contains(&Verdict::Damaged) && verdicts.contains(&Verdict::Valid));
    }
}

/// Reads some rows, then all, and multiplies.
fn use_as_matrix(file: Vec<u8>) -> bigc::Result<()> {
    let dataset = Dataset::from_bytes(file, "forged")?;
    let matrix = Matrix::new(&dataset, &[0], Combine::Sum)?;
    let [rows, columns] = [dataset.vertex_count(Side::Left)?, dataset.vertex_count(Side::Right)?];
    for lines in [Some(&[127, 128, 129, 5, 139, 5][..]), None] {
        let found = matrix.select::<i32>(Side::Left, lines, None)?;
        let [mut indices, mut data] = [(); 2].map(|()| vec![0; found.entry_count()]);
        found.write(&mut indices, &mut data)?;
        assert!(indices.iter().all(|&index| (index as u64) < columns));
    }
    dataset.degrees(Side::Left)?;
    matrix.multiply(Side::Left, &vec![1.0; columns as usize], &mut vec![0.0; rows as usize])
}

#[test]
fn forged_packed_matrices_do_no_harm() {
    // A reader keeps the decoded degrees and first columns only where rows are long.
    for most_degree in [4, 40] {
        let (mut random, mut text) = (Rng::with_seed(1), String::new());
        for row in 0..140 {
            for at in 0..random.u32(1..most_degree) {
                text += &format!("{row}\t{}\t{}\n", 90 * at + random.u32(..90), random.u8(1..9));
            }
        }
        let (mut reading, mut options) = (ReadOptions::default(), Options::default());
        reading.values = Some(Vec::new());
        (options.tune, options.index) = (bigc::Tune::Queries, Index::Left);
        let (graph, _) = Graph::read_from(text.as_bytes(), "counts.tsv", &reading).unwrap();
        let file = bigc::compress(&graph, &options).bytes;
        use_as_matrix(file.clone()).unwrap();
        let bits = (0..8 * file.len()).step_by(most_degree as usize / 8 * 2 + 1);
        let refused = bits.filter(|&bit| use_as_matrix(sealed(flipped(&file, bit))).is_err());
        assert!(refused.count() > 0);
    }
}

#[test]
fn forged_text_names_do_no_harm() {
    specimens::texts().into_iter().for_each(|specimen| forge_everywhere(specimen.file));
}

#[test]
fn a_huge_number_anywhere_does_no_harm() {
    let varint = |bits: usize| [vec![0xff; bits / 7], vec![(1 << (bits % 7)) - 1]].concat();
    let numbers = [varint(20), varint(32), varint(64)];
    let mut files = Vec::new();
    let specimens = specimens::all().into_iter().chain(specimens::texts());
    for file in specimens.map(|specimen| specimen.file).chain(tables::all()) {
        for (index, (_, content)) in Parts::of(&file).unwrap().sections.iter().enumerate() {
            for at in 0..content.len() {
                files.extend(numbers.clone().map(|number| {
                    edited(&file, |parts| drop(parts.sections[index].1.splice(at..=at, number)))
                }));
            }
        }
    }
    assert!(examine_all(files).contains(&Verdict::Damaged));
}

#[test]
fn counts_and_lengths_that_the_file_cannot_hold_are_refused() {
    for Specimen { file, .. } in specimens::all() {
        let sections = Parts::of(&file).unwrap().sections.len();
        let entries =
            (1..=sections).map(|entry| parts::TABLE_AT + entry * parts::TABLE_ENTRY_BYTES);
        let fields = COUNTS.into_iter().chain(entries.map(|end| end - 8..end));
        let huge = [u64::MAX, u64::MAX / 2, u32::MAX.into(), 1 << 25];
        let files = fields.flat_map(|field| {
            huge.map(|number| {
                let mut file = file.clone();
                file[field.clone()].copy_from_slice(&number.to_le_bytes()[..field.len()]);
                sealed(file)
            })
        });
        assert!(examine_all(files).iter().all(|&verdict| verdict == Verdict::Unopened));
    }
}

#[test]
fn more_stripes_than_the_limit_are_refused() {
    const STRIPED_ROWS: u16 = 21;
    /// After the head's length, the number of batches and the widths of their two arrays.
    const COUNT_AT: usize = 4;
    for count in [1025, u64::MAX] {
        let file = edited(&specimens::striped().file, |parts| {
            let section =
                &mut parts.sections.iter_mut().find(|own| own.0 == STRIPED_ROWS).unwrap().1;
            let mut varint = Vec::new();
            put_varint(&mut varint, count);
            section[0] += varint.len() as u8 - 1;
            section.splice(COUNT_AT..=COUNT_AT, varint);
        });
        assert_ne!(examine_all([file.clone()]), [Verdict::Valid]);
        let refusal = Reader::from_bytes(file).and_then(|file| file.verify()).unwrap_err();
        assert!(refusal.to_string().contains("too many stripes"), "{refusal}");
    }
}

#[test]
fn sections_that_are_doubled_missing_or_of_another_kind_do_no_harm() {
    for Specimen { file, .. } in specimens::all() {
        for (index, section) in Parts::of(&file).unwrap().sections.into_iter().enumerate() {
            let doubled = edited(&file, |parts| parts.sections.push(section));
            assert_eq!(examine_all([doubled]), [Verdict::Unopened]);
            let of_kind = |kind| {
                edited(&file, |parts| {
                    parts.sections[index].0 = 0;
                    parts.sections.retain(|section| section.0 != kind);
                    parts.sections.iter_mut().find(|section| section.0 == 0).unwrap().0 = kind;
                })
            };
            let missing = edited(&file, |parts| drop(parts.sections.remove(index)));
            examine_all((1..=8).chain(19..=24).map(of_kind).chain([missing]));
        }
        let no_sections = edited(&file, |parts| parts.sections.clear());
        assert_eq!(examine_all([no_sections]), [Verdict::Unopened]);
    }
}

/// Rows that each share most columns with every other, under these parents.
fn with_parents(codec: Codec, parents: &[u32]) -> Vec<u8> {
    let mut lists = Lists::new(parents.len() as u32 + 3);
    (3..lists.columns()).for_each(|own| lists.push(&[0, 1, 2, own]));
    file_of(&lists, None, vec![StoredSide::new(Side::Left, codec.encode(&lists, parents))])
}

const CODECS_WITH_REFERENCES: [Codec; 3] =
    [Codec::Zeta, Codec::Entropy(Anchoring::Off), Codec::Entropy(Anchoring::Sorted)];

#[test]
fn cycles_of_references_are_errors() {
    for codec in CODECS_WITH_REFERENCES {
        for length in [2, 3, 40, 500] {
            let parents: Vec<_> = (1..length).chain([0]).collect();
            let file = with_parents(codec, &parents);
            assert_eq!(examine_all([file.clone()]), [Verdict::Damaged]);
            let error = Reader::from_bytes(file).unwrap().degree(Side::Left, 1).unwrap_err();
            assert!(error.to_string().contains("cycle"), "{codec:?}: {error}");
        }
    }
}

#[test]
fn verify_refuses_the_chains_that_queries_refuse() {
    let limit = u32::from(MOST_DEPTH);
    for codec in CODECS_WITH_REFERENCES {
        for (depth, verdict) in [(limit, Verdict::Valid), (limit + 1, Verdict::Damaged)] {
            let backward: Vec<_> = [NO_PARENT].into_iter().chain(0..depth).collect();
            let forward: Vec<_> = (1..=depth).chain([NO_PARENT]).collect();
            let files = [backward, forward].map(|parents| with_parents(codec, &parents));
            assert_eq!(examine_all(files), [verdict; 2], "{codec:?}, depth {depth}");
        }
    }
}

#[test]
fn what_a_later_release_writes_asks_for_an_upgrade_or_is_ignored() {
    let Specimen { file, model } = specimens::entropy();
    let with_section = |kind| edited(&file, |parts| parts.sections.insert(0, (kind, vec![1, 2])));
    let newer = edited(&file, |parts| parts.header[parts::VERSION_AT] += 1);
    for file in [newer, with_section(0x7fff)] {
        assert!(matches!(Reader::from_bytes(file.clone()), Err(FileError::Unsupported(_))));
        Sandbox::with("g.bigc", file).fails(1, "decompress g.bigc").says("upgrade");
    }
    let reader = Reader::from_bytes(with_section(0xffff)).unwrap();
    reader.verify().unwrap();
    model.check(&reader, u32::MAX);
}

#[test]
fn a_query_checks_the_pages_that_it_touches_and_no_others() {
    let naming = Some([Naming::Sparse, Naming::Text]);
    let recipe = Recipe { structure: Structure::Uniform, size: [6000, 6000, 8], naming, seed: 1 };
    let (graph, model) = recipe.make();
    let mut options = Options::default();
    (options.index, options.order) = (Index::Left, Order::Degree);
    let file = bigc::compress(&graph, &options).bytes;
    let mut quiz = model.quiz(40);
    quiz.retain(|(question, _)| {
        matches!(question, Question::Neighbors(Side::Left, _) | Question::Name(..))
    });

    let body = parts::body(&file).unwrap();
    let flips = body.clone().step_by(PAGE_BYTES).map(|page| flipped(&file, 8 * page));
    let pages: Vec<_> = flips.map(|file| answered(file, &quiz)).collect();
    let opened: Vec<_> = pages.iter().filter(|answers| answers.contains(&true)).collect();
    assert!(opened.len() >= 4, "opening reads most of {} pages", pages.len());
    assert!(opened.iter().all(|answers| answers.contains(&false)));
    for (index, (question, _)) in quiz.iter().enumerate() {
        let touched = opened.iter().filter(|answers| !answers[index]).count();
        assert!(touched <= 2, "{question:?} reads {touched} pages");
    }
    let mut rng = Rng::with_seed(1);
    let flips = (0..200).map(|_| flipped(&file, rng.usize(8 * body.start..8 * file.len())));
    let outcomes: HashSet<_> = flips.map(|file| answered(file, &quiz)).collect();
    assert_eq!(outcomes, HashSet::from_iter(pages));
}

#[test]
fn every_command_fails_cleanly_or_gives_the_right_answer() {
    let mut rng = Rng::with_seed(1);
    for Specimen { file, model } in specimens::all() {
        let sandbox = Sandbox::with("g.bigc", &file);
        let name = model.names[Side::Left][3].as_bytes();
        let commands = [
            "decompress g.bigc",
            "decompress g.bigc --unsorted",
            "neighbors g.bigc --left -",
            &format!("neighbors g.bigc --right {}", model.names[Side::Right][12]),
            "info g.bigc --json",
            "verify g.bigc",
        ];
        let right = commands.map(|command| sandbox.pipe(command, name));
        assert!(right.iter().all(|run| run.status == Some(0)), "{right:?}");
        for damaged in rng.choose_multiple(cuts_and_flips(&file), 12) {
            sandbox.write("g.bigc", &damaged);
            for (command, right) in commands.iter().zip(&right) {
                let run = sandbox.pipe(command, name);
                let is_refused = run.status == Some(1) && run.bytes.is_empty();
                assert!(is_refused || run.status == Some(0) && run.bytes == right.bytes, "{run:?}");
            }
            for command in ["verify g.bigc", "bench g.bigc", "decompress g.bigc -o g.csv"] {
                sandbox.fails(1, command).says("g.bigc");
            }
            sandbox.write("g.bigc", sealed(damaged));
            for run in commands.map(|command| sandbox.pipe(command, name)) {
                assert!(matches!(run.status, Some(0 | 1)), "{run:?}");
            }
        }
    }
}
