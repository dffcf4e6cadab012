//! Keeps the resident memory close to what is in use.

/// glibc keeps many small allocations after they are freed (7 bytes an edge, measured on 250 M
/// edges), and never uses them for the large arrays that come next.
pub fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: this is glibc's signature, and the function touches only memory that is free.
        unsafe extern "C" {
            safe fn malloc_trim(keep: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}
