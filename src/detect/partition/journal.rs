//! What has happened to a partition since the last commit, so that nothing downstream has to look at more.

use super::{Group, Label, Partition};
use crate::graph::NodeId;
use crate::model::time::Time;

/// Each list holds an entry once. The marks that ensure it are on the nodes and groups, which are in cache.
#[derive(Default)]
pub struct Journal {
    commits: u32,
    touched: Vec<NodeId>,
    contested: Vec<NodeId>,
    moved: Vec<NodeId>,
    changed: Vec<Label>,
}

impl Partition {
    /// Nodes whose links or attributes changed in this commit. Some may have no link left.
    pub fn touched(&self) -> &[NodeId] {
        &self.journal.touched
    }

    /// The touched nodes that another group might now suit better.
    pub fn contested(&self) -> &[NodeId] {
        &self.journal.contested
    }

    pub fn is_fresh(&self, node: NodeId) -> bool {
        self.standings[node.index()].fresh
    }

    /// Nodes that entered, left or changed groups in this commit. Some may be back where they were.
    pub fn moved(&self) -> &[NodeId] {
        &self.journal.moved
    }

    /// Groups whose members or counts changed in this commit. Some may be empty.
    pub fn changed(&self) -> &[Label] {
        &self.journal.changed
    }

    /// A mark to hand to `touched_since` later.
    pub(in crate::detect) fn moment(&self) -> u32 {
        self.journal.commits
    }

    pub(in crate::detect) fn touched_since(&self, node: NodeId, moment: u32) -> bool {
        self.standings[node.index()].touched_in > moment + 1
    }

    /// Starts a new journal.
    pub fn end_commit(&mut self) {
        for node in self.journal.contested.drain(..) {
            let standing = &mut self.standings[node.index()];
            (standing.contested, standing.fresh) = (false, false);
        }
        self.journal.touched.clear();
        self.journal.moved.drain(..).for_each(|node| self.standings[node.index()].moved = false);
        for label in self.journal.changed.drain(..) {
            let group = &mut self.groups[label.index()];
            (group.changed, group.active) = (false, Time::UNKNOWN);
            if group.members.is_empty() {
                *group = Group::default();
                self.free.push(label);
            }
        }
        self.loose_ends.clear();
        self.journal.commits = self.journal.commits.wrapping_add(1) % (u32::MAX - 1);
    }

    pub(super) fn note_move(&mut self, node: NodeId) {
        let standing = &mut self.standings[node.index()];
        standing.fresh = false;
        if !std::mem::replace(&mut standing.moved, true) {
            self.journal.moved.push(node);
        }
    }

    pub(super) fn touch(&mut self, node: NodeId, contested: bool) {
        let standing = &mut self.standings[node.index()];
        if contested && !std::mem::replace(&mut standing.contested, true) {
            self.journal.contested.push(node);
        }
        if std::mem::replace(&mut standing.touched_in, self.journal.commits + 1) != self.journal.commits + 1 {
            self.journal.touched.push(node);
        }
    }

    #[inline]
    pub(super) fn edit(&mut self, label: Label) -> &mut Group {
        let group = &mut self.groups[label.index()];
        if !std::mem::replace(&mut group.changed, true) {
            self.journal.changed.push(label);
        }
        group
    }
}
