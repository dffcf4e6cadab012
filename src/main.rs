//! The `bigc` program: the library's command, with an allocator that ends the program with a message
//! when memory runs out, where Rust would abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

const MESSAGE: &str = "error: out of memory; give compress or decompress a budget such as --memory 1G, or a \
                       smaller one than it had\n";

fn main() -> ExitCode {
    bigc::cli::exit_status(std::env::args_os()).into()
}

#[global_allocator]
static ALLOCATOR: ExitWhenFull = ExitWhenFull;

struct ExitWhenFull;

// SAFETY: each call goes to the system's allocator unchanged, and either returns its result or
// ends the process without unwinding. Stable Rust has no other hook for a failed allocation.
unsafe impl GlobalAlloc for ExitWhenFull {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        or_exit(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        or_exit(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        or_exit(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn or_exit(block: *mut u8) -> *mut u8 {
    if block.is_null() { exit() } else { block }
}

#[cold]
fn exit() -> ! {
    static IS_EXITING: AtomicBool = AtomicBool::new(false);
    thread_local!(static IS_CLEANING: Cell<bool> = const { Cell::new(false) });
    // Removing a file with a long path allocates, and may come back here.
    if !IS_CLEANING.replace(true) {
        while IS_EXITING.swap(true, Ordering::Relaxed) {
            std::thread::sleep(Duration::from_secs(1));
        }
        let _ = io::stderr().write_all(MESSAGE.as_bytes());
        bigc::cli::abandon_temporaries(false);
    }
    std::process::exit(1)
}
