//! The table in force: the one that the last table record carried or named.

use std::sync::OnceLock;

use crate::record::Kind;
use crate::record::Record;
use crate::{Codec, Error, Options, Table};

pub(crate) enum Shared {
    Supplied(Table),
    /// Built by the first thread that needs it, so that the one which reads the input is not held up.
    Carried {
        codec: Codec,
        at: u64,
        stored: Vec<u8>,
        built: OnceLock<Option<Table>>,
    },
}

impl Shared {
    pub(crate) fn new(record: &Record, payload: &[u8], options: &Options) -> Result<Self, Error> {
        let Record { header, at } = *record;
        header.verify(payload, at)?;
        let codec = header.codec()?;
        if header.kind == Kind::Table {
            return Ok(Self::Carried {
                codec,
                at,
                stored: payload.to_vec(),
                built: OnceLock::new(),
            });
        }
        let id = table_id(record, payload)?;
        match options.supplied_table() {
            Some(table) if table.id() == id => Ok(Self::Supplied(table.clone())),
            Some(table) => Err(Error::WrongTable { needed: id, given: table.id() }),
            None => Err(Error::TableNeeded { id, codec }),
        }
    }

    pub(crate) fn table(&self) -> Result<Table, Error> {
        let (codec, at, stored, built) = match self {
            Self::Supplied(table) => return Ok(table.clone()),
            Self::Carried { codec, at, stored, built } => (*codec, *at, stored, built),
        };
        match built.get_or_init(|| Table::read(codec, stored).ok()) {
            Some(table) => Ok(table.clone()),
            // Errors cannot be cloned, so each caller reads the table again for its own.
            None => {
                Table::read(codec, stored).map_err(|cause| Error::DamagedBlock { at, codec, cause })
            }
        }
    }
}

/// The id in the payload of a [`Kind::TableId`] record.
pub(crate) fn table_id(record: &Record, payload: &[u8]) -> Result<u64, Error> {
    payload.try_into().map(u64::from_le_bytes).map_err(|_| Error::DamagedHeader { at: record.at })
}
