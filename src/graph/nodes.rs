//! People and settings, and the index from their ids to dense integers.

use std::hash::BuildHasher;
use std::ops::{Index, IndexMut};

use super::dictionary::{ValueId, Values};
use super::edge::Edge;
use super::index::NameIndex;
use super::node_id::NodeId;
use super::slab::Slab;
use crate::model::Name;
use crate::model::record::Location;
use crate::model::status::Status;
use crate::model::text::setting_key;
use crate::model::time::{Day, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Person,
    Setting,
    /// An id that was merged into this person. It never points at another alias.
    Alias(NodeId),
    /// An id with nobody behind it: they were just erased, or only a merge has named them so far.
    Vacant,
    /// A name that was merged into this setting.
    SettingAlias(NodeId),
}

impl Kind {
    pub fn is_of_setting(self) -> bool {
        matches!(self, Kind::Setting | Kind::SettingAlias(_))
    }

    pub fn merged_into(self) -> Option<NodeId> {
        match self {
            Kind::Alias(node) | Kind::SettingAlias(node) => Some(node),
            Kind::Person | Kind::Setting | Kind::Vacant => None,
        }
    }
}

/// It fills two cache lines exactly.
#[repr(align(64))]
pub struct Node {
    pub name: Name,
    pub edges: Vec<Edge>,
    /// Its latest meeting or record.
    pub active: Time,
    pub kind: Kind,
    pub values: Values,
    /// A case's own date, or else the day on which they became one. For others, when they were first seen.
    pub date: Time,
    /// `date` comes from a record about the person, and not from a meeting.
    pub has_own_date: bool,
    /// The time of its latest record, which keeps a person without meetings in the window.
    pub reported: Option<Time>,
    /// As it was given.
    pub status: Option<Status>,
    /// A person whose status counts as infected.
    pub is_case: bool,
    /// They were being traced as a contact when they became a case.
    pub was_contact: bool,
    /// The day of event time on which a record last told something new about the person's illness.
    pub learned: Day,
    details: Option<Box<Details>>,
}

const _: () = assert!(size_of::<Option<Node>>() == 128);

/// What most nodes lack, and what detection never looks at.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Details {
    pub location: Option<Location>,
    pub onset: Option<Time>,
    pub household: Option<Name>,
    /// The date of a case's latest status, if they have been a case for longer.
    pub status_date: Option<Time>,
    /// Their status is `contact` only because they had left the window.
    pub is_status_assumed: bool,
    /// When their source last changed them.
    pub updated: Option<Time>,
}

impl Details {
    /// Fills the gaps from `other`.
    pub fn or(self, other: &Details) -> Details {
        Details {
            location: self.location.or(other.location),
            onset: self.onset.or(other.onset),
            household: self.household.or_else(|| other.household.clone()),
            status_date: self.status_date.max(other.status_date),
            is_status_assumed: self.is_status_assumed,
            updated: self.updated.max(other.updated),
        }
    }
}

impl Node {
    /// It is no case until the graph is told so.
    pub fn new(name: Name, kind: Kind, date: Time) -> Node {
        Node {
            name,
            edges: Vec::new(),
            active: Time::UNKNOWN,
            kind,
            values: Values::new(),
            date,
            has_own_date: false,
            reported: None,
            status: None,
            is_case: false,
            was_contact: false,
            learned: Day::NEVER,
            details: None,
        }
    }

    pub fn is_person(&self) -> bool {
        self.kind == Kind::Person
    }

    pub fn key(&self) -> Key<'_> {
        Key { name: &self.name, is_setting: self.kind.is_of_setting() }
    }

    /// What the node adds to any count of cases' values.
    pub fn case_values(&self) -> &[ValueId] {
        if self.is_case { &self.values } else { &[] }
    }

    #[inline]
    pub fn details(&self) -> &Details {
        static NONE: Details = Details {
            location: None,
            onset: None,
            household: None,
            status_date: None,
            is_status_assumed: false,
            updated: None,
        };
        self.details.as_deref().unwrap_or(&NONE)
    }

    pub fn set_details(&mut self, details: Details) {
        self.details = (details != Details::default()).then(|| Box::new(details));
    }
}

/// A name as the index sees it. Settings have names of their own, apart from those of people.
#[derive(Clone, Copy)]
pub struct Key<'a> {
    pub name: &'a Name,
    pub is_setting: bool,
}

impl<'a> Key<'a> {
    pub fn person(name: &'a Name) -> Key<'a> {
        Key { name, is_setting: false }
    }

    pub fn setting(name: &'a Name) -> Key<'a> {
        Key { name, is_setting: true }
    }

    #[inline]
    fn matches(self, other: Key) -> bool {
        self.is_setting == other.is_setting
            && (self.name == other.name
                || (self.is_setting && setting_key(self.name) == setting_key(other.name)))
    }
}

#[derive(Default)]
pub struct Nodes {
    pub slab: Slab<Node>,
    index: NameIndex,
    hasher: foldhash::quality::RandomState,
}

impl Nodes {
    /// The node of this name, or the one that it was merged into.
    #[inline]
    pub fn find(&self, key: Key) -> Option<NodeId> {
        let id = self.index.candidates(self.hash(key)).find(|&id| key.matches(self[id].key()))?;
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
        nodes.inspect(|node| self.slab.prefetch(node.0)).collect()
    }

    pub fn insert(&mut self, node: Node) -> NodeId {
        let id = NodeId(self.slab.insert(node));
        self.enter(id);
        id
    }

    pub fn restore(&mut self, id: NodeId, node: Node) {
        self.slab.restore(id.0, node);
        self.enter(id);
    }

    pub fn remove(&mut self, id: NodeId) -> Node {
        let node = self.slab.remove(id.0);
        self.index.remove(self.hash(node.key()), id);
        node
    }

    /// For changing a field that is stored.
    pub fn edit(&mut self, id: NodeId) -> &mut Node {
        self.slab.mark(id.0);
        &mut self[id]
    }

    pub fn iter(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        self.slab.iter().map(|(slot, node)| (NodeId(slot), node))
    }

    fn enter(&mut self, id: NodeId) {
        self.index.insert(self.hash(self[id].key()), id);
    }

    #[inline]
    fn hash(&self, key: Key) -> u32 {
        let hash = |name: &str| self.hasher.hash_one(name) as u32;
        if key.is_setting { hash(&setting_key(key.name)) } else { hash(key.name) }
    }
}

impl Index<NodeId> for Nodes {
    type Output = Node;
    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.slab[id.0]
    }
}

impl IndexMut<NodeId> for Nodes {
    #[inline]
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.slab[id.0]
    }
}
