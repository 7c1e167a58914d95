//! How long people and meetings stay, and how they go: expired, retracted, merged away or erased.

use smallvec::SmallVec;

use super::clock::Clock;
use super::erasure::{Erasures, rename_households};
use super::network::Network;
use super::traces::{Subject, Traces};
use crate::graph::{
    Calendar, Detached, Details, Graph, Id, Key, Kind, Meeting, MeetingId, Node, NodeId, Values,
};
use crate::model::forgotten::Forgotten;
use crate::model::time::{Span, Time};
use crate::model::{Map, Name};
use crate::settings::Settings;
use crate::state::Trace;

/// Expiries in one commit. More than that are spread over several, so that ingest goes on.
const EXPIRIES_PER_COMMIT: usize = 50_000;

pub struct Window {
    pub meetings: Calendar,
    /// By the time of their latest record.
    pub people: Calendar,
    pub erasures: Erasures,
    pub traces: Traces,
    /// Meetings that have fallen out since the engine started.
    pub expired: u64,
    /// The ids that were merged into each person, and the names into each setting.
    aliases: Map<NodeId, SmallVec<[NodeId; 2]>>,
    /// Nodes that may have nothing left to keep them. They stay to the end of the commit, whose
    /// events need their names.
    orphans: Vec<NodeId>,
    /// Those of them whose last meeting expired, and was not taken back.
    aged: Vec<NodeId>,
    forgotten: Forgotten,
    /// The households that the forgotten lived in. A small number is taken for their id only there.
    bereft_households: Vec<Name>,
    /// The ends of meetings that were dated far ahead, and have been taken back.
    misdated: Vec<NodeId>,
    /// People who are gone, each with whom they were merged into, in the order that it happened.
    pub gone: Vec<(NodeId, Option<NodeId>)>,
}

fn is_before(time: Time, cutoff: Time) -> bool {
    time.known().is_some_and(|time| time < cutoff)
}

/// Takes a person out of every count that the graph keeps.
fn uncount(network: &mut Network, person: NodeId) {
    network.set_is_case(person, false, Time::UNKNOWN);
    network.set_values(person, Values::new());
    network.set_details(person, Details::default());
}

impl Window {
    pub fn new(settings: &Settings) -> Window {
        Window {
            meetings: Calendar::new(settings.window.retention.0),
            people: Calendar::new(settings.window.retention.0),
            erasures: Erasures::default(),
            traces: Traces::new(settings),
            expired: 0,
            aliases: Map::default(),
            orphans: Vec::new(),
            aged: Vec::new(),
            forgotten: Forgotten::default(),
            bereft_households: Vec::new(),
            misdated: Vec::new(),
            gone: Vec::new(),
        }
    }

    pub fn cutoff(&self, now: Time) -> Time {
        self.meetings.cutoff(now)
    }

    pub fn has_due(&self, clock: &Clock) -> bool {
        let cutoff = self.cutoff(clock.now());
        self.meetings.has_due(cutoff)
            || self.people.has_due(cutoff)
            || self.erasures.next_due(clock.waited()).is_some()
    }

    pub fn expire(&mut self, network: &mut Network, clock: &Clock) {
        let cutoff = self.cutoff(clock.now());
        self.traces.expire(clock.now());
        for _ in 0..EXPIRIES_PER_COMMIT {
            if let Some(slot) = self.meetings.pop_due(cutoff) {
                let meeting = network.graph.meetings.rows.get(slot);
                if let Some(&Meeting { ends, .. }) = meeting.filter(|meeting| is_before(meeting.time, cutoff))
                {
                    self.drop_meeting(network, clock, MeetingId(slot));
                    self.aged.extend(ends.into_iter().filter(|&end| network.graph.edges(end).is_empty()));
                    self.expired += 1;
                }
            } else if let Some(slot) = self.people.pop_due(cutoff) {
                self.orphans.push(NodeId(slot));
            } else {
                break;
            }
        }
    }

