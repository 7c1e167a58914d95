//! What lets a reader find a cluster's members or a person without going through everyone.
//!
//! Neither commits nor readers build an index. It is made away from both, from one commit, and serves
//! every later one: a reader looks the key up, and then goes through the pages that have changed since.
//! So an answer is exact however old the index is. A reader that had many pages to go through asks for a new one.

use std::hash::BuildHasher;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::graph::{Kind, Node};
use crate::model::Name;
use crate::model::memory::Bytes;
use crate::state::{State, Table};

/// A reader goes through so many pages in well under a millisecond.
const MOST_PAGES_BEHIND: usize = 200;
/// An index lasts at least so many times as long as it took to make, which leaves the processors to ingest.
const REST: u32 = 20;

/// For each key, the slots of the rows that had it. Keys share buckets.
#[derive(Default)]
pub struct Index {
    /// The table's, when this was made.
    version: u64,
    /// Where each bucket starts in `slots`, and where the last ends.
    starts: Vec<u32>,
    slots: Vec<u32>,
    is_outdated: AtomicBool,
    /// No new one is made before this.
    rests_until: Option<Instant>,
}

impl Index {
    fn of<T, K: IntoIterator<Item = u64>>(table: &Table<T>, buckets: usize, keys: impl Fn(&T) -> K) -> Index {
        let (buckets, started) = (buckets.max(1), Instant::now());
        let entries = || {
            table
                .rows()
                .flat_map(|(slot, row)| keys(row).into_iter().map(move |key| (bucket(key, buckets), slot)))
        };
        let mut starts = vec![0u32; buckets + 1];
        entries().for_each(|(bucket, _)| starts[bucket] += 1);
        for bucket in 1..=buckets {
            starts[bucket] += starts[bucket - 1];
        }
        // Each bucket is filled from its end, which leaves its start behind.
        let mut slots = vec![0; starts[buckets] as usize];
        entries().for_each(|(bucket, slot)| {
            starts[bucket] -= 1;
            slots[starts[bucket] as usize] = slot;
        });
        let rests_until = Some(Instant::now() + started.elapsed() * REST);
        Index { version: table.version(), starts, slots, is_outdated: AtomicBool::new(false), rests_until }
    }

    /// The slots of the rows that match, in order. Every such row must have one of the `keys`.
    pub fn find<T>(
        &self,
        table: &Table<T>,
        keys: impl IntoIterator<Item = u64>,
        matches: impl Fn(&T) -> bool,
    ) -> Vec<u32> {
        let mut found: Vec<u32> = keys.into_iter().flat_map(|key| self.candidates(key)).copied().collect();
        found.retain(|&slot| table.get(slot).is_some_and(&matches));
        table.rows_since(self.version).filter(|(_, row)| matches(row)).for_each(|(slot, _)| found.push(slot));
        if table.pages_since(self.version).nth(MOST_PAGES_BEHIND).is_some() {
            self.is_outdated.store(true, Ordering::Relaxed);
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    fn is_due(&self) -> bool {
        self.is_outdated.load(Ordering::Relaxed) && self.rests_until.is_none_or(|end| end <= Instant::now())
    }

    fn candidates(&self, key: u64) -> &[u32] {
        let Some(buckets) = self.starts.len().checked_sub(1) else { return &[] };
        let bucket = bucket(key, buckets);
        &self.slots[self.starts[bucket] as usize..self.starts[bucket + 1] as usize]
    }
}

#[inline]
fn bucket(key: u64, buckets: usize) -> usize {
    (if key < buckets as u64 { key } else { key % buckets as u64 }) as usize
}

/// Of an id in any letter case.
pub fn key_of_id(id: &str) -> u64 {
    let hasher = foldhash::fast::FixedState::default();
    let mut room = [0; 64];
    match room.get_mut(..id.len()).filter(|_| id.is_ascii()) {
        Some(folded) => {
            folded.copy_from_slice(id.as_bytes());
            folded.make_ascii_lowercase();
            hasher.hash_one(&*folded)
        }
        None => hasher.hash_one(Name::from_str_to_lowercase(id).as_bytes()),
    }
}

fn keys_of_node(node: &Node) -> impl Iterator<Item = u64> + use<> {
    [Some(&node.id), node.label()].map(|id| id.map(|id| key_of_id(&id.text()))).into_iter().flatten()
}

#[derive(Clone, Default)]
pub struct Indexes {
    /// By a cluster's slot.
    pub members: Arc<Index>,
    /// By the slot of either end.
    pub meetings: Arc<Index>,
    /// Nodes, by `key_of_id` of their ids and labels.
    pub ids: Arc<Index>,
    /// Nodes that are settings, all under the key 0.
    pub settings: Arc<Index>,
    /// By id.
    pub clusters: Arc<Index>,
    /// By either of its numbers.
    pub history: Arc<Index>,
}

impl Indexes {
    /// With new ones in place of those that readers have found outdated, or of all.
    pub fn renewed(&self, state: &State, all: bool) -> Indexes {
        let renew = |index: &Arc<Index>, make: &dyn Fn() -> Index| {
            if all || index.is_due() { Arc::new(make()) } else { index.clone() }
        };
        let (nodes, clusters) = (state.nodes.end(), state.clusters.end());
        let is_setting = |node: &Node| node.kind == Kind::Setting;
        Indexes {
            members: renew(&self.members, &|| {
                Index::of(&state.members, clusters, |&cluster| [cluster.into()])
            }),
            meetings: renew(&self.meetings, &|| {
                Index::of(&state.meetings, nodes, |it| it.slots().map(u64::from))
            }),
            ids: renew(&self.ids, &|| Index::of(&state.nodes, nodes / 8, keys_of_node)),
            settings: renew(&self.settings, &|| {
                Index::of(&state.nodes, 1, |node| is_setting(node).then_some(0))
            }),
            clusters: renew(&self.clusters, &|| Index::of(&state.clusters, clusters, |row| [row.id])),
            history: renew(&self.history, &|| {
                Index::of(&state.history, clusters, |row| [row.cluster, row.other])
            }),
        }
    }

    pub fn bytes(&self) -> usize {
        let Indexes { members, meetings, ids, settings, clusters, history } = self;
        [members, meetings, ids, settings, clusters, history]
            .iter()
            .map(|it| it.starts.bytes() + it.slots.bytes())
            .sum()
    }
}
