//! Sequences of fields of one width, such as the codewords of a variable-to-fixed code.

use crate::error::check_width;
use crate::{BitOrder, BitReader, BitWriter, Error};

/// The bytes that `count` fields of `width` bits take, or `usize::MAX` if they are more.
///
/// ```
/// assert_eq!(varfix_bitio::packed_len(3, 12), 5);
/// ```
pub const fn packed_len(count: usize, width: u32) -> usize {
    let bytes = (count as u128 * width as u128).div_ceil(8);
    if bytes > usize::MAX as u128 { usize::MAX } else { bytes as usize }
}

/// Writes each value in `width` bits, at most 32, and returns [`packed_len`]. The rest of `output` stays as it is.
///
/// ```
/// use varfix_bitio::{MsbFirst, pack};
///
/// let mut bytes = [0; 5];
/// pack::<MsbFirst>(&[0x123, 0x456, 0x789], 12, &mut bytes)?;
/// assert_eq!(bytes, [0x12, 0x34, 0x56, 0x78, 0x90]);
/// # Ok::<(), varfix_bitio::Error>(())
/// ```
pub fn pack<O: BitOrder>(values: &[u32], width: u32, output: &mut [u8]) -> Result<usize, Error> {
    check_width(width, u32::BITS)?;
    let output = output.get_mut(..packed_len(values.len(), width)).ok_or(Error::OutputTooSmall)?;
    let mut writer = BitWriter::<O>::new(output);
    for &value in values {
        writer.write(value.into(), width)?;
    }
    writer.finish()
}

/// Fills `values` with fields of `width` bits, at most 32, and returns the number of bytes read.
///
/// ```
/// use varfix_bitio::{LsbFirst, unpack};
///
/// let mut values = [0; 2];
/// unpack::<LsbFirst>(&[0x23, 0x61, 0x45], 12, &mut values)?;
/// assert_eq!(values, [0x123, 0x456]);
/// # Ok::<(), varfix_bitio::Error>(())
/// ```
pub fn unpack<O: BitOrder>(input: &[u8], width: u32, values: &mut [u32]) -> Result<usize, Error> {
    check_width(width, u32::BITS)?;
    let mut reader = BitReader::<O>::new(input);
    for value in values.iter_mut() {
        *value = reader.read(width)? as u32;
    }
    Ok(packed_len(values.len(), width))
}
