//! What investigators ask of the engine directly, and not through a record.

use super::Engine;
use crate::alerts::Opening;
use crate::graph::{Key, NodeId};
use crate::model::event::AlertId;
use crate::model::record::Record;
use crate::model::review::{ReviewChange, ReviewRefusal, Subject};
use crate::model::time::Time;
use crate::model::{Name, limits};
use crate::state::SettingMergeRow;

impl Engine {
    /// Returns the alert that was named, or opened.
    pub fn review(
        &mut self,
        subject: Subject,
        change: ReviewChange,
        wall: Time,
    ) -> Result<AlertId, ReviewRefusal> {
        self.alerts.set_wall(wall);
        // An id that was merged or erased in this commit must already mean whom it means now.
        self.window.gone.drain(..).for_each(|(person, heir)| self.alerts.replace_person(person, heir));
        let ids = change.include.iter().chain(&change.exclude);
        let people = Vec::from_iter(ids.filter_map(|id| self.network.graph.nodes.find(Key::person(id))));
        let alert = self.carry_out(subject, change)?;
        // Otherwise retracting their only meeting, even to correct it, would take the decision with them.
        for person in people {
            let date = self.network.graph.nodes[person].date;
            self.editor().renew(person, date);
        }
        Ok(alert)
    }

    fn carry_out(&mut self, subject: Subject, change: ReviewChange) -> Result<AlertId, ReviewRefusal> {
        let (graph, now) = (&self.network.graph, self.clock.stamp());
        let opening = match subject {
            Subject::Alert(id) => return self.alerts.review(graph, id, change, now).map(|()| id),
            Subject::People => Opening::People,
            Subject::Setting(name) => Opening::Setting(self.setting(&name)?),
            Subject::Cluster(id) => {
                let found = self.clusters.slab.iter().find(|(_, cluster)| cluster.id == id);
                let (slot, _) = found.ok_or(ReviewRefusal::Absent("cluster"))?;
                let is_member = |node: &NodeId| self.clusters.memberships.get(node.index()) == Some(slot);
                Opening::Cluster(id, graph.nodes.iter().map(|(node, _)| node).filter(is_member).collect())
            }
        };
        self.alerts.open(graph, opening, change, now)
    }

    /// As the record does, but only for settings that are known, and with its author kept.
    pub fn merge_settings(
        &mut self,
        names: [&Name; 2],
        author: Name,
        wall: Time,
    ) -> Result<(), ReviewRefusal> {
        let nodes = [self.setting(names[0])?, self.setting(names[1])?];
        if nodes[0] == nodes[1] {
            return Ok(());
        }
        if self.journal.setting_merges.len() >= limits::SETTING_MERGES {
            return Err(ReviewRefusal::TooManyMerges);
        }
        let [setting, into] = nodes.map(|node| self.network.graph.nodes[node].id.to_name());
        let (record, now) =
            (Record::MergeSettings { setting: setting.clone(), into: into.clone() }, self.clock.stamp());
        self.editor().apply(&record, now).expect("two known settings need no room");
        self.journal.setting_merges.insert(SettingMergeRow { setting, into, author, time: wall.0 });
        self.alerts.hurry();
        Ok(())
    }

    fn setting(&self, name: &Name) -> Result<NodeId, ReviewRefusal> {
        self.network.graph.nodes.find(Key::setting(name)).ok_or(ReviewRefusal::Absent("setting"))
    }
}
