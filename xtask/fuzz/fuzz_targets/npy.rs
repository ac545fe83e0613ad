//! The headers of `.npy` files.
#![no_main]

use varfix_fuzz::{Damage, Message, damage, round_trip_arrays};

/// Each with its version of the format.
const HEADERS: [(u8, &str); 3] = [
    (1, "{'descr': '>f4', 'fortran_order': False, 'shape': (12, 20), }"),
    (2, "{'descr': '<c8', 'fortran_order': False, 'shape': (), }"),
    (3, "{'descr': '<M8[s]', 'fortran_order': True, 'shape': (3, 5, 7L,)}"),
];

libfuzzer_sys::fuzz_target!(|input: (u8, Option<u8>, [Vec<Damage<'_>>; 2], Message<'_>)| {
    let (which, block_len, [of_header, of_file], message) = input;
    let (version, header) = HEADERS[usize::from(which) % HEADERS.len()];
    let mut header = header.as_bytes().to_vec();
    damage(&mut header, &of_header);
    let len = &(header.len() as u32).to_le_bytes()[..if version == 1 { 2 } else { 4 }];
    let mut file = [b"\x93NUMPY", &[version, 0][..], len, &header].concat();
    damage(&mut file, &of_file);
    round_trip_arrays(&[file, message.bytes(4000)].concat(), block_len);
});
