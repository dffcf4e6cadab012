//! Tunes the system's allocator for a command that has a budget.

/// Left alone, glibc serves ever larger blocks from its heaps, where a freed one stays resident.
#[cfg_attr(not(all(target_os = "linux", target_env = "gnu")), allow(unused_variables))]
pub fn return_large_blocks(budget: Option<u64>) {
    // Small blocks are better reused than faulted in again.
    let large = budget.map_or(1 << 20, |bytes| bytes / 128).clamp(256 << 10, 16 << 20) as i32;
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the calls only set parameters of the allocator, under the allocator's own lock.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, large);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * large);
    }
}
