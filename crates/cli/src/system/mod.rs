//! What differs between operating systems.

#[cfg(unix)]
mod kernel;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};

#[cfg(unix)]
pub(crate) use self::unix::*;
#[cfg(windows)]
pub(crate) use self::windows::*;

/// The numbers of the standard streams.
pub(crate) const STDIN: i32 = 0;
pub(crate) const STDOUT: i32 = 1;
pub(crate) const STDERR: i32 = 2;

/// A file that waits until it is ready. Whoever shares a pipe or terminal with us may have made it non-blocking.
pub(crate) struct Blocking<'a>(pub(crate) &'a File);

impl Blocking<'_> {
    fn patiently<T>(
        &self,
        writing: bool,
        mut call: impl FnMut(&File) -> io::Result<T>,
    ) -> io::Result<T> {
        loop {
            match call(self.0) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    wait_until_ready(self.0, writing)?
                }
                result => return result,
            }
        }
    }
}

impl Read for Blocking<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.patiently(false, |mut file| file.read(buffer))
    }
}

impl Write for Blocking<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.patiently(true, |mut file| file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
