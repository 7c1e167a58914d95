//! The graph and its partition, kept in step, and the method that improves the partition.

use fastrand::Rng;

use super::weighing::Weighing;
use crate::alerts::Changes;
use crate::detect::{self, Detector, Job, Objective, Partition, Proposal, Workspace, split_disconnected};
use crate::graph::{
    AttributeId, Details, Graph, Key, Labels, LinkChange, Meeting, MeetingId, NodeId, Values,
};
use crate::model::time::Time;
use crate::model::{Map, Name};
use crate::settings::Settings;
use crate::state::Meta;

/// A person who counts differently than before, wherever they are counted.
pub struct Recount {
    pub person: NodeId,
    /// The values that they added to counts of cases: none, unless they were a case.
    pub before: Values,
    pub after: Values,
    /// 1 for a new case, and -1 for one who no longer is.
    pub cases: i32,
}

/// Meetings and values change only through these methods. The fields are open for everything else.
pub struct Network {
    pub graph: Graph,
    pub partition: Partition,
    detector: Box<dyn Detector>,
    rng: Rng,
    weighing: Weighing,
    horizon: Option<u32>,
    recounts: Vec<Recount>,
    /// For alerts, since the last commit.
    pub changes: Changes,
    edits_since_pass: u64,
    is_mid_pass: bool,
    /// The stored clusters were made by another method.
    method_changed: bool,
}

impl Network {
    pub fn new(settings: &Settings) -> Network {
        let detector = detect::detector(settings);
        let household_weight =
            if detector.weighs_attributes() { settings.detect.household_weight } else { 1.0 };
        Network {
            graph: Graph::new(&settings.input.household_contexts.0, household_weight),
            partition: Partition::default(),
            weighing: Weighing::new(settings, detector.weighs_attributes()),
            detector,
            rng: Rng::with_seed(settings.detect.seed),
            horizon: settings.detect.horizon.0,
            recounts: Vec::new(),
            changes: Changes::default(),
            edits_since_pass: 0,
            is_mid_pass: false,
            method_changed: false,
        }
    }

    /// Comes before any row is restored.
    pub fn begin_restore(&mut self, meta: &Meta, settings: &Settings) {
        self.rng.seed(settings.detect.seed ^ meta.seq);
        self.method_changed = meta.shards > 0 && meta.method != settings.detect.method.name();
        self.edits_since_pass = u64::from(meta.needs_pass || self.method_changed);
        for &(attribute, factor) in meta.link_factors.iter().filter(|_| self.detector.weighs_attributes()) {
            self.graph.affinity.set_factor(AttributeId(attribute), factor);
        }
    }

    pub fn finish_restore(&mut self) {
        self.partition.finish_restore();
        self.detector.settled(&self.graph, &self.partition);
        self.partition.end_commit();
        if self.method_changed {
            self.partition.mark_all_unchecked();
        }
    }

    pub fn add_meeting(&mut self, meeting: Meeting, labels: Labels) -> MeetingId {
        let (id, change) = self.graph.add_meeting(meeting, labels);
        self.note(&change, meeting.time);
        // A plain link between plain cases matters to alerts only through the clusters.
        if self.graph.is_detailed() {
            self.changes.met.extend(change.ends);
        }
        if change.links > 0 {
            self.with_detector(|detector, work| detector.link_added(work, meeting.ends));
        }
        id
    }

    pub fn remove_meeting(&mut self, id: MeetingId) {
        let change = self.graph.remove_meeting(id);
        self.changes.withdrawn.extend(change.ends);
        self.note(&change, Time::UNKNOWN);
    }

    /// Returns whether they differ from those that the person had.
    pub fn set_values(&mut self, person: NodeId, values: Values) -> bool {
        let node = &self.graph.nodes[person];
        if values == node.values {
            return false;
        }
        if node.is_case {
            self.recounts.push(Recount {
                person,
                before: node.values.clone(),
                after: values.clone(),
                cases: 0,
            });
        }
        if node.is_case && node.values.iter().any(|value| !values.contains(value)) {
            self.changes.withdrawn.push(person);
        }
        self.graph.set_values(person, values);
        self.note_described(person);
        self.reweigh_links_of(person, |_| true);
        self.partition.note_change(person, Time::UNKNOWN);
        self.edits_since_pass += u64::from(self.partition.label(person).is_some());
        true
    }

    /// A new case keeps its cluster open from `date` on, as a meeting would.
    pub fn set_is_case(&mut self, person: NodeId, is_case: bool, date: Time) {
        let node = &self.graph.nodes[person];
        if is_case == node.is_case {
            return;
        }
        let (none, values) = (Values::new(), node.values.clone());
        let (before, after, cases) = if is_case { (none, values, 1) } else { (values, none, -1) };
        self.recounts.push(Recount { person, before, after, cases });
        self.graph.set_is_case(person, is_case);
        self.changes.withdrawn.extend((!is_case).then_some(person));
        self.note_described(person);
        self.partition.note_change(person, if is_case { date } else { Time::UNKNOWN });
        self.edits_since_pass += u64::from(self.partition.label(person).is_some());
    }

