//! Streams of bytes of unknown length, through `std::io`.

mod reader;
mod writer;

use std::io::{self, ErrorKind};

pub use self::reader::Reader;
pub use self::writer::{AutoFinish, Writer};

/// Two marks join the bytes in the alphabet. After either, zeros fill the byte.
const END: usize = 256;
const FLUSH: usize = 257;
const ALPHABET_SIZE: usize = 258;

/// The bytes that are coded, held back or fetched at a time.
const CHUNK: usize = 8 * 1024;

/// Makes a call to the inner stream until no signal interrupts it.
fn retry<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
