//! Every way to describe a prefix code in bytes, and decoding with whatever code results.
#![no_main]

use varfix::huffman::bitstream::{DecodeTable, Decoder, EncodeTable, Layout, LsbFirst, MsbFirst};
use varfix::huffman::{PrefixCode, SideInfo, block};

fn bitstream(code: &PrefixCode, stream: &[u8]) {
    let decode = |layout| {
        let mut message = [0u16; 40];
        let table = DecodeTable::<LsbFirst>::new(code, layout).ok()?;
        table.decoder().decode_to_end(stream, &mut message).ok().map(|len| message[..len].to_vec())
    };
    let message = decode(Layout::Small);
    assert!(message == decode(Layout::Fast) && message == decode(Layout::Bulk));
    if let Some(message) = message {
        let mut packed = vec![0; stream.len()];
        assert_eq!(
            EncodeTable::<LsbFirst>::new(code).unwrap().encoder().encode(&message, &mut packed),
            Ok(stream.len())
        );
        assert_eq!(packed, stream);
    }
}

libfuzzer_sys::fuzz_target!(|input: (u8, u16, &[u8], &[u8])| {
    let (form, size, stream, header) = input;
    match form % 5 {
        0 => {
            let Ok((table, _)) = block::Table::read(header) else { return };
            assert_eq!(block::Table::from_lengths(table.lengths()).as_ref(), Ok(&table));
            let mut written = [0; block::MAX_TABLE_LEN];
            let len = table.write(&mut written).unwrap();
            let _ = block::Decoder::new().decode(&table, stream, &mut vec![0; size.into()]);
            assert_eq!(block::Table::read(&written), Ok((table, len)));
        }
        1 => {
            let lengths: Vec<usize> = header.iter().map(|&length| length.into()).collect();
            PrefixCode::from_lengths(&lengths, 2).iter().for_each(|code| bitstream(code, stream));
        }
        2 => {
            // Generated source may have been edited.
            let entries: Vec<u32> =
                header.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes)).collect();
            let (entries, runs) = entries.split_at(entries.len() / 2);
            let _ = Decoder::<MsbFirst>::from_parts(u32::from(size % 40), entries, runs)
                .decode(stream, &mut [0u8; 40]);
        }
        kind => {
            let (form, radix) = (
                if kind == 3 { SideInfo::Lengths } else { SideInfo::Words },
                2 + usize::from(form / 128),
            );
            let Ok((code, _)) = PrefixCode::read_side_info(form, size.into(), radix, header) else {
                return;
            };
            let written = code.write_side_info(form).unwrap();
            assert_eq!(
                PrefixCode::read_side_info(form, size.into(), radix, &written),
                Ok((code.clone(), written.len()))
            );
            bitstream(&code, stream);
        }
    }
});
