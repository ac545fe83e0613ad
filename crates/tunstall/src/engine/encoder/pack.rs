//! Packs codewords eight at a time, which always makes whole bytes.

use crate::Error;

/// Packs `codewords` least significant bit first and returns their size. The rest of `output` is left alone.
pub(super) fn pack(codewords: &[u16], bits: u32, output: &mut [u8]) -> Result<usize, Error> {
    let output = output
        .get_mut(..varfix_bitio::packed_len(codewords.len(), bits))
        .ok_or(Error::OutputTooSmall)?;
    match bits {
        8 => output.iter_mut().zip(codewords).for_each(|(byte, &codeword)| *byte = codeword as u8),
        10 => pack_exact(codewords, 10, output),
        12 => pack_exact(codewords, 12, output),
        _ => pack_exact(codewords, bits, output),
    }
    Ok(output.len())
}

#[inline(always)]
fn pack_exact(codewords: &[u16], bits: u32, output: &mut [u8]) {
    let size = bits as usize;
    let wide = output.len().saturating_sub(16) / size;
    for (index, group) in codewords.as_chunks::<8>().0[..wide].iter().enumerate() {
        let [low, high] = [&group[..4], &group[4..]].map(|four| {
            // Close the gaps within each pair, then the gap between the pairs.
            let spread =
                four.iter().rev().fold(0, |all, &codeword| all << 16 | u64::from(codeword));
            let pairs =
                spread & 0x0000_ffff_0000_ffff | (spread & 0xffff_0000_ffff_0000) >> (16 - bits);
            u128::from(pairs & 0xffff_ffff | pairs >> 32 << (2 * bits))
        });
        output[index * size..][..16].copy_from_slice(&(low | high << (4 * bits)).to_le_bytes());
    }

    let (mut bytes, mut queue, mut queued) = (output[wide * size..].iter_mut(), 0u32, 0);
    for &codeword in &codewords[wide * 8..] {
        queue |= u32::from(codeword) << queued;
        queued += bits;
        while queued >= 8
            && let Some(byte) = bytes.next()
        {
            (*byte, queue, queued) = (queue as u8, queue >> 8, queued - 8);
        }
    }
    bytes.for_each(|byte| *byte = queue as u8);
}
