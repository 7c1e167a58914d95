//! Many lists of numbered items, each item in at most one, at eight bytes an item.

const NONE: u32 = u32::MAX;

#[derive(Default)]
pub struct Lists {
    firsts: Vec<u32>,
    /// Each item's previous and next.
    neighbours: Vec<[u32; 2]>,
}

pub fn cell<T: Clone>(cells: &mut Vec<T>, index: u32, blank: T) -> &mut T {
    if index as usize >= cells.len() {
        cells.resize(index as usize + 1, blank);
    }
    &mut cells[index as usize]
}

impl Lists {
    pub fn insert(&mut self, list: u32, item: u32) {
        let next = std::mem::replace(cell(&mut self.firsts, list, NONE), item);
        *cell(&mut self.neighbours, item, [NONE; 2]) = [NONE, next];
        if next != NONE {
            self.neighbours[next as usize][0] = item;
        }
    }

    pub fn remove(&mut self, list: u32, item: u32) {
        let [previous, next] = self.neighbours[item as usize];
        match previous {
            NONE => self.firsts[list as usize] = next,
            _ => self.neighbours[previous as usize][1] = next,
        }
        if next != NONE {
            self.neighbours[next as usize][0] = previous;
        }
    }

    pub fn items(&self, list: u32) -> impl Iterator<Item = u32> {
        let some = |item: u32| (item != NONE).then_some(item);
        let first = self.firsts.get(list as usize).copied().and_then(some);
        std::iter::successors(first, move |&item| some(self.neighbours[item as usize][1]))
    }
}
