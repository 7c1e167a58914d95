//! People, settings, meetings and attributes, under dense integer ids.
//!
//! The graph knows nothing of clusters. Each edit returns the [`LinkChange`] that it made, from
//! which a partition keeps its own counters.

mod affinity;
mod calendar;
mod contexts;
mod dictionary;
mod edge;
mod id;
mod index;
mod links;
mod meetings;
mod node;
mod node_id;
mod nodes;
mod prefetch;
mod rows;
mod slab;
mod table;

use affinity::{Affinity, damp};
pub use calendar::Calendar;
pub use contexts::{ContextId, Contexts};
pub use dictionary::{AttributeId, Dictionary, MOST_VALUES, ValueId, Values, by_attribute, compare};
pub use edge::Edge;
pub use id::Id;
use links::Links;
use meetings::PairMeetings;
pub use meetings::{Circumstances, MOST_MEETINGS, Meeting, MeetingId, Meetings};
pub use node::{Details, Kind, Node};
pub use node_id::NodeId;
pub use nodes::{Key, Nodes};
pub use prefetch::prefetch;
pub use rows::Rows;
pub use slab::{ChangedPages, PAGE_SLOTS, Slab, page_of, page_range};
pub use table::{Table, filled_page};

use crate::model::Name;
use crate::model::memory::Usage;
use crate::model::time::Time;

/// What one edit did to the link between two nodes, as differences.
#[derive(Clone, Copy, Debug)]
pub struct LinkChange {
    pub ends: [NodeId; 2],
    pub is_exposure: bool,
    /// 1 if the link is new, -1 if it is gone, and otherwise 0.
    pub links: i32,
    pub weight: f64,
    pub strength: f64,
}

/// The texts of a meeting, which the graph keeps apart from it.
#[derive(Clone, Copy)]
pub struct Labels<'a> {
    pub id: Option<&'a Name>,
    pub context: Option<&'a Name>,
}

/// A meeting with its texts, as it is taken out to be put back otherwise.
pub struct Detached {
    pub meeting: Meeting,
    id: Option<Name>,
    context: Option<Name>,
}

impl Detached {
    pub fn labels(&self) -> Labels<'_> {
        Labels { id: self.id.as_ref(), context: self.context.as_ref() }
    }
}

pub struct Graph {
    pub nodes: Nodes,
    pub meetings: Meetings,
    pub dictionary: Dictionary,
    pub contexts: Contexts,
    pub affinity: Affinity,
    adjacency: Links,
    /// Distinct pairs of people.
    pub links: u64,
    /// Distinct pairs of a person and a setting.
    pub exposures: u64,
    /// People who were given a household.
    housed: u64,
    is_detailed: bool,
    /// What a link within a household is multiplied by.
    household_weight: f32,
}

impl Graph {
    pub fn new(household_contexts: &[String], household_weight: f32) -> Graph {
        Graph {
            nodes: Nodes::default(),
            meetings: Meetings::default(),
            dictionary: Dictionary::default(),
            contexts: Contexts::new(household_contexts),
            affinity: Affinity::default(),
            adjacency: Links::default(),
            links: 0,
            exposures: 0,
            housed: 0,
            is_detailed: false,
            household_weight,
        }
    }

    /// Whether any household or context is known. Many feeds have neither, and are spared the lookups.
    #[inline]
    pub fn knows_circumstances(&self) -> bool {
        self.housed > 0 || !self.contexts.is_empty()
    }

    /// False as long as there have only been cases, their values, and links without a context.
    #[inline]
    pub fn is_detailed(&self) -> bool {
        self.is_detailed
    }

    #[inline]
    pub fn edges(&self, node: NodeId) -> &[Edge] {
        self.adjacency.of(node)
    }

    #[inline]
    pub fn prefetch_edges(&self, node: NodeId) {
        self.adjacency.prefetch(node);
    }

    /// The time of its latest meeting, even if that has been taken back.
    pub fn active(&self, node: NodeId) -> Time {
        self.adjacency.active(node)
    }

