//! Each crate by itself.

use anyhow::{Result, ensure};

use super::{CRATES, package_name};
use crate::process::{self, cargo};

/// All that a crate may pull in with its default features. The Huffman and Tunstall sides never meet below `analysis`.
const MAY_USE: [(&str, &[&str]); 7] = [
    ("bitio", &[]),
    ("models", &[]),
    ("huffman", &["bitio", "models"]),
    ("tunstall", &["bitio", "models"]),
    ("adaptive-huffman", &["bitio", "models", "huffman"]),
    ("markov-vf", &["bitio", "models", "tunstall"]),
    ("analysis", &["bitio", "models", "huffman", "tunstall", "adaptive-huffman", "markov-vf"]),
];

pub(super) fn check() -> Result<()> {
    for (folder, allowed) in MAY_USE {
        let tree = process::output(&mut cargo(&format!(
            "tree --quiet --edges no-dev --prefix none -p {}",
            package_name(folder)
        )))?;
        for used in
            String::from_utf8(tree)?.lines().skip(1).filter_map(|line| line.split(' ').next())
        {
            ensure!(
                allowed.iter().any(|folder| package_name(folder) == used),
                "{folder} must not depend on {used}"
            );
        }
    }
    for folder in CRATES {
        let features: &[&str] = match folder {
            "cli" | "bitio" | "frame" | "generate" | "explain" => &[],
            "varfix" => &["tables", "frame", "analysis", "huffman,tunstall,serde"],
            _ => &["alloc", "serde"],
        };
        let some =
            features.iter().map(|features| format!("--no-default-features --features {features}"));
        for flags in
            ["--no-default-features", "--all-features"].map(String::from).into_iter().chain(some)
        {
            super::check(&format!("-p {} {flags}", package_name(folder)))?;
        }
    }
    Ok(())
}
