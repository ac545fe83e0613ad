//! The unfinished output, which goes when it is dropped or a signal ends the process.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use super::names::folder_of;
use crate::{console, system};

/// The temporary file, and the name of the output that it will become.
type Unfinished = MutexGuard<'static, Option<(PathBuf, String)>>;

/// While this is held no signal acts, so a file can be created or renamed together with its entry here.
fn unfinished() -> Unfinished {
    static UNFINISHED: Mutex<Option<(PathBuf, String)>> = Mutex::new(None);
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts watching for signals, once.
pub(super) fn watch_signals() -> io::Result<()> {
    static WATCHING: AtomicBool = AtomicBool::new(false);
    if WATCHING.swap(true, Ordering::Relaxed) { Ok(()) } else { system::on_fatal_signal(abandon) }
}

fn abandon(cause: &str) -> Unfinished {
    let (unfinished, mut message) = (unfinished(), format!("interrupted by {cause}"));
    if let Some((path, name)) = &*unfinished {
        let _ = fs::remove_file(path);
        message += &format!("; {name} was not written");
    }
    // Standard error may be a pipe that no one reads, and the message must not keep us alive.
    let (said, heard) = mpsc::channel::<()>();
    let _ = std::thread::Builder::new().stack_size(128 << 10).spawn(move || {
        console::error(message);
        drop(said);
    });
    let _ = heard.recv_timeout(Duration::from_millis(500));
    unfinished
}

/// There is at most one at a time.
pub(super) struct Temporary(PathBuf);

impl Temporary {
    /// In the folder of `output`, so that renaming is atomic. A `private` file is unreadable to others.
    pub(super) fn beside(output: &Path, name: &str, private: bool) -> io::Result<(File, Self)> {
        let random = RandomState::new().hash_one(std::process::id());
        let path = folder_of(output).join(format!(".varfix-{random:016x}.tmp"));
        let mut unfinished = unfinished();
        let file = system::create_new(&path, private)?;
        *unfinished = Some((path.clone(), name.to_owned()));
        Ok((file, Self(path)))
    }

    pub(super) fn rename(self, to: &Path, overwrite: bool) -> io::Result<()> {
        let mut unfinished = unfinished();
        if overwrite { fs::rename(&self.0, to) } else { rename_to_new(&self.0, to) }?;
        *unfinished = None;
        Ok(())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut unfinished = unfinished();
        if unfinished.take().is_some() {
            let _ = fs::remove_file(&self.0);
        }
    }
}

/// Renames unless `to` exists, by the first of three ways that the file system has.
fn rename_to_new(from: &Path, to: &Path) -> io::Result<()> {
    let lacking = |result: &io::Result<()>| {
        result.as_ref().is_err_and(|error| error.kind() != ErrorKind::AlreadyExists)
    };
    let mut result = system::rename_exclusive(from, to);
    if lacking(&result) {
        result = fs::hard_link(from, to).map(|()| drop(fs::remove_file(from)));
    }
    if lacking(&result) {
        // An empty file claims the name, and is all that the rename replaces.
        system::create_new(to, true)?;
        result = fs::rename(from, to).inspect_err(|_| drop(fs::remove_file(to)));
    }
    result
}
