//! Real files through every codec.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use varfix::{Codec, Options};

use crate::hpack;

fn files_below(dir: &Path) -> Result<Vec<PathBuf>> {
    let (mut files, mut dirs) = (Vec::new(), vec![dir.to_owned()]);
    while let Some(dir) = dirs.pop() {
        for entry in dir.read_dir().with_context(|| dir.display().to_string())? {
            let entry = entry?;
            if entry.file_type()?.is_dir() {
                dirs.push(entry.path());
            } else if entry.path().is_file() {
                files.push(entry.path());
            }
        }
    }
    files.sort();
    Ok(files)
}

fn settings() -> Vec<(&'static str, Options)> {
    let codecs = Codec::ALL.iter().map(|&codec| (codec.name(), Options::new().codec(codec)));
    let level =
        |level| Options::new().level(varfix::Level::new(level).expect("it is within 1 to 9"));
    [
        ("default", Options::new()),
        ("--fast", Options::new().fast()),
        ("-1", level(1)),
        ("-5", level(5)),
        ("-9", level(9)),
    ]
    .into_iter()
    .chain(codecs)
    .collect()
}

/// The bits per byte under each setting.
fn round_trips(path: &Path) -> Result<Vec<f64>> {
    let data = std::fs::read(path)?;
    let rate = |(name, options): &(&str, Options)| {
        let packed = varfix::compress_with(&data, options);
        let back = varfix::decompress(&packed, data.len()).with_context(|| name.to_string())?;
        ensure!(back == data, "{name} did not give back the original bytes");
        Ok(8.0 * packed.len() as f64 / data.len().max(1) as f64)
    };
    settings().iter().map(rate).collect()
}

pub(crate) fn run(dir: &Path) -> Result<()> {
    let files = files_below(dir)?;
    ensure!(!files.is_empty(), "{} has no files", dir.display());
    let rates =
        files.par_iter().map(|path| round_trips(path).with_context(|| path.display().to_string()));
    let rates = rates.collect::<Result<Vec<_>>>()?;

    println!(
        "{:<28}{}",
        "bits per byte",
        settings().iter().map(|(name, _)| format!("{name:>9}")).collect::<String>()
    );
    for (path, rates) in files.iter().zip(rates) {
        let name = path.strip_prefix(dir)?.display().to_string();
        println!(
            "{name:<28}{}",
            rates.iter().map(|rate| format!("{rate:>9.3}")).collect::<String>()
        );
    }
    println!("{} files came back whole under each of {} settings", files.len(), settings().len());

    let vectors = dir.join("../vectors");
    if vectors.is_dir() {
        println!("{}", hpack::check(&vectors).context("HPACK vectors")?);
    } else {
        println!("HPACK not checked: there is no {}", vectors.display());
    }
    Ok(())
}
