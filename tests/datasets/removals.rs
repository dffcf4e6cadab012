//! What `remove` takes out of a dataset or a file, and what it leaves.

use bigc::Dataset;

use crate::common::Sandbox;

const LOG: &str = "user,item,note\nzed,1,secret\nana,2,a\n,2,nameless\nzed,,hidden\nbo,1,b\n";
const USERS: &str = "user,town\nzed,Ys\nbo,Oslo\nana,Rome\n";

#[test]
fn a_vertex_goes_with_its_records_its_name_and_its_row() {
    for flags in ["", "--memory 32M", "--tune queries", "--index striped --memory 32M"] {
        let sandbox = Sandbox::with("log.csv", LOG);
        sandbox.write("users.csv", USERS);
        sandbox.ok(&format!("compress log.csv -o d --keep-order --left-table users.csv {flags}"));
        sandbox.ok("remove d --left zed nobody").says("\"nobody\"");
        let back = sandbox.ok("decompress d --to csv");
        assert_eq!(back.text(), "user,item,note\nana,2,a\n,2,nameless\nbo,1,b\n");
        let table = sandbox.ok("decompress d --table left --to csv");
        assert_eq!(table.text(), "user,town\nbo,Oslo\nana,Rome\n");
        sandbox.ok("verify d");

        // Such short texts are stored as they are.
        let files = match sandbox.path("d").is_dir() {
            true => sandbox.list("d").iter().map(|name| format!("d/{name}")).collect(),
            false => vec!["d".to_owned()],
        };
        let bytes =
            String::from_iter(files.iter().flat_map(|own| sandbox.read(own)).map(char::from));
        assert!(
            ["zed", "secret", "hidden", "Ys"].iter().all(|word| !bytes.contains(word)),
            "{flags}"
        );
    }
}

#[test]
fn a_name_that_only_an_incomplete_record_has_is_not_called_unknown() {
    for flags in ["", "--memory 32M"] {
        let sandbox = Sandbox::with("log.csv", "user,item,n\nana,1,1\nzed,,2\n,7,3\nbo,2,4\n");
        sandbox.ok(&format!("compress log.csv -o d --keep-order {flags}"));
        assert!(!sandbox.ok("remove d --left zed").said.contains("lacks"), "{flags}");
        sandbox.ok("remove d --right 7 8").says("1 right name of those to remove, such as \"8\"");
        assert_eq!(sandbox.ok("decompress d --to csv").text(), "user,item,n\nana,1,1\nbo,2,4\n");
        sandbox.ok("remove d --left zed").says("lacks 1 left name");
    }
}

#[test]
fn only_the_parts_concerned_are_written_again() {
    let sandbox = Sandbox::new();
    for day in 1..4 {
        sandbox.write("day.csv", format!("user,item,day\n1,1,{day}\n{day}0,1,{day}\n"));
        sandbox.ok("append d day.csv --values");
    }
    let kept = |arguments: &str| {
        let before = sandbox.list("d");
        assert_eq!(sandbox.pipe(arguments, b"20\n").status, Some(0));
        let after = sandbox.list("d");
        (after.len() - 1, after.iter().filter(|name| before.contains(name)).count() - 1)
    };
    assert_eq!(kept("remove d --left -"), (3, 2));
    assert_eq!(kept("remove d --where day>5"), (3, 3));
    assert_eq!(kept("remove d --where day<2"), (2, 2));
    assert_eq!(kept("remove d --right 1"), (0, 0));
    sandbox.ok("append d day.csv");
    assert_eq!(sandbox.ok("decompress d").text(), "user\titem\tday\n1\t1\t3\n30\t1\t3\n");
}

#[test]
fn an_open_reader_keeps_the_old_parts_and_the_warning_names_the_cure() {
    let sandbox = Sandbox::with("g.tsv", "1\t1\n2\t1\n");
    sandbox.ok("append d g.tsv");
    let reader = Dataset::open(sandbox.path("d")).unwrap();
    for command in ["remove d --left 2", "compact d", "compress g.tsv -o d --memory 32M --force"] {
        sandbox.ok(command).says("bigc compact");
    }
    assert_eq!(reader.decode(None).unwrap().edge_count(), 2);
    drop(reader);
    assert!(!sandbox.ok("compact d").said.contains("reader"));
    assert_eq!(sandbox.list("d").len(), 2);
}

#[test]
fn a_wrong_request_changes_nothing() {
    let sandbox = Sandbox::compressed("1\t1\n2\t1\n");
    let before = sandbox.read("g.bigc");
    sandbox.fails(2, "remove g.bigc");
    sandbox.fails(2, "remove g.bigc --left 1 --where left=2");
    assert_ne!(sandbox.run("remove g.bigc --where day<2").status, Some(0));
    sandbox.fails(1, "remove missing --left 1");
    assert_eq!(sandbox.read("g.bigc"), before);
    sandbox.ok("compress g.tsv --relabel maps -o r.bigc");
    sandbox.fails(1, "remove r.bigc --left 1").says("relabelled");
}

#[test]
fn the_golden_datasets_take_every_new_write() {
    let golden = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden_datasets");
    let folders = std::fs::read_dir(golden).unwrap().map(|entry| entry.unwrap().path());
    for folder in folders.filter(|path| path.is_dir()) {
        let sandbox = Sandbox::new();
        std::fs::create_dir(sandbox.path("d")).unwrap();
        for entry in std::fs::read_dir(&folder).unwrap().map(Result::unwrap) {
            std::fs::copy(entry.path(), sandbox.path("d").join(entry.file_name())).unwrap();
        }
        let dataset = Dataset::open(&folder).unwrap();
        let names = dataset.names(bigc::Side::Left).unwrap();
        let Some(first) = names.iter().next().map(|name| name.to_string()) else { continue };
        let path = folder.to_str().unwrap();
        let mut append = sandbox.command("append d --stable-positions --batch-id 1");
        assert!(append.arg(path).output().unwrap().status.success(), "{path}");
        assert_eq!(sandbox.pipe("remove d --left -", first.as_bytes()).status, Some(0), "{path}");
        sandbox.ok("verify d");
        let after = Dataset::open(sandbox.path("d")).unwrap().names(bigc::Side::Left).unwrap();
        let expected =
            std::iter::once(String::new()).chain(names.iter().skip(1).map(|own| own.to_string()));
        assert!(after.iter().map(|name| name.to_string()).eq(expected), "{path}");
    }
}
