//! What is known of one person or setting.

use std::sync::Arc;

use super::dictionary::{ValueId, Values};
use super::id::Id;
use super::node_id::NodeId;
use crate::model::Name;
use crate::model::memory::{Bytes, allocation};
use crate::model::record::{Location, Person};
use crate::model::status::Status;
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

/// It points at nothing in the usual case, so that copying or storing a page reads only that page.
/// What detection and alerts look at comes first.
#[derive(Clone, Debug, PartialEq)]
#[repr(C)]
pub struct Node {
    /// For a setting, its name.
    pub id: Id,
    pub kind: Kind,
    /// A case's own date, or else the day on which they became one. For others, when they were first seen.
    pub date: Time,
    /// The day of event time on which a record last told something new about the person's illness.
    pub learned: Day,
    /// As it was given.
    pub status: Option<Status>,
    /// A person whose status counts as infected.
    pub is_case: bool,
    /// They were being traced as a contact when they became a case.
    pub was_contact: bool,
    /// `date` comes from a record about the person, and not from a meeting.
    pub has_own_date: bool,
    pub values: Values,
    household: Option<Id>,
    /// These four are unknown where there is none, which takes half the room of an `Option`.
    reported: Time,
    updated: Time,
    onset: Time,
    /// The clock's `waited` at which they are to be erased, unless they are merged first.
    pub erase_at: Time,
    seldom: Option<Arc<Seldom>>,
    location: PackedLocation,
    is_reported: bool,
    is_status_assumed: bool,
}

/// The bits of its degrees. An `Option` here is where the compiler would mark a free slot, and every
/// look at a node would then wait for its last cache line as well as its first.
#[derive(Clone, Copy, Debug, PartialEq)]
struct PackedLocation([u32; 2]);

impl PackedLocation {
    fn of(location: Option<Location>) -> PackedLocation {
        PackedLocation(location.map_or([f32::NAN; 2], |place| [place.lat, place.lon]).map(f32::to_bits))
    }

    fn get(self) -> Option<Location> {
        let [lat, lon] = self.0.map(f32::from_bits);
        (!lat.is_nan()).then_some(Location { lat, lon })
    }
}

/// What many feeds lack.
#[derive(Debug, PartialEq)]
struct Seldom {
    label: Option<Id>,
    status_date: Option<Time>,
}

// Any more, and a page would take the allocator's next size.
const _: () = assert!(size_of::<Option<Node>>() <= 152);

/// What a record may say of a person, besides their status, date and values.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Details {
    /// The id that staff know them by.
    pub label: Option<Id>,
    pub location: Option<Location>,
    pub onset: Option<Time>,
    pub household: Option<Id>,
    /// The date of a case's latest status, if they have been a case for longer.
    pub status_date: Option<Time>,
    /// Their status is `contact` only because they had left the window.
    pub is_status_assumed: bool,
    /// When their source last changed them.
    pub updated: Option<Time>,
}

impl Details {
    /// With what the record tells in place of what was known.
    pub fn after(self, record: &Person) -> Details {
        let (cleared, as_id) = (record.cleared, |name: &Option<Name>| name.as_deref().map(Id::new));
        Details {
            label: as_id(&record.label).or(self.label.filter(|_| !cleared.label)),
            location: record.location.or(self.location.filter(|_| !cleared.location)),
            onset: record.onset.or(self.onset.filter(|_| !cleared.onset)),
            household: as_id(&record.household).or(self.household.filter(|_| !cleared.household)),
            updated: record.updated.max(self.updated),
            ..self
        }
    }

    /// Fills the gaps from `other`.
    pub fn or(self, other: &Details) -> Details {
        Details {
            label: self.label.or_else(|| other.label.clone()),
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
    pub fn new(id: Id, kind: Kind, date: Time) -> Node {
        Node {
            id,
            kind,
            values: Values::new(),
            date,
            has_own_date: false,
            reported: Time::UNKNOWN,
            is_reported: false,
            status: None,
            is_case: false,
            was_contact: false,
            learned: Day::NEVER,
            erase_at: Time::UNKNOWN,
            household: None,
            updated: Time::UNKNOWN,
            onset: Time::UNKNOWN,
            seldom: None,
            location: PackedLocation::of(None),
            is_status_assumed: false,
        }
    }

    pub fn is_person(&self) -> bool {
        self.kind == Kind::Person
    }

    pub fn heap_bytes(&self) -> usize {
        self.id.heap_bytes()
            + self.values.bytes()
            + self.household().map_or(0, Id::heap_bytes)
            + self.seldom.as_ref().map_or(0, |_| allocation(16 + size_of::<Seldom>()))
    }

    /// What the node adds to any count of cases' values.
    pub fn case_values(&self) -> &[ValueId] {
        if self.is_case { &self.values } else { &[] }
    }

    /// The time of its latest record, which keeps a person without meetings in the window.
    pub fn reported(&self) -> Option<Time> {
        self.is_reported.then_some(self.reported)
    }

    pub fn set_reported(&mut self, time: Option<Time>) {
        (self.is_reported, self.reported) = (time.is_some(), time.unwrap_or(Time::UNKNOWN));
    }

    #[inline]
    pub fn household(&self) -> Option<&Id> {
        self.household.as_ref()
    }

    pub fn label(&self) -> Option<&Id> {
        self.seldom.as_ref()?.label.as_ref()
    }

    #[inline]
    pub fn onset(&self) -> Option<Time> {
        self.onset.known()
    }

    #[inline]
    pub fn details(&self) -> Details {
        Details {
            location: self.location.get(),
            onset: self.onset(),
            household: self.household.clone(),
            status_date: self.seldom.as_ref().and_then(|seldom| seldom.status_date),
            label: self.label().cloned(),
            is_status_assumed: self.is_status_assumed,
            updated: self.updated.known(),
        }
    }

    pub fn set_details(&mut self, details: Details) {
        let Details { label, location, onset, household, status_date, is_status_assumed, updated } = details;
        self.location = PackedLocation::of(location);
        (self.household, self.is_status_assumed) = (household, is_status_assumed);
        self.seldom =
            (label.is_some() || status_date.is_some()).then(|| Arc::new(Seldom { label, status_date }));
        [self.onset, self.updated] = [onset, updated].map(|time| time.unwrap_or(Time::UNKNOWN));
    }
}
