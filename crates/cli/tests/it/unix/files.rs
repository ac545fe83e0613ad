//! Names, links, permissions and limits.

use std::fs::{File, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::time::{Duration, SystemTime};

use super::*;
use crate::sample;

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

#[cfg(target_os = "linux")]
#[test]
fn many_threads_fit_under_a_memory_limit() {
    let dir = Dir::with("a", sample(40_000_000));
    let script = r#"ulimit -v 1000000; "$0" compress --fast -T256 a && "$0" decompress -c -T256 a.vfx | cmp - a"#;
    assert!(spawn(&dir, script).wait_with_output().unwrap().status.success());
}

#[test]
fn rm_keeps_a_link_unless_forced() {
    for (link, reason) in [("ln -s", "is a symbolic link"), ("ln", "has other hard links")] {
        let dir = Dir::with("a", "text");
        let said = expect_success(&dir, &format!(r#"{link} a b; "$0" compress --rm b"#));
        assert!(said.contains(reason) && dir.list() == ["a", "b", "b.vfx"], "{said}");
        dir.ok("compress -f --rm b");
        assert_eq!(dir.list(), ["a", "b.vfx"]);
    }
    let dir = Dir::with("a", "text");
    expect_success(&dir, r#"ln -s /dev/stdin in; "$0" compress -f --rm in -o out <a"#);
    assert_eq!(dir.list(), ["a", "in", "out"]);
}

#[test]
fn a_link_that_is_named_as_the_output_is_written_through() {
    let dir = Dir::with("a", "text");
    expect_success(
        &dir,
        "mkdir sub; ln -s sub/second first; ln -s ../made sub/second; ln -s loop loop",
    );
    dir.fails("compress a -o first", 1, "already exists");
    for _dangling_then_not in 0..2 {
        dir.ok("compress -f a -o first");
        assert!(dir.path("first").is_symlink() && dir.path("sub/second").is_symlink());
        assert_eq!(dir.ok("-dc made"), b"text");
    }
    dir.fails("compress -f a -o loop", 1, "symbolic links");
}

#[test]
fn a_redirected_output_is_not_replaced_by_another() {
    let dir = Dir::with("a.vfx", varfix::compress(b"named"));
    dir.write("piped", varfix::compress(b"piped"));
    expect_failure(
        &shell(&dir, r#""$0" -df a.vfx - <piped >a"#),
        "also the output of standard input",
    );
    assert_eq!(dir.read("a"), b"piped");
}

#[test]
fn the_folders_above_may_be_renamed() {
    let dir = Dir::new();
    let script = r#"mkdir old; cd old; echo older >out
        { until ls -A | grep -q tmp; do sleep 0.01; done; mv ../old ../new; echo text; } | "$0" compress -f -o out"#;
    expect_success(&dir, script);
    assert_eq!(dir.ok("-dc new/out"), b"text\n");
}

#[cfg(target_os = "linux")]
#[test]
fn the_folders_above_may_be_unsearchable_and_this_one_unreadable() {
    // Root would pass every check, so it gives up that right.
    let script = r#"mkdir -p above/here; cd above/here; echo text >a; echo older >b; chmod 0 ..; chmod 300 .
        trap 'chmod 700 . "$OLDPWD/above"' EXIT
        [ "$(id -u)" != 0 ] || limited="setpriv --bounding-set -dac_override,-dac_read_search"
        if $limited ls .. || $limited ls .; then exit 1; fi
        $limited "$0" compress --rm a
        $limited "$0" decompress -f a.vfx -o b"#;
    let dir = Dir::new();
    expect_success(&dir, script);
    assert!(dir.read("above/here/b") == b"text\n" && !dir.path("above/here/a").exists());
}
