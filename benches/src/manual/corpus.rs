//! The sets of a corpus.

use std::path::Path;

use anyhow::{Context, Result, ensure};

/// Each with its name.
pub(super) type Files = Vec<(String, Vec<u8>)>;

/// The files of one set, from an `index.tsv` with the columns `file` and `sets`. A file's name is a set too.
pub(super) fn set(corpus: &Path, name: &str) -> Result<Files> {
    let index = corpus.join("index.tsv");
    let text = std::fs::read_to_string(&index).with_context(|| index.display().to_string())?;
    let mut rows = text.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let header = rows.next().unwrap_or_default();
    let column = |title| {
        header
            .iter()
            .position(|&cell| cell == title)
            .with_context(|| format!("index.tsv has no column `{title}`"))
    };
    let (file, sets) = (column("file")?, column("sets")?);
    let mut files = Vec::new();
    for row in rows.filter(|row| row.len() > file.max(sets)) {
        let short = row[file].rsplit('/').next().unwrap_or_default();
        if short == name || row[sets].split(',').any(|set| set == name) {
            files.push((
                short.to_owned(),
                std::fs::read(corpus.join(row[file])).with_context(|| row[file].to_owned())?,
            ));
        }
    }
    ensure!(!files.is_empty(), "index.tsv lists nothing for `{name}`");
    Ok(files)
}
