//! Which group each linked node is in, with running counts for each group.

mod journal;
mod load;
mod regroup;

use journal::Journal;
pub use load::Load;
use smallvec::SmallVec;

use crate::graph::{Graph, LinkChange, NodeId, prefetch};
use crate::measure::LinkCounts;
use crate::model::memory::{Bytes, sampled};
use crate::model::time::Time;

/// The global pass visits a group after this much unchecked volume: that of a pair hanging by one link.
pub const UNCHECKED_FOR_A_PASS: f32 = 3.0;
const ANCHORED_SHARE: f64 = 0.65;

/// A group's internal number. It is reused, and never published.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub u32);

impl Label {
    const NONE: Label = Label(u32::MAX);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
pub struct Place {
    pub label: Label,
    /// The node's index among its group's members.
    pub position: u32,
}

impl Default for Place {
    fn default() -> Self {
        Place { label: Label::NONE, position: 0 }
    }
}

/// All that is known of a node here, in half a cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Standing {
    place: Place,
    volume: f64,
    /// The weight of its links within its group.
    inside: f32,
    degree: u32,
    /// One more than the number of the last commit that touched the node.
    touched_in: u32,
    contested: bool,
    moved: bool,
    /// It got its first link in this commit, and is still in the group that was made for it.
    fresh: bool,
    /// It has two or more links to others that are so too, and its group will not split around it.
    is_core: bool,
}

impl Standing {
    fn load(&self) -> Load {
        Load::of_node(self.degree as usize, self.volume)
    }
}

#[repr(align(64))]
pub struct Group {
    pub load: Load,
    pub links: LinkCounts,
    pub members: SmallVec<[NodeId; 4]>,
    /// The latest meeting of this commit.
    pub active: Time,
    /// The volume that came or went since the method last looked at the group as a whole.
    pub churn: f32,
    /// The same, without the newcomers that attached themselves firmly to the core.
    pub unchecked: f32,
    changed: bool,
}

impl Default for Group {
    fn default() -> Self {
        Group {
            load: Load::default(),
            links: LinkCounts::default(),
            members: SmallVec::new(),
            active: Time::UNKNOWN,
            churn: 0.0,
            unchecked: 0.0,
            changed: false,
        }
    }
}

#[derive(Default)]
pub struct Partition {
    standings: Vec<Standing>,
    groups: Vec<Group>,
    free: Vec<Label>,
    nodes: usize,
    ends: u64,
    volume: f64,
    journal: Journal,
    unlinked: Vec<NodeId>,
    /// Every piece of a group that has come apart holds at least one of these.
    pub(super) loose_ends: Vec<NodeId>,
}

impl Partition {
    pub fn label(&self, node: NodeId) -> Option<Label> {
        self.standings
            .get(node.index())
            .map(|standing| standing.place.label)
            .filter(|&label| label != Label::NONE)
    }

    /// Of a node that has a link.
    #[inline]
    pub fn place(&self, node: NodeId) -> Place {
        self.standings[node.index()].place
    }

    #[inline]
    pub fn group(&self, label: Label) -> &Group {
        &self.groups[label.index()]
    }

    #[inline]
    pub fn prefetch_node(&self, node: NodeId) {
        if let Some(standing) = self.standings.get(node.index()) {
            prefetch(standing);
        }
    }

    #[inline]
    pub fn prefetch_group(&self, label: Label) {
        if let Some(group) = self.groups.get(label.index()) {
            prefetch(group);
        }
    }

    /// Whether so much of the node's weight is within its group that no other can tempt it.
    #[inline]
    pub fn is_anchored(&self, node: NodeId) -> bool {
        let standing = &self.standings[node.index()];
        f64::from(standing.inside) > ANCHORED_SHARE * standing.volume
    }

    /// Notes that the method has looked at the group as a whole, and found no split.
    pub(super) fn mark_checked(&mut self, label: Label) {
        let group = &mut self.groups[label.index()];
        (group.churn, group.unchecked) = (0.0, 0.0);
        for member in &group.members {
            let standing = &mut self.standings[member.index()];
            standing.is_core = f64::from(standing.inside) > 1.5 * standing.load().tree_weight;
        }
    }

