//! Removes unfinished outputs when a signal ends the program.

use std::ffi::c_int;
use std::mem::MaybeUninit;

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use crate::output::abandon_temporaries;

/// Without the watch, a signal leaves a hidden file behind and no other harm, so it may fail.
pub fn watch() {
    let caught = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ].into_iter();
    let Ok(mut signals) = Signals::new(caught.filter(|&signal| !is_ignored(signal))) else {
        return;
    };
    let _ = std::thread::Builder::new().spawn(move || {
        // Once SIGXFSZ is caught, a file-size limit fails the write like a full disk.
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            abandon_temporaries(true);
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

/// Whether the caller asked that the signal be ignored, as `nohup` and a shell's `&` do.
fn is_ignored(signal: c_int) -> bool {
    let mut action = MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: with no new action, the call only writes the current one to `action`, for which all
    // zeros are a valid value too. No safe call reads an action without replacing it.
    unsafe {
        libc::sigaction(signal, std::ptr::null(), action.as_mut_ptr());
        action.assume_init().sa_sigaction == libc::SIG_IGN
    }
}
