//! PPMd variant H, which 7-Zip has.

use std::io::{Cursor, Read, Write};

use ppmd_rust::{Ppmd7Decoder, Ppmd7Encoder};

use crate::coder::Coder;

const ORDER: u32 = 6;
const MEMORY: u32 = 16 << 20;

pub(super) struct Ppmd;

impl Coder for Ppmd {
    fn compress(&mut self, input: &[u8], output: &mut [u8]) -> usize {
        let mut encoder = Ppmd7Encoder::new(Cursor::new(output), ORDER, MEMORY).unwrap();
        encoder.write_all(input).unwrap();
        encoder.finish(false).unwrap().position() as usize
    }

    fn decompress(&mut self, input: &[u8], len: usize, output: &mut [u8]) {
        Ppmd7Decoder::new(input, ORDER, MEMORY).unwrap().read_exact(&mut output[..len]).unwrap();
    }
}
