//! Numbers as seven bits a byte, lowest first. The other varfix crates share it. It is no part of the API.

/// The shortest form of `number`.
#[inline]
pub fn bytes(number: u64) -> impl ExactSizeIterator<Item = u8> {
    let last = (number | 1).ilog2() / 7;
    (0..last + 1).map(move |i| (number >> (7 * i)) as u8 | u8::from(i < last) << 7)
}

/// Takes a number of at most `max_len` bytes, which is at most 9. If there is none, `input` is as it was.
#[inline]
pub fn read(input: &mut &[u8], max_len: usize) -> Option<u64> {
    let mut number = 0;
    for (i, &byte) in input.iter().take(max_len).enumerate() {
        number |= u64::from(byte & 0x7f) << (7 * i);
        if byte < 0x80 {
            *input = &input[i + 1..];
            return Some(number);
        }
    }
    None
}
