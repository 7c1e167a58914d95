//! Pages with patches on top, in memory.

use std::collections::BTreeMap;

use crate::state::{Ledger, PageKey, Patches, State};

const COMMITS_PER_FOLD: u32 = 7;

#[derive(Default)]
pub struct Disk {
    ledger: Ledger,
    patches: Patches,
    stored_pages: BTreeMap<PageKey, Vec<u8>>,
    stored_patches: Vec<Vec<u8>>,
    commits: u32,
}

pub fn store(pages: &mut BTreeMap<PageKey, Vec<u8>>, entries: BTreeMap<PageKey, Option<Vec<u8>>>) {
    for (key, bytes) in entries {
        match bytes {
            Some(bytes) => pages.insert(key, bytes),
            None => pages.remove(&key),
        };
    }
}

impl Disk {
    pub fn commit(&mut self, changes: &mut State, earlier: &State) {
        if self.commits.is_multiple_of(COMMITS_PER_FOLD) {
            let mut folded = std::mem::take(&mut self.patches).fold_into(changes, earlier).unwrap();
            store(&mut self.stored_pages, self.ledger.entries(&mut folded));
            self.stored_patches.clear();
        } else {
            self.stored_patches.push(self.patches.encode(changes, earlier).unwrap());
        }
        self.commits += 1;
    }

    pub fn reopen(&mut self) -> State {
        let state;
        (self.ledger, self.patches, state) =
            Patches::decode(self.stored_pages.clone(), &self.stored_patches).unwrap();
        state
    }
}
