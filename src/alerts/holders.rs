//! For each case, the numbers of the findings or alerts that hold it.

use smallvec::SmallVec;

use crate::graph::NodeId;
use crate::model::Map;
use crate::model::memory::Bytes;

const NONE: u32 = u32::MAX;
const SEVERAL: u32 = u32::MAX - 1;

/// Nearly everyone has one holder or none. A plain list has those, since a map this large would miss the cache each time.
#[derive(Default)]
pub struct Holders {
    /// By node.
    only: Vec<u32>,
    several: Map<NodeId, SmallVec<[u32; 4]>>,
}

impl Holders {
    pub fn of(&self, case: NodeId) -> &[u32] {
        match self.only.get(case.index()) {
            None | Some(&NONE) => &[],
            Some(&SEVERAL) => &self.several[&case],
            Some(only) => std::slice::from_ref(only),
        }
    }

    /// Those that hold any of these cases, each with how many.
    pub fn among(&self, cases: impl IntoIterator<Item = NodeId>) -> Vec<(u32, usize)> {
        let mut counts: Vec<(u32, usize)> = Vec::new();
        for case in cases {
            for &holder in self.of(case) {
                // Most cases in a row have the same holder, which leaves little to sort.
                match counts.iter_mut().rev().take(2).find(|(known, _)| *known == holder) {
                    Some((_, count)) => *count += 1,
                    None => counts.push((holder, 1)),
                }
            }
        }
        counts.sort_unstable_by_key(|&(holder, _)| holder);
        counts.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.iter().map(|it| it.1).sum())).collect()
    }

    pub fn bytes(&self) -> usize {
        self.only.bytes() + self.several.bytes()
    }

    pub fn add(&mut self, case: NodeId, holder: u32) {
        if case.index() >= self.only.len() {
            self.only.resize(case.index() + 1, NONE);
        }
        let only = &mut self.only[case.index()];
        match *only {
            NONE => *only = holder,
            SEVERAL => self.several.entry(case).or_default().push(holder),
            first => {
                *only = SEVERAL;
                self.several.insert(case, SmallVec::from_slice(&[first, holder]));
            }
        }
    }

    /// It must have been added.
    pub fn remove(&mut self, case: NodeId, holder: u32) {
        let only = &mut self.only[case.index()];
        if *only != SEVERAL {
            *only = NONE;
            return;
        }
        let holders = self.several.get_mut(&case).expect("several holders have a list");
        holders.retain(|own| *own != holder);
        if let [last] = holders[..] {
            *only = last;
            self.several.remove(&case);
        }
    }
}
