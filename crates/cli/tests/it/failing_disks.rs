//! System calls that fail, by strace's injection. Without strace these are skipped, except in CI.

use std::process::Command;

use crate::{Dir, VARFIX};

/// Runs a line of arguments with each of `faults` injected. Returns the exit code, the messages, and the calls.
fn run(dir: &Dir, faults: &[&str], line: &str) -> Option<(i32, String, String)> {
    let (log, mut strace) = (Dir::new(), Command::new("strace"));
    strace.current_dir(dir.path("")).arg("-yo").arg(log.path("calls"));
    strace.args(faults.iter().map(|fault| format!("--inject={fault}")));
    let output = strace.arg(VARFIX).args(line.split(' ')).output();
    let calls = std::fs::read_to_string(log.path("calls")).unwrap_or_default();
    if !calls.contains("exit_group") {
        assert!(std::env::var_os("CI").is_none(), "strace did not run: {output:?}");
        eprintln!("skipped: strace cannot run here");
        return None;
    }
    assert!(faults.is_empty() || calls.contains("(INJECTED)"), "{calls}");
    let output = output.unwrap();
    Some((output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap(), calls))
}

#[test]
fn the_input_stays_unless_the_file_and_its_folder_are_synced() {
    for (fault, code, left) in [
        ("fsync:error=EIO:when=1", 1, &["a"][..]),
        ("fsync:error=EIO:when=2", 1, &["a", "a.vfx"]),
        // This is how a file system says that folders need no syncing.
        ("fsync:error=EINVAL:when=2", 0, &["a.vfx"]),
    ] {
        let dir = Dir::with("a", "text");
        let Some((found, said, _)) = run(&dir, &[fault], "compress --rm a") else { return };
        assert!(found == code && dir.list() == left, "{fault}: {said}");
        assert_eq!(said.contains("Input/output error"), code == 1);
    }
}

#[test]
fn an_error_on_close_is_a_failure() {
    for (line, output) in
        [("compress --rm a", ".tmp>"), ("compress -c a", "<pipe:"), ("info a.vft", "<pipe:")]
    {
        let [rehearsal, dir] = [(); 2].map(|()| Dir::with("a", "text"));
        for dir in [&rehearsal, &dir] {
            dir.ok("train --codec huffman -o a.vft a");
        }
        let Some((_, _, calls)) = run(&rehearsal, &[], line) else { return };
        let mut closes = calls.lines().filter(|call| call.starts_with("close("));
        let fault = format!(
            "close:error=EDQUOT:when={}",
            closes.position(|call| call.contains(output)).unwrap() + 1
        );
        let (code, said, _) = run(&dir, &[&fault], line).unwrap();
        assert!(
            code == 1 && said.contains("quota") && dir.list() == ["a", "a.vft"],
            "{line}: {said}"
        );
    }
}

/// Elsewhere a plain rename is the same system call.
#[cfg(target_arch = "x86_64")]
#[test]
fn a_file_system_may_lack_exclusive_renames_and_links() {
    let faults = ["renameat2:error=EINVAL", "linkat:error=EPERM"];
    for faults in [&faults[..1], &faults] {
        let dir = Dir::with("a", "text");
        let Some((code, said, _)) = run(&dir, faults, "compress --rm a") else { return };
        assert!(code == 0 && dir.list() == ["a.vfx"], "{said}");
        assert_eq!(dir.ok("-dc a.vfx"), b"text");
    }
    let dir = Dir::with("a", "text");
    let (code, ..) =
        run(&dir, &[faults[0], faults[1], "rename:error=EIO"], "compress --rm a").unwrap();
    assert!(code == 1 && dir.list() == ["a"]);
}
