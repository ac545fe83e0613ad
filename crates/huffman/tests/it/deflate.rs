//! The bitstream coder as the Huffman stage of DEFLATE (RFC 1951), against flate2.

use std::io::{Read, Write};

use varfix_huffman::PrefixCode;
use varfix_huffman::bitstream::{
    BitReader, BitVecWriter, DecodeTable, EncodeTable, Layout, LsbFirst,
};

const END_OF_BLOCK: usize = 256;

/// The order in which a block gives the lengths of the code for code lengths.
const HEADER_ORDER: [usize; 19] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

fn best_code(
    symbols: &[usize],
    alphabet_size: usize,
    max_len: usize,
) -> (Vec<usize>, EncodeTable<LsbFirst>) {
    let mut counts = vec![0; alphabet_size];
    symbols.iter().for_each(|&symbol| counts[symbol] += 1);
    let code = PrefixCode::length_limited(&crate::counts(&counts), max_len).unwrap();
    (code.lengths(), EncodeTable::new(&code).unwrap())
}

#[test]
fn flate2_inflates_our_dynamic_block() -> Result<(), Box<dyn std::error::Error>> {
    // Fibonacci counts, with the end of block and the match as the two ones, pass DEFLATE's 15 bits.
    let letters = crate::fibonacci(21).into_iter().skip(2).zip(b'a'..);
    let mut text: Vec<u8> =
        letters.flat_map(|(count, letter)| vec![letter; count as usize]).collect();
    text.reverse();
    // Length 11 + 1 at distance 5 + 1: each is a symbol and one extra bit.
    let (length_symbol, distance_symbol) = (265, 4);
    let symbols: Vec<usize> =
        text.iter().map(|&byte| byte.into()).chain([length_symbol, END_OF_BLOCK]).collect();
    let (literal_lengths, literals) = best_code(&symbols, 266, 15);
    assert_eq!(literal_lengths.iter().max(), Some(&15));
    let (distance_lengths, distances) = best_code(&[distance_symbol], 5, 15);
    let all_lengths = [literal_lengths, distance_lengths].concat();
    let (header_lengths, header) = best_code(&all_lengths, 19, 7);

    let mut writer = BitVecWriter::new();
    for (field, width) in [(1, 1), (2, 2), (266 - 257, 5), (5 - 1, 5), (19 - 4, 4)] {
        writer.write(field, width)?;
    }
    HEADER_ORDER.iter().try_for_each(|&symbol| writer.write(header_lengths[symbol] as u64, 3))?;
    header.encoder().write_all(&all_lengths, &mut writer)?;
    literals.encoder().write_all(&text, &mut writer)?;
    for (table, symbol) in [(&literals, length_symbol), (&distances, distance_symbol)] {
        table.encoder().write(symbol, &mut writer)?;
        writer.write(1, 1)?;
    }
    literals.encoder().write(END_OF_BLOCK, &mut writer)?;

    let mut inflated = Vec::new();
    flate2::read::DeflateDecoder::new(&writer.finish()[..]).read_to_end(&mut inflated)?;
    (0..12).for_each(|_| text.push(text[text.len() - 6]));
    assert_eq!(inflated, text);
    Ok(())
}

#[test]
fn we_read_the_fixed_block_of_flate2() -> Result<(), Box<dyn std::error::Error>> {
    let text = "Prüfix codes";
    let mut deflater =
        flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::default());
    deflater.write_all(text.as_bytes())?;
    let bytes = deflater.finish()?;

    let lengths = [&[8; 144][..], &[9; 112], &[7; 24], &[8; 8]].concat();
    let table = DecodeTable::<LsbFirst>::from_lengths(&lengths, Layout::Bulk)?;
    let (mut reader, mut literals) = (BitReader::new(&bytes), vec![0u8; text.len()]);
    assert_eq!(reader.read(3)?, 0b011, "one last block, with the fixed code");
    table.decoder().read_exact(&mut reader, &mut literals)?;
    assert_eq!(literals, text.as_bytes());
    assert_eq!(table.decoder().read(&mut reader)?, END_OF_BLOCK);
    Ok(())
}
