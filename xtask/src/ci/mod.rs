//! The checks that a change must pass.

use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};
use clap::ValueEnum;

use crate::process::{self, cargo, root};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Steps to run [default: all]
    steps: Vec<Step>,
    /// A step to leave out
    #[arg(long)]
    skip: Vec<Step>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Step {
    /// The test suite
    Test,
    /// rustfmt, clippy, check and doc, with no warnings
    Lint,
    /// The kernels' tests on aarch64, under qemu-user
    Aarch64,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let steps = if arguments.steps.is_empty() { Step::value_variants() } else { &arguments.steps };
    for step in steps.iter().filter(|step| !arguments.skip.contains(step)) {
        let start = Instant::now();
        match step {
            Step::Test => process::run(&mut cargo("test --workspace"))?,
            Step::Lint => lint()?,
            Step::Aarch64 => aarch64()?,
        }
        eprintln!("{step:?} passed in {} s", start.elapsed().as_secs());
    }
    Ok(())
}

fn lint() -> Result<()> {
    process::run(&mut cargo("fmt --all --check"))?;
    process::run(&mut cargo(
        "clippy --quiet --workspace --all-targets --all-features -- -D warnings",
    ))?;
    check("--workspace")?;
    process::run(
        cargo("doc --quiet --workspace --no-deps --all-features")
            .env("RUSTDOCFLAGS", "-D warnings"),
    )
}

/// `cargo check`, where a warning is a failure. Denying them through RUSTFLAGS would rebuild every dependency.
fn check(arguments: &str) -> Result<()> {
    eprintln!("$ cargo check {arguments}");
    let output = cargo(&format!("check --quiet --color never {arguments}")).output()?;
    let messages = String::from_utf8_lossy(&output.stderr);
    ensure!(
        output.status.success() && !messages.lines().any(|line| line.starts_with("warning")),
        "{messages}"
    );
    Ok(())
}

/// Debian's cargo, which comes with the source of the standard library and so can build for any target.
fn cross_cargo(arguments: &str) -> Command {
    let mut command = Command::new("/usr/bin/cargo");
    command.current_dir(root()).args(arguments.split_whitespace());
    command
        .env("RUSTC", "/usr/bin/rustc")
        .env("RUSTC_BOOTSTRAP", "1")
        .env("CARGO_TARGET_DIR", root().join("target/cross"));
    // Keep rustup's libraries away from the other compiler.
    command.env_remove("LD_LIBRARY_PATH");
    command
}

fn aarch64() -> Result<()> {
    let mut command = cross_cargo(
        "test --quiet -Zbuild-std --target aarch64-unknown-linux-gnu --lib -p varfix-huffman",
    );
    // Building takes far longer than the tests do, so nothing is optimised.
    command.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0");
    command.env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", "aarch64-linux-gnu-gcc");
    process::run(command.env(
        "CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER",
        "qemu-aarch64 -L /usr/aarch64-linux-gnu",
    ))
}