    /// Makes that the time of the latest meeting that it still has.
    pub fn reset_active(&mut self, node: NodeId) {
        let meetings = self.edges(node).iter().flat_map(|edge| self.meetings.all(edge.meetings));
        let latest = meetings.map(|id| self.meetings.get(id).time).fold(Time::UNKNOWN, Time::max);
        *self.adjacency.active_mut(node) = latest;
    }

    /// It must have no link left.
    pub fn remove_node(&mut self, node: NodeId) -> Node {
        self.reset_active(node);
        self.nodes.remove(node)
    }

    pub fn usage(&self) -> Usage {
        vec![
            ("people", self.nodes.bytes()),
            ("meetings", self.meetings.bytes()),
            ("links", self.adjacency.bytes()),
            ("values", self.dictionary.bytes()),
        ]
    }

    /// The link from `a` to `b`.
    pub fn edge(&self, a: NodeId, b: NodeId) -> Option<Edge> {
        self.adjacency.find(a, b)
    }

    /// The meeting gets its context here.
    pub fn add_meeting(&mut self, mut meeting: Meeting, labels: Labels) -> (MeetingId, LinkChange) {
        let context = labels.context.and_then(|text| self.contexts.hold(text));
        meeting.circumstances = Circumstances::new(context, meeting.circumstances.is_directed());
        let id = MeetingId(self.meetings.rows.insert(meeting));
        if let Some(name) = labels.id {
            self.meetings.set_name(id, name);
        }
        (id, self.attach(id))
    }

    pub fn detached(&self, id: MeetingId) -> Detached {
        let context = self.meetings.get(id).circumstances.context();
        let context = context.map(|context| self.contexts.get(context).text.clone());
        Detached { meeting: *self.meetings.get(id), id: self.meetings.name(id).map(Id::to_name), context }
    }

    /// Makes a meeting that is already in its slot a part of its pair's link.
    pub fn attach(&mut self, id: MeetingId) -> LinkChange {
        let Meeting { ends: [a, b], weight, time, .. } = *self.meetings.get(id);
        for end in [a, b] {
            let (node, active) = (&self.nodes[end], self.adjacency.active_mut(end));
            *active = time.max(*active);
            self.is_detailed |= !node.is_case || node.was_contact;
        }
        self.is_detailed |= self.knows_circumstances();
        if let Some(edge) = self.edge(a, b) {
            let before = self.meetings.strength(edge.meetings);
            let meetings = self.meetings.join(edge.meetings, id);
            return self.rewrite(a, edge, meetings, before);
        }
        let is_exposure = !(self.nodes[a].is_person() && self.nodes[b].is_person());
        let strength = f64::from(weight);
        let edge = self.weigh([a, b], self.meetings.first(id, is_exposure), 1);
        let is_dense = self.links > 3 * self.nodes.rows.len() as u64;
        self.adjacency.push(a, edge, is_dense);
        self.adjacency.push(b, edge.towards(a), is_dense);
        *self.pairs(is_exposure) += 1;
        LinkChange { ends: [a, b], is_exposure, links: 1, weight: edge.weight().into(), strength }
    }

    pub fn remove_meeting(&mut self, id: MeetingId) -> LinkChange {
        let Meeting { ends: [a, b], circumstances, .. } = *self.meetings.get(id);
        if let Some(context) = circumstances.context() {
            self.contexts.release(context);
        }
        let edge = self.edge(a, b).expect("a meeting is part of a link");
        let before = self.meetings.strength(edge.meetings);
        if let Some(meetings) = self.meetings.remove(edge.meetings, id) {
            return self.rewrite(a, edge, meetings, before);
        }
        self.adjacency.remove(a, b);
        self.adjacency.remove(b, a);
        self.affinity.observe(&self.nodes[a].values, &self.nodes[b].values, -1);
        let is_exposure = edge.meetings.is_exposure();
        *self.pairs(is_exposure) -= 1;
        LinkChange {
            ends: [a, b],
            is_exposure,
            links: -1,
            weight: -f64::from(edge.weight()),
            strength: -before,
        }
    }

