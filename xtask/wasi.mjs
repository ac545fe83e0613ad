// Runs a WASI program, as cargo's runner: node xtask/wasi.mjs PROGRAM [ARGUMENT]...
import { readFile } from "node:fs/promises";
import { WASI } from "node:wasi";

const args = process.argv.slice(2);
// It runs in a crate's folder, and may read the golden files.
const wasi = new WASI({ version: "preview1", args, returnOnExit: true, preopens: { "../varfix": "../varfix" } });
// Debian's C library for WASI lacks the thread functions, which are linked but never called.
const env = new Proxy({}, { get: (_, name) => () => { throw new Error(`${name} is missing`); } });
const { instance } = await WebAssembly.instantiate(await readFile(args[0]), { env, wasi_snapshot_preview1: wasi.wasiImport });
process.exitCode = wasi.start(instance);
