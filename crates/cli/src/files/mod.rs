//! Reading and writing files so that no failure costs the user data.

mod input;
mod interrupt;
mod output;

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

pub(crate) use input::{Input, each_input};
pub(crate) use output::{Output, Target};

/// Whether the path is `-`, which stands for standard input or output.
pub(crate) fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A standard stream as a file, which has metadata and no line buffering.
#[cfg(unix)]
fn as_file(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
fn as_file(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// Equal for two names of one stored file, links included.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Identity(#[cfg(unix)] (u64, u64), #[cfg(not(unix))] std::path::PathBuf);

impl Identity {
    /// `None` for a pipe or a terminal, where writing overwrites nothing.
    #[cfg(unix)]
    fn new(_path: &Path, metadata: &Metadata) -> Option<Self> {
        use std::os::unix::fs::{FileTypeExt, MetadataExt};
        (metadata.is_file() || metadata.file_type().is_block_device())
            .then(|| Self((metadata.dev(), metadata.ino())))
    }

    #[cfg(not(unix))]
    fn new(path: &Path, metadata: &Metadata) -> Option<Self> {
        path.canonicalize().ok().filter(|_| metadata.is_file()).map(Self)
    }

    /// Of an input path.
    pub(crate) fn of(path: &Path) -> Option<Self> {
        let metadata = if is_standard(path) {
            as_file(io::stdin()).and_then(|file| file.metadata())
        } else {
            path.metadata()
        };
        Self::new(path, &metadata.ok()?)
    }
}
