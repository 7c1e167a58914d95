//! All that findings may depend on, and what has changed in it.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::surroundings::Surroundings;
use super::town::{Shift, Town};
use crate::graph::{Graph, NodeId};
use crate::measure::Tally;
use crate::model::Map;
use crate::model::event::ClusterId;
use crate::settings::Settings;

/// What a round works out about a case is remembered for up to so many. More would only raise the peak of memory.
pub const MOST_REMEMBERED: usize = 28_000;
const CASES_AT_A_TIME: usize = 16;

/// The clusters, each under a number that lasts as long as it does.
pub trait Clustering {
    fn of(&self, person: NodeId) -> Option<u32>;
    fn id(&self, cluster: u32) -> ClusterId;
    /// Cases, contacts and settings.
    fn members(&self, cluster: u32) -> &[NodeId];
    /// How many cases it has, and their values. `None` if it is gone.
    fn cases(&self, cluster: u32) -> Option<(u32, &Tally)>;
}

/// Since findings were last brought up to date. Any of them may be gone by now.
#[derive(Default)]
pub struct Changes {
    /// People whose status, date, household or values changed.
    pub people: Vec<NodeId>,
    /// People and settings that gained a meeting.
    pub met: Vec<NodeId>,
    /// People and settings that lost a meeting, and people who lost a value or are cases no more.
    pub withdrawn: Vec<NodeId>,
    /// Others who changed clusters.
    pub moved: Vec<NodeId>,
    /// Clusters that lost a member.
    pub clusters: Vec<u32>,
}

impl Changes {
    pub fn is_empty(&self) -> bool {
        [&self.people, &self.met, &self.withdrawn, &self.moved].iter().all(|nodes| nodes.is_empty())
            && self.clusters.is_empty()
    }

    /// Leaves `later` empty.
    pub fn absorb(&mut self, later: &mut Changes) {
        self.people.append(&mut later.people);
        self.met.append(&mut later.met);
        self.withdrawn.append(&mut later.withdrawn);
        self.moved.append(&mut later.moved);
        self.clusters.append(&mut later.clusters);
    }

    /// Sorts the lists, drops repeats, and counts what was withdrawn among `people` and `met` too.
    pub fn tidy(&mut self) {
        self.people.extend(&self.withdrawn);
        self.met.extend(&self.withdrawn);
        for nodes in [&mut self.people, &mut self.met, &mut self.withdrawn, &mut self.moved] {
            nodes.sort_unstable();
            nodes.dedup();
        }
        self.moved.retain(|person| self.people.binary_search(person).is_err());
    }
}

pub struct Scene<'a> {
    pub graph: &'a Graph,
    pub clusters: &'a dyn Clustering,
    pub settings: &'a Settings,
    pub town: &'a Town,
    /// How what the town leads one to expect has changed.
    pub shift: Shift,
    surroundings: RefCell<Map<NodeId, Rc<Surroundings>>>,
    work: Cell<usize>,
}

impl<'a> Scene<'a> {
    pub fn new(
        graph: &'a Graph,
        clusters: &'a dyn Clustering,
        settings: &'a Settings,
        town: &'a Town,
        shift: Shift,
    ) -> Scene<'a> {
        Scene { graph, clusters, settings, town, shift, surroundings: RefCell::default(), work: Cell::new(0) }
    }

    /// False for a slot that is free.
    pub fn is_case(&self, node: NodeId) -> bool {
        self.graph.nodes.is_case(node)
    }

    pub fn surroundings(&self, case: NodeId) -> Rc<Surroundings> {
        let mut known = self.surroundings.borrow_mut();
        if known.len() >= MOST_REMEMBERED {
            known.clear();
        }
        known
            .entry(case)
            .or_insert_with(|| Rc::new(Surroundings::of(self.graph, self.settings, case)))
            .clone()
    }

    /// Works them out for some cases at a time, so that the waits for memory overlap.
    pub fn prepare_surroundings(&self, cases: &[NodeId]) {
        let mut missing = cases.to_vec();
        missing.retain(|case| !self.surroundings.borrow().contains_key(case));
        // Any more would be forgotten again before they were used.
        missing.truncate(MOST_REMEMBERED / 2);
        for cases in missing.chunks(CASES_AT_A_TIME) {
            Surroundings::prefetch(self.graph, cases);
            cases.iter().for_each(|&case| drop(self.surroundings(case)));
        }
    }

    /// Counts people gone through, so that the work can be kept in proportion to the records.
    pub fn count_work(&self, people: usize) {
        self.work.set(self.work.get() + people);
    }

    pub fn work(&self) -> usize {
        self.work.get()
    }

    /// The cases whose own data or [`Surroundings`] these changes may have altered.
    pub fn cases_around(&self, changes: &Changes) -> Vec<NodeId> {
        let graph = self.graph;
        let is_person = |id: &NodeId| graph.nodes.get(*id).is_some_and(|node| node.is_person());
        let mut around: Vec<NodeId> = Vec::new();
        let links = |node: NodeId| graph.edges(node).iter().filter(|edge| !edge.meetings.is_exposure());
        for id in changes.people.iter().copied().filter(is_person) {
            around.push(id);
            for edge in links(id) {
                around.push(edge.to);
                if edge.is_within_household() {
                    around.extend(Surroundings::housemates_of_housemate(graph, edge.to));
                }
            }
        }
        for id in changes
            .met
            .iter()
            .copied()
            .filter(is_person)
            .filter(|id| changes.people.binary_search(id).is_err())
        {
            around.push(id);
            // With this link they may have ceased to be a go-between for anyone.
            let has_many = !Surroundings::is_go_between(graph, id);
            around
                .extend(links(id).filter(|edge| has_many || edge.is_within_household()).map(|edge| edge.to));
        }
        self.count_work(around.len() / 8);
        around.retain(|&node| self.is_case(node));
        around.sort_unstable();
        around.dedup();
        around
    }
}
