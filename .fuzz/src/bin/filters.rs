//! Parses any text as a filter, and applies it to a column of each type.

#![no_main]

use std::sync::LazyLock;

use bigc::{Dataset, Filter, Graph, Options, ReadOptions, Tune};

const TABLE: &str = "user,item,n,x,price,on,day,at,tag
1,tea,-9223372036854775808,-0.0,1.50,true,2024-02-29,1969-12-31T23:59:59.500Z,a
1,é,007,1E+300,NA,false,,9999-12-31T00:00:00.000Z,
20,tea,,NaN,-0.25,true,1900-01-01,2026-03-09T14:30:00.000Z,b c
";
const SEEDS: [&str; 6] = [
    "user in (1, 7) or tag is null",
    "(n >= 4.5 and x != nan) or left < 1e6",
    "item not in ('tea', \"b c\", null) and on = true",
    "at < 2026-03-09T14:30:00+01:00 and day >= 2024-02-29",
    "price <= -0.25 or right > 'it''s'",
    "tag is not null and at > 14:30:00 or n = 5ms",
];

/// The same records, coded and packed.
static FILES: LazyLock<[Dataset; 2]> = LazyLock::new(|| {
    let mut read = ReadOptions::default();
    read.values = Some(Vec::new());
    let (graph, _) = Graph::read_from(TABLE.as_bytes(), "t.csv", &read).unwrap();
    [Tune::Size, Tune::Queries].map(|tune| {
        let mut options = Options::default();
        options.tune = tune;
        Dataset::from_bytes(bigc::compress(&graph, &options).bytes, "t").unwrap()
    })
});

libfuzzer_sys::fuzz_target!(init: bigc_fuzz::prepare("filters", || SEEDS.map(Vec::from).into()), |data: &[u8]| {
    let Ok(filter) = String::from_utf8_lossy(data).parse::<Filter>() else { return };
    let [coded, packed] = FILES.each_ref().map(|file| {
        let passing = file.filtered(&filter).ok()?;
        let count = passing.record_count().unwrap();
        assert_eq!(passing.decode(Some(&[0])).unwrap().record_count(), count);
        Some(count)
    });
    assert_eq!(coded, packed);
});
