//! Code lengths as bytes: runs of absent and present symbols, and Rice codes of the change from length to length.

use varfix_bitio::{BitReader, BitWriter, LsbFirst};

use super::{Error, MAX_CODE_LEN};

/// In place of a Rice parameter: the code has one symbol.
const LONE_SYMBOL: u64 = 3;
/// The first length is coded as a change from this.
const FIRST_GUESS: u8 = 8;
/// A Kraft sum of 1, in units of the longest codeword.
pub(super) const KRAFT_ONE: u32 = 1 << MAX_CODE_LEN;

/// With Rice parameter 2 a length takes at most 10 bits, and runs add at most 2 bits a symbol and 3 to start.
pub(super) const MAX_LEN: usize = (2 + 3 + 256 * 12usize).div_ceil(8);

/// The symbols that have a codeword, in ascending order, and their number.
pub(super) const fn present(lengths: &[u8; 256]) -> ([u8; 256], usize) {
    let (mut symbols, mut count, mut symbol) = ([0; 256], 0, 0);
    while symbol < 256 {
        symbols[count % 256] = symbol as u8;
        count += (lengths[symbol] > 0) as usize;
        symbol += 1;
    }
    (symbols, count)
}

/// Changes 0, -1, 1, -2, ... become 0, 1, 2, 3, ...
fn zigzag(from: u8, to: u8) -> u8 {
    let change = to as i8 - from as i8;
    ((change << 1) ^ (change >> 7)) as u8
}

pub(super) fn write(lengths: &[u8; 256], output: &mut [u8]) -> Result<usize, Error> {
    write_bits(lengths, BitWriter::new(output)).map_err(|_| Error::OutputTooSmall)
}

fn write_bits(
    lengths: &[u8; 256],
    mut writer: BitWriter<LsbFirst>,
) -> Result<usize, varfix_bitio::Error> {
    let (present, count) = present(lengths);
    let present = &present[..count];
    if let [only] = present {
        writer.write(LONE_SYMBOL, 2)?;
        writer.write((*only).into(), 8)?;
        return writer.finish();
    }

    let mut changes = [0; 256];
    let mut previous = FIRST_GUESS;
    for (change, &symbol) in changes.iter_mut().zip(present) {
        *change = zigzag(previous, lengths[usize::from(symbol)]);
        previous = lengths[usize::from(symbol)];
    }
    let cost = |rice: &u32| {
        changes[..count].iter().map(|&change| u32::from(change >> rice) + rice).sum::<u32>()
    };
    let rice = (0..LONE_SYMBOL as u32).min_by_key(cost).unwrap_or(0);
    writer.write(rice.into(), 2)?;

    let (mut next_symbol, mut changes) = (0, changes.iter());
    for run in present.chunk_by(|&a, &b| b - a == 1) {
        writer.write_gamma(u64::from(run[0]) + 1 - next_symbol)?;
        writer.write_gamma(run.len() as u64)?;
        next_symbol = u64::from(run[0]) + run.len() as u64 + 1;
        for &change in changes.by_ref().take(run.len()) {
            let (zeros, low) = (u32::from(change >> rice), u64::from(change) & ((1 << rice) - 1));
            writer.write((low << 1 | 1) << zeros, zeros + 1 + rice)?;
        }
    }
    writer.finish()
}

/// Gives `build` the symbols that are present and all the lengths, and returns the bytes used too.
#[inline]
pub(super) fn read<T>(
    input: &[u8],
    build: impl FnOnce(&[u8], [u8; 256]) -> T,
) -> Result<(T, usize), Error> {
    let mut reader = BitReader::<LsbFirst>::new(input);
    let (mut lengths, mut present, mut count) = ([0; 256], [0; 256], 0);
    let rice = reader.read(2).map_err(|_| Error::Truncated)?;
    if rice == LONE_SYMBOL {
        present[0] = reader.read(8).map_err(|_| Error::Truncated)? as u8;
        lengths[usize::from(present[0])] = 1;
        count = 1;
    } else {
        let (mut next_symbol, mut previous, mut kraft) = (0, FIRST_GUESS, 0);
        // The list needs no end mark: it is over when the code is complete.
        while kraft < KRAFT_ONE {
            let start = next_symbol + read_run(&mut reader)? - 1;
            let end = start + read_run(&mut reader)?;
            if end > 256 {
                return Err(Error::Incomplete);
            }
            for (symbol, length) in (start..end).zip(&mut lengths[start..end]) {
                previous = read_length(&mut reader, rice as u32, previous)?;
                if !(1..=MAX_CODE_LEN).contains(&previous) {
                    return Err(Error::InvalidCodeLength { symbol: symbol as u8 });
                }
                *length = previous;
                present[count % 256] = symbol as u8;
                count += 1;
                kraft += KRAFT_ONE >> previous;
            }
            next_symbol = end + 1;
        }
        if kraft > KRAFT_ONE {
            return Err(Error::OverSubscribed);
        }
    }
    if reader.align() != 0 {
        return Err(Error::InvalidPadding);
    }
    Ok((build(&present[..count], lengths), (reader.position() / 8) as usize))
}

/// A gamma code of at most 9 significant bits, in one step. Anything longer runs off the alphabet.
#[inline(always)]
fn read_run(reader: &mut BitReader<LsbFirst>) -> Result<usize, Error> {
    reader.refill();
    let bits = reader.peek(19).map_err(|_| Error::Truncated)?;
    let zeros = (bits | 1 << 9).trailing_zeros();
    reader.consume(2 * zeros + 1).map_err(|_| Error::Truncated)?;
    Ok((1 << zeros | (bits >> (zeros + 1)) & ((1 << zeros) - 1)) as usize)
}

#[inline(always)]
fn read_length(reader: &mut BitReader<LsbFirst>, rice: u32, previous: u8) -> Result<u8, Error> {
    // No valid change has 29 zeros, so stopping there gives an invalid length.
    let bits = reader.peek(32).map_err(|_| Error::Truncated)?;
    let zeros = (bits | 1 << 29).trailing_zeros();
    reader.consume(zeros + 1 + rice).map_err(|_| Error::Truncated)?;
    let change = (zeros << rice) as u8 | (bits >> (zeros + 1)) as u8 & ((1 << rice) - 1);
    Ok(previous.wrapping_add((change >> 1) ^ (change & 1).wrapping_neg()))
}
