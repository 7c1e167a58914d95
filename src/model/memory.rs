//! Reckons how much memory things hold, from their sizes and without walking all of them, and gives back what is unused.

use std::collections::{BTreeMap, BTreeSet, HashMap};

/// Rows that are looked at to tell what all of them hold.
const SAMPLES: u32 = 2000;

/// Bytes, by the name of the part that holds them.
pub type Usage = Vec<(&'static str, usize)>;

/// What the allocator sets aside for so many bytes. It has four sizes to each doubling.
pub fn allocation(bytes: usize) -> usize {
    bytes.next_multiple_of((bytes.next_power_of_two() / 8).max(16))
}

/// The sum over all slots below `end`, from some that are evenly spread.
pub fn sampled(end: u32, bytes: impl Fn(u32) -> usize) -> usize {
    // An odd step does not keep hitting the same place of a page.
    let step = (end / SAMPLES) as usize | 1;
    (0..end).step_by(step).map(bytes).sum::<usize>() * step
}

/// What a collection holds itself, without what its items point at.
pub trait Bytes {
    fn bytes(&self) -> usize;
}

impl<T> Bytes for Vec<T> {
    /// The system gives a large list no memory until it is written to.
    fn bytes(&self) -> usize {
        let room = self.capacity() * size_of::<T>();
        if room > 1 << 20 { size_of_val(&self[..]) } else { allocation(room) }
    }
}

impl<A: smallvec::Array> Bytes for smallvec::SmallVec<A> {
    fn bytes(&self) -> usize {
        if self.spilled() { allocation(self.capacity() * size_of::<A::Item>()) } else { 0 }
    }
}

impl<K, V, S> Bytes for HashMap<K, V, S> {
    fn bytes(&self) -> usize {
        self.capacity() * 8 / 7 * (size_of::<(K, V)>() + 1)
    }
}

/// A tree's nodes are a little over half full.
impl<K, V> Bytes for BTreeMap<K, V> {
    fn bytes(&self) -> usize {
        self.len() * (size_of::<K>() + size_of::<V>() + 2) * 7 / 4
    }
}

impl<T> Bytes for BTreeSet<T> {
    fn bytes(&self) -> usize {
        self.len() * (size_of::<T>() + 2) * 7 / 4
    }
}

/// Gives the system back what this thread has freed, or others have freed for it. The allocator does that
/// by itself only while a thread goes on allocating, so a burst would otherwise be held for good.
#[expect(unsafe_code, reason = "the allocator's crate has no safe wrapper")]
pub fn release_unused() {
    // SAFETY: it takes no pointer, and may be called from any thread at any time.
    unsafe { libmimalloc_sys::mi_collect(true) }
}

/// The allocator's crate has no name for this option.
const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;

/// Has freed memory go back to the system after a twentieth of a second. Commits free much in a whole one.
#[expect(unsafe_code, reason = "the allocator's crate has no safe wrapper")]
pub fn release_promptly() {
    // SAFETY: it takes no pointer, and only sets a number that the allocator reads anew each time.
    unsafe { libmimalloc_sys::mi_option_set(PURGE_DELAY, 50) }
}

/// Work that takes long has used memory that is worth giving back.
pub fn tidily<T>(work: impl FnOnce() -> T) -> T {
    let (started, outcome) = (std::time::Instant::now(), work());
    if started.elapsed().as_millis() >= 50 {
        release_unused();
    }
    outcome
}

#[cfg(test)]
mod tests {
    #[test]
    #[expect(unsafe_code, reason = "the allocator's crate has no safe wrapper")]
    fn the_number_of_the_option_is_that_of_the_one_with_a_default_of_a_second() {
        // SAFETY: it takes no pointer.
        assert_eq!(unsafe { libmimalloc_sys::mi_option_get(super::PURGE_DELAY) }, 1000);
    }
}
