//! Removes the unfinished output when a signal ends the process.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A temporary file, and the name of the output that it will become.
pub(super) type Unfinished = Option<(PathBuf, String)>;

static UNFINISHED: Mutex<Unfinished> = Mutex::new(None);

/// While this is held no signal acts, so a file can be created or renamed together with its entry here.
pub(super) fn unfinished() -> MutexGuard<'static, Unfinished> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts watching for signals, once.
#[cfg(unix)]
pub(super) fn watch() -> std::io::Result<()> {
    use std::sync::atomic::{AtomicBool, Ordering};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    use signal_hook::low_level::{emulate_default_handler, signal_name};

    static WATCHING: AtomicBool = AtomicBool::new(false);
    if WATCHING.swap(true, Ordering::Relaxed) {
        return Ok(());
    }
    let hangup = (!is_ignored(SIGHUP)).then_some(SIGHUP);
    let mut signals =
        signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ].into_iter().chain(hangup))?;
    let watcher = move || {
        // Catching the file-size signal turns it into an ordinary error from `write`.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            let (unfinished, cause) = (unfinished(), signal_name(signal).unwrap_or("a signal"));
            if let Some((temporary, name)) = &*unfinished {
                let _ = std::fs::remove_file(temporary);
                crate::console::warn(format_args!(
                    "interrupted by {cause}; {name} was not written"
                ));
            } else {
                crate::console::warn(format_args!("interrupted by {cause}"));
            }
            // Dying of the signal tells a shell to stop its loop too.
            let _ = emulate_default_handler(signal);
            std::process::exit(128 + signal);
        }
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(watcher).map(drop)
}

/// Whether we were started with `signal` ignored, as by `nohup`. Where there is no /proc to ask, assume so.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status
        .lines()
        .find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_none_or(|mask| mask >> (signal - 1) & 1 == 1)
}

#[cfg(not(unix))]
pub(super) fn watch() -> std::io::Result<()> {
    Ok(())
}