    /// Of the groups that have members.
    pub fn labels(&self) -> impl Iterator<Item = Label> {
        (0..self.groups.len() as u32).map(Label).filter(|&label| !self.group(label).members.is_empty())
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        (0..self.standings.len() as u32).map(NodeId).filter(|&node| self.label(node).is_some())
    }

    /// The nodes in groups, the ends of their links, and the weight of those ends.
    pub fn totals(&self) -> (usize, u64, f64) {
        (self.nodes, self.ends, self.volume)
    }

    pub fn bytes(&self) -> usize {
        let members = sampled(self.groups.len() as u32, |label| self.group(Label(label)).members.bytes());
        self.standings.bytes() + self.groups.bytes() + members
    }

    pub fn load(&self, node: NodeId) -> Load {
        self.standings[node.index()].load()
    }

    /// Takes in an edit of the graph. A node's first link puts it in a group of its own.
    pub fn apply(&mut self, change: &LinkChange, time: Time) {
        let labels = change.ends.map(|end| self.label(end).unwrap_or_else(|| self.admit(end)));
        let (inside, fresh) = (labels[0] == labels[1], change.ends.map(|end| self.is_fresh(end)));
        for side in 0..2 {
            let standing = &mut self.standings[change.ends[side].index()];
            let before = standing.load();
            standing.degree = standing.degree.strict_add_signed(change.links);
            standing.volume = if standing.degree == 0 { 0.0 } else { standing.volume + change.weight };
            standing.inside += if inside { change.weight as f32 } else { 0.0 };
            let after = standing.load();
            self.unlinked.extend((standing.degree == 0).then_some(change.ends[side]));
            // A fresh node will move, and its neighbours get their turn then.
            self.touch(
                change.ends[side],
                fresh[side] || (!fresh[1 - side] && inside == (change.weight < 0.0)),
            );
            let group = self.edit(labels[side]);
            group.load = group.load + after - before;
            group.churn += change.weight.abs() as f32;
            // A fresh node's links are judged when it joins.
            group.unchecked += if fresh[1 - side] { 0.0 } else { change.weight.abs() as f32 };
            group.active = group.active.max(time);
            if !change.is_exposure {
                group.links.ends += i64::from(change.links);
                group.links.end_strength += change.strength;
            }
        }
        if inside {
            let group = self.edit(labels[0]);
            group.load.inside += change.weight;
            if !change.is_exposure {
                group.links.inside += i64::from(change.links);
                group.links.inside_strength += change.strength;
            }
            if change.links < 0 {
                self.loose_ends.extend(change.ends);
            }
        }
        self.ends = self.ends.strict_add_signed(2 * i64::from(change.links));
        self.volume = if self.ends == 0 { 0.0 } else { self.volume + 2.0 * change.weight };
    }

    /// Notes that a record changed the node itself.
    pub fn note_change(&mut self, node: NodeId, time: Time) {
        if let Some(label) = self.label(node) {
            self.touch(node, true);
            let group = self.edit(label);
            group.active = group.active.max(time);
        }
    }

    /// Takes the nodes that have lost their last link out of their groups.
    pub fn drop_unlinked(&mut self) {
        for node in std::mem::take(&mut self.unlinked) {
            if let Some(label) = self.label(node).filter(|_| self.standings[node.index()].degree == 0) {
                let group = self.edit(label);
                group.load.nodes -= 1;
                self.leave(node);
                self.nodes -= 1;
            }
        }
    }

    pub fn new_group(&mut self) -> Label {
        let label = self.free.pop().unwrap_or(Label(self.groups.len() as u32));
        grown(&mut self.groups, label.index());
        self.edit(label);
        label
    }

