//! Dense storage whose slots are reused, and which knows the pages of slots that changed.

use std::ops::{Index, IndexMut, Range};

use crate::model::memory::sampled;

/// Slots in one page, the unit in which state is stored. Part of the stored format.
pub const PAGE_SLOTS: usize = 64;

/// The page that has a slot.
pub fn page_of(slot: u32) -> u32 {
    slot / PAGE_SLOTS as u32
}

/// The slots of a page.
pub fn page_range(page: u32) -> Range<u32> {
    page * PAGE_SLOTS as u32..(page + 1) * PAGE_SLOTS as u32
}

/// A page's slots, a bit for each.
pub type SlotMask = u64;
const _: () = assert!(SlotMask::BITS as usize == PAGE_SLOTS);

/// The pages that have changed since they were last taken.
#[derive(Default)]
pub struct ChangedPages {
    /// By page.
    marked: Vec<SlotMask>,
    pages: Vec<u32>,
}

impl ChangedPages {
    #[inline]
    pub fn mark(&mut self, slot: u32) {
        let page = slot as usize / PAGE_SLOTS;
        if page >= self.marked.len() {
            self.marked.resize(page + 1, 0);
        }
        if self.marked[page] == 0 {
            self.pages.push(page as u32);
        }
        self.marked[page] |= 1 << (slot as usize % PAGE_SLOTS);
    }

    pub fn take(&mut self) -> Vec<u32> {
        self.take_with_slots().into_iter().map(|(page, _)| page).collect()
    }

    pub fn take_with_slots(&mut self) -> Vec<(u32, SlotMask)> {
        self.pages.drain(..).map(|page| (page, std::mem::take(&mut self.marked[page as usize]))).collect()
    }
}

/// Growing by chunks never copies, so a large slab costs no pause and no peak of memory.
const CHUNK_SLOTS: usize = 4096;

/// Inserting and removing mark the slot's page. After changing a stored field in place, call `mark`.
pub struct Slab<T> {
    chunks: Vec<Box<[Option<T>; CHUNK_SLOTS]>>,
    end: u32,
    free: Vec<u32>,
    pub changed: ChangedPages,
}

impl<T> Default for Slab<T> {
    fn default() -> Self {
        Slab { chunks: Vec::new(), end: 0, free: Vec::new(), changed: ChangedPages::default() }
    }
}

impl<T> Slab<T> {
    pub fn len(&self) -> usize {
        self.end as usize - self.free.len()
    }

    pub fn insert(&mut self, value: T) -> u32 {
        let slot = self.free.pop().unwrap_or_else(|| self.extend());
        *self.cell(slot) = Some(value);
        self.changed.mark(slot);
        slot
    }

    /// Puts a stored value back in its slot. Slots must come in rising order.
    pub fn restore(&mut self, slot: u32, value: T) {
        assert!(slot >= self.end, "pages are restored in order");
        self.free.extend(self.end..slot);
        while self.extend() < slot {}
        *self.cell(slot) = Some(value);
    }

    pub fn remove(&mut self, slot: u32) -> T {
        self.free.push(slot);
        self.changed.mark(slot);
        self.cell(slot).take().expect("only a used slot is removed")
    }

    pub fn mark(&mut self, slot: u32) {
        self.changed.mark(slot);
    }

    pub fn get(&self, slot: u32) -> Option<&T> {
        self.chunks.get(slot as usize / CHUNK_SLOTS)?[slot as usize % CHUNK_SLOTS].as_ref()
    }

    /// Unlike `get`, this does not wait for the slot's memory to see whether it is used.
    #[inline]
    pub fn prefetch(&self, slot: u32) {
        if let Some(chunk) = self.chunks.get(slot as usize / CHUNK_SLOTS) {
            super::prefetch(&chunk[slot as usize % CHUNK_SLOTS]);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        (0..self.end).filter_map(|slot| Some((slot, self.get(slot)?)))
    }

    /// `heap` gives what a value points at.
    pub fn bytes(&self, heap: impl Fn(&T) -> usize) -> usize {
        self.chunks.len() * CHUNK_SLOTS * size_of::<Option<T>>()
            + sampled(self.end, |slot| self.get(slot).map_or(0, &heap))
    }

    fn extend(&mut self) -> u32 {
        if self.end as usize == self.chunks.len() * CHUNK_SLOTS {
            let chunk: Box<[Option<T>]> = std::iter::repeat_with(|| None).take(CHUNK_SLOTS).collect();
            self.chunks.push(chunk.try_into().ok().expect("the chunk has the right length"));
        }
        self.end += 1;
        self.end - 1
    }

    fn cell(&mut self, slot: u32) -> &mut Option<T> {
        &mut self.chunks[slot as usize / CHUNK_SLOTS][slot as usize % CHUNK_SLOTS]
    }
}

impl<T> Index<u32> for Slab<T> {
    type Output = T;
    #[inline]
    fn index(&self, slot: u32) -> &T {
        self.get(slot).expect("nothing refers to a freed slot")
    }
}

impl<T> IndexMut<u32> for Slab<T> {
    #[inline]
    fn index_mut(&mut self, slot: u32) -> &mut T {
        self.cell(slot).as_mut().expect("nothing refers to a freed slot")
    }
}
