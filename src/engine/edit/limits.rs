//! Whether a record fits in the window. These checks come before any edit.

use super::Editor;
use crate::graph::{NodeId, by_attribute};
use crate::model::limits;
use crate::model::record::Attribute;
use crate::model::reject::{Reason, Reject};
use crate::model::text::same_name;
use crate::model::time::Time;

impl Editor<'_> {
    pub(super) fn check_window(&self, time: Time) -> Result<(), Reject> {
        if time >= self.clock.now() {
            return Ok(());
        }
        let cutoff = self.window.cutoff(self.clock.now());
        if time.known().is_some_and(|time| time < cutoff) {
            return Err(Reason::TooOld.because(format!(
                "{time} is before the window, which starts at {cutoff} (window.retention)"
            )));
        }
        Ok(())
    }

    /// For these nodes, of which some are new, and the attributes that each is to get.
    pub(super) fn check_room(
        &self,
        nodes: &[Option<NodeId>],
        attributes: &[&[Attribute]],
    ) -> Result<(), Reject> {
        let over = |cause: String| Err(Reason::OverLimit.because(cause));
        let new_nodes = nodes.iter().filter(|node| node.is_none()).count();
        if new_nodes > 0 && self.network.graph.nodes.rows.len() + new_nodes > self.settings.input.max_cases {
            return over("the window already holds input.max_cases people and settings".into());
        }
        if attributes.iter().all(|attributes| attributes.is_empty()) {
            return Ok(());
        }
        let dictionary = &self.network.graph.dictionary;
        let given = || attributes.iter().copied().flatten().filter(|attribute| !attribute.values.is_empty());
        let new_names =
            || given().filter(|attribute| dictionary.find_attribute(&attribute.name).is_none()).count();
        let values = given().map(|attribute| attribute.values.len()).sum();
        if !dictionary.has_room(given().count(), values) && !dictionary.has_room(new_names(), values) {
            let limit = limits::ATTRIBUTES;
            return over(format!(
                "the window already holds {limit} attributes or 16 million values; pick some with attributes.only"
            ));
        }
        for (person, attributes) in
            nodes.iter().zip(attributes).filter_map(|(node, given)| Some(((*node)?, given)))
        {
            let held = by_attribute(&self.network.graph.nodes[person].values)
                .map(|(id, _)| &dictionary.attribute(id).name);
            let kept = held
                .filter(|name| attributes.iter().all(|attribute| !same_name(&attribute.name, name)))
                .count();
            if kept + attributes.iter().filter(|attribute| !attribute.values.is_empty()).count()
                > limits::ATTRIBUTES_PER_PERSON
            {
                return over(format!(
                    "a person may have at most {} attributes",
                    limits::ATTRIBUTES_PER_PERSON
                ));
            }
        }
        Ok(())
    }
}
