//! Rows as of one commit, in pages that are shared and never change.
//!
//! A copy of a table costs one pointer for 4,096 rows. Changing it replaces only the pages concerned,
//! so whoever holds the copy goes on seeing the same commit.

use triomphe::Arc;

use super::prefetch::prefetch_row;
use super::slab::{PAGE_SLOTS, SlotMask, page_of, page_range};
use crate::model::memory::allocation;

const BRANCH_PAGES: usize = 64;

/// The standard `Arc` needs an atomic write at each edit, for the sake of weak pointers.
pub type Page<T> = Arc<[Option<T>; PAGE_SLOTS]>;

pub fn empty_page<T>() -> Page<T> {
    Arc::new(std::array::from_fn(|_| None))
}

/// `None` if it would have no row.
pub fn filled_page<T>(page: u32, mut row: impl FnMut(u32) -> Option<T>) -> Option<Page<T>> {
    let first = page_range(page).start;
    let rows: Page<T> = Arc::new(std::array::from_fn(|at| row(first + at as u32)));
    rows.iter().any(Option::is_some).then_some(rows)
}

fn slots_in(page: u32, mask: SlotMask) -> impl Iterator<Item = u32> {
    let without_lowest = |rest: &SlotMask| Some(rest & rest.wrapping_sub(1));
    let masks = std::iter::successors(Some(mask), without_lowest).take_while(|&rest| rest != 0);
    masks.map(move |rest| page_range(page).start + rest.trailing_zeros())
}

pub fn page_bytes<T>() -> usize {
    allocation(size_of::<usize>() + PAGE_SLOTS * size_of::<Option<T>>())
}

#[derive(Clone, Debug)]
struct Branch<T> {
    pages: [Option<Page<T>>; BRANCH_PAGES],
    /// The table's version when each page was put, or 0 for one that never was.
    versions: [u64; BRANCH_PAGES],
    latest: u64,
    /// In each page, the slots that may have changed. The others need not be compared.
    edited: [SlotMask; BRANCH_PAGES],
}

/// A whole table, or the pages that a commit changed. There, a page that was put as `None` is a deletion.
#[derive(Clone, Debug)]
pub struct Table<T> {
    branches: Vec<Option<Arc<Branch<T>>>>,
    version: u64,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table { branches: Vec::new(), version: 0 }
    }
}

impl<T: PartialEq> PartialEq for Table<T> {
    fn eq(&self, other: &Table<T>) -> bool {
        self.rows().eq(other.rows())
    }
}

impl<T> Table<T> {
    #[inline]
    pub fn get(&self, slot: u32) -> Option<&T> {
        self.page(page_of(slot))?[slot as usize % PAGE_SLOTS].as_ref()
    }

    #[inline]
    pub fn page(&self, page: u32) -> Option<&Page<T>> {
        self.branches.get(page as usize / BRANCH_PAGES)?.as_ref()?.pages[page as usize % BRANCH_PAGES]
            .as_ref()
    }

    #[inline]
    pub fn prefetch(&self, slot: u32) {
        if let Some(rows) = self.page(page_of(slot)) {
            prefetch_row(&rows[slot as usize % PAGE_SLOTS]);
        }
    }

    /// True of a deletion too.
    pub fn has_put(&self, page: u32) -> bool {
        self.edited(page) != 0
    }

    pub(super) fn edited(&self, page: u32) -> SlotMask {
        let branch = self.branches.get(page as usize / BRANCH_PAGES).and_then(Option::as_ref);
        branch.map_or(0, |branch| branch.edited[page as usize % BRANCH_PAGES])
    }

    /// In order, deletions included.
    pub fn pages(&self) -> impl Iterator<Item = (u32, Option<&Page<T>>)> {
        self.pages_since(0)
    }

    /// In the order of their slots.
    pub fn rows(&self) -> impl Iterator<Item = (u32, &T)> {
        self.rows_since(0)
    }

    /// It rises with each change.
    pub fn version(&self) -> u64 {
        self.version
    }

    pub fn pages_since(&self, version: u64) -> impl Iterator<Item = (u32, Option<&Page<T>>)> {
        let branches =
            self.branches.iter().enumerate().filter_map(|(at, branch)| Some((at, branch.as_ref()?)));
        branches.filter(move |(_, branch)| branch.latest > version).flat_map(move |(at, branch)| {
            let changed = (0..BRANCH_PAGES).filter(move |&place| branch.versions[place] > version);
            changed.map(move |place| ((at * BRANCH_PAGES + place) as u32, branch.pages[place].as_ref()))
        })
    }

    /// All rows of the pages that have changed since.
    pub fn rows_since(&self, version: u64) -> impl Iterator<Item = (u32, &T)> {
        let pages =
            self.pages_since(version).filter_map(|(page, rows)| Some(page_range(page).zip(rows?.iter())));
        pages.flatten().filter_map(|(slot, row)| Some((slot, row.as_ref()?)))
    }

