//! Stored rows as the engine edits them. It shares their pages with readers, so there is one copy.
//!
//! The first edit of a page after a commit copies it. The old page goes when its last reader does.

use std::ops::{Index, IndexMut};

use triomphe::Arc;

use super::slab::{ChangedPages, PAGE_SLOTS, SlotMask};
use super::table::{Page, Table, empty_page, page_bytes};
use crate::model::memory::{Bytes, sampled};

/// Rows in slots that the caller chooses. A page takes memory only once it has had a row.
pub struct Pages<T> {
    pages: Vec<Option<Page<T>>>,
}

impl<T> Default for Pages<T> {
    fn default() -> Self {
        Pages { pages: Vec::new() }
    }
}

impl<T: Clone> Pages<T> {
    pub fn of(table: &Table<T>) -> Pages<T> {
        Pages {
            pages: (0..(table.end() / PAGE_SLOTS) as u32).map(|page| table.page(page).cloned()).collect(),
        }
    }

    #[inline]
    pub fn get(&self, slot: u32) -> Option<&T> {
        self.cell(slot)?.as_ref()
    }

    #[inline]
    pub fn cell_mut(&mut self, slot: u32) -> &mut Option<T> {
        let page = slot as usize / PAGE_SLOTS;
        if page >= self.pages.len() {
            self.pages.resize(page + 1, None);
        }
        &mut Arc::make_mut(self.pages[page].get_or_insert_with(empty_page))[slot as usize % PAGE_SLOTS]
    }

    /// Those of them that have become empty are freed, and come as deletions.
    pub fn share(&mut self, edits: impl IntoIterator<Item = (u32, SlotMask)>) -> Table<T> {
        let mut table = Table::default();
        for (page, slots) in edits {
            let rows = self.pages.get_mut(page as usize).and_then(|rows| {
                rows.take_if(|rows| rows.iter().all(Option::is_none));
                rows.clone()
            });
            table.put_edited(page, rows, slots);
        }
        table
    }

    /// `heap` gives what a row points at.
    pub fn bytes(&self, heap: impl Fn(&T) -> usize) -> usize {
        let end = (self.pages.len() * PAGE_SLOTS) as u32;
        self.pages.bytes()
            + self.pages.iter().flatten().count() * page_bytes::<T>()
            + sampled(end, |slot| self.get(slot).map_or(0, &heap))
    }

    #[inline]
    fn cell(&self, slot: u32) -> Option<&Option<T>> {
        Some(&self.pages.get(slot as usize / PAGE_SLOTS)?.as_ref()?[slot as usize % PAGE_SLOTS])
    }
}

/// Rows in dense slots, which are reused. Whatever is borrowed mutably is stored with the next commit.
pub struct Rows<T> {
    pages: Pages<T>,
    end: u32,
    free: Vec<u32>,
    changed: ChangedPages,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Rows { pages: Pages::default(), end: 0, free: Vec::new(), changed: ChangedPages::default() }
    }
}

impl<T: Clone> Rows<T> {
    pub fn of(table: &Table<T>) -> Rows<T> {
        let end = (0..table.end() as u32).rfind(|&slot| table.get(slot).is_some()).map_or(0, |last| last + 1);
        let free = (0..end).filter(|&slot| table.get(slot).is_none()).collect();
        Rows { pages: Pages::of(table), end, free, changed: ChangedPages::default() }
    }

    pub fn len(&self) -> usize {
        self.end as usize - self.free.len()
    }

    /// One past the highest slot ever used.
    pub fn end(&self) -> u32 {
        self.end
    }

    pub fn insert(&mut self, row: T) -> u32 {
        let slot = self.free.pop().unwrap_or(self.end);
        self.end = self.end.max(slot + 1);
        *self.cell_mut(slot) = Some(row);
        slot
    }

    pub fn remove(&mut self, slot: u32) -> T {
        self.free.push(slot);
        self.cell_mut(slot).take().expect("only a used slot is removed")
    }

    #[inline]
    pub fn get(&self, slot: u32) -> Option<&T> {
        self.pages.get(slot)
    }

    /// Unlike `get`, this does not wait for the slot's memory to see whether it is used.
    #[inline]
    pub fn prefetch(&self, slot: u32) {
        if let Some(cell) = self.pages.cell(slot) {
            super::prefetch::prefetch_row(cell);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        (0..self.end).filter_map(|slot| Some((slot, self.get(slot)?)))
    }

    /// The pages that have changed since this was last called.
    pub fn take_changes(&mut self) -> Table<T> {
        self.pages.share(self.changed.take_with_slots())
    }

    /// `heap` gives what a row points at.
    pub fn bytes(&self, heap: impl Fn(&T) -> usize) -> usize {
        self.pages.bytes(heap) + self.free.bytes()
    }

    #[inline]
    fn cell_mut(&mut self, slot: u32) -> &mut Option<T> {
        self.changed.mark(slot);
        self.pages.cell_mut(slot)
    }
}

impl<T: Clone> Index<u32> for Rows<T> {
    type Output = T;
    #[inline]
    fn index(&self, slot: u32) -> &T {
        self.get(slot).expect("nothing refers to a freed slot")
    }
}

impl<T: Clone> IndexMut<u32> for Rows<T> {
    #[inline]
    fn index_mut(&mut self, slot: u32) -> &mut T {
        self.cell_mut(slot).as_mut().expect("nothing refers to a freed slot")
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn each_commit_stays_as_it_was_and_shares_the_pages_that_did_not_change() {
        let (mut rows, mut whole, mut rng) = (Rows::default(), Table::default(), fastrand::Rng::with_seed(1));
        let (mut model, mut commits) = (BTreeMap::new(), Vec::new());
        for commit in 0..60 {
            for _ in 0..rng.u32(..300) {
                let (slot, value) = (rng.u32(..=rows.end()), rng.u32(..));
                match rows.get(slot) {
                    Some(_) if commit > 40 => assert_eq!(Some(rows.remove(slot)), model.remove(&slot)),
                    Some(_) if rng.u8(..9) == 0 => {
                        assert_eq!(Some(std::mem::replace(&mut rows[slot], value)), model.insert(slot, value))
                    }
                    _ => assert_eq!(model.insert(rows.insert(value), value), None),
                }
            }
            let (changes, before) = (rows.take_changes(), whole.clone());
            whole.overlay(&changes);
            let differing = (0..rows.end()).filter(|&slot| before.get(slot) != whole.get(slot));
            assert!(
                changes
                    .differences(&before)
                    .map(|(slot, ..)| slot)
                    .filter(|&slot| slot < rows.end())
                    .eq(differing)
            );
            commits.push((whole.clone(), model.clone()));
            if commit % 7 == 0 {
                rows = Rows::of(&whole);
            }
        }
        for (table, model) in &commits {
            assert_eq!(&table.rows().map(|(slot, &row)| (slot, row)).collect::<BTreeMap<_, _>>(), model);
        }
        assert!(rows.iter().all(|(slot, row)| std::ptr::eq(row, whole.get(slot).unwrap())));
    }
}
