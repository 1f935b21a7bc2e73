//! The allocator. A day passes through gigabytes of short-lived arrays, and memory that comes fresh
//! from the system must be mapped and cleared, which on a virtual machine took 2 s a gigabyte.

#![allow(unsafe_code)]

use libmimalloc_sys::{mi_collect, mi_option_set, mi_option_t};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `mi_option_purge_delay` in `mimalloc.h`, for which the bindings have no name.
const PURGE_DELAY: mi_option_t = 15;

/// Long enough for the next day to take over what this one freed.
const DELAY_MS: std::ffi::c_long = 60_000;

/// Has freed memory wait for another use. It must be called before any thread is started.
pub(crate) fn keep_freed_memory() {
    // SAFETY: It only stores a number, in a table that no other thread is yet there to read.
    unsafe { mi_option_set(PURGE_DELAY, DELAY_MS) }
}

/// Has each thread give freed memory back to the system. Another step's or patient's arrays have other
/// sizes, so what is kept for them would add up.
pub(crate) fn release_freed_memory() {
    // SAFETY: It takes no pointer, and may be called on any thread at any time.
    rayon::spawn_broadcast(|_| unsafe { mi_collect(true) });
}
