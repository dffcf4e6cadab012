//! Kills, a full disk, two writers at once, and who may read the result.

use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::process::Child;
use std::sync::Mutex;

use bigc::{Index, Phase};

use crate::commands::two_parts;
use crate::common::{Sandbox, many_edges};
use crate::library::{decoded, fast, small};

/// The errors of `script`, if it fails.
fn shell(sandbox: &Sandbox, script: &str) -> Option<String> {
    let output = sandbox.shell(script);
    (!output.status.success()).then(|| String::from_utf8(output.stderr).unwrap())
}

/// A writer that has its staging folder, and waits for the end of its input.
fn stalled(sandbox: &Sandbox, arguments: &str) -> Child {
    let mut child = sandbox.command(arguments).spawn().unwrap();
    // More than a pipe holds, so this returns only once bigc reads.
    child.stdin.as_mut().unwrap().write_all("70\t1\n".repeat(60_000).as_bytes()).unwrap();
    child
}

fn edges(sandbox: &Sandbox, name: &str) -> u64 {
    decoded(&sandbox.path(name)).edge_count()
}

#[test]
fn a_killed_writer_changes_nothing_and_the_next_one_cleans_up() {
    for signal in [libc::SIGTERM, libc::SIGKILL] {
        let sandbox = two_parts();
        let (outside, inside) = (sandbox.list(""), sandbox.list("d"));
        for command in
            ["append d -", "compress - -o d --memory 32M --force", "compress - -o new --memory 32M"]
        {
            let mut child = stalled(&sandbox, command);
            let _open = child.stdin.take();
            shell(&sandbox, &format!("kill -{signal} {}", child.id()));
            assert!(!child.wait().unwrap().success());
            let is_clean =
                (sandbox.list(""), sandbox.list("d")) == (outside.clone(), inside.clone());
            assert_eq!((is_clean, edges(&sandbox, "d")), (signal == libc::SIGTERM, 4));
            assert!(!sandbox.path("new").exists());
        }
        sandbox.ok("append d a.tsv");
        assert_eq!((sandbox.list(""), sandbox.list("d").len()), (outside, inside.len() + 1));
    }
}

/// Puts the folder in the states that a kill leaves between the steps of a commit.
#[test]
fn a_kill_inside_a_commit_leaves_only_what_the_next_writer_removes() {
    let sandbox = two_parts();
    let (old_files, old_manifest) = (sandbox.list("d"), sandbox.read("d/manifest.bigc"));
    shell(&sandbox, "cp -r d old; $0 compact d");
    let new_part = sandbox.list("d").pop().unwrap();
    let staging = |part: &str| format!(".bigc-{}.staging", &part[5..21]);

    // The new part is in place, and the manifest is not.
    let marks = Vec::from_iter(old_files[1..].iter().chain([&new_part]).map(|part| staging(part)))
        .join(" ");
    assert_eq!(
        shell(
            &sandbox,
            &format!("cp -r old early; cp d/{new_part} early; cd early; mkdir {marks}")
        ),
        None
    );
    // The manifest is in place, and the old parts are still there.
    assert_eq!(shell(&sandbox, "cp -r early late; cp d/manifest.bigc late"), None);
    assert_eq!(sandbox.read("early/manifest.bigc"), old_manifest);
    for (name, files) in [("early", 4), ("late", 3)] {
        assert_eq!(edges(&sandbox, name), 4);
        sandbox.ok(&format!("append {name} a.tsv"));
        assert_eq!((sandbox.list(name).len(), edges(&sandbox, name)), (files, 4), "{name}");
    }
}

