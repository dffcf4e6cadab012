//! Filters and questions about vertices.

mod common;

use bigc::{Comparison, Dataset, Filter};
use common::Sandbox;

const HEADER: &str = "user,film,rating,time\n";
const OLD: &str = "1,M,4.5,2019-05-01T10:00:00Z\n1,Nosferatu,3.0,2019-06-01T10:00:00Z\n";
const NEW: &str = "2,M,,2021-01-01T00:00:00Z\n2,Der Golem,5.0,2021-02-01T00:00:00Z\n";

/// The same records as the file `f` and as the dataset `d`.
fn ratings() -> Sandbox {
    let sandbox = Sandbox::with("all.csv", [HEADER, OLD, NEW].concat());
    sandbox.ok("compress all.csv --values -o f");
    for records in [OLD, NEW] {
        sandbox.write("part.csv", [HEADER, records].concat());
        sandbox.ok("append d part.csv --values");
    }
    sandbox
}

#[test]
fn a_filter_holds_on_every_way_out() {
    let sandbox = ratings();
    for source in ["f", "d", "f --unsorted", "d --unsorted", "f --memory 32M"] {
        let csv = |flags| sandbox.ok(&format!("decompress {source} --to csv -q --strict {flags}"));
        assert_eq!(csv("--where time<2020-01-01").text(), [HEADER, OLD].concat());
        assert_eq!(csv("--where rating>9").text(), HEADER);
        let liked = csv("--where rating>=4 --where film!=M --no-values");
        assert_eq!(liked.text(), "left,right\n2,Der Golem\n");
    }
}

#[test]
fn a_filtered_matrix_keeps_its_shape() {
    let sandbox = ratings();
    for source in ["f", "d"] {
        let call =
            format!("decompress {source} --to mtx --renumber --values=rating --where rating=3");
        assert!(sandbox.ok(&call).text().ends_with("\n2 3 1\n1 3 3.0\n"));
    }
}

#[test]
fn degrees_and_neighbours() {
    let sandbox = ratings();
    for source in ["f", "d"] {
        for (call, answer) in [
            ("degrees @ --right", "Der Golem\t1\nM\t2\nNosferatu\t1\n"),
            ("degrees @ --left --where rating<4", "1\t1\n2\t0\n"),
            ("neighbors @ --left 1 2 --common", "M\n"),
            ("neighbors @ --right M Nosferatu --common --count", "1\n"),
            ("neighbors @ --left 1 2 --common --where rating>0", ""),
            ("neighbors @ --left 1 2 --count --where time>2020-01-01", "1\t0\n2\t2\n"),
            ("neighbors @ --left 1 --values=rating --where right=M", "M\t4.5\n"),
        ] {
            assert_eq!(sandbox.ok(&call.replace('@', source)).text(), answer, "{call} {source}");
        }
        let run = sandbox.ok(&format!("neighbors {source} -q --left 8 2 9 --count --skip-missing"));
        assert_eq!(run.says("2 unknown left names skipped").text(), "2\t2\n");
        sandbox.fails(1, &format!("neighbors {source} --left 1 8 --common")).says("no left vertex");
    }
}

#[test]
fn a_wrong_filter_is_a_wrong_call() {
    let sandbox = ratings();
    for (filter, cause) in [
        ("stars>1", "no column \"stars\""),
        ("rating>high", "float64 column \"rating\" cannot be compared"),
        ("time<yesterday", "cannot be compared"),
        ("rating", "needs, at its end"),
    ] {
        sandbox.fails(2, &format!("decompress f -o out.csv --where {filter}")).says(cause);
    }
}

#[test]
fn a_filter_past_a_limit_is_refused() {
    let sandbox = ratings();
    let file = Dataset::open(sandbox.path("f")).unwrap();
    let count = |filter: &Filter| file.filtered(filter)?.record_count();
    let user = |id: u32| Filter::compare("user", Comparison::Equal, id);

    let chain = |tests| (3..=tests).fold(user(2), |all, id| Filter::any([all, user(id)]));
    assert_eq!(count(&chain(65_537)).unwrap(), 2);
    assert!(count(&chain(65_538)).unwrap_err().to_string().contains("more than 65536 tests"));
    assert_eq!(count(&Filter::is_in("user", 2..200_000)).unwrap(), 2);

    let nest = |inner, _| Filter::any([Filter::all([inner, user(2)]), user(7)]);
    assert_eq!(count(&(0..65).fold(user(2), nest)).unwrap(), 2);
    for levels in [66, 100_000] {
        let refusal = count(&(0..levels).fold(user(2), nest)).unwrap_err();
        assert!(refusal.to_string().contains("more than 130 deep"), "{refusal}");
    }

    let brackets = |count| {
        let opening = "user=7 or user=2 and (".repeat(count);
        format!("{opening}user=7 or user=2 and user>1{}", ")".repeat(count))
    };
    assert_eq!(count(&brackets(64).parse().unwrap()).unwrap(), 2);
    #[cfg(target_os = "linux")]
    {
        let call = format!("decompress f --where '{}'", brackets(5000));
        assert!(sandbox.fails_in_little_memory(2, &call).contains("at most 64 open brackets"));
    }
}
