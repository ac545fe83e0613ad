//! The headers of `.safetensors` files.
#![no_main]

use varfix_fuzz::{Damage, Message, damage, round_trip_arrays};

const HEADER: &str = r#"{"b":{"dtype":"BF16","shape":[3,50],"data_offsets":[601,901]},"__metadata__":{"k":"v"},"a":{"dtype":"F4","shape":[],"data_offsets":[0,601]}}"#;

libfuzzer_sys::fuzz_target!(|input: (Option<u8>, [Vec<Damage<'_>>; 2], Message<'_>)| {
    let (block_len, [of_header, of_file], message) = input;
    let mut header = HEADER.as_bytes().to_vec();
    damage(&mut header, &of_header);
    let mut file = [&(header.len() as u64).to_le_bytes()[..], &header].concat();
    damage(&mut file, &of_file);
    round_trip_arrays(&[file, message.bytes(4000)].concat(), block_len);
});
