//! `--left-table` and `--right-table`, and the folders of 10x Genomics.

use crate::common::Sandbox;

const RATINGS: &str = "user,film,stars\nana,7,5\nbo,3,4\nana,3,1\n";
const FILMS: &str = "film,title,year\n9,\"Cold, Unseen\",1931\n7,Metropolis,1927\n3,Sunrise,\n";

fn films() -> Sandbox {
    let sandbox = Sandbox::with("ratings.csv", RATINGS);
    sandbox.write("films.csv", FILMS);
    sandbox
}

#[test]
fn a_table_sets_the_positions_and_keeps_vertices_without_an_edge() {
    for flags in ["", "--memory 32M", "--tune queries"] {
        let sandbox = films();
        sandbox.ok(&format!("compress ratings.csv --values --right-table films.csv -o g {flags}"));
        assert_eq!(sandbox.ok("decompress g --table right --to csv").text(), FILMS);
        assert_eq!(sandbox.ok("decompress g --table left --to csv").text(), "user\nana\nbo\n");
        assert_eq!(sandbox.ok("degrees g --right").text(), "9\t0\n7\t1\n3\t2\n");
        sandbox.ok("decompress g --table right -o films.parquet");
        sandbox.ok("compress ratings.csv --right-table films.parquet --right-key 1 -o h");
        sandbox.ok("compress h -o copy");
        assert_eq!(sandbox.ok("decompress copy --table right --to csv").text(), FILMS);
        sandbox.ok("verify g");
    }
}

#[test]
fn a_missing_or_repeated_name_is_named() {
    for flags in ["", "--memory 32M"] {
        let sandbox = films();
        let command = format!("compress ratings.csv --right-table films.csv -o g {flags}");
        sandbox.write("films.csv", FILMS.replace("3,", "4,"));
        sandbox.fails(1, &command).says("no row for \"3\"");
        sandbox.write("films.csv", FILMS.replace("9,", "7,"));
        sandbox.fails(1, &command).says("\"7\" twice");
        sandbox.write("films.csv", FILMS.replace("film,", "id,"));
        sandbox.fails(1, &command).says("--right-key");
        sandbox.fails(1, &format!("{command} --right-key code")).says("\"code\"");
        sandbox.ok(&format!("{command} --right-key id"));
    }
}

#[test]
fn a_table_is_never_overwritten() {
    let sandbox = films();
    sandbox.fails(1, "compress ratings.csv --right-table films.csv -o films.csv --force");
    assert_eq!(sandbox.text("films.csv"), FILMS);
}

#[test]
fn a_10x_folder_is_written_back_as_one() {
    let matrix = "%%MatrixMarket matrix coordinate integer general\n3 2 3\n1 2 4\n3 1 1\n3 2 7\n";
    let files = [
        (
            "features.tsv",
            "G9\tTP53\tGene Expression\nG1\t007\tGene Expression\nG5\tTP53\tAntibody\n",
        ),
        ("barcodes.tsv", "TTG-1\nAAC-1\n"),
        ("matrix.mtx", matrix),
    ];
    for flags in ["", "--memory 32M"] {
        let sandbox = Sandbox::new();
        std::fs::create_dir(sandbox.path("sample")).unwrap();
        files.iter().for_each(|(name, text)| sandbox.write(&format!("sample/{name}"), text));
        sandbox.ok(&format!("compress sample --values --strict -o g {flags}"));
        assert_eq!(sandbox.ok("neighbors g --right TTG-1").text(), "G5\t1\n");
        sandbox.ok("decompress g --to 10x -o back");
        files
            .iter()
            .for_each(|(name, text)| assert_eq!(sandbox.text(&format!("back/{name}")), *text));
        sandbox.fails(1, "decompress g --to 10x -o back");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_table_of_too_many_columns_is_refused() {
    let sandbox = films();
    let write = |columns: usize| {
        let labels = String::from_iter((1..columns).map(|column| format!(",c{column}")));
        let row = |film| format!("{film}{}\n", ",1".repeat(columns - 1));
        sandbox.write("films.csv", format!("film{labels}\n{}{}", row(7), row(3)));
    };
    let command = "compress ratings.csv --right-table films.csv -o g";
    write(16_385);
    assert!(sandbox.fails_in_little_memory(1, command).contains("at most 16384 columns"));
    write(16_384);
    sandbox.ok(command);
    assert_eq!(sandbox.ok("decompress g --table right --to csv").text(), sandbox.text("films.csv"));
}