    pub fn drop_meeting(&mut self, network: &mut Network, clock: &Clock, meeting: MeetingId) {
        let Meeting { ends, time, dated, .. } = *network.graph.meetings.get(meeting);
        self.misdated.extend(ends.into_iter().filter(|_| dated && clock.is_far_ahead(time)));
        network.remove_meeting(meeting);
        self.orphans.extend(ends.into_iter().filter(|&end| network.graph.edges(end).is_empty()));
    }

    /// Leaves a node nothing but its name, and returns the meetings that it had.
    pub fn empty(&mut self, network: &mut Network, clock: &Clock, node: NodeId) -> Vec<Detached> {
        let meetings = &network.graph.meetings;
        let ids: Vec<MeetingId> =
            network.graph.edges(node).iter().flat_map(|edge| meetings.all(edge.meetings)).collect();
        let removed = ids.iter().map(|&id| network.graph.detached(id)).collect();
        ids.into_iter().for_each(|id| self.drop_meeting(network, clock, id));
        uncount(network, node);
        self.erasures.cancel(&mut network.graph.nodes, node);
        network.graph.reset_active(node);
        let mut node = network.graph.nodes.edit(node);
        *node = Node::new(node.id.clone(), Kind::Vacant, Time::UNKNOWN);
        removed
    }

    /// Takes back all that any record has said. Whoever is named again before the commit is still the same node.
    #[cfg(feature = "kafka")]
    pub fn empty_all(&mut self, network: &mut Network, clock: &Clock) {
        for (id, kind) in Vec::from_iter(network.graph.nodes.iter().map(|(id, node)| (id, node.kind))) {
            self.empty(network, clock, id);
            if kind.is_of_setting() {
                network.graph.nodes.edit(id).kind = Kind::Setting;
            }
            self.orphans.push(id);
        }
        self.aliases.clear();
        self.traces.expire(Time::LATEST);
    }

    /// Makes `old`, and the ids that were merged into it, lead to `kept`.
    pub fn redirect(&mut self, graph: &mut Graph, old: NodeId, kept: NodeId) {
        self.gone.push((old, Some(kept)));
        let is_setting = graph.nodes[kept].kind.is_of_setting();
        for alias in self.take_names(old) {
            graph.nodes.edit(alias).kind =
                if is_setting { Kind::SettingAlias(kept) } else { Kind::Alias(kept) };
            self.add_alias(alias, kept);
        }
    }

    pub fn add_alias(&mut self, alias: NodeId, person: NodeId) {
        self.aliases.entry(person).or_default().push(alias);
    }

    /// The person's aliases, and then the person.
    pub fn names(&self, person: NodeId) -> impl Iterator<Item = NodeId> {
        self.aliases.get(&person).into_iter().flatten().copied().chain([person])
    }

    /// Drops a merged id if its person has another that starts the same way, and returns whether it did.
    pub fn drop_duplicate_id(&mut self, graph: &mut Graph, id: &Name, start: &str) -> bool {
        let Some(aliases) =
            graph.nodes.find(Key::person(id)).and_then(|person| self.aliases.get_mut(&person))
        else {
            return false;
        };
        let has_other = aliases
            .iter()
            .map(|&alias| &graph.nodes[alias].id)
            .any(|other| !other.is(id) && other.text().starts_with(start));
        let Some(at) = aliases.iter().position(|&alias| has_other && graph.nodes[alias].id.is(id)) else {
            return false;
        };
        let alias = aliases.remove(at);
        graph.nodes.edit(alias).kind = Kind::Vacant;
        self.orphans.push(alias);
        self.forgotten.ids.push(id.clone());
        true
    }

    pub fn forget(&mut self, network: &mut Network, clock: &Clock, id: &Name, grace: Option<Span>) {
        self.traces.take(Subject::Departed(id));
        match (network.graph.nodes.find(Key::person(id)), grace) {
            // Events about a person may outlast them.
            (None, _) => self.forgotten.ids.push(id.clone()),
            (Some(person), None) => self.erase(network, clock, person),
            (Some(person), Some(grace)) if network.graph.nodes[person].id.is(id) => {
                self.erasures.schedule(&mut network.graph.nodes, person, clock.waited() + grace);
            }
            // The merge came first.
            (Some(_), Some(_)) => {}
        }
    }

