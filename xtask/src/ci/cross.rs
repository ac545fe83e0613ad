//! Other CPUs, through Debian's compiler, qemu-user and node.

use std::process::Command;

use anyhow::{Context, Result, ensure};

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

/// An example of the frame, which prints what it makes of the golden files.
const FINGERPRINTS: &str = "fingerprints";
const GOLDEN: &str = "../varfix/tests/golden/v1";

/// The kernels' tests on `target`, with its own linker, runner and flags. Then it must open every golden file, and write
/// the same bytes as this machine.
fn check_on(target: &str, std: &str, settings: [(&str, String); 3]) -> Result<()> {
    let folder = root().join("crates/frame");
    let on_target = |task: &str, arguments: &str| {
        let mut command =
            cross_cargo(&format!("{task} --quiet -Zbuild-std={std} --target {target} {arguments}"));
        // The standard library's own assertions make emulation many times slower. Overflow still shows.
        command.current_dir(&folder).envs(
            [("DEBUG_ASSERTIONS", "false"), ("OVERFLOW_CHECKS", "true"), ("DEBUG", "false")]
                .map(|(name, value)| (format!("CARGO_PROFILE_DEV_{name}"), value)),
        );
        let prefix = format!("CARGO_TARGET_{}", target.to_uppercase().replace('-', "_"));
        command.envs(settings.iter().map(|(name, value)| (format!("{prefix}_{name}"), value)));
        command
    };
    let kernels = "--lib -p varfix-huffman -p varfix-tunstall -p varfix-lz -p varfix-numeric";
    process::run(&mut on_target("test", kernels))?;

    let there =
        process::output(&mut on_target("run", &format!("--example {FINGERPRINTS} -- {GOLDEN}")))?;
    // With the features of the tests, no library is compiled again.
    process::run(&mut cargo("build --quiet --workspace --examples"))?;
    let program = std::env::current_exe()?.with_file_name("examples").join(FINGERPRINTS);
    let here = process::output(Command::new(program).arg(GOLDEN).current_dir(&folder))?;
    let (here, there) = (String::from_utf8(here)?, String::from_utf8(there)?);
    let difference = here.lines().zip(there.lines()).find(|(here, there)| here != there);
    ensure!(
        here == there && !here.is_empty(),
        "{target} differs from this machine: {difference:?}"
    );
    eprintln!("{target} agrees on {} originals and outputs", here.lines().count());
    Ok(())
}

/// On Linux, where `cpu` is how the cross compiler is named.
fn emulated(cpu: &str, emulator: &str) -> Result<()> {
    let (linker, runner) =
        (format!("{cpu}-linux-gnu-gcc"), format!("{emulator} -L /usr/{cpu}-linux-gnu"));
    check_on(
        &format!("{cpu}-unknown-linux-gnu"),
        "std",
        [("LINKER", linker), ("RUNNER", runner), ("RUSTFLAGS", String::new())],
    )
}

pub(super) fn wasm() -> Result<()> {
    const LIBC: &str = "/usr/lib/wasm32-wasi";
    // Debian's compiler comes without a linker for WebAssembly, and rustup's has one.
    let libraries = String::from_utf8(process::output(
        Command::new("rustc").args(["--print", "target-libdir"]),
    )?)?;
    let flags = format!(
        "-Ctarget-feature=+simd128 -Clink-self-contained=no -L{LIBC} -Clink-arg={LIBC}/crt1-command.o -Clink-arg=--import-undefined"
    );
    // With fast calls, node 20 crashes in WASI when a collection happens during one.
    check_on(
        "wasm32-wasip1",
        "std,panic_abort",
        [
            ("LINKER", format!("{}/../bin/rust-lld", libraries.trim())),
            (
                "RUNNER",
                "node --no-warnings --no-turbo-fast-api-calls ../../xtask/wasi.mjs".to_owned(),
            ),
            ("RUSTFLAGS", flags),
        ],
    )
}

pub(super) fn aarch64() -> Result<()> {
    emulated("aarch64", "qemu-aarch64")
}

/// A CPU of 32 bits and the other byte order.
pub(super) fn powerpc() -> Result<()> {
    emulated("powerpc", "qemu-ppc")
}

/// Systems that cannot be run here.
pub(super) fn other_systems() -> Result<()> {
    let targets = "--target x86_64-pc-windows-msvc --target aarch64-apple-darwin";
    process::without_warnings(cross_cargo(&format!(
        "check --quiet -Zbuild-std {targets} --workspace --exclude varfix-python --exclude varfix-benches"
    )))?;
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
