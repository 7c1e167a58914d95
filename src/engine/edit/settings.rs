//! Which names are one setting.

use super::Editor;
use crate::graph::{Key, Kind, NodeId};
use crate::model::Name;
use crate::model::reject::Reject;
use crate::model::text::setting_key;
use crate::model::time::Time;

impl Editor<'_> {
    /// Either may be unknown so far.
    pub(super) fn merge_settings(&mut self, setting: &Name, into: &Name) -> Result<(), Reject> {
        let keys = [Key::setting(setting), Key::setting(into)];
        let found = keys.map(|key| self.network.graph.nodes.find(key));
        if setting_key(setting) == setting_key(into) || (found[0].is_some() && found[0] == found[1]) {
            return Ok(());
        }
        self.check_room(&found, &[])?;
        let [old, kept] = [0, 1].map(|side| self.admit(keys[side], found[side], Time::UNKNOWN));
        self.hand_over(old, kept);
        Ok(())
    }

    /// Formats 1 and 2 kept `Hill School` apart from `hill school`.
    pub fn merge_namesakes(&mut self) {
        let nodes = &self.network.graph.nodes;
        let settings = nodes.iter().filter(|(_, node)| node.kind == Kind::Setting);
        let found = settings.filter_map(|(id, node)| Some((id, nodes.find(Key::setting(&node.id.text()))?)));
        let namesakes: Vec<(NodeId, NodeId)> = found.filter(|(id, first)| id != first).collect();
        for (old, kept) in namesakes {
            self.hand_over(old, kept);
        }
    }
}
