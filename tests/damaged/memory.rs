//! An allocator that counts what each thread holds.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// The bytes held now, and the most that were.
    static HELD: Cell<(i64, i64)> = const { Cell::new((0, 0)) };
}

/// The result of `work`, and the most memory that it held at once on this thread.
pub fn peak_of<T>(work: impl FnOnce() -> T) -> (T, u64) {
    HELD.set((0, 0));
    (work(), HELD.get().1 as u64)
}

fn count(bytes: i64) {
    HELD.with(|held| held.update(|(now, most)| (now + bytes, most.max(now + bytes))));
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: an allocator is an unsafe trait. Each call goes to the system's with the same arguments,
// and the counter neither allocates nor has a destructor.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as i64);
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as i64);
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as i64));
        unsafe { System.dealloc(pointer, layout) }
    }
}
