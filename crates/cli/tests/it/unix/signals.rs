use std::io::Write;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::time::{Duration, Instant};

use super::*;

fn wait_for(complaint: &str, mut has_happened: impl FnMut() -> bool) {
    let start = Instant::now();
    while !has_happened() {
        assert!(start.elapsed() < Duration::from_secs(60), "{complaint}");
        std::thread::sleep(Duration::from_millis(2));
    }
}

fn signal_once_writing(dir: &Dir, child: &Child, signal: &str) {
    wait_for("no temporary file appeared", || !dir.list().is_empty());
    assert!(spawn(dir, &format!("kill -{signal} {}", child.id())).wait().unwrap().success());
}

#[test]
fn an_interrupt_leaves_no_partial_output() {
    for (signal, number) in [
        ("INT", libc::SIGINT),
        ("TERM", libc::SIGTERM),
        ("QUIT", libc::SIGQUIT),
        ("XCPU", libc::SIGXCPU),
        ("ALRM", libc::SIGALRM),
        ("USR1", libc::SIGUSR1),
    ] {
        let dir = Dir::new();
        // Whatever started the tests may have left it ignored, as a shell does for a job in the background.
        if shell(&dir, &format!("ulimit -c 0; kill -{signal} $$")).status.success() {
            continue;
        }
        let mut child = spawn(&dir, r#"ulimit -c 0; exec "$0" compress -o out.vfx"#);
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(b"unfinished").unwrap();
        signal_once_writing(&dir, &child, signal);
        let output = child.wait_with_output().unwrap();
        expect_failure(&output, "interrupted");
        assert_eq!((output.status.signal(), dir.list().len()), (Some(number), 0));
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    for signal in ["HUP", "INT", "QUIT", "TERM"] {
        let dir = Dir::new();
        let child = spawn(&dir, &format!(r#"trap '' {signal}; exec "$0" compress -o out.vfx"#));
        signal_once_writing(&dir, &child, signal);
        assert!(child.wait_with_output().unwrap().status.success());
        assert_eq!(dir.list(), ["out.vfx"]);
    }
}

#[test]
fn a_full_standard_error_does_not_keep_it_alive() {
    let (dir, (mut stderr, _unread)) = (Dir::new(), UnixStream::pair().unwrap());
    stderr.set_nonblocking(true).unwrap();
    while stderr.write(&[0; 4096]).is_ok() {}
    stderr.set_nonblocking(false).unwrap();

    let mut command = Command::new(VARFIX);
    command.args(["compress", "-o", "out.vfx"]).current_dir(dir.path("")).stdin(Stdio::piped());
    let mut child = command.stderr(std::os::fd::OwnedFd::from(stderr)).spawn().unwrap();
    signal_once_writing(&dir, &child, "TERM");
    wait_for("it outlived the signal", || child.try_wait().unwrap().is_some());
    assert_eq!((child.wait().unwrap().signal(), dir.list().len()), (Some(libc::SIGTERM), 0));
}
