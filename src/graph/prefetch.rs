//! Asks for memory ahead of its use.
//!
//! A large graph is far bigger than the processor's caches, and waiting for memory takes most of
//! the engine's time. Asking for a whole batch's worth first lets those waits overlap.

const LINE_BYTES: usize = 64;
/// Past this the processor notices a sequential read by itself.
const MOST_BYTES: usize = 512;
/// The fields of a row that most work needs come first.
const BYTES_OF_A_ROW: usize = 96;

#[inline]
pub fn prefetch<T: ?Sized>(value: &T) {
    prefetch_start(value, MOST_BYTES);
}

#[inline]
pub fn prefetch_row<T>(row: &T) {
    prefetch_start(row, BYTES_OF_A_ROW);
}

#[inline]
fn prefetch_start<T: ?Sized>(value: &T, most_bytes: usize) {
    let (start, bytes) = (std::ptr::from_ref(value).cast::<i8>(), size_of_val(value).min(most_bytes));
    let offset = start.addr() % LINE_BYTES;
    for line in 0..(offset + bytes).div_ceil(LINE_BYTES) {
        prefetch_line(start.wrapping_add(line * LINE_BYTES).wrapping_sub(offset));
    }
}

#[cfg(target_arch = "x86_64")]
#[expect(unsafe_code, reason = "the instruction has no safe wrapper")]
#[inline]
fn prefetch_line(address: *const i8) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    // SAFETY: a prefetch is only a hint. It cannot fault, and every x86-64 has the instruction.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address) }
}

#[cfg(not(target_arch = "x86_64"))]
fn prefetch_line(_: *const i8) {}
