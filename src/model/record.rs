//! Records that have passed validation: all that the engine can be told.

use smallvec::SmallVec;

use super::Name;
use super::time::{Span, Time};

#[derive(Clone, Debug, PartialEq)]
pub enum Record {
    Person {
        id: Name,
        time: Option<Time>,
        attributes: Vec<Attribute>,
        location: Option<Location>,
    },
    Link {
        source: Name,
        target: Name,
        meeting: MeetingDetails,
        ends: Option<Box<[Vec<Attribute>; 2]>>,
    },
    Exposure {
        person: Name,
        setting: Name,
        meeting: MeetingDetails,
    },
    Unlink(Retraction),
    Merge {
        id: Name,
        into: Name,
    },
    /// With a grace, it is dropped if the id is merged or described again within that time.
    Forget {
        id: Name,
        grace: Option<Span>,
    },
}

/// What a link or an exposure says besides who took part.
#[derive(Clone, Debug, PartialEq)]
pub struct MeetingDetails {
    pub id: Option<Name>,
    pub time: Option<Time>,
    pub weight: f32,
}

impl MeetingDetails {
    pub fn at(time: Option<Time>) -> MeetingDetails {
        MeetingDetails { id: None, time, weight: 1.0 }
    }
}

/// Which meetings an `unlink` takes back. Without a time, it is all of the pair's.
#[derive(Clone, Debug, PartialEq)]
pub enum Retraction {
    Meeting { id: Name },
    Link { source: Name, target: Name, time: Option<Time> },
    Exposure { person: Name, setting: Name, time: Option<Time> },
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
    pub fn time(&self) -> Option<Time> {
        match self {
            Record::Person { time, .. } => *time,
            Record::Link { meeting, .. } | Record::Exposure { meeting, .. } => meeting.time,
            Record::Unlink(_) | Record::Merge { .. } | Record::Forget { .. } => None,
        }
    }
}
