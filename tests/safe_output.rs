//! An output appears whole or not at all, and harms no other file.

#![cfg(unix)]

mod common;

use std::fs;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Child;

use common::{Sandbox, many_edges};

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
        assert_eq!(sandbox.shell(script).status.code(), Some(1));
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
    let run = sandbox.shell("ulimit -f 8; $0 compress new.tsv -o g.bigc --relabel maps --force");
    assert_eq!(run.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&run.stderr).contains("cannot write maps/right.txt"));
    assert_eq!(state(), before);
}

/// Starts bigc with `action` for `signal`, and sends that once the maps are written but not named.
fn signal_midway(sandbox: &Sandbox, signal: i32, action: libc::sighandler_t) -> (Child, fs::File) {
    assert!(sandbox.shell("mkfifo pipe").status.success());
    let mut command = sandbox.command("reorder g.tsv -o pipe --map maps --order input");
    // SAFETY: `signal` may be called between fork and exec. The test runner's own actions vary.
    unsafe {
        command.pre_exec(move || {
            libc::signal(signal, action);
            Ok(())
        })
    };
    let child = command.spawn().unwrap();
    // Once the pipe opens, bigc waits to be read.
    let pipe = fs::File::open(sandbox.path("pipe")).unwrap();
    assert_eq!(sandbox.list("maps").len(), 2);
    sandbox.shell(&format!("kill -{signal} {}", child.id()));
    (child, pipe)
}

#[test]
fn a_signal_leaves_nothing_under_the_outputs_names() {
    for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGTERM, libc::SIGKILL] {
        let sandbox = Sandbox::with("g.tsv", many_edges(100_000));
        let (mut child, _pipe) = signal_midway(&sandbox, signal, libc::SIG_DFL);
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        match signal {
            libc::SIGKILL => {
                assert!(sandbox.list("maps").iter().all(|name| name.ends_with(".partial")))
            }
            _ => assert_eq!(sandbox.list(""), ["g.tsv", "pipe"]),
        }
    }
}

#[test]
fn a_signal_that_the_caller_ignores_stays_ignored() {
    for signal in [libc::SIGHUP, libc::SIGINT] {
        let sandbox = Sandbox::with("g.tsv", many_edges(100_000));
        let (mut child, pipe) = signal_midway(&sandbox, signal, libc::SIG_IGN);
        assert_eq!(std::io::read_to_string(pipe).unwrap().lines().count(), 100_000);
        assert!(child.wait().unwrap().success());
        assert_eq!(sandbox.list("maps"), ["left.txt", "right.txt"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_an_error_that_leaves_nothing() {
    let matrix = "%%MatrixMarket matrix coordinate pattern general\n30000000 30000000 1\n1 1\n";
    let sandbox = Sandbox::with("m.mtx", matrix);
    let run = sandbox.shell("ulimit -v 400000; $0 compress m.mtx --relabel maps --threads 2");
    let said = String::from_utf8_lossy(&run.stderr);
    assert_eq!(run.status.code(), Some(1), "{said}");
    assert!(said.contains("error: out of memory"), "{said}");
    assert_eq!(sandbox.list(""), ["m.mtx"]);
}

fn mode(sandbox: &Sandbox, name: &str) -> u32 {
    fs::metadata(sandbox.path(name)).unwrap().permissions().mode() & 0o777
}

#[test]
fn a_replaced_file_keeps_its_mode() {
    let sandbox = Sandbox::compressed("1\t2\n");
    for old in [0o600, 0o640, 0o664] {
        let script =
            format!("umask 022; chmod 644 g.tsv; chmod {old:o} g.bigc; $0 compress g.tsv -f");
        assert!(sandbox.shell(&script).status.success());
        assert_eq!(mode(&sandbox, "g.bigc"), old);
    }
}

#[test]
fn an_output_is_as_private_as_its_input() {
    for (input, output) in [(0o600, 0o600), (0o400, 0o600), (0o640, 0o640), (0o444, 0o644)] {
        let sandbox = Sandbox::with("g.tsv", "1\t2\n");
        let script = format!(
            "set -e; umask 022; chmod {input:o} g.tsv; $0 compress g.tsv --relabel maps
             $0 decompress g.bigc -o back.csv; touch old; $0 compress - -o old -f < g.tsv
             cat g.tsv | $0 compress - -o piped"
        );
        assert!(sandbox.shell(&script).status.success());
        for name in ["g.bigc", "maps/left.txt", "back.csv", "old"] {
            assert_eq!(mode(&sandbox, name), output, "{name} from {input:o}");
        }
        assert_eq!(mode(&sandbox, "piped"), 0o644);
    }
}

#[test]
fn an_output_is_as_private_as_the_files_in_its_input_folder() {
    for (part, output) in [(0o600, 0o600), (0o640, 0o640), (0o644, 0o644)] {
        let sandbox = Sandbox::with("g.tsv", "1\t2\n");
        let script = format!(
            "set -e; umask 022; mkdir -p t/only; cat g.tsv > t/only/part-0.tsv
             chmod {part:o} t/only/part-0.tsv; $0 compress t -o g.bigc; $0 append d t"
        );
        assert!(sandbox.shell(&script).status.success());
        assert_eq!([mode(&sandbox, "g.bigc"), mode(&sandbox, "d/manifest.bigc")], [output; 2]);
    }
}

#[test]
fn no_part_is_an_output_of_a_dataset_that_is_named_by_its_manifest() {
    let sandbox = Sandbox::with("g.tsv", "1\t2\n");
    sandbox.ok("append d g.tsv");
    let part = sandbox.list("d").pop().unwrap();
    let call = format!("decompress d/manifest.bigc -o d/{part} --force");
    sandbox.fails(1, &call).says("part of the input");
    sandbox.ok("verify d");
}

#[test]
fn a_dangling_link_is_followed() {
    let sandbox = Sandbox::compressed("1\t2\n");
    assert!(sandbox.shell("mkdir d; ln -s d/next link; ln -s ../target d/next").status.success());
    sandbox.ok("decompress g.bigc -o link");
    assert_eq!(sandbox.text("target"), "1\t2\n");
    assert!(sandbox.path("link").is_symlink() && sandbox.path("d/next").is_symlink());

    symlink("nowhere/target", sandbox.path("lost")).unwrap();
    sandbox.fails(1, "decompress g.bigc -o lost").says("folder");
    symlink("loop", sandbox.path("loop")).unwrap();
    sandbox.fails(1, "decompress g.bigc -o loop");
}

#[test]
fn pipes_and_links_are_written_through_and_the_umask_holds() {
    let sandbox = Sandbox::compressed("1\t2\n");
    let piped = sandbox.shell("mkfifo pipe; $0 decompress g.bigc -o pipe & cat pipe; wait");
    assert_eq!(piped.stdout, b"1\t2\n");
    assert!(fs::metadata(sandbox.path("pipe")).unwrap().file_type().is_fifo());

    sandbox.write("target", "older");
    symlink("target", sandbox.path("link")).unwrap();
    sandbox.ok("decompress g.bigc -o link --force");
    assert_eq!(sandbox.text("target"), "1\t2\n");

    sandbox.shell("umask 027; $0 decompress g.bigc -o new.tsv");
    assert_eq!(mode(&sandbox, "new.tsv"), 0o640);
}
