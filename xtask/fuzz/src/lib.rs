//! What the fuzz targets share. Each makes valid data from its input and then damages it, so none needs seed files.

use libfuzzer_sys::arbitrary::{self, Arbitrary};

/// Original bytes, short to describe even when they are long.
#[derive(Arbitrary, Debug)]
pub struct Message<'a> {
    /// Zero means just the pattern.
    stretch: u8,
    alphabet_shift: u8,
    pattern: &'a [u8],
}

impl Message<'_> {
    /// The pattern, then pieces of it in a scrambled order, up to `limit` bytes.
    pub fn bytes(&self, limit: usize) -> Vec<u8> {
        let mut bytes: Vec<u8> =
            self.pattern.iter().map(|byte| byte >> (self.alphabet_shift % 8)).collect();
        let (len, mut state) = (bytes.len(), 1u32);
        while len > 0 && bytes.len() < limit * usize::from(self.stretch).pow(2) / 65025 {
            state = state.wrapping_mul(1664525).wrapping_add(1013904223);
            let start = (state >> 16) as usize % len;
            bytes.extend_from_within(start..len.min(start + 1 + (state >> 12) as usize % 16));
        }
        bytes.truncate(limit);
        bytes
    }
}

/// A change to compressed bytes.
#[derive(Arbitrary, Debug)]
pub enum Damage<'a> {
    Flip { at: u16, bits: u8 },
    Remove { at: u16, len: u8 },
    Insert { at: u16, bytes: &'a [u8] },
    Truncate { at: u16 },
}

/// Applies each change, with positions taken modulo the length.
pub fn damage(bytes: &mut Vec<u8>, changes: &[Damage]) {
    for change in changes {
        let len = bytes.len();
        let place = |at: u16| usize::from(at) % (len + 1);
        match *change {
            Damage::Flip { at, bits } => {
                bytes.iter_mut().skip(place(at)).take(1).for_each(|byte| *byte ^= bits)
            }
            Damage::Remove { at, len: count } => {
                drop(bytes.drain(place(at)..len.min(place(at) + usize::from(count))))
            }
            Damage::Insert { at, bytes: new } => {
                drop(bytes.splice(place(at)..place(at), new.iter().copied()))
            }
            Damage::Truncate { at } => bytes.truncate(place(at)),
        }
    }
    // The sanitizer can see an overrun only if the allocation ends with the data.
    bytes.shrink_to_fit();
}

/// A target for a block codec, with no checksum in the way. A context that has failed must still work afterwards.
#[macro_export]
macro_rules! block_codec {
    ($codec:path, $limit:expr) => {
        use $codec as codec;

        libfuzzer_sys::fuzz_target!(|input: (
            Option<u16>,
            Vec<$crate::Damage<'_>>,
            $crate::Message<'_>
        )| {
            let (claimed_len, changes, original) = (input.0, input.1, input.2.bytes($limit));
            let (mut encoder, mut decoder) = (codec::Encoder::new(), codec::Decoder::new());
            let mut packed = vec![0; codec::compress_bound(original.len())];
            let len = encoder.compress(&original, &mut packed).unwrap();
            packed.truncate(len);
            if let Some(short) = claimed_len.map(usize::from).filter(|&short| short < len) {
                assert!(encoder.compress(&original, &mut vec![0; short]).is_err());
            }

            let mut damaged = packed.clone();

            let claimed_len = claimed_len.map_or(original.len(), |len| usize::from(len) % $limit);
            let _ = decoder.decompress(&damaged, &mut vec![0; claimed_len]);
            // Compressing is the slow part, so each block is tried after every change.
            for change in changes.chunks(1) {
                $crate::damage(&mut damaged, change);
                let _ = decoder.decompress(&damaged, &mut vec![0; claimed_len]);
            }

            let mut back = vec![0; original.len()];
            decoder.decompress(&packed.into_boxed_slice(), &mut back).unwrap();
            assert!(back == original);
        });
    };
}
