//! Huffman coding of blocks of bytes.

/// The most bytes in one block.
pub const MAX_BLOCK_LEN: usize = 1 << 24;
