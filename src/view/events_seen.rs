//! Events for a user who is limited to an area.

use serde_json::Value;

use super::floor::Floor;
use super::sight::Sight;
use crate::model::event::{AlertId, ClusterId};

impl Sight {
    /// `None` unless it is about an alert, a cluster or a person of the area. It keeps its counts, and only their ids.
    ///
    /// Someone who has been erased is in no area any more, so those who are removed also go by an `earlier` commit.
    pub fn event(&self, line: &str, earlier: &Sight) -> Option<String> {
        let mut event: Value = serde_json::from_str(line).ok()?;
        let mut has_people = false;
        for field in ["added", "removed", "case_ids"] {
            if let Some(ids) = event.get_mut(field).and_then(Value::as_array_mut) {
                let sights = if field == "removed" { &[self, earlier][..] } else { &[self] };
                ids.retain(|id| {
                    sights.iter().any(|sight| id.as_str().and_then(|id| sight.find_person(id)).is_some())
                });
                has_people |= !ids.is_empty();
            }
        }
        let number = |field: &str| event[field].as_str()?.parse::<u64>().ok();
        let alert = number("alert").map(AlertId);
        let is_local = match alert {
            Some(alert) => self.cases_carried_on(alert).is_some(),
            None => has_people || self.successor(ClusterId(number("cluster")?)).is_some(),
        };
        if let Some(alert) = alert {
            self.hide_small_findings(alert, &mut event);
        }
        is_local.then(|| event.to_string())
    }

    fn hide_small_findings(&self, alert: AlertId, event: &mut Value) {
        let Some((_, row)) = self.state.alert(alert) else { return };
        let (shown, named) = (self.findings_of(row), event["value"].clone());
        let is_shown = |finding: &Value| {
            self.floor().is_reached_by(finding["alike"].as_u64().unwrap_or(0) as u32)
                || finding["value"].as_str().is_some_and(|value| self.is_held_by_a_seen_case(alert, value))
        };
        match event.get_mut("findings").and_then(Value::as_array_mut) {
            Some(findings) if findings.iter().all(is_shown) => {}
            Some(findings) => {
                findings.retain(is_shown);
                if findings.iter().all(|finding| finding["value"] != named) {
                    event["value"] = Floor::HIDDEN.into();
                }
                event["explanation"] = "".into();
            }
            None => event["value"] = shown.value.as_str().into(),
        }
    }
}
