//! The recorded meetings, and how those of one pair add up to a link.

use std::collections::{BTreeMap, HashMap};

use super::nodes::NodeId;
use super::slab::Slab;
use crate::model::time::Time;
use crate::model::{Map, Name};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ContactId(pub u32);

/// A meeting of two cases, or a case's exposure at a setting.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contact {
    pub ends: [NodeId; 2],
    /// Its own time if it is `dated`, or else the engine's when it came.
    pub time: Time,
    pub weight: f32,
    pub dated: bool,
    /// Whether it has an id. If not, its pair and its own time identify it.
    pub named: bool,
}

impl Contact {
    pub fn own_time(&self) -> Option<Time> {
        self.dated.then_some(self.time)
    }
}

/// The contacts of one pair, in four bytes: nearly always one contact of weight one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Meetings(u32);

const EXPOSURE: u32 = 1 << 31;
const BUNDLE: u32 = 1 << 30;
const WEIGHTED: u32 = 1 << 29;
/// The most contacts that `Meetings` can point at.
pub const MOST_CONTACTS: usize = WEIGHTED as usize;

impl Meetings {
    pub fn is_exposure(self) -> bool {
        self.0 & EXPOSURE != 0
    }

    fn slot(self) -> u32 {
        self.0 & (WEIGHTED - 1)
    }

    fn is_bundle(self) -> bool {
        self.0 & BUNDLE != 0
    }
}

/// Several contacts of one pair, ordered so that one is found quickly among a million.
#[derive(Default)]
struct Bundle {
    strength: f64,
    contacts: BTreeMap<(Option<Time>, bool, ContactId), f32>,
}

impl Bundle {
    fn insert(&mut self, id: ContactId, contact: &Contact) {
        self.contacts.insert((contact.own_time(), contact.named, id), contact.weight);
        self.strength += f64::from(contact.weight);
    }

    fn remove(&mut self, id: ContactId, contact: &Contact) {
        self.contacts.remove(&(contact.own_time(), contact.named, id));
        self.strength -= f64::from(contact.weight);
        // Taking away nearly everything leaves mostly rounding error.
        if self.strength < f64::from(contact.weight) * 1e-3 {
            self.strength = self.contacts.values().copied().map(f64::from).sum();
        }
    }
}

#[derive(Default)]
pub struct Contacts {
    pub slab: Slab<Contact>,
    bundles: Slab<Bundle>,
    by_name: HashMap<Name, ContactId, foldhash::fast::RandomState>,
    names: Map<ContactId, Name>,
}

impl Contacts {
    pub fn get(&self, id: ContactId) -> &Contact {
        &self.slab[id.0]
    }

    pub fn named(&self, name: &str) -> Option<ContactId> {
        self.by_name.get(name).copied()
    }

    pub fn name(&self, id: ContactId) -> Option<&Name> {
        self.get(id).named.then(|| &self.names[&id])
    }

    #[inline]
    pub fn strength(&self, meetings: Meetings) -> f64 {
        if meetings.0 & (BUNDLE | WEIGHTED) == 0 {
            1.0
        } else if meetings.is_bundle() {
            self.bundles[meetings.slot()].strength
        } else {
            self.slab[meetings.slot()].weight.into()
        }
    }

    pub fn all(&self, meetings: Meetings) -> impl DoubleEndedIterator<Item = ContactId> {
        let bundle = meetings.is_bundle().then(|| &self.bundles[meetings.slot()]);
        let single = bundle.is_none().then_some(ContactId(meetings.slot()));
        single
            .into_iter()
            .chain(bundle.into_iter().flat_map(|bundle| bundle.contacts.keys().map(|key| key.2)))
    }

    /// The pair's contacts that have this time of their own. One without an id comes first.
    pub fn at(&self, meetings: Meetings, time: Option<Time>) -> impl Iterator<Item = ContactId> {
        let bundle = meetings.is_bundle().then(|| &self.bundles[meetings.slot()]);
        let single = Some(ContactId(meetings.slot()))
            .filter(|&id| bundle.is_none() && self.get(id).own_time() == time);
        let range = (time, false, ContactId(0))..=(time, true, ContactId(u32::MAX));
        let several = bundle.map(|bundle| bundle.contacts.range(range).map(|(key, _)| key.2));
        single.into_iter().chain(several.into_iter().flatten())
    }

    pub(super) fn set_name(&mut self, id: ContactId, name: Name) {
        self.by_name.insert(name.clone(), id);
        self.names.insert(id, name);
    }

    pub(super) fn first(&self, id: ContactId, is_exposure: bool) -> Meetings {
        let weighted = if self.get(id).weight == 1.0 { 0 } else { WEIGHTED };
        Meetings(id.0 | weighted | if is_exposure { EXPOSURE } else { 0 })
    }

    pub(super) fn join(&mut self, mut meetings: Meetings, id: ContactId) -> Meetings {
        if !meetings.is_bundle() {
            let mut bundle = Bundle::default();
            bundle.insert(ContactId(meetings.slot()), &self.slab[meetings.slot()]);
            meetings = Meetings(self.bundles.insert(bundle) | BUNDLE | meetings.0 & EXPOSURE);
        }
        self.bundles[meetings.slot()].insert(id, &self.slab[id.0]);
        meetings
    }

    /// Drops a contact, and returns what is left of its pair's.
    pub(super) fn remove(&mut self, meetings: Meetings, id: ContactId) -> Option<Meetings> {
        let contact = self.slab.remove(id.0);
        if contact.named {
            self.by_name.remove(&self.names.remove(&id).expect("a named contact has a name"));
        }
        let bundle = meetings.is_bundle().then(|| &mut self.bundles[meetings.slot()])?;
        bundle.remove(id, &contact);
        if bundle.contacts.len() > 1 {
            return Some(meetings);
        }
        let ((_, _, last), _) = self.bundles.remove(meetings.slot()).contacts.pop_first()?;
        Some(self.first(last, meetings.is_exposure()))
    }
}
