//! Other CPUs, through Debian's compiler and qemu-user.

use std::process::Command;

use anyhow::{Context, Result};

use crate::process::{self, cargo, root};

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

/// The kernels' tests on a Linux `target`, which `cpu` names to the cross compiler and `emulator` runs.
fn kernels(target: &str, cpu: &str, emulator: &str) -> Result<()> {
    let packages = "-p varfix-huffman -p varfix-tunstall -p varfix-markov-vf";
    let mut command =
        cross_cargo(&format!("test --quiet -Zbuild-std --target {target} --lib {packages}"));
    let setting =
        |name: &str| format!("CARGO_TARGET_{}_{name}", target.to_uppercase().replace('-', "_"));
    // Building takes far longer than the tests do, so nothing is optimised.
    command
        .env("CARGO_PROFILE_DEV_OPT_LEVEL", "0")
        .env(setting("LINKER"), format!("{cpu}-linux-gnu-gcc"));
    process::run(command.env(setting("RUNNER"), format!("{emulator} -L /usr/{cpu}-linux-gnu")))
}

pub(super) fn aarch64() -> Result<()> {
    kernels("aarch64-unknown-linux-gnu", "aarch64", "qemu-aarch64")
}

/// A CPU of 32 bits and the other byte order.
pub(super) fn powerpc() -> Result<()> {
    kernels("powerpc-unknown-linux-gnu", "powerpc", "qemu-ppc")
}

/// Systems that cannot be run here.
pub(super) fn other_systems() -> Result<()> {
    for target in ["x86_64-pc-windows-msvc", "aarch64-apple-darwin"] {
        let check =
            cross_cargo(&format!("check --quiet -Zbuild-std --target {target} --workspace"));
        process::without_warnings(check)?;
    }
    // It has no vector registers, and only generating code shows whether any are used.
    let packages = super::NO_STD
        .iter()
        .map(|folder| format!("-p {} ", super::package_name(folder)))
        .collect::<String>();
    process::without_warnings(cross_cargo(&format!(
        "build --quiet -Zbuild-std=core,alloc --target x86_64-unknown-none --no-default-features --features alloc {packages}"
    )))
}

pub(super) fn no_std() -> Result<()> {
    const CONSUMER: &str = "--quiet --release --manifest-path xtask/no-std/Cargo.toml";
    const TARGET: &str = "thumbv7em-none-eabi";
    process::run(&mut cargo(&format!("run {CONSUMER} --target-dir target/no-std")))?;

    for features in ["huffman", "tunstall", "huffman,tunstall"] {
        let mut build =
            cross_cargo(&format!("build {CONSUMER} -Zbuild-std=core --target {TARGET}"));
        build.args(["--no-default-features", "--features", features]);
        process::run(
            build
                .env("CARGO_TARGET_THUMBV7EM_NONE_EABI_LINKER", "arm-none-eabi-ld")
                .env("RUSTFLAGS", "-Ctarget-cpu=cortex-m4"),
        )?;

        let program = root().join("target/cross").join(TARGET).join("release/varfix-no-std");
        let stack = process::output(Command::new("qemu-arm").arg(&program))?;
        let stack = u32::from_le_bytes(
            stack[..].try_into().context("the consumer did not report its stack")?,
        );
        let sizes =
            String::from_utf8(process::output(Command::new("arm-none-eabi-size").arg(&program))?)?;
        let sizes: Vec<u32> =
            sizes.split_whitespace().filter_map(|word| word.parse().ok()).collect();
        let &[text, data, bss] = sizes.first_chunk().context("unexpected output from `size`")?;
        println!(
            "Cortex-M4, {features}: {} bytes of flash, {} of static RAM, {stack} of stack",
            text + data,
            data + bss
        );
    }
    Ok(())
}
