//! Ready-made tables. They are `static`, need no allocator, and cost nothing unless they are used.
//!
//! ```
//! use varfix::tables::{HPACK_DECODER, HPACK_ENCODER, LAPLACIAN_1};
//!
//! let (mut packed, mut text) = ([0; 16], [0u8; 16]);
//! let len = HPACK_ENCODER.encode(b"no-cache", &mut packed)?;
//! assert_eq!(packed[..len], [0xa8, 0xeb, 0x10, 0x64, 0x9c, 0xbf]);
//! let len = HPACK_DECODER.decode_to_end(&packed[..len], &mut text)?;
//! assert_eq!(&text[..len], b"no-cache");
//!
//! let residuals = [0, 0, 0, 1, 0, 0, 0, 0, 255, 0, 0, 0, 0, 0, 0, 0];
//! let len = LAPLACIAN_1.encode(&residuals, &mut packed)?;
//! LAPLACIAN_1.decode(&packed[..len], &mut text)?;
//! assert_eq!(text, residuals);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

macro_rules! generated {
    ($($module:ident),+) => {$(
        mod $module;
        pub use $module::*;
    )+};
}

generated!(english, hpack, deflate_literal, deflate_distance);
generated!(laplacian_1, laplacian_2, laplacian_3, laplacian_4, laplacian_5);
generated!(bitmap_16, bitmap_32, bitmap_64, bitmap_128);