    /// The person's links keep their weights until each is passed to `reweigh`.
    pub fn set_values(&mut self, person: NodeId, values: Values) {
        let old = std::mem::replace(&mut self.nodes.edit(person).values, values);
        let node = &self.nodes[person];
        for edge in self.adjacency.of(person) {
            self.affinity.observe(&old, &self.nodes[edge.to].values, -1);
            self.affinity.observe(&node.values, &self.nodes[edge.to].values, 1);
        }
        if node.is_case {
            self.dictionary.count_case(&old, -1);
            self.dictionary.count_case(&node.values, 1);
        }
        self.dictionary.exchange(&old, &node.values);
    }

    pub fn set_is_case(&mut self, person: NodeId, is_case: bool) {
        let mut node = self.nodes.edit(person);
        let change = i32::from(is_case) - i32::from(std::mem::replace(&mut node.is_case, is_case));
        self.dictionary.count_case(&node.values, change);
        self.is_detailed |= !is_case && !self.adjacency.of(person).is_empty();
    }

    /// After a change of household, the person's links keep their weights until each is passed to `reweigh`.
    pub fn set_details(&mut self, person: NodeId, details: Details) {
        self.housed += u64::from(details.household.is_some());
        self.is_detailed |= details.household.is_some();
        self.housed -= u64::from(self.nodes[person].household().is_some());
        self.nodes.edit(person).set_details(details);
    }

    /// Takes over stored rows, and counts the nodes. Each meeting has yet to be passed to `attach`.
    pub fn restore(&mut self, nodes: &Table<Node>, meetings: &Table<Meeting>, meeting_ids: &Table<Id>) {
        for (_, node) in nodes.rows() {
            self.dictionary.exchange(&[], &node.values);
            self.dictionary.count_case(node.case_values(), 1);
            self.housed += u64::from(node.household().is_some());
        }
        (self.nodes, self.meetings) = (Nodes::of(nodes), Meetings::of(meetings, meeting_ids));
    }

    /// Brings a link's weight in line with the present attributes and factors.
    pub fn reweigh(&mut self, from: NodeId, edge: Edge) -> Option<LinkChange> {
        let strength = self.meetings.strength(edge.meetings);
        (self.weigh([from, edge.to], edge.meetings, 0) != edge)
            .then(|| self.rewrite(from, edge, edge.meetings, strength))
    }

    /// The edge from `a` that these meetings make. `count` is 1 for a new link, and otherwise 0.
    #[inline]
    fn weigh(&mut self, [a, b]: [NodeId; 2], meetings: PairMeetings, count: i64) -> Edge {
        let (from, to) = (&self.nodes[a], &self.nodes[b]);
        let is_at_home = self.knows_circumstances()
            && (self.meetings.contexts(meetings).any(|context| self.contexts.get(context).is_household)
                || from.household().is_some_and(|own| Some(own) == to.household()));
        let weight =
            damp(self.meetings.strength(meetings)) * self.affinity.observe(&from.values, &to.values, count);
        Edge::new(b, meetings, if is_at_home { weight * self.household_weight } else { weight }, is_at_home)
    }

    /// Replaces `old` at both ends with the edge that these meetings make.
    fn rewrite(&mut self, from: NodeId, old: Edge, meetings: PairMeetings, old_strength: f64) -> LinkChange {
        let edge = self.weigh([from, old.to], meetings, 0);
        self.adjacency.replace(from, edge);
        self.adjacency.replace(edge.to, edge.towards(from));
        LinkChange {
            ends: [from, edge.to],
            is_exposure: meetings.is_exposure(),
            links: 0,
            weight: f64::from(edge.weight()) - f64::from(old.weight()),
            strength: self.meetings.strength(meetings) - old_strength,
        }
    }

    fn pairs(&mut self, is_exposure: bool) -> &mut u64 {
        if is_exposure { &mut self.exposures } else { &mut self.links }
    }
}
