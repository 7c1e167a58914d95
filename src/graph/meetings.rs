//! The recorded meetings, and how those of one pair add up to a link.

use std::collections::{BTreeMap, HashMap};

use super::contexts::ContextId;
use super::node_id::NodeId;
use super::slab::Slab;
use crate::model::time::Time;
use crate::model::{Map, Name};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MeetingId(pub u32);

/// A meeting of two people, or a person's exposure at a setting.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Meeting {
    pub ends: [NodeId; 2],
    /// Its own time if it is `dated`, or else the engine's when it came.
    pub time: Time,
    pub weight: f32,
    pub dated: bool,
    /// Whether it has an id. If not, its pair and its own time identify it.
    pub named: bool,
    pub circumstances: Circumstances,
}

/// A meeting's context and direction, in the two bytes that a meeting has to spare.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Circumstances(u16);

impl Circumstances {
    const DIRECTED: u16 = 1 << 15;

    pub fn new(context: Option<ContextId>, directed: bool) -> Circumstances {
        let direction = if directed { Circumstances::DIRECTED } else { 0 };
        Circumstances(context.map_or(0, |context| context.0 + 1) | direction)
    }

    pub fn context(self) -> Option<ContextId> {
        (self.0 & !Circumstances::DIRECTED).checked_sub(1).map(ContextId)
    }

    /// The first end infected the second.
    pub fn is_directed(self) -> bool {
        self.0 & Circumstances::DIRECTED != 0
    }
}

impl Meeting {
    pub fn own_time(&self) -> Option<Time> {
        self.dated.then_some(self.time)
    }
}

/// The meetings of one pair, in four bytes: nearly always one meeting of weight one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PairMeetings(u32);

const EXPOSURE: u32 = 1 << 31;
const BUNDLE: u32 = 1 << 30;
const WEIGHTED: u32 = 1 << 29;
/// The most meetings that `PairMeetings` can point at.
pub const MOST_MEETINGS: usize = WEIGHTED as usize;

impl PairMeetings {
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

/// Several meetings of one pair, ordered so that one is found quickly among a million.
#[derive(Default)]
struct Bundle {
    strength: f64,
    meetings: BTreeMap<(Option<Time>, bool, MeetingId), f32>,
    /// How many of them have each context.
    contexts: BTreeMap<ContextId, u32>,
}

impl Bundle {
    fn insert(&mut self, id: MeetingId, meeting: &Meeting) {
        self.meetings.insert((meeting.own_time(), meeting.named, id), meeting.weight);
        self.strength += f64::from(meeting.weight);
        if let Some(context) = meeting.circumstances.context() {
            *self.contexts.entry(context).or_default() += 1;
        }
    }

    fn remove(&mut self, id: MeetingId, meeting: &Meeting) {
        self.meetings.remove(&(meeting.own_time(), meeting.named, id));
        self.strength -= f64::from(meeting.weight);
        if let Some(context) = meeting.circumstances.context() {
            self.contexts.entry(context).and_modify(|count| *count -= 1);
            self.contexts.retain(|_, count| *count > 0);
        }
        // Taking away nearly everything leaves mostly rounding error.
        if self.strength < f64::from(meeting.weight) * 1e-3 {
            self.strength = self.meetings.values().copied().map(f64::from).sum();
        }
    }
}

#[derive(Default)]
pub struct Meetings {
    pub slab: Slab<Meeting>,
    bundles: Slab<Bundle>,
    by_name: HashMap<Name, MeetingId, foldhash::fast::RandomState>,
    names: Map<MeetingId, Name>,
}

impl Meetings {
    pub fn get(&self, id: MeetingId) -> &Meeting {
        &self.slab[id.0]
    }

    pub fn named(&self, name: &str) -> Option<MeetingId> {
        self.by_name.get(name).copied()
    }

    pub fn name(&self, id: MeetingId) -> Option<&Name> {
        self.get(id).named.then(|| &self.names[&id])
    }

    #[inline]
    pub fn strength(&self, meetings: PairMeetings) -> f64 {
        if meetings.0 & (BUNDLE | WEIGHTED) == 0 {
            1.0
        } else if meetings.is_bundle() {
            self.bundles[meetings.slot()].strength
        } else {
            self.slab[meetings.slot()].weight.into()
        }
    }

    pub fn all(&self, meetings: PairMeetings) -> impl DoubleEndedIterator<Item = MeetingId> {
        let bundle = meetings.is_bundle().then(|| &self.bundles[meetings.slot()]);
        let single = bundle.is_none().then_some(MeetingId(meetings.slot()));
        single
            .into_iter()
            .chain(bundle.into_iter().flat_map(|bundle| bundle.meetings.keys().map(|key| key.2)))
    }

    /// Each context that the pair has met in, once.
    pub fn contexts(&self, meetings: PairMeetings) -> impl Iterator<Item = ContextId> {
        let bundle = meetings.is_bundle().then(|| &self.bundles[meetings.slot()]);
        let single = bundle.is_none().then(|| self.slab[meetings.slot()].circumstances.context());
        single
            .flatten()
            .into_iter()
            .chain(bundle.into_iter().flat_map(|bundle| bundle.contexts.keys().copied()))
    }

    /// The pair's meetings that have this time of their own. One without an id comes first.
    pub fn at(&self, meetings: PairMeetings, time: Option<Time>) -> impl Iterator<Item = MeetingId> {
        let bundle = meetings.is_bundle().then(|| &self.bundles[meetings.slot()]);
        let single = Some(MeetingId(meetings.slot()))
            .filter(|&id| bundle.is_none() && self.get(id).own_time() == time);
        let range = (time, false, MeetingId(0))..=(time, true, MeetingId(u32::MAX));
        let several = bundle.map(|bundle| bundle.meetings.range(range).map(|(key, _)| key.2));
        single.into_iter().chain(several.into_iter().flatten())
    }

    pub(super) fn set_name(&mut self, id: MeetingId, name: Name) {
        self.by_name.insert(name.clone(), id);
        self.names.insert(id, name);
    }

    pub(super) fn first(&self, id: MeetingId, is_exposure: bool) -> PairMeetings {
        let weighted = if self.get(id).weight == 1.0 { 0 } else { WEIGHTED };
        PairMeetings(id.0 | weighted | if is_exposure { EXPOSURE } else { 0 })
    }

    pub(super) fn join(&mut self, mut meetings: PairMeetings, id: MeetingId) -> PairMeetings {
        if !meetings.is_bundle() {
            let mut bundle = Bundle::default();
            bundle.insert(MeetingId(meetings.slot()), &self.slab[meetings.slot()]);
            meetings = PairMeetings(self.bundles.insert(bundle) | BUNDLE | meetings.0 & EXPOSURE);
        }
        self.bundles[meetings.slot()].insert(id, &self.slab[id.0]);
        meetings
    }

    /// Drops a meeting, and returns what is left of its pair's.
    pub(super) fn remove(&mut self, meetings: PairMeetings, id: MeetingId) -> Option<PairMeetings> {
        let meeting = self.slab.remove(id.0);
        if meeting.named {
            self.by_name.remove(&self.names.remove(&id).expect("a named meeting has a name"));
        }
        let bundle = meetings.is_bundle().then(|| &mut self.bundles[meetings.slot()])?;
        bundle.remove(id, &meeting);
        if bundle.meetings.len() > 1 {
            return Some(meetings);
        }
        let ((_, _, last), _) = self.bundles.remove(meetings.slot()).meetings.pop_first()?;
        Some(self.first(last, meetings.is_exposure()))
    }
}
