//! An output appears whole or not at all, and harms no other file.

#![cfg(unix)]

mod common;

use std::fs;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Output};

use common::{Sandbox, many_edges};

/// Runs `script` in the sandbox, with the binary as `$0`.
fn shell(sandbox: &Sandbox, script: &str) -> Output {
    let mut shell = Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_bigc")]).current_dir(sandbox.path(""));
    shell.output().unwrap()
}

#[test]
fn an_older_output_is_replaced_only_with_force_and_only_on_success() {
    let sandbox = Sandbox::with("g.tsv", "1\t2\n");
    sandbox.write("g.bigc", "older");
    sandbox.write("bad.tsv", "1\t2\n3\n");
    sandbox.fails(1, "compress g.tsv").says("--force");
    sandbox.fails(1, "compress bad.tsv -o g.bigc --force");
    assert_eq!(sandbox.text("g.bigc"), "older");
    sandbox.ok("compress g.tsv --force");
    sandbox.ok("verify g.bigc");
}

#[test]
fn the_input_is_never_an_output() {
    let sandbox = Sandbox::with("left.txt", "1\t2\n");
    symlink("left.txt", sandbox.path("soft")).unwrap();
    fs::hard_link(sandbox.path("left.txt"), sandbox.path("hard")).unwrap();
    for output in ["-o ./left.txt", "-o soft", "-o hard", "--relabel ."] {
        sandbox.fails(1, &format!("compress left.txt --force {output}")).says("is the input");
    }
    for script in
        ["$0 compress - -o left.txt --force < left.txt", "$0 compress left.txt -o - >> left.txt"]
    {
        assert_eq!(shell(&sandbox, script).status.code(), Some(1));
    }
    assert_eq!(sandbox.text("left.txt"), "1\t2\n");
    sandbox.fails(1, "compress left.txt --relabel m -o m/right.txt").says("two outputs");
    sandbox.ok("compress left.txt --relabel m");
    sandbox.fails(1, "decompress left.bigc --map m -o m/left.txt --force").says("is the input");
}

#[test]
fn a_write_that_fails_midway_leaves_the_older_file_and_maps() {
    let sandbox = Sandbox::with("old.tsv", "1\t2\n");
    sandbox.ok("compress old.tsv -o g.bigc --relabel maps");
    sandbox.write("new.tsv", many_edges(20_000));
    let state = || {
        let files = ["g.bigc", "maps/left.txt", "maps/right.txt"].map(|name| sandbox.read(name));
        (files, sandbox.list(""), sandbox.list("maps"))
    };
    let before = state();
    // The left map fits under this limit on a file's size, and the right one does not.
    let run = shell(&sandbox, "ulimit -f 8; $0 compress new.tsv -o g.bigc --relabel maps --force");
    assert_eq!(run.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&run.stderr).contains("cannot write maps/right.txt"));
    assert_eq!(state(), before);
}

#[test]
fn a_signal_leaves_nothing_under_the_outputs_names() {
    for (signal, number) in [("INT", 2), ("TERM", 15), ("KILL", 9)] {
        let sandbox = Sandbox::with("g.tsv", many_edges(100_000));
        assert!(shell(&sandbox, "mkfifo pipe").status.success());
        let call = "reorder g.tsv -o pipe --map maps --order input";
        let mut child = sandbox.command(call).spawn().unwrap();
        // Once the pipe opens the maps are written but not named, and bigc waits to be read.
        let _pipe = fs::File::open(sandbox.path("pipe")).unwrap();
        assert_eq!(sandbox.list("maps").len(), 2);
        shell(&sandbox, &format!("kill -{signal} {}", child.id()));
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        match signal {
            "KILL" => assert!(sandbox.list("maps").iter().all(|name| name.ends_with(".partial"))),
            _ => assert_eq!(sandbox.list(""), ["g.tsv", "pipe"]),
        }
    }
}

#[test]
fn pipes_and_links_are_written_through_and_the_umask_holds() {
    let sandbox = Sandbox::compressed("1\t2\n");
    let piped = shell(&sandbox, "mkfifo pipe; $0 decompress g.bigc -o pipe & cat pipe; wait");
    assert_eq!(piped.stdout, b"1\t2\n");
    assert!(fs::metadata(sandbox.path("pipe")).unwrap().file_type().is_fifo());

    sandbox.write("target", "older");
    symlink("target", sandbox.path("link")).unwrap();
    sandbox.ok("decompress g.bigc -o link --force");
    assert_eq!(sandbox.text("target"), "1\t2\n");

    shell(&sandbox, "umask 027; $0 decompress g.bigc -o new.tsv");
    assert_eq!(fs::metadata(sandbox.path("new.tsv")).unwrap().permissions().mode() & 0o777, 0o640);
}
