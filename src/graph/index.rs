//! A hash index from names to nodes, by linear probing.
//!
//! The standard tables cannot be asked to prefetch, and take two trips to memory where this takes
//! one. Keeping the hash lets it grow without reading a single name.

use super::node_id::NodeId;
use super::prefetch;

#[derive(Clone, Copy)]
struct Entry {
    hash: u32,
    node: NodeId,
}

const VACANT: Entry = Entry { hash: 0, node: NodeId(u32::MAX) };

pub struct NameIndex {
    /// A power of two long, and at most half full.
    entries: Vec<Entry>,
    used: usize,
}

impl Default for NameIndex {
    fn default() -> Self {
        NameIndex { entries: vec![VACANT; 16], used: 0 }
    }
}

impl NameIndex {
    #[inline]
    pub fn prefetch(&self, hash: u32) {
        prefetch(&self.entries[self.wrap(hash as usize)]);
    }

    /// The nodes whose names have this hash.
    #[inline]
    pub fn candidates(&self, hash: u32) -> impl Iterator<Item = NodeId> {
        self.run(hash as usize)
            .map(|at| self.entries[at])
            .filter(move |entry| entry.hash == hash)
            .map(|entry| entry.node)
    }

    pub fn insert(&mut self, hash: u32, node: NodeId) {
        self.used += 1;
        if 2 * self.used > self.entries.len() {
            let larger = vec![VACANT; 2 * self.entries.len()];
            let old = std::mem::replace(&mut self.entries, larger);
            old.into_iter().filter(|entry| entry.node != VACANT.node).for_each(|entry| self.place(entry));
        }
        self.place(Entry { hash, node });
    }

    pub fn remove(&mut self, hash: u32, node: NodeId) {
        let at =
            self.run(hash as usize).find(|&at| self.entries[at].node == node).expect("every node is indexed");
        self.entries[at] = VACANT;
        self.used -= 1;
        // The rest of the run is placed anew, since a search stops at the first vacancy.
        for later in at + 1.. {
            let later = self.wrap(later);
            match std::mem::replace(&mut self.entries[later], VACANT) {
                entry if entry.node == VACANT.node => break,
                entry => self.place(entry),
            }
        }
    }

    fn place(&mut self, entry: Entry) {
        let vacancy = self.wrap(entry.hash as usize + self.run(entry.hash as usize).count());
        self.entries[vacancy] = entry;
    }

    /// The places from `start` up to the first vacancy.
    #[inline]
    fn run(&self, start: usize) -> impl Iterator<Item = usize> {
        (start..).map(|at| self.wrap(at)).take_while(|&at| self.entries[at].node != VACANT.node)
    }

    #[inline]
    fn wrap(&self, at: usize) -> usize {
        at & (self.entries.len() - 1)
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
        let hash = |node: u32| u32::MAX - node % 37;
        for _ in 0..20_000 {
            let node = rng.u32(..150);
            if model.remove(&node) {
                index.remove(hash(node), NodeId(node));
            } else {
                model.insert(node);
                index.insert(hash(node), NodeId(node));
            }
            let asked = hash(rng.u32(..150));
            let found: BTreeSet<u32> = index.candidates(asked).map(|node| node.0).collect();
            assert_eq!(found, model.iter().copied().filter(|&node| hash(node) == asked).collect());
        }
    }
}