    /// Each row that these changes make different from that of `whole`: its slot, and the row before and after.
    pub fn differences<'a>(
        &'a self,
        whole: &'a Table<T>,
    ) -> impl Iterator<Item = (u32, Option<&'a T>, Option<&'a T>)>
    where
        T: PartialEq,
    {
        let slots = self.pages().flat_map(move |(page, new)| {
            let (old, edited) = (whole.page(page), self.edited(page));
            let row = |rows: Option<&'a Page<T>>, slot: u32| rows?[slot as usize % PAGE_SLOTS].as_ref();
            slots_in(page, edited).map(move |slot| (slot, row(old, slot), row(new, slot)))
        });
        slots.filter(|(_, old, new)| old != new)
    }

    /// One past the last slot of the last page.
    pub fn end(&self) -> usize {
        let pages = (self.branches.len() * BRANCH_PAGES) as u32;
        (0..pages).rfind(|&page| self.page(page).is_some()).map_or(0, |page| page_range(page).end as usize)
    }

    /// `heap` gives what a row points at.
    #[cfg(feature = "kafka")]
    pub fn bytes_with(&self, heap: impl Fn(&T) -> usize) -> usize {
        self.bytes()
            + crate::model::memory::sampled(self.end() as u32, |slot| self.get(slot).map_or(0, &heap))
    }

    pub fn bytes(&self) -> usize {
        self.pages().filter(|(_, rows)| rows.is_some()).count() * page_bytes::<T>()
            + self.branches.iter().flatten().count() * allocation(size_of::<Branch<T>>())
    }
}

impl<T: Clone> Table<T> {
    /// These pages, with whatever `row` finds in each of their slots.
    pub fn of_pages(pages: impl IntoIterator<Item = u32>, row: impl Fn(u32) -> Option<T>) -> Table<T> {
        pages.into_iter().map(|page| (page, filled_page(page, &row))).collect()
    }

    pub fn put_page(&mut self, page: u32, rows: Option<Page<T>>) {
        self.put_edited(page, rows, SlotMask::MAX);
    }

    /// For a page that differs from its earlier version in no other slots than these.
    pub(super) fn put_edited(&mut self, page: u32, rows: Option<Page<T>>, slots: SlotMask) {
        *self.page_mut(page, slots) = rows;
    }

    pub fn set(&mut self, slot: u32, row: Option<T>) {
        let rows = self.page_mut(page_of(slot), SlotMask::MAX).get_or_insert_with(empty_page);
        Arc::make_mut(rows)[slot as usize % PAGE_SLOTS] = row;
    }

    /// Edits the rows that `needs_it`, and copies no other page.
    pub fn mend(&mut self, needs_it: impl Fn(&T) -> bool, edit: impl Fn(&mut T)) {
        let has_any = |rows: &Page<T>| rows.iter().flatten().any(&needs_it);
        let pages: Vec<u32> =
            self.pages().filter(|(_, rows)| rows.is_some_and(has_any)).map(|it| it.0).collect();
        for page in pages {
            let rows = self.page_mut(page, SlotMask::MAX).iter_mut().flat_map(Arc::make_mut);
            rows.flatten().filter(|row| needs_it(row)).for_each(&edit);
        }
    }

    pub fn only(&self, pages: impl IntoIterator<Item = u32>) -> Table<T> {
        pages.into_iter().map(|page| (page, self.page(page).cloned())).collect()
    }

    pub fn overlay(&mut self, changes: &Table<T>) {
        for (page, rows) in changes.pages() {
            self.put_edited(page, rows.cloned(), changes.edited(page));
        }
    }

    fn page_mut(&mut self, page: u32, slots: SlotMask) -> &mut Option<Page<T>> {
        let (at, place) = (page as usize / BRANCH_PAGES, page as usize % BRANCH_PAGES);
        if at >= self.branches.len() {
            self.branches.resize(at + 1, None);
        }
        let empty =
            || Arc::new(Branch { pages: [const { None }; _], versions: [0; _], latest: 0, edited: [0; _] });
        let branch = Arc::make_mut(self.branches[at].get_or_insert_with(empty));
        self.version += 1;
        (branch.latest, branch.versions[place]) = (self.version, self.version);
        branch.edited[place] |= slots;
        &mut branch.pages[place]
    }
}

impl<T: Clone> FromIterator<(u32, Option<Page<T>>)> for Table<T> {
    fn from_iter<I: IntoIterator<Item = (u32, Option<Page<T>>)>>(pages: I) -> Table<T> {
        let mut table = Table::default();
        for (page, rows) in pages {
            table.put_page(page, rows);
        }
        table
    }
}