    pub fn set_details(&mut self, person: NodeId, details: Details) {
        let before = self.graph.nodes[person].details();
        if details == before {
            return;
        }
        let moved_house = details.household != before.household;
        self.graph.set_details(person, details);
        if moved_house {
            self.reweigh_links_of(person, |_| true);
            self.note_described(person);
        }
    }

    /// Has alerts look at the person again.
    #[inline]
    pub fn note_described(&mut self, person: NodeId) {
        if self.changes.people.last() != Some(&person) {
            self.changes.people.push(person);
        }
    }

    /// In the order that they happened.
    pub fn take_recounts(&mut self) -> impl Iterator<Item = Recount> {
        self.recounts.drain(..)
    }

    /// Lets the method update the partition around the edits since the last commit.
    pub fn update(&mut self) {
        self.review_factors();
        self.reweigh_some();
        self.with_detector(|detector, work| detector.update(work));
        self.settle();
    }

    /// Clusters a whole graph that `update` has never seen.
    pub fn detect(&mut self) {
        self.review_factors();
        while self.weighing.is_under_way() {
            self.reweigh_some();
        }
        self.with_detector(|detector, work| detector.detect(work));
        self.settle();
    }

    /// Takes a given partition. People whom it leaves out stand alone; returns how many those are.
    pub fn impose<'a>(&mut self, partition: impl Iterator<Item = (&'a Name, u32)>) -> usize {
        self.partition.drop_unlinked();
        let node = |name| self.graph.nodes.find(Key::person(name));
        let given: Map<NodeId, u32> = partition.filter_map(|(name, set)| Some((node(name)?, set))).collect();
        let people: Vec<NodeId> =
            self.partition.nodes().filter(|&node| self.graph.nodes[node].is_person()).collect();
        let set = |node: NodeId| given.get(&node).copied().unwrap_or(u32::MAX - node.0);
        self.partition.regroup(&self.graph, people.iter().map(|&node| (set(node), node)).collect());
        people.iter().filter(|node| !given.contains_key(node)).count()
    }

    pub fn has_backlog(&self) -> bool {
        self.weighing.is_under_way() || !self.partition.changed().is_empty() || !self.changes.is_empty()
    }

    pub fn edits_since_pass(&self) -> u64 {
        self.edits_since_pass
    }

    pub fn needs_pass(&self) -> bool {
        self.edits_since_pass > 0 || self.is_mid_pass
    }

    pub fn method_changed(&self) -> bool {
        self.method_changed
    }

    pub fn begin_pass(&mut self) -> Option<Job> {
        (self.edits_since_pass, self.method_changed, self.is_mid_pass) = (0, false, true);
        self.partition.drop_unlinked();
        self.with_detector(|detector, work| detector.begin_pass(work))
    }

    pub fn continue_pass(&mut self) -> bool {
        self.partition.drop_unlinked();
        self.is_mid_pass = self.with_detector(|detector, work| detector.continue_pass(work));
        self.is_mid_pass
    }

    pub fn adopt(&mut self, proposal: Proposal) {
        self.with_detector(|_, work| proposal.apply(work));
    }

    pub fn forest(&self) -> Vec<detect::Branch> {
        self.detector.forest()
    }

    fn note(&mut self, change: &LinkChange, time: Time) {
        self.partition.apply(change, time);
        self.edits_since_pass += 1;
    }

    fn review_factors(&mut self) {
        self.partition.drop_unlinked();
        let power = Objective::within(self.horizon, &self.partition).attribute_power();
        self.weighing.review_factors(&mut self.graph, power);
    }

    fn reweigh_some(&mut self) {
        for node in self.weighing.next_share(&self.graph) {
            self.reweigh_links_of(node, |other| other > node);
        }
    }

    fn reweigh_links_of(&mut self, node: NodeId, is_wanted: impl Fn(NodeId) -> bool) {
        for at in 0..self.graph.edges(node).len() {
            let edge = self.graph.edges(node)[at];
            if let Some(change) = is_wanted(edge.to)
                .then(|| self.graph.reweigh(node, edge))
                .flatten()
                .filter(|change| change.weight != 0.0)
            {
                self.note(&change, Time::UNKNOWN);
            }
        }
    }

    fn settle(&mut self) {
        if self.detector.keeps_clusters_connected() {
            split_disconnected(&self.graph, &mut self.partition);
        }
        self.with_detector(|detector, work| detector.constrain(work));
        self.detector.settled(&self.graph, &self.partition);
    }

    fn with_detector<T>(&mut self, call: impl FnOnce(&mut dyn Detector, &mut Workspace) -> T) -> T {
        let mut work = Workspace { graph: &self.graph, partition: &mut self.partition, rng: &mut self.rng };
        call(&mut *self.detector, &mut work)
    }
}
