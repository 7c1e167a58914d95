//! A hash index from ids to slots, by linear probing.
//!
//! The standard tables cannot be asked to prefetch, and take two trips to memory where this takes
//! one. Keeping the hash lets it grow without reading a single name.

use super::prefetch;

#[derive(Clone, Copy)]
struct Entry {
    hash: u32,
    slot: u32,
}

const VACANT: Entry = Entry { hash: 0, slot: u32::MAX };

pub struct NameIndex {
    /// At most two thirds full. At four fifths, a search for a new id went through 13 entries.
    entries: Vec<Entry>,
    used: usize,
}

impl Default for NameIndex {
    fn default() -> Self {
        NameIndex::with_capacity(0)
    }
}

impl NameIndex {
    #[inline]
    pub fn prefetch(&self, hash: u32) {
        prefetch(&self.entries[self.home(hash)]);
    }

    /// The slots whose ids have this hash.
    #[inline]
    pub fn candidates(&self, hash: u32) -> impl Iterator<Item = u32> {
        self.run(hash)
            .map(|at| self.entries[at])
            .filter(move |entry| entry.hash == hash)
            .map(|entry| entry.slot)
    }

    /// With room for so many, which spares it from growing.
    pub fn with_capacity(slots: usize) -> NameIndex {
        NameIndex { entries: vec![VACANT; slots * 7 / 4 + 16], used: 0 }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
    }

    pub fn insert(&mut self, hash: u32, slot: u32) {
        self.used += 1;
        if 3 * self.used > 2 * self.entries.len() {
            let larger = vec![VACANT; self.entries.len() * 3 / 2];
            let old = std::mem::replace(&mut self.entries, larger);
            old.into_iter().filter(|entry| entry.slot != VACANT.slot).for_each(|entry| self.place(entry));
        }
        self.place(Entry { hash, slot });
    }

    /// Each is a hash and a slot.
    pub fn insert_all(&mut self, entries: &[(u32, u32)]) {
        for (at, &(hash, slot)) in entries.iter().enumerate() {
            if let Some(&(later, _)) = entries.get(at + 16) {
                self.prefetch(later);
            }
            self.insert(hash, slot);
        }
    }

    pub fn remove(&mut self, hash: u32, slot: u32) {
        let at = self.run(hash).find(|&at| self.entries[at].slot == slot).expect("every slot is indexed");
        self.entries[at] = VACANT;
        self.used -= 1;
        // The rest of the run is placed anew, since a search stops at the first vacancy.
        let mut later = self.after(at);
        while self.entries[later].slot != VACANT.slot {
            let entry = std::mem::replace(&mut self.entries[later], VACANT);
            self.place(entry);
            later = self.after(later);
        }
    }

    fn place(&mut self, entry: Entry) {
        let vacancy = self.run(entry.hash).last().map_or(self.home(entry.hash), |at| self.after(at));
        self.entries[vacancy] = entry;
    }

    /// The places from a hash's own up to the first vacancy.
    #[inline]
    fn run(&self, hash: u32) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(self.home(hash)), |&at| Some(self.after(at)))
            .take_while(|&at| self.entries[at].slot != VACANT.slot)
    }

    /// Scaling the hash lets the table have any length, so it need not double.
    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.entries.len() as u64) >> 32) as usize
    }

    #[inline]
    fn after(&self, at: usize) -> usize {
        if at + 1 == self.entries.len() { 0 } else { at + 1 }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn it_agrees_with_a_set_through_collisions_growth_and_removal() {
        let (mut index, mut model, mut rng) =
            (NameIndex::default(), BTreeSet::new(), fastrand::Rng::with_seed(1));
        let hash = |node: u32| u32::MAX - node % 37 * 9_000_000;
        for _ in 0..20_000 {
            let node = rng.u32(..150);
            if model.remove(&node) {
                index.remove(hash(node), node);
            } else {
                model.insert(node);
                index.insert(hash(node), node);
            }
            let asked = hash(rng.u32(..150));
            let found: BTreeSet<u32> = index.candidates(asked).collect();
            assert_eq!(found, model.iter().copied().filter(|&node| hash(node) == asked).collect());
        }
    }
}
