#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod codec;
mod contexts;
mod error;
mod index;
mod info;
mod oneshot;
mod options;
mod pipeline;
mod plan;
mod reader;
mod record;
mod recover;
mod scanner;
mod seek;
mod shared;
mod table;
mod vft;
mod writer;

pub use codec::Codec;
pub use error::Error;
pub use info::{CodecUsage, Info, inspect};
pub use oneshot::{compress, compress_with, decompress, decompress_with};
pub use options::Options;
pub use reader::Reader;
pub use recover::{Loss, Recovery, recover};
pub use seek::SeekReader;
pub use table::Table;
pub use writer::Writer;

/// The most original bytes in one block.
pub const MAX_BLOCK_LEN: usize = 1 << 24;

/// The most threads that one reader or writer uses.
pub const MAX_THREADS: usize = 256;

/// The first `len` bytes of a buffer that only grows, so that reusing it costs no clearing.
fn room(buffer: &mut Vec<u8>, len: usize) -> &mut [u8] {
    if buffer.len() < len {
        buffer.resize(len, 0);
    }
    &mut buffer[..len]
}

/// `Read::read` for a reader whose own buffer is the only way to its bytes.
fn read_buffered(reader: &mut impl std::io::BufRead, output: &mut [u8]) -> std::io::Result<usize> {
    if output.is_empty() {
        return Ok(0);
    }
    let len = std::io::Read::read(&mut reader.fill_buf()?, output)?;
    reader.consume(len);
    Ok(len)
}