    /// Erases those whose grace has run out once the engine has `waited` so long in all.
    pub fn erase_due(&mut self, network: &mut Network, clock: &Clock, waited: Time) {
        while let Some(person) = self.erasures.next_due(waited) {
            self.erase(network, clock, person);
        }
    }

    pub fn take_misdated(&mut self) -> Vec<NodeId> {
        std::mem::take(&mut self.misdated)
    }

    /// Frees the nodes that nothing keeps any more, and returns what the commit erased.
    pub fn end_commit(&mut self, network: &mut Network, clock: &Clock) -> Forgotten {
        let cutoff = self.cutoff(clock.now());
        let aged = std::mem::take(&mut self.aged).into_iter().map(|id| (id, true));
        for (id, has_aged) in aged.chain(std::mem::take(&mut self.orphans).into_iter().map(|id| (id, false)))
        {
            let Some(node) = network
                .graph
                .nodes
                .get(id)
                .filter(|node| network.graph.edges(id).is_empty() && self.is_spent(id, node, cutoff))
            else {
                continue;
            };
            let had_status = node.status.is_some() && !node.details().is_status_assumed;
            let trace = (node.is_person() && (has_aged || node.reported().is_some()))
                .then_some(Trace::Departed { had_status });
            self.erasures.cancel(&mut network.graph.nodes, id);
            uncount(network, id);
            self.gone.push((id, None));
            for slot in self.take_names(id) {
                let id = network.graph.remove_node(slot).id;
                if let Some(trace) = trace {
                    self.traces.leave(Subject::Departed(&id.text()), trace, clock.now());
                }
            }
        }
        let (Forgotten { ids, mut values, .. }, graph) =
            (std::mem::take(&mut self.forgotten), &network.graph);
        let (reused_ids, ids): (_, Vec<Name>) =
            ids.into_iter().partition(|id| graph.nodes.find(Key::person(id)).is_some());
        // Others may have come to have the value since.
        values.retain(|(name, text)| {
            let value =
                graph.dictionary.find_attribute(name).and_then(|it| graph.dictionary.find_value(it, text));
            value.is_none_or(|value| graph.dictionary.value(value).people == 0)
        });
        let bereft = std::mem::take(&mut self.bereft_households);
        let of_households = ids.iter().filter(|id| !Forgotten::is_small_number(id) || bereft.contains(id));
        rename_households(&mut network.graph, of_households);
        Forgotten { ids, reused_ids, values }
    }

    /// Of a node without links.
    fn is_spent(&self, id: NodeId, node: &Node, cutoff: Time) -> bool {
        // That two names are one setting stays true however long nobody falls ill there.
        let has_other_names = node.kind == Kind::Setting && self.aliases.contains_key(&id);
        node.kind.merged_into().is_none()
            && !has_other_names
            && node.reported().is_none_or(|reported| is_before(reported, cutoff))
    }

    fn erase(&mut self, network: &mut Network, clock: &Clock, person: NodeId) {
        let dictionary = &network.graph.dictionary;
        let values = network.graph.nodes[person].values.iter().map(|&value| dictionary.value(value));
        let named = values
            .filter(|value| value.people == 1)
            .map(|value| (dictionary.attribute(value.attribute).name.clone(), value.text.clone()));
        self.forgotten.values.extend(named);
        self.forgotten.ids.extend(network.graph.nodes[person].label().map(Id::to_name));
        self.bereft_households.extend(network.graph.nodes[person].household().map(Id::to_name));
        self.gone.push((person, None));
        for node in self.take_names(person) {
            self.empty(network, clock, node);
            self.traces.take(Subject::Departed(&network.graph.nodes[node].id.text()));
            self.forgotten.ids.push(network.graph.nodes[node].id.to_name());
            self.orphans.push(node);
        }
    }

    /// The person's aliases, which are dropped from the index, and then the person.
    fn take_names(&mut self, person: NodeId) -> impl Iterator<Item = NodeId> + use<> {
        self.aliases.remove(&person).into_iter().flatten().chain([person])
    }
}
