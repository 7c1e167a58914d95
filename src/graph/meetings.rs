//! The recorded meetings, and how those of one pair add up to a link.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use smallvec::SmallVec;

use super::contexts::ContextId;
use super::id::Id;
use super::index::NameIndex;
use super::node_id::NodeId;
use super::rows::{Pages, Rows};
use super::slab::Slab;
use super::table::Table;
use crate::model::memory::Bytes;
use crate::model::time::Time;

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
    pub const LAST_CONTEXT: u16 = Circumstances::DIRECTED - 2;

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
    /// The slots of its ends.
    pub fn slots(&self) -> [u32; 2] {
        self.ends.map(|end| end.0)
    }

    /// The slot of its context.
    pub fn context(&self) -> Option<u16> {
        self.circumstances.context().map(|context| context.0)
    }

    /// The first end infected the second.
    pub fn is_directed(&self) -> bool {
        self.circumstances.is_directed()
    }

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

/// Several meetings of one pair.
#[derive(Default)]
struct Bundle {
    strength: f64,
    meetings: u32,
    /// How many of them have each context, sorted.
    contexts: SmallVec<[(ContextId, u32); 2]>,
}

/// A meeting of a bundle. The order lets one be found quickly among a million.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Bundled {
    bundle: u32,
    /// Unknown unless it has one of its own.
    time: Time,
    named: bool,
    meeting: MeetingId,
}

impl Bundled {
    fn of(bundle: u32, id: MeetingId, meeting: &Meeting) -> Bundled {
        Bundled {
            bundle,
            time: meeting.own_time().unwrap_or(Time::UNKNOWN),
            named: meeting.named,
            meeting: id,
        }
    }
}

impl Bundle {
    /// Counts a meeting in (1) or out (-1).
    fn count(&mut self, meeting: &Meeting, count: i32) {
        self.meetings = self.meetings.strict_add_signed(count);
        self.strength += f64::from(count) * f64::from(meeting.weight);
        let Some(context) = meeting.circumstances.context() else { return };
        match self.contexts.binary_search_by_key(&context, |entry| entry.0) {
            Err(at) => self.contexts.insert(at, (context, 1)),
            Ok(at) if count < 0 && self.contexts[at].1 == 1 => _ = self.contexts.remove(at),
            Ok(at) => self.contexts[at].1 = self.contexts[at].1.strict_add_signed(count),
        }
    }
}

#[derive(Default)]
pub struct Meetings {
    pub rows: Rows<Meeting>,
    /// In their meetings' slots. They are kept apart, so that a feed without ids pays nothing for them.
    ids: Pages<Id>,
    by_id: NameIndex,
    hasher: foldhash::quality::RandomState,
    bundles: Slab<Bundle>,
    /// One tree for all bundles, since most have just two meetings.
    bundled: BTreeSet<Bundled>,
}

impl Meetings {
    /// None of them is part of a link yet.
    pub(super) fn of(rows: &Table<Meeting>, ids: &Table<Id>) -> Meetings {
        let hasher = foldhash::quality::RandomState::default();
        let hashes: Vec<(u32, u32)> =
            ids.rows().map(|(slot, id)| (hasher.hash_one(id.text().bytes()) as u32, slot)).collect();
        let mut by_id = NameIndex::with_capacity(hashes.len());
        by_id.insert_all(&hashes);
        Meetings {
            rows: Rows::of(rows),
            ids: Pages::of(ids),
            by_id,
            hasher,
            bundles: Slab::default(),
            bundled: BTreeSet::new(),
        }
    }

    /// The pages of meetings that have changed since this was last called, and the same pages of their ids.
    pub fn take_changes(&mut self) -> (Table<Meeting>, Table<Id>) {
        let rows = self.rows.take_changes();
        let ids = self.ids.share(rows.pages().map(|(page, _)| (page, rows.edited(page))));
        (rows, ids)
    }

    pub fn bytes(&self) -> usize {
        self.rows.bytes(|_| 0)
            + self.ids.bytes(Id::heap_bytes)
            + self.by_id.bytes()
            + self.bundles.bytes(|it| it.contexts.bytes())
            + self.bundled.bytes()
    }

    #[inline]
    pub fn prefetch_named(&self, name: &str) {
        self.by_id.prefetch(self.hash(name.as_bytes()));
    }

    #[inline]
    pub fn prefetch(&self, meetings: PairMeetings) {
        if !meetings.is_bundle() {
            self.rows.prefetch(meetings.slot());
        }
    }

    #[inline]
    fn hash(&self, id: &[u8]) -> u32 {
        self.hasher.hash_one(id) as u32
    }

    #[inline]
    pub fn get(&self, id: MeetingId) -> &Meeting {
        &self.rows[id.0]
    }