    pub fn move_to(&mut self, graph: &Graph, node: NodeId, to: Label) {
        let from = self.place(node).label;
        if from == to {
            return;
        }
        let (mut left, mut joined) = ((0.0, LinkCounts::default()), (0.0, LinkCounts::default()));
        let (mut own, mut links_to_core) = (LinkCounts::default(), 0);
        for edge in graph.edges(node) {
            let (links, strength) = if edge.meetings.is_exposure() {
                (0, 0.0)
            } else {
                (1, graph.meetings.strength(edge.meetings))
            };
            own.ends += links;
            own.end_strength += strength;
            let neighbour = &mut self.standings[edge.to.index()];
            let (weight, counts) = match neighbour.place.label {
                label if label == to => {
                    neighbour.inside += edge.weight();
                    links_to_core += u32::from(neighbour.is_core);
                    &mut joined
                }
                label if label == from => {
                    neighbour.inside -= edge.weight();
                    self.loose_ends.push(edge.to);
                    &mut left
                }
                _ => continue,
            };
            *weight += f64::from(edge.weight());
            counts.inside += links;
            counts.inside_strength += strength;
        }
        if let Some(&member) = self.group(to).members.first().filter(|_| joined.0 == 0.0) {
            self.loose_ends.extend([node, member]);
        }
        let standing = &mut self.standings[node.index()];
        (standing.inside, standing.is_core) = (joined.0 as f32, links_to_core >= 2);
        let load = standing.load();
        let group = self.edit(from);
        group.load = group.load - load.linked(left.0);
        (group.churn, group.unchecked) =
            (group.churn + load.volume as f32, group.unchecked + load.volume as f32);
        [own, left.1].iter().for_each(|counts| group.links.add(counts, -1));
        let group = self.edit(to);
        group.load = group.load + load.linked(joined.0);
        group.churn += load.volume as f32;
        group.unchecked += if links_to_core >= 2 { 0.0 } else { load.volume as f32 };
        [own, joined.1].iter().for_each(|counts| group.links.add(counts, 1));
        self.leave(node);
        self.enter(node, to);
    }

    /// Puts a node in a stored group, before any of its links are applied.
    pub fn restore(&mut self, node: NodeId, label: Label) {
        grown(&mut self.groups, label.index());
        self.seat(node, label);
    }

    /// Frees the labels that no stored group has. The others are due for the next global pass.
    pub fn finish_restore(&mut self) {
        for label in (0..self.groups.len() as u32).map(Label) {
            self.mark_checked(label);
            self.edit(label).unchecked = UNCHECKED_FOR_A_PASS;
        }
    }

    /// Has the next commit check every group, as after a change of method.
    pub fn mark_all_unchecked(&mut self) {
        self.loose_ends = self.nodes().collect();
        self.labels().collect::<Vec<_>>().into_iter().for_each(|label| self.edit(label).unchecked = f32::MAX);
    }

    fn admit(&mut self, node: NodeId) -> Label {
        let label = self.new_group();
        self.seat(node, label);
        self.standings[node.index()].fresh = true;
        label
    }

    fn seat(&mut self, node: NodeId, label: Label) {
        let standing = grown(&mut self.standings, node.index());
        (standing.inside, standing.is_core) = (0.0, false);
        self.edit(label).load.nodes += 1;
        self.nodes += 1;
        self.enter(node, label);
    }

    fn enter(&mut self, node: NodeId, label: Label) {
        let members = &mut self.groups[label.index()].members;
        self.standings[node.index()].place = Place { label, position: members.len() as u32 };
        members.push(node);
        self.note_move(node);
    }

    fn leave(&mut self, node: NodeId) {
        let Place { label, position } = std::mem::take(&mut self.standings[node.index()].place);
        let members = &mut self.groups[label.index()].members;
        members.swap_remove(position as usize);
        if let Some(shifted) = members.get(position as usize) {
            self.standings[shifted.index()].place.position = position;
        }
        self.note_move(node);
    }
}

/// The entry at `index`, after growing the list to hold it.
#[inline]
pub fn grown<T: Default>(list: &mut Vec<T>, index: usize) -> &mut T {
    if index >= list.len() {
        list.resize_with(index + 1, T::default);
    }
    &mut list[index]
}
