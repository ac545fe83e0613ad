//! Every coder, by name.

use anyhow::{Context, Result};

use crate::coder::Entry;

/// Our coders, then the peers if they are built.
pub fn all() -> Vec<Entry> {
    #[cfg(feature = "peers")]
    return [&ours()[..], &crate::peers::ALL].concat();
    #[cfg(not(feature = "peers"))]
    ours()
}

/// The coders with these names, or the default ones, with blocks of at most `block_len` bytes.
pub fn select(names: &[impl AsRef<str>], block_len: usize) -> Result<Vec<Entry>> {
    let find = |name: &str| {
        all()
            .into_iter()
            .find(|entry| entry.name == name)
            .with_context(|| format!("no coder is named {name}; --help lists them"))
    };
    let entries = match names {
        [] => all().into_iter().filter(|entry| entry.by_default).collect(),
        _ => names.iter().map(|name| find(name.as_ref())).collect::<Result<Vec<_>>>()?,
    };
    Ok(entries
        .into_iter()
        .map(|entry| Entry { block_len: entry.block_len.min(block_len), ..entry })
        .collect())
}

/// The varfix coders.
pub fn ours() -> Vec<Entry> {
    crate::ours::all()
}
