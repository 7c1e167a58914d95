//! The exact filter by one attribute's value.

use serde::Deserialize;
use utoipa::IntoParams;

use super::frame::Frame;
use crate::engine::ClusterSummary;
use crate::graph::{AttributeId, Node, ValueId};
use crate::model::text::same_name;
use crate::state::{AlertRow, State};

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
    /// The values that pass, or `None` if everything does.
    values: Option<Vec<ValueId>>,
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
                .map(|(slot, row)| ValueId::new(AttributeId(row.attribute_number), slot))
        };
        Selection { filter: self, values: self.is_set().then(|| passing().collect()) }
    }
}

impl Selection<'_> {
    pub fn has_person(&self, person: &Node) -> bool {
        self.values.as_ref().is_none_or(|values| person.values.iter().any(|value| values.contains(value)))
    }

    /// Little is known of most contacts. One with no value of the filter's attribute goes by the case whom they met.
    pub fn has_contact(&self, contact: &Node, case: &Node) -> bool {
        let Some(values) = &self.values else { return true };
        let is_known =
            contact.values.iter().any(|own| values.iter().any(|value| value.attribute() == own.attribute()));
        self.has_person(if is_known { contact } else { case })
    }

    /// Those that pass by a value of their cases, or by a finding of their alerts.
    pub fn clusters<'a>(&self, frame: &'a Frame) -> impl Iterator<Item = &'a ClusterSummary> + use<'a> {
        let mut passes = vec![self.values.is_none(); frame.clusters.end()];
        if self.values.is_some() {
            let by_value =
                frame.clustered_cases().filter(|(_, case)| self.has_person(case)).map(|(cluster, _)| cluster);
            let alerts = frame.active_alerts().filter(|(alert, _)| self.has_finding_of(alert));
            let by_finding =
                alerts.flat_map(|(_, it)| &frame.holdings.of(it.slot).clusters).map(|held| held.0);
            by_value.chain(by_finding).for_each(|cluster| passes[cluster as usize] = true);
        }
        frame.clusters.rows().filter(move |(slot, _)| passes[*slot as usize]).map(|(_, cluster)| cluster)
    }

    pub fn has_finding_of(&self, alert: &AlertRow) -> bool {
        self.values.is_none()
            || alert
                .findings
                .iter()
                .any(|finding| self.filter.passes(&finding.topic.attribute, &finding.topic.value))
    }
}
