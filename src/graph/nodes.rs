//! People and settings, and the index from their ids to dense integers.

use std::hash::BuildHasher;
use std::ops::{Deref, DerefMut, Index};

use super::index::NameIndex;
use super::node::Node;
use super::node_id::NodeId;
use super::rows::Rows;
use super::table::Table;
use crate::model::Name;
use crate::model::memory::Bytes;
use crate::model::text::setting_key;
use crate::model::time::Day;

/// A name as the index sees it. Settings have names of their own, apart from those of people.
#[derive(Clone, Copy)]
pub struct Key<'a> {
    pub name: &'a str,
    pub is_setting: bool,
}

impl<'a> Key<'a> {
    pub fn person(name: &'a str) -> Key<'a> {
        Key { name, is_setting: false }
    }

    pub fn setting(name: &'a str) -> Key<'a> {
        Key { name, is_setting: true }
    }

    #[inline]
    fn matches(self, node: &Node) -> bool {
        self.is_setting == node.kind.is_of_setting()
            && (node.id.is(self.name)
                || (self.is_setting && setting_key(self.name) == setting_key(&node.id.text())))
    }
}

#[derive(Default)]
pub struct Nodes {
    pub rows: Rows<Node>,
    index: NameIndex,
    hasher: foldhash::quality::RandomState,
    /// By slot, and `Day::NEVER` for all but cases. Alerts ask this of everyone around a case, and
    /// it fits the processor's cache where the rows do not.
    case_days: Vec<Day>,
}

/// A node that is being edited. Its day as a case follows when this is dropped.
pub struct Edit<'a> {
    node: &'a mut Node,
    case_day: &'a mut Day,
}

fn case_day_of(node: &Node) -> Day {
    if node.is_case { Day::of(node.date) } else { Day::NEVER }
}

impl Deref for Edit<'_> {
    type Target = Node;
    fn deref(&self) -> &Node {
        self.node
    }
}

impl DerefMut for Edit<'_> {
    fn deref_mut(&mut self) -> &mut Node {
        self.node
    }
}

impl Drop for Edit<'_> {
    #[inline]
    fn drop(&mut self) {
        *self.case_day = case_day_of(self.node);
    }
}

impl Nodes {
    pub fn of(table: &Table<Node>) -> Nodes {
        let rows = Rows::of(table);
        let mut nodes = Nodes { index: NameIndex::with_capacity(rows.len()), rows, ..Nodes::default() };
        let hashes: Vec<(u32, u32)> = table.rows().map(|(slot, node)| (nodes.hash_of(node), slot)).collect();
        nodes.index.insert_all(&hashes);
        nodes.case_days =
            (0..nodes.rows.end()).map(|slot| table.get(slot).map_or(Day::NEVER, case_day_of)).collect();
        nodes
    }

    /// The node of this name, or the one that it was merged into.
    #[inline]
    pub fn find(&self, key: Key) -> Option<NodeId> {
        let id = self.index.candidates(self.hash(key)).map(NodeId).find(|&id| key.matches(&self[id]))?;
        Some(self[id].kind.merged_into().unwrap_or(id))
    }

    /// Prefetches the people of these ids, and returns them. Once in a while one is a wrong guess.
    pub fn prefetch<'a>(&self, names: impl Iterator<Item = &'a Name>) -> Vec<NodeId> {
        let mut hashes: Vec<u32> = Vec::with_capacity(256);
        for hash in names.map(|name| self.hash(Key::person(name))) {
            // A new person is usually named by several records in a row.
            if !hashes.iter().rev().take(2).any(|&recent| recent == hash) {
                self.index.prefetch(hash);
                hashes.push(hash);
            }
        }
        let nodes = hashes.into_iter().filter_map(|hash| self.index.candidates(hash).next());
        nodes.inspect(|&slot| self.rows.prefetch(slot)).map(NodeId).collect()
    }

    pub fn insert(&mut self, node: Node) -> NodeId {
        let (hash, case_day) = (self.hash_of(&node), case_day_of(&node));
        let slot = self.rows.insert(node);
        self.case_days.resize(self.rows.end() as usize, Day::NEVER);
        self.case_days[slot as usize] = case_day;
        self.index.insert(hash, slot);
        NodeId(slot)
    }

    pub fn remove(&mut self, id: NodeId) -> Node {
        let node = self.rows.remove(id.0);
        self.index.remove(self.hash_of(&node), id.0);
        self.case_days[id.index()] = Day::NEVER;
        node
    }

    /// Its page is stored with the next commit.
    #[inline]
    pub fn edit(&mut self, id: NodeId) -> Edit<'_> {
        Edit { node: &mut self.rows[id.0], case_day: &mut self.case_days[id.index()] }
    }

    /// False for a slot that is free.
    #[inline]
    pub fn is_case(&self, id: NodeId) -> bool {
        self.case_days.get(id.index()).is_some_and(|&day| day != Day::NEVER)
    }

    /// Counted from 1970. `None` for all but a case with a date.
    #[inline]
    pub fn case_day(&self, id: NodeId) -> Option<i32> {
        self.case_days.get(id.index()).filter(|&&day| day > Day::UNDATED).map(|day| day.0)
    }

    /// `None` for a slot that is free.
    #[inline]
    pub fn get(&self, id: NodeId) -> Option<&Node> {
        self.rows.get(id.0)
    }

    pub fn bytes(&self) -> usize {
        self.rows.bytes(Node::heap_bytes) + self.index.bytes() + self.case_days.bytes()
    }

    pub fn iter(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        self.rows.iter().map(|(slot, node)| (NodeId(slot), node))
    }

    #[inline]
    fn hash_of(&self, node: &Node) -> u32 {
        let text = node.id.text();
        if node.kind.is_of_setting() {
            self.hash(Key::setting(&text))
        } else {
            self.hasher.hash_one(text.bytes()) as u32
        }
    }

    #[inline(always)]
    fn hash(&self, key: Key) -> u32 {
        let hash = |name: &str| self.hasher.hash_one(name.as_bytes()) as u32;
        if key.is_setting { hash(&setting_key(key.name)) } else { hash(key.name) }
    }
}

impl Index<NodeId> for Nodes {
    type Output = Node;
    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.rows[id.0]
    }
}
