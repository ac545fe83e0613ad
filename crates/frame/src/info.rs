use std::collections::BTreeSet;
use std::io::Read;

use crate::record::Record;
use crate::record::{Kind, VERSION};
use crate::scanner::Scanner;
use crate::shared::table_id;
use crate::{Codec, Error};

/// What [`inspect`] found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Info {
    frames: u64,
    packed_len: u64,
    codecs: Vec<CodecUsage>,
    table_ids: BTreeSet<u64>,
}

/// One codec's share of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CodecUsage {
    codec: Codec,
    blocks: u64,
    original_len: u64,
    packed_len: u64,
}

/// Describes a stream of frames. It checks their structure and decodes no block, so it cannot vouch for the content.
///
/// ```
/// let packed = varfix_frame::compress(&[0; 5000]);
/// let info = varfix_frame::inspect(&packed[..])?;
/// assert_eq!((info.frames(), info.original_len(), info.packed_len()), (1, 5000, packed.len() as u64));
/// # Ok::<(), varfix_frame::Error>(())
/// ```
pub fn inspect(input: impl Read) -> Result<Info, Error> {
    let (mut scanner, mut payload, mut info) =
        (Scanner::new(input, false), Vec::new(), Info::default());
    while let Some(Record { header, at }) = scanner.next(&mut payload, 0)? {
        info.frames += u64::from(header.kind == Kind::End);
        info.packed_len = scanner.position();
        if header.kind.is_index() {
            continue;
        }
        if header.kind == Kind::TableId {
            header.verify(&payload[..header.payload_len], at)?;
            info.table_ids
                .insert(table_id(&Record { header, at }, &payload[..header.payload_len])?);
        }
        let codec = header.codec()?;
        let slot =
            info.codecs.binary_search_by_key(&codec, CodecUsage::codec).unwrap_or_else(|slot| {
                info.codecs
                    .insert(slot, CodecUsage { codec, blocks: 0, original_len: 0, packed_len: 0 });
                slot
            });
        let usage = &mut info.codecs[slot];
        usage.blocks += u64::from(header.kind.has_content());
        usage.original_len += header.len as u64;
        usage.packed_len += scanner.position() - at;
    }
    Ok(info)
}

impl Info {
    /// The highest format version among the frames.
    pub fn version(&self) -> u8 {
        VERSION
    }

    /// The number of frames.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// The number of blocks.
    pub fn blocks(&self) -> u64 {
        self.codecs.iter().map(CodecUsage::blocks).sum()
    }

    /// The length of the original.
    pub fn original_len(&self) -> u64 {
        self.codecs.iter().map(CodecUsage::original_len).sum()
    }

    /// The length of the input.
    pub fn packed_len(&self) -> u64 {
        self.packed_len
    }

    /// The ids of the [`Table`](crate::Table)s that it needs.
    pub fn table_ids(&self) -> impl Iterator<Item = u64> {
        self.table_ids.iter().copied()
    }

    /// The codecs in use.
    pub fn codecs(&self) -> &[CodecUsage] {
        &self.codecs
    }
}

impl CodecUsage {
    /// The codec.
    pub fn codec(&self) -> Codec {
        self.codec
    }

    /// The number of its blocks.
    pub fn blocks(&self) -> u64 {
        self.blocks
    }

    /// The original bytes in its blocks.
    pub fn original_len(&self) -> u64 {
        self.original_len
    }

    /// The bytes that its blocks and tables take, headers included.
    pub fn packed_len(&self) -> u64 {
        self.packed_len
    }
}
