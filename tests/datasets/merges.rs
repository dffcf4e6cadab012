//! Merging on append, batch ids, and new columns.

use bigc::{Dataset, Side};

use crate::common::Sandbox;

fn day(number: u32) -> String {
    let lines = (0..20).map(|user| format!("{user},{},{number}\n", (user + number) % 7));
    format!("user,item,day\n{}", String::from_iter(lines))
}

fn append_days(sandbox: &Sandbox, days: std::ops::Range<u32>, flags: &str) {
    for number in days {
        sandbox.write("day.csv", day(number));
        sandbox.ok(&format!("append d day.csv --values --index left --batch-id {number} {flags}"));
    }
}

fn open(sandbox: &Sandbox) -> Dataset {
    Dataset::open(sandbox.path("d")).unwrap()
}

#[test]
fn parts_stay_few_and_a_large_one_is_left_alone() {
    let sandbox = Sandbox::new();
    let lines = (0..5000).map(|record| format!("{},{},0\n", record % 50, record % 61));
    sandbox.write("old.csv", format!("user,item,day\n{}", String::from_iter(lines)));
    sandbox.ok("append d old.csv --values --index left");
    let large = open(&sandbox).manifest().parts()[0].clone();
    append_days(&sandbox, 1..41, "");
    let dataset = open(&sandbox);
    assert!(dataset.manifest().parts().len() <= 10 && dataset.manifest().parts().contains(&large));
    assert_eq!(dataset.record_count().unwrap(), 5800);
    assert_eq!(sandbox.list("d").len(), dataset.manifest().parts().len() + 1);
    assert!(!sandbox.ok("info d").text().contains("compact"));
}

#[test]
fn without_merging_info_suggests_compacting() {
    let sandbox = Sandbox::new();
    append_days(&sandbox, 0..12, "--no-merge");
    assert_eq!(open(&sandbox).manifest().parts_with(Side::Left, 3).len(), 12);
    assert!(sandbox.ok("info d").text().contains("compact"));
    sandbox.ok("compact d");
    assert!(!sandbox.ok("info d").text().contains("compact"));
}

#[test]
fn parts_that_do_not_overlap_are_not_merged() {
    let sandbox = Sandbox::new();
    for user in 0..12 {
        sandbox.write("day.tsv", format!("{user}\t1\n"));
        sandbox.ok("append d day.tsv --index left");
    }
    assert_eq!(open(&sandbox).manifest().parts().len(), 12);
}

#[test]
fn a_batch_lands_once_whatever_is_merged_compacted_or_removed() {
    let sandbox = Sandbox::new();
    append_days(&sandbox, 0..9, "");
    sandbox.ok("remove d --where day=2");
    sandbox.ok("compact d");
    append_days(&sandbox, 0..10, "");
    assert_eq!(open(&sandbox).record_count().unwrap(), 9 * 20);
    sandbox.ok("append d day.csv --batch-id 9").says("already");
    sandbox.fails(2, &format!("append d day.csv --batch-id {}", "x".repeat(257))).says("256");
}

#[test]
fn new_columns_are_null_in_the_older_records() {
    let sandbox = Sandbox::with("a.csv", "user,item,n\n1,2,3\n");
    sandbox.write("b.csv", "user,tag,item,n\n4,x,5,6\n");
    sandbox.ok("append d a.csv --values");
    sandbox.fails(1, "append d b.csv").says("--add-columns");
    sandbox.ok("append d b.csv --add-columns");
    sandbox.fails(1, "append d a.csv --add-columns").says("tag");
    let back = sandbox.ok("decompress d --to csv");
    assert_eq!(back.text(), "user,item,n,tag\n1,2,3,\n4,5,6,x\n");
    assert_eq!(sandbox.ok("decompress d --to csv --where tag=x").text().lines().count(), 2);
}
