use std::collections::HashSet;
use std::fs::{File, FileTimes, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use tempfile::TempPath;

use super::{Identity, as_file, interrupt, is_standard};
use crate::console;

/// Where output should go, and what it must not harm.
pub(crate) struct Target<'a> {
    /// `-` for standard output.
    pub(crate) path: PathBuf,
    /// The user typed the path, so a link or a device there is meant to be written through.
    pub(crate) explicit: bool,
    pub(crate) overwrite: bool,
    pub(crate) inputs: &'a HashSet<Identity>,
    /// Gives the output its permissions and times.
    pub(crate) source: Option<Metadata>,
}

/// A file that appears under its name only when [`commit`](Self::commit) succeeds, or else a stream.
pub(crate) struct Output {
    file: File,
    name: String,
    pending: Option<Pending>,
}

struct Pending {
    temporary: TempPath,
    path: PathBuf,
    overwrite: bool,
    source: Option<Metadata>,
}

impl Output {
    pub(crate) fn create(target: Target) -> Result<Self> {
        let Target { mut path, explicit, overwrite, inputs, source } = target;
        interrupt::watch().context("cannot watch for interrupts")?;
        let name =
            if is_standard(&path) { "standard output".to_owned() } else { console::name(&path) };
        let cannot_create = || format!("cannot create {name}");
        let stdout = is_standard(&path)
            .then(|| as_file(io::stdout()))
            .transpose()
            .with_context(cannot_create)?;

        let existing = stdout.as_ref().map_or_else(|| path.metadata(), File::metadata).ok();
        let identity = existing.as_ref().and_then(|metadata| Identity::new(&path, metadata));
        ensure!(
            !identity.as_ref().is_some_and(|id| inputs.contains(id)),
            "{name} is the same file as an input"
        );
        if let Some(file) = stdout {
            return Ok(Self { file, name, pending: None });
        }
        ensure!(!existing.as_ref().is_some_and(Metadata::is_dir), "{name} is a directory");

        // Renaming over a device or a pipe would destroy it, and writing to one that stores nothing needs no -f.
        let special = explicit && existing.as_ref().is_some_and(|metadata| !metadata.is_file());
        if !overwrite && path.symlink_metadata().is_ok() && !(special && identity.is_none()) {
            return Err(already_exists(&name));
        }
        if special {
            return Ok(Self {
                file: File::options().write(true).open(&path).with_context(cannot_create)?,
                name,
                pending: None,
            });
        }
        if explicit && existing.is_some() {
            path = path.canonicalize().with_context(cannot_create)?;
        }

        let mut unfinished = interrupt::unfinished();
        let (file, temporary) =
            temporary_beside(&path, source.is_some()).with_context(cannot_create)?;
        *unfinished = Some((temporary.to_path_buf(), name.clone()));
        Ok(Self { file, name, pending: Some(Pending { temporary, path, overwrite, source }) })
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// Whether committing leaves a file.
    pub(crate) fn is_file(&self) -> bool {
        self.pending.is_some()
    }

    /// Gives the file its name. With `durable` it is on the disk by then, so that the input can go.
    pub(crate) fn commit(mut self, durable: bool) -> Result<()> {
        let Some(Pending { temporary, path, overwrite, source }) = self.pending.take() else {
            return Ok(());
        };
        let cannot_write = || format!("cannot write {}", self.name);
        if let Some(Err(error)) = source.map(|source| inherit(&self.file, &source)) {
            // Some file systems have no permissions or times to set.
            console::warn(format_args!("{}: permissions and times not kept: {error}", self.name));
        }
        if durable {
            self.file.sync_all().with_context(cannot_write)?;
        }

        let mut unfinished = interrupt::unfinished();
        match if overwrite { temporary.persist(&path) } else { temporary.persist_noclobber(&path) }
        {
            Err(failure) if failure.error.kind() == ErrorKind::AlreadyExists => {
                return Err(already_exists(&self.name));
            }
            result => result.map_err(io::Error::from).with_context(cannot_write)?,
        }
        *unfinished = None;
        if durable {
            // Not every platform can sync a directory.
            let _ = File::open(directory_of(&path)).and_then(|directory| directory.sync_all());
        }
        Ok(())
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        let mut unfinished = interrupt::unfinished();
        (self.pending, *unfinished) = (None, None);
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|error| {
            io::Error::new(error.kind(), format!("cannot write {}: {error}", self.name))
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn already_exists(name: &str) -> anyhow::Error {
    anyhow!("{name} already exists; use -f to overwrite it")
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// In the same directory, so that renaming is atomic. A `private` file is unreadable to others until it is finished.
fn temporary_beside(path: &Path, private: bool) -> io::Result<(File, TempPath)> {
    let mut options = File::options();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, if private { 0o600 } else { 0o666 });
    let file = tempfile::Builder::new()
        .prefix(".varfix-")
        .suffix(".tmp")
        .make_in(directory_of(path), |path| options.open(path))?;
    Ok(file.into_parts())
}

fn inherit(file: &File, source: &Metadata) -> io::Result<()> {
    file.set_times(
        FileTimes::new().set_modified(source.modified()?).set_accessed(source.accessed()?),
    )?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
        // If the group cannot be kept, the one that the file gets has no more rights than anyone else.
        let mode = source.mode() & 0o777;
        let same_group = fchown(file, None, Some(source.gid())).is_ok();
        file.set_permissions(PermissionsExt::from_mode(if same_group {
            mode
        } else {
            mode & (0o707 | (mode & 7) << 3)
        }))?;
        // Only root may give a file away.
        let _ = fchown(file, Some(source.uid()), None);
        Ok(())
    }
    #[cfg(not(unix))]
    file.set_permissions(source.permissions())
}