#[test]
fn a_full_disk_at_any_size_leaves_the_dataset_as_it_was() {
    let sandbox = two_parts();
    sandbox.write("large.tsv", many_edges(3000));
    let state = || (sandbox.list(""), sandbox.list("d"), sandbox.read("d/manifest.bigc"));
    let before = state();
    for command in ["append d large.tsv", "compress large.tsv --memory 32M -o new", "compact d"] {
        for blocks in if command == "compact d" { &[0][..] } else { &[0, 1, 8] } {
            let said = shell(&sandbox, &format!("ulimit -f {blocks}; $0 {command}")).unwrap();
            assert!(said.contains("too large"), "{said}");
            assert_eq!(state(), before);
        }
    }
}

#[test]
fn two_appends_both_land_and_of_two_new_datasets_one_is_refused() {
    let sandbox = two_parts();
    for (slow, quick, name, lands) in [
        ("append d -", "compact d", "d", true),
        ("append e - --index left", "append e a.tsv --index left", "e", true),
        ("append f - --index left", "append f a.tsv --index right", "f", false),
        ("compress - -o h --memory 32M", "append h a.tsv", "h", false),
    ] {
        let mut child = stalled(&sandbox, slow);
        sandbox.ok(quick);
        let before = edges(&sandbox, name);
        drop(child.stdin.take());
        let has_landed = child.wait().unwrap().success();
        assert_eq!(has_landed, lands, "{slow}");
        assert_eq!(edges(&sandbox, name), before + u64::from(has_landed));
    }
    let all = (0..6).map(|left| {
        let mut child = sandbox.command("append many - --index left --memory 32M").spawn().unwrap();
        writeln!(child.stdin.take().unwrap(), "{left}\t1").unwrap();
        child
    });
    Vec::from_iter(all).iter_mut().for_each(|child| assert!(child.wait().unwrap().success()));
    assert_eq!((edges(&sandbox, "many"), sandbox.list("many").len()), (6, 7));
    assert!(sandbox.list("").iter().all(|name| !name.starts_with('.')));
}

#[test]
fn compacting_keeps_what_is_appended_meanwhile_and_yields_to_an_overwrite() {
    let (sandbox, options) = (two_parts(), fast(Index::Auto));
    let folder = sandbox.path("d");
    sandbox.write("c.tsv", "3\t3\n");
    for (other, left) in [("append d c.tsv", 5), ("compress c.tsv -o d --memory 32M -f", 1)] {
        let other = Mutex::new(Some(other));
        let interfere = |_: Phase| {
            other.lock().unwrap().take().into_iter().for_each(|own| drop(sandbox.ok(own)))
        };
        small(&folder, &options).on_progress(&interfere).compact().unwrap();
        assert_eq!(edges(&sandbox, "d"), left);
    }
    assert_eq!(sandbox.list("d").len(), 2);
}

#[test]
fn a_dataset_is_as_private_as_its_input() {
    let sandbox = two_parts();
    let script = "set -e; umask 022; chmod 600 a.tsv; chmod 644 b.tsv; $0 append p a.tsv; $0 append p b.tsv
                  $0 compact p; $0 append p b.tsv; $0 decompress p -o back.tsv; $0 append open b.tsv";
    assert_eq!(shell(&sandbox, script), None);
    let mode = |name: &str| fs::metadata(sandbox.path(name)).unwrap().permissions().mode() & 0o777;
    assert!(sandbox.list("p").iter().all(|name| mode(&format!("p/{name}")) == 0o600));
    assert_eq!((mode("back.tsv"), mode("open/manifest.bigc"), mode("open")), (0o600, 0o644, 0o755));
}

#[test]
fn compacting_by_the_path_of_the_manifest_keeps_a_dataset_private() {
    let sandbox = two_parts();
    let manifest = sandbox.path("d/manifest.bigc");
    fs::set_permissions(&manifest, fs::Permissions::from_mode(0o600)).unwrap();
    let compacted = small(&manifest, &fast(Index::Auto)).compact().unwrap();
    let part = sandbox.path("d").join(compacted.parts()[0].file_name());
    assert_eq!(fs::metadata(part).unwrap().permissions().mode() & 0o777, 0o600);
}
