// Generated from "deflate-distance.toml" by `cargo xtask tables`, or by `varfix::generate`. Do not edit.

/// The fixed code for distances in DEFLATE (RFC 1951, section 3.2.6), without the two unused symbols.
///
/// The Huffman encoder, with 120 bytes of tables.
#[rustfmt::skip]
#[allow(dead_code, long_running_const_eval)]
pub static DEFLATE_DISTANCE_ENCODER: varfix_huffman::bitstream::Encoder<'static, varfix_huffman::bitstream::LsbFirst> = varfix_huffman::bitstream::Encoder::from_parts(
    &[
        0x5, 0x1005, 0x805, 0x1805, 0x405, 0x1405, 0xc05, 0x1c05, 0x205, 0x1205, 0xa05, 0x1a05, 0x605, 0x1605, 0xe05,
        0x1e05, 0x105, 0x1105, 0x905, 0x1905, 0x505, 0x1505, 0xd05, 0x1d05, 0x305, 0x1305, 0xb05, 0x1b05, 0x705, 0x1705,
    ],
    &[],
);

/// The fixed code for distances in DEFLATE (RFC 1951, section 3.2.6), without the two unused symbols.
///
/// The Huffman decoder, with 128 bytes of tables.
#[rustfmt::skip]
#[allow(dead_code, long_running_const_eval)]
pub static DEFLATE_DISTANCE_DECODER: varfix_huffman::bitstream::Decoder<'static, varfix_huffman::bitstream::LsbFirst> = varfix_huffman::bitstream::Decoder::from_parts(
    5,
    &[
        0x5, 0x1005, 0x805, 0x1805, 0x405, 0x1405, 0xc05, 0x1c05, 0x205, 0x1205, 0xa05, 0x1a05, 0x605, 0x1605, 0xe05,
        0x0, 0x105, 0x1105, 0x905, 0x1905, 0x505, 0x1505, 0xd05, 0x1d05, 0x305, 0x1305, 0xb05, 0x1b05, 0x705, 0x1705,
        0xf05, 0x0,
    ],
    &[],
);
