//! How the program starts and ends.
#![allow(unsafe_code)]

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    exit(2)
}

#[cfg(not(target_os = "none"))]
use hosted::exit;

/// On a PC the C library calls `main`.
#[cfg(not(target_os = "none"))]
mod hosted {
    #[link(name = "c")]
    unsafe extern "C" {
        pub safe fn exit(status: i32) -> !;
    }

    // SAFETY: nothing else defines `main`.
    #[unsafe(no_mangle)]
    extern "C" fn main() -> i32 {
        i32::from(!crate::decode_all())
    }
}

/// The Cortex-M4 build runs under qemu-arm, which answers Linux system calls.
#[cfg(target_os = "none")]
fn system_call(number: usize, [a, b, c]: [usize; 3]) {
    // SAFETY: the only calls made are `write` from a live buffer and `exit`. r7 is the frame pointer, so it is restored.
    unsafe {
        core::arch::asm!("push {{r7}}", "mov r7, {}", "svc 0", "pop {{r7}}", in(reg) number, inout("r0") a => _, in("r1") b, in("r2") c);
    }
}

#[cfg(target_os = "none")]
fn exit(status: i32) -> ! {
    loop {
        system_call(1, [status as usize, 0, 0]);
    }
}

/// Decodes, and writes how many bytes of stack that took to standard output, as a binary word.
#[cfg(target_os = "none")]
// SAFETY: nothing else defines `_start`.
#[unsafe(no_mangle)]
extern "C" fn _start() -> ! {
    const PAINT: u32 = 0x5eed_f00d;
    const WORDS: usize = 1024;
    let top: *mut u32;
    // SAFETY: this only reads the stack pointer.
    unsafe { core::arch::asm!("mov {}, sp", out(reg) top) };
    for depth in 1..=WORDS {
        // SAFETY: the emulator maps far more stack than this, and nothing lives below the stack pointer.
        unsafe { top.wrapping_sub(depth).write_volatile(PAINT) };
    }
    let correct = core::hint::black_box(crate::decode_all as fn() -> bool)();
    let mut depth = WORDS;
    // SAFETY: these are the words painted above.
    while depth > 0 && unsafe { top.wrapping_sub(depth).read_volatile() } == PAINT {
        depth -= 1;
    }
    let bytes = (4 * depth as u32).to_le_bytes();
    system_call(4, [1, bytes.as_ptr().expose_provenance(), bytes.len()]);
    exit(i32::from(!correct))
}
