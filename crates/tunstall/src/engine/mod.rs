//! The tuned coder for forests over bytes. It writes and reads what the forest's own methods do.

pub(crate) mod decoder;
pub(crate) mod encoder;

pub use decoder::Decoder;
pub use encoder::Encoder;

/// The widest codeword that the tuned tables hold.
const MAX_TUNED_BITS: u32 = 16;