    pub fn named(&self, name: &str) -> Option<MeetingId> {
        let is_it = |&slot: &u32| self.ids.get(slot).is_some_and(|id| id.is(name));
        self.by_id.candidates(self.hash(name.as_bytes())).find(is_it).map(MeetingId)
    }

    pub fn name(&self, id: MeetingId) -> Option<&Id> {
        self.ids.get(id.0)
    }

    #[inline]
    pub fn strength(&self, meetings: PairMeetings) -> f64 {
        if meetings.0 & (BUNDLE | WEIGHTED) == 0 {
            1.0
        } else if meetings.is_bundle() {
            self.bundles[meetings.slot()].strength
        } else {
            self.rows[meetings.slot()].weight.into()
        }
    }

    pub fn all(&self, meetings: PairMeetings) -> impl DoubleEndedIterator<Item = MeetingId> {
        let several =
            meetings.is_bundle().then(|| self.in_bundle(meetings.slot(), [Time::UNKNOWN, Time::LATEST]));
        let single = several.is_none().then_some(MeetingId(meetings.slot()));
        single.into_iter().chain(several.into_iter().flatten())
    }

    /// Each context that the pair has met in, once.
    pub fn contexts(&self, meetings: PairMeetings) -> impl Iterator<Item = ContextId> {
        let bundle = meetings.is_bundle().then(|| &self.bundles[meetings.slot()]);
        let single = bundle.is_none().then(|| self.rows[meetings.slot()].circumstances.context());
        single
            .flatten()
            .into_iter()
            .chain(bundle.into_iter().flat_map(|bundle| bundle.contexts.iter().map(|entry| entry.0)))
    }

    /// The pair's meetings that have this time of their own. One without an id comes first.
    pub fn at(&self, meetings: PairMeetings, time: Option<Time>) -> impl Iterator<Item = MeetingId> {
        let several =
            meetings.is_bundle().then(|| self.in_bundle(meetings.slot(), [time.unwrap_or(Time::UNKNOWN); 2]));
        let single = Some(MeetingId(meetings.slot()))
            .filter(|&id| several.is_none() && self.get(id).own_time() == time);
        single.into_iter().chain(several.into_iter().flatten())
    }

    fn in_bundle(&self, bundle: u32, [first, last]: [Time; 2]) -> impl DoubleEndedIterator<Item = MeetingId> {
        let start = Bundled { bundle, time: first, named: false, meeting: MeetingId(0) };
        let end = Bundled { bundle, time: last, named: true, meeting: MeetingId(u32::MAX) };
        self.bundled.range(start..=end).map(|it| it.meeting)
    }

    pub(super) fn set_name(&mut self, id: MeetingId, name: &str) {
        self.by_id.insert(self.hash(name.as_bytes()), id.0);
        *self.ids.cell_mut(id.0) = Some(Id::new(name));
    }

    pub(super) fn first(&self, id: MeetingId, is_exposure: bool) -> PairMeetings {
        let weighted = if self.get(id).weight == 1.0 { 0 } else { WEIGHTED };
        PairMeetings(id.0 | weighted | if is_exposure { EXPOSURE } else { 0 })
    }

    pub(super) fn join(&mut self, mut meetings: PairMeetings, id: MeetingId) -> PairMeetings {
        if !meetings.is_bundle() {
            let first = MeetingId(meetings.slot());
            meetings = PairMeetings(self.bundles.insert(Bundle::default()) | BUNDLE | meetings.0 & EXPOSURE);
            self.join(meetings, first);
        }
        self.bundles[meetings.slot()].count(&self.rows[id.0], 1);
        self.bundled.insert(Bundled::of(meetings.slot(), id, &self.rows[id.0]));
        meetings
    }

    /// Drops a meeting, and returns what is left of its pair's.
    pub(super) fn remove(&mut self, meetings: PairMeetings, id: MeetingId) -> Option<PairMeetings> {
        let meeting = self.rows.remove(id.0);
        if meeting.named {
            let name = self.ids.cell_mut(id.0).take().expect("a named meeting has a name");
            self.by_id.remove(self.hash(name.text().bytes()), id.0);
        }
        let slot = meetings.is_bundle().then_some(meetings.slot())?;
        self.bundled.remove(&Bundled::of(slot, id, &meeting));
        self.bundles[slot].count(&meeting, -1);
        if self.bundles[slot].meetings == 1 {
            let last = self.all(meetings).next()?;
            self.bundled.remove(&Bundled::of(slot, last, &self.rows[last.0]));
            self.bundles.remove(slot);
            return Some(self.first(last, meetings.is_exposure()));
        }
        // Taking away nearly everything leaves mostly rounding error.
        if self.bundles[slot].strength < f64::from(meeting.weight) * 1e-3 {
            self.bundles[slot].strength = self.all(meetings).map(|id| f64::from(self.get(id).weight)).sum();
        }
        Some(meetings)
    }
}
