//! People and settings, and the index from their ids to dense integers.

use std::hash::BuildHasher;
use std::ops::Index;

use super::index::NameIndex;
use super::node::Node;
use super::node_id::NodeId;
use super::rows::Rows;
use super::table::Table;
use crate::model::Name;
use crate::model::text::setting_key;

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
}

impl Nodes {
    pub fn of(table: &Table<Node>) -> Nodes {
        let rows = Rows::of(table);
        let mut nodes = Nodes { index: NameIndex::with_capacity(rows.len()), rows, ..Nodes::default() };
        let hashes: Vec<(u32, u32)> = table.rows().map(|(slot, node)| (nodes.hash_of(node), slot)).collect();
        nodes.index.insert_all(&hashes);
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
        let hash = self.hash_of(&node);
        let slot = self.rows.insert(node);
        self.index.insert(hash, slot);
        NodeId(slot)
    }

    pub fn remove(&mut self, id: NodeId) -> Node {
        let node = self.rows.remove(id.0);
        self.index.remove(self.hash_of(&node), id.0);
        node
    }

    /// Its page is stored with the next commit.
    #[inline]
    pub fn edit(&mut self, id: NodeId) -> &mut Node {
        &mut self.rows[id.0]
    }

    /// `None` for a slot that is free.
    #[inline]
    pub fn get(&self, id: NodeId) -> Option<&Node> {
        self.rows.get(id.0)
    }

    pub fn bytes(&self) -> usize {
        self.rows.bytes(Node::heap_bytes) + self.index.bytes()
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

    #[inline]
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
