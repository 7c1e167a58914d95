//! The exact filter by one attribute's value.

use serde::Deserialize;
use utoipa::IntoParams;

use super::frame::Frame;
use crate::engine::ClusterSummary;
use crate::model::text::same_name;
use crate::state::{AlertRow, NodeRow, State};

#[derive(Clone, Default, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Filter {
    /// The shard; 0 if left out.
    pub shard: Option<u32>,
    /// Limits `equals` to one attribute.
    pub attribute: Option<String>,
    /// Only the cases that have exactly this value, in any letter case, and their clusters.
    pub equals: Option<String>,
}

/// A filter as it applies to one commit.
pub(super) struct Selection<'a> {
    filter: &'a Filter,
    /// The slots of the values that pass, or `None` if everything does.
    values: Option<Vec<u32>>,
}

impl Filter {
    pub(super) fn is_set(&self) -> bool {
        self.equals.is_some()
    }

    fn passes(&self, attribute: &str, value: &str) -> bool {
        self.equals.as_ref().is_none_or(|text| same_name(text.trim(), value))
            && self.attribute.as_ref().is_none_or(|name| same_name(name, attribute))
    }

    pub(super) fn select(&self, state: &State) -> Selection<'_> {
        let passing = || {
            state
                .values
                .rows()
                .filter(|(_, row)| self.passes(&row.attribute, &row.text))
                .map(|(slot, _)| slot)
        };
        Selection { filter: self, values: self.is_set().then(|| passing().collect()) }
    }
}

impl Selection<'_> {
    pub fn has_person(&self, person: &NodeRow) -> bool {
        self.values.as_ref().is_none_or(|values| person.values.iter().any(|value| values.contains(value)))
    }

    /// Little is known of most contacts. One with no value of the filter's attribute goes by the case whom they met.
    pub fn has_contact(&self, state: &State, contact: &NodeRow, case: &NodeRow) -> bool {
        let Some(values) = &self.values else { return true };
        let attribute = |value: &u32| state.values.get(*value).map(|row| row.attribute_number);
        let is_known =
            contact.values.iter().any(|own| values.iter().any(|value| attribute(value) == attribute(own)));
        self.has_person(if is_known { contact } else { case })
    }

    /// By a value of its cases, or a finding of its alerts.
    pub fn has_cluster(&self, frame: &Frame, cluster: &ClusterSummary) -> bool {
        let is_among =
            |values: &Vec<u32>| cluster.tally.iter().any(|(value, _)| values.contains(&value.slot()));
        self.values.as_ref().is_none_or(is_among)
            || frame.alerts_in(cluster.id).any(|(alert, _)| self.has_finding_of(alert))
    }

    pub fn has_finding_of(&self, alert: &AlertRow) -> bool {
        self.values.is_none()
            || alert
                .findings
                .iter()
                .any(|finding| self.filter.passes(&finding.topic.attribute, &finding.topic.value))
    }
}
