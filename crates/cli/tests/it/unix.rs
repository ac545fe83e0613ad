//! Signals, devices, links and permissions.

use std::fs::{File, Permissions};
use std::io::{Read, Write};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant, SystemTime};

use crate::{Dir, VARFIX, sample};

/// Starts a shell script in which `$0` is the binary.
fn spawn(dir: &Dir, script: &str) -> Child {
    let mut command = Command::new("sh");
    command.args(["-c", script, VARFIX]).current_dir(dir.path(""));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn expect_failure(output: &Output, message: &str) {
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(!output.status.success() && stderr.contains(message), "{stderr}");
}

fn signal_once_writing(dir: &Dir, child: &Child, signal: &str) {
    let start = Instant::now();
    while dir.list().is_empty() {
        assert!(start.elapsed() < Duration::from_secs(30), "no temporary file appeared");
        std::thread::sleep(Duration::from_millis(2));
    }
    assert!(spawn(dir, &format!("kill -{signal} {}", child.id())).wait().unwrap().success());
}

#[test]
fn permissions_and_mtime_are_kept_both_ways() {
    let (dir, time) =
        (Dir::with("a", "text"), SystemTime::UNIX_EPOCH + Duration::new(1_000_000_000, 5000));
    File::open(dir.path("a")).unwrap().set_modified(time).unwrap();
    std::fs::set_permissions(dir.path("a"), Permissions::from_mode(0o450)).unwrap();
    for (line, name) in [("compress --rm a", "a.vfx"), ("decompress --rm a.vfx", "a")] {
        dir.ok(line);
        let metadata = dir.path(name).metadata().unwrap();
        assert_eq!(
            (metadata.permissions().mode() & 0o777, metadata.modified().unwrap()),
            (0o450, time)
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn names_need_not_be_utf8() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let (dir, name, packed) =
        (Dir::new(), OsStr::from_bytes(b"caf\xe9\n.txt"), OsStr::from_bytes(b"caf\xe9\n.txt.vfx"));
    dir.write(name, "text");
    dir.command(["compress", "--rm"]).arg(name).assert().success();
    dir.command(["test"])
        .arg(packed)
        .assert()
        .success()
        .stdout("caf\\xe9\\n.txt.vfx: ok, 4 bytes\n");
    dir.command(["decompress"]).arg(packed).assert().success();
    assert_eq!(dir.read(name), b"text");
}

#[test]
fn an_interrupt_leaves_no_partial_output() {
    for (signal, number) in [("INT", 2), ("TERM", 15)] {
        let dir = Dir::new();
        let mut child = spawn(&dir, r#"exec "$0" compress -o out.vfx"#);
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(b"unfinished").unwrap();
        signal_once_writing(&dir, &child, signal);
        let output = child.wait_with_output().unwrap();
        expect_failure(&output, "interrupted");
        assert_eq!((output.status.signal(), dir.list().len()), (Some(number), 0));
    }
}

#[test]
fn an_ignored_hangup_stays_ignored() {
    let dir = Dir::new();
    let child = spawn(&dir, r#"trap '' HUP; exec "$0" compress -o out.vfx"#);
    signal_once_writing(&dir, &child, "HUP");
    assert!(child.wait_with_output().unwrap().status.success());
    assert_eq!(dir.list(), ["out.vfx"]);
}

#[test]
fn running_out_of_room_leaves_only_the_input() {
    let dir = Dir::with("a", sample(200_000));
    let output =
        spawn(&dir, r#"ulimit -f 8; exec "$0" compress --rm a"#).wait_with_output().unwrap();
    expect_failure(&output, "cannot write a.vfx: File too large");
    assert_eq!((output.status.code(), dir.list()), (Some(1), vec!["a".to_owned()]));
    #[cfg(target_os = "linux")]
    expect_failure(
        &spawn(&dir, r#""$0" compress -c a >/dev/full"#).wait_with_output().unwrap(),
        "No space left",
    );
}

#[test]
fn a_closed_pipe_is_quiet() {
    let dir = Dir::with("a.vfx", varfix::compress(&vec![0; 5_000_000]));
    let mut child = spawn(&dir, r#"exec "$0" decompress -c --rm a.vfx"#);
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.code(), &output.stderr[..], dir.list().len()),
        (Some(0), &b""[..], 1)
    );
}

#[test]
fn redirection_and_links_cannot_alias_the_input() {
    let dir = Dir::with("a", "text");
    symlink("a", dir.path("a.vfx")).unwrap();
    for script in
        [r#""$0" compress -c a >>a"#, r#""$0" compress -f -o a <a"#, r#""$0" compress -f --rm a"#]
    {
        expect_failure(&spawn(&dir, script).wait_with_output().unwrap(), "same file");
    }
    assert_eq!(dir.read("a"), b"text");
}

#[test]
fn a_named_pipe_is_written_through_and_is_no_reason_to_remove_the_input() {
    let dir = Dir::with("a", "text");
    let script =
        r#"mkfifo pipe; "$0" compress --rm a -o pipe & "$0" decompress <pipe; wait; test -p pipe"#;
    let output = spawn(&dir, script).wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(0), &b"text"[..]));
    assert_eq!(dir.list(), ["a", "pipe"]);
}

#[cfg(target_os = "linux")]
#[test]
fn many_threads_fit_under_a_memory_limit() {
    let dir = Dir::with("a", sample(40_000_000));
    let script = r#"ulimit -v 1000000; "$0" compress --fast -T256 a && "$0" decompress -c -T256 a.vfx | cmp - a"#;
    assert!(spawn(&dir, script).wait_with_output().unwrap().status.success());
}
