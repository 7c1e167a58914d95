//! People, settings, meetings and attributes, under dense integer ids.
//!
//! The graph knows nothing of clusters. Each edit returns the [`LinkChange`] that it made, from
//! which a partition keeps its own counters.

mod affinity;
mod calendar;
mod contexts;
mod dictionary;
mod edge;
mod index;
mod links;
mod meetings;
mod node_id;
mod nodes;
mod prefetch;
mod slab;

use affinity::{Affinity, damp};
pub use calendar::Calendar;
pub use contexts::{ContextId, Contexts};
pub use dictionary::{AttributeId, Dictionary, MOST_VALUES, ValueId, Values, by_attribute, compare};
pub use edge::Edge;
use links::Links;
pub use meetings::{Circumstances, MOST_MEETINGS, Meeting, MeetingId, Meetings};
pub use node_id::NodeId;
pub use nodes::{Details, Key, Kind, Node, Nodes};
pub use prefetch::prefetch;
pub use slab::{ChangedPages, PAGE_SLOTS, Slab, page_range};

use crate::model::Name;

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
pub struct Labels {
    pub id: Option<Name>,
    pub context: Option<Name>,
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
        let (nodes, meetings, dictionary, affinity, adjacency, links, exposures, housed) = Default::default();
        let contexts = Contexts::new(household_contexts);
        Graph {
            nodes,
            meetings,
            dictionary,
            contexts,
            affinity,
            adjacency,
            links,
            exposures,
            housed,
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

    /// Whether the link's context, or the households of its ends, say that they live together.
    pub fn is_within_household(&self, from: NodeId, edge: &Edge) -> bool {
        let household = |node: NodeId| self.nodes[node].details().household.as_ref();
        self.meetings.contexts(edge.meetings).any(|context| self.contexts.get(context).is_household)
            || (self.housed > 0 && household(from).is_some_and(|own| Some(own) == household(edge.to)))
    }

    #[inline]
    pub fn edges(&self, node: NodeId) -> &[Edge] {
        &self.nodes[node].edges
    }

    /// The link from `a` to `b`.
    pub fn edge(&self, a: NodeId, b: NodeId) -> Option<Edge> {
        self.adjacency.find(&self.nodes, a, b)
    }

    /// The meeting gets its context here.
    pub fn add_meeting(&mut self, mut meeting: Meeting, labels: Labels) -> (MeetingId, LinkChange) {
        let context = labels.context.and_then(|text| self.contexts.hold(&text));
        meeting.circumstances = Circumstances::new(context, meeting.circumstances.is_directed());
        let id = MeetingId(self.meetings.slab.insert(meeting));
        (id, self.attach(id, labels.id))
    }

    pub fn labels(&self, id: MeetingId) -> Labels {
        let context = self.meetings.get(id).circumstances.context();
        let context = context.map(|context| self.contexts.get(context).text.clone());
        Labels { id: self.meetings.name(id).cloned(), context }
    }

    /// Makes a meeting that is already in its slot a part of its pair's link.
    pub fn attach(&mut self, id: MeetingId, name: Option<Name>) -> LinkChange {
        if let Some(name) = name {
            self.meetings.set_name(id, name);
        }
        let Meeting { ends: [a, b], weight, time, .. } = *self.meetings.get(id);
        for end in [a, b] {
            let node = &mut self.nodes[end];
            node.active = node.active.max(time);
            self.is_detailed |= !node.is_case || node.was_contact;
        }
        self.is_detailed |= self.knows_circumstances();
        if let Some(edge) = self.edge(a, b) {
            let before = self.meetings.strength(edge.meetings);
            let meetings = self.meetings.join(edge.meetings, id);
            return self.rewrite(a, Edge { meetings, ..edge }, before);
        }
        let is_exposure = !(self.nodes[a].is_person() && self.nodes[b].is_person());
        let strength = f64::from(weight);
        let factor = self.affinity.observe(&self.nodes[a].values, &self.nodes[b].values, 1);
        let meetings = self.meetings.first(id, is_exposure);
        let weight =
            damp(strength) * factor * self.household_factor(a, &Edge { to: b, weight: 0.0, meetings });
        let is_dense = self.links > 3 * self.nodes.slab.len() as u64;
        self.adjacency.push(&mut self.nodes, a, Edge { to: b, weight, meetings }, is_dense);
        self.adjacency.push(&mut self.nodes, b, Edge { to: a, weight, meetings }, is_dense);
        *self.pairs(is_exposure) += 1;
        LinkChange { ends: [a, b], is_exposure, links: 1, weight: weight.into(), strength }
    }

    pub fn remove_meeting(&mut self, id: MeetingId) -> LinkChange {
        let Meeting { ends: [a, b], circumstances, .. } = *self.meetings.get(id);
        circumstances.context().into_iter().for_each(|context| self.contexts.release(context));
        let edge = self.edge(a, b).expect("a meeting is part of a link");
        let before = self.meetings.strength(edge.meetings);
        if let Some(meetings) = self.meetings.remove(edge.meetings, id) {
            return self.rewrite(a, Edge { meetings, ..edge }, before);
        }
        self.adjacency.remove(&mut self.nodes, a, b);
        self.adjacency.remove(&mut self.nodes, b, a);
        self.affinity.observe(&self.nodes[a].values, &self.nodes[b].values, -1);
        let is_exposure = edge.meetings.is_exposure();
        *self.pairs(is_exposure) -= 1;
        LinkChange {
            ends: [a, b],
            is_exposure,
            links: -1,
            weight: -f64::from(edge.weight),
            strength: -before,
        }
    }

    /// The person's links keep their weights until each is passed to `reweigh`.
    pub fn set_values(&mut self, person: NodeId, values: Values) {
        let old = std::mem::replace(&mut self.nodes.edit(person).values, values);
        let node = &self.nodes[person];
        for edge in &node.edges {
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
        let node = &mut self.nodes[person];
        let change = i32::from(is_case) - i32::from(std::mem::replace(&mut node.is_case, is_case));
        self.dictionary.count_case(&node.values, change);
        self.is_detailed |= !is_case && !node.edges.is_empty();
    }

    /// After a change of household, the person's links keep their weights until each is passed to `reweigh`.
    pub fn set_details(&mut self, person: NodeId, details: Details) {
        self.housed += u64::from(details.household.is_some());
        self.is_detailed |= details.household.is_some();
        self.housed -= u64::from(self.nodes[person].details().household.is_some());
        self.nodes.edit(person).set_details(details);
    }

    /// Puts a stored node back, and counts it.
    pub fn restore_node(&mut self, id: NodeId, node: Node) {
        self.dictionary.exchange(&[], &node.values);
        self.dictionary.count_case(node.case_values(), 1);
        self.housed += u64::from(node.details().household.is_some());
        self.nodes.restore(id, node);
    }

    /// Brings a link's weight in line with the present attributes and factors.
    pub fn reweigh(&mut self, from: NodeId, edge: Edge) -> Option<LinkChange> {
        let strength = self.meetings.strength(edge.meetings);
        (self.weigh(from, edge) != edge.weight).then(|| self.rewrite(from, edge, strength))
    }

    fn weigh(&mut self, from: NodeId, edge: Edge) -> f32 {
        let factor = self.affinity.observe(&self.nodes[from].values, &self.nodes[edge.to].values, 0);
        damp(self.meetings.strength(edge.meetings)) * factor * self.household_factor(from, &edge)
    }

    #[inline]
    fn household_factor(&self, from: NodeId, edge: &Edge) -> f32 {
        if self.knows_circumstances() && self.is_within_household(from, edge) {
            self.household_weight
        } else {
            1.0
        }
    }

    /// Stores `edge`, which still has its old weight, at both ends with its new one.
    fn rewrite(&mut self, from: NodeId, edge: Edge, old_strength: f64) -> LinkChange {
        let weight = self.weigh(from, edge);
        self.adjacency.replace(&mut self.nodes, from, Edge { weight, ..edge });
        self.adjacency.replace(&mut self.nodes, edge.to, Edge { to: from, weight, ..edge });
        LinkChange {
            ends: [from, edge.to],
            is_exposure: edge.meetings.is_exposure(),
            links: 0,
            weight: f64::from(weight) - f64::from(edge.weight),
            strength: self.meetings.strength(edge.meetings) - old_strength,
        }
    }

    fn pairs(&mut self, is_exposure: bool) -> &mut u64 {
        if is_exposure { &mut self.exposures } else { &mut self.links }
    }
}
