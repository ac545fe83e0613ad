//! The table in force: the one that the last table record carried or named.

use std::borrow::Cow;

use crate::record::{Kind, Record};
use crate::{Codec, Error, Options, Table};

#[derive(Clone)]
pub(crate) enum Shared<'a> {
    Supplied(Table),
    /// Built by each thread that needs it, in memory that the thread reuses.
    Carried {
        codec: Codec,
        at: u64,
        stored: Cow<'a, [u8]>,
    },
}

impl<'a> Shared<'a> {
    pub(crate) fn new(
        record: &Record,
        payload: &'a [u8],
        options: &Options,
    ) -> Result<Self, Error> {
        let Record { header, at } = *record;
        header.verify(payload, at)?;
        let codec = header.codec()?;
        if header.kind == Kind::Table {
            return Ok(Self::Carried { codec, at, stored: payload.into() });
        }
        let id = table_id(record, payload)?;
        match options.supplied_table() {
            Some(table) if table.id() == id => Ok(Self::Supplied(table.clone())),
            Some(table) => Err(Error::WrongTable { needed: id, given: table.id() }),
            None => Err(Error::TableNeeded { id, codec }),
        }
    }

    /// What is in force after a record that has no content.
    pub(crate) fn after(
        record: &Record,
        payload: &'a [u8],
        options: &Options,
    ) -> Result<Option<Self>, Error> {
        record.header.kind.is_table().then(|| Self::new(record, payload, options)).transpose()
    }

    pub(crate) fn into_owned(self) -> Shared<'static> {
        match self {
            Self::Supplied(table) => Shared::Supplied(table),
            Self::Carried { codec, at, stored } => {
                Shared::Carried { codec, at, stored: stored.into_owned().into() }
            }
        }
    }

    pub(crate) fn codec(&self) -> Codec {
        match self {
            Self::Supplied(table) => table.codec(),
            Self::Carried { codec, .. } => *codec,
        }
    }
}

/// The id in the payload of a [`Kind::TableId`] record.
pub(crate) fn table_id(record: &Record, payload: &[u8]) -> Result<u64, Error> {
    payload.try_into().map(u64::from_le_bytes).map_err(|_| Error::DamagedHeader { at: record.at })
}
