//! Events for a user who is limited to an area.

use serde_json::Value;

use super::sight::Sight;
use crate::model::event::{AlertId, ClusterId};

impl Sight {
    /// `None` unless it is about an alert, a cluster or a person of the area. It keeps its counts, and only their ids.
    pub fn event(&self, line: &str) -> Option<String> {
        let mut event: Value = serde_json::from_str(line).ok()?;
        let mut has_people = false;
        for field in ["added", "removed", "case_ids"] {
            if let Some(ids) = event.get_mut(field).and_then(Value::as_array_mut) {
                ids.retain(|id| id.as_str().and_then(|id| self.find_person(id)).is_some());
                has_people |= !ids.is_empty();
            }
        }
        let number = |field: &str| event[field].as_str()?.parse::<u64>().ok();
        let is_local = match number("alert") {
            Some(alert) => self.cases_carried_on(AlertId(alert)).is_some(),
            None => has_people || self.successor(ClusterId(number("cluster")?)).is_some(),
        };
        is_local.then(|| event.to_string())
    }
}
