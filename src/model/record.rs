//! Records that have passed validation: all that the engine can be told.

use smallvec::SmallVec;

use super::Name;
use super::status::Status;
use super::time::{Span, Time};

#[derive(Clone, Debug, PartialEq)]
pub enum Record {
    Person(Person),
    Link {
        source: Name,
        target: Name,
        meeting: MeetingDetails,
        ends: Option<Box<[End; 2]>>,
    },
    Exposure {
        person: Name,
        setting: Name,
        meeting: MeetingDetails,
    },
    Unlink {
        retraction: Retraction,
        updated: Option<Time>,
    },
    Merge {
        id: Name,
        into: Name,
        updated: Option<Time>,
    },
    MergeSettings {
        setting: Name,
        into: Name,
    },
    /// With a grace, it is dropped if the id is merged or described again within that time.
    Forget {
        id: Name,
        grace: Option<Span>,
        /// If the person has another merged id that starts with this, only `id` goes, and not the person.
        unless_other_id: Option<Name>,
        updated: Option<Time>,
    },
}

impl From<Retraction> for Record {
    fn from(retraction: Retraction) -> Record {
        Record::Unlink { retraction, updated: None }
    }
}

/// What is `None`, or is not among the attributes, stays as it was.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Person {
    pub id: Name,
    /// The id that staff know them by.
    pub label: Option<Name>,
    /// The record is only for someone who is in the window already.
    pub if_known: bool,
    /// Its status and date do not replace those of a later date.
    pub unless_later: bool,
    pub time: Option<Time>,
    pub status: Option<Status>,
    /// For a person who is not known yet, if `status` is not given.
    pub first_status: Option<Status>,
    pub onset: Option<Time>,
    pub household: Option<Name>,
    pub location: Option<Location>,
    pub attributes: Vec<Attribute>,
    pub cleared: Cleared,
    pub updated: Option<Time>,
}

/// The fields that a record gives as `null`, and that are now unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cleared {
    pub label: bool,
    pub onset: bool,
    pub household: bool,
    pub location: bool,
}

/// What a link says of the person at one of its ends.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct End {
    pub status: Option<Status>,
    pub attributes: Vec<Attribute>,
}

impl End {
    /// `None` if neither says anything.
    pub fn both(ends: [End; 2]) -> Option<Box<[End; 2]>> {
        ends.iter().any(|end| *end != End::default()).then(|| Box::new(ends))
    }
}

/// What a link or an exposure says besides who took part.
#[derive(Clone, Debug, PartialEq)]
pub struct MeetingDetails {
    pub id: Option<Name>,
    pub time: Option<Time>,
    pub weight: f32,
    pub context: Option<Name>,
    /// The source infected the target.
    pub directed: bool,
    pub updated: Option<Time>,
}

impl MeetingDetails {
    pub fn at(time: Option<Time>) -> MeetingDetails {
        MeetingDetails { id: None, time, weight: 1.0, context: None, directed: false, updated: None }
    }
}

/// Which meetings an `unlink` takes back. Without a time, it is all of the pair's.
#[derive(Clone, Debug, PartialEq)]
pub enum Retraction {
    Meeting {
        id: Name,
    },
    /// Takes back only the id: the meeting stays, under another.
    Id {
        id: Name,
        keep_as: Name,
    },
    Link {
        source: Name,
        target: Name,
        time: Option<Time>,
    },
    Exposure {
        person: Name,
        setting: Name,
        time: Option<Time>,
    },
}

/// No values means that the attribute is now unknown.
#[derive(Clone, Debug, PartialEq)]
pub struct Attribute {
    pub name: Name,
    pub values: SmallVec<[Name; 1]>,
}

/// In degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location {
    pub lat: f32,
    pub lon: f32,
}

impl Record {
    /// Whether it acts on what earlier records said, and so must not overtake them.
    pub fn takes_back(&self) -> bool {
        !matches!(self, Record::Person(_) | Record::Link { .. } | Record::Exposure { .. })
    }

    /// When its source last changed it.
    #[inline]
    pub fn updated(&self) -> Option<Time> {
        match self {
            Record::Person(person) => person.updated,
            Record::Link { meeting, .. } | Record::Exposure { meeting, .. } => meeting.updated,
            Record::Unlink { updated, .. }
            | Record::Merge { updated, .. }
            | Record::Forget { updated, .. } => *updated,
            Record::MergeSettings { .. } => None,
        }
    }

    pub fn time(&self) -> Option<Time> {
        match self {
            Record::Person(person) => person.time,
            Record::Link { meeting, .. } | Record::Exposure { meeting, .. } => meeting.time,
            Record::Unlink { .. }
            | Record::Merge { .. }
            | Record::MergeSettings { .. }
            | Record::Forget { .. } => None,
        }
    }
}
