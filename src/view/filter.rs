//! The exact filter by one attribute's value.

use serde::Deserialize;
use utoipa::IntoParams;

use super::sight::Sight;
use crate::engine::ClusterSummary;
use crate::graph::{AttributeId, Node, ValueId};
use crate::model::text::same_name;
use crate::state::{AlertRow, FindingRow};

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
    /// Those of them that too few cases have. They pass only people who are seen, so that nobody is found by one.
    rare: Vec<ValueId>,
    sight: &'a Sight,
}

impl Filter {
    pub(super) fn is_set(&self) -> bool {
        self.equals.is_some()
    }

    fn passes(&self, attribute: &str, value: &str) -> bool {
        self.equals.as_ref().is_none_or(|text| same_name(text.trim(), value))
            && self.attribute.as_ref().is_none_or(|name| same_name(name, attribute))
    }

    pub(super) fn select<'a>(&'a self, sight: &'a Sight) -> Selection<'a> {
        let passing = || {
            sight
                .state
                .values
                .rows()
                .filter(|(_, row)| self.passes(&row.attribute, &row.text))
                .map(|(slot, row)| ValueId::new(AttributeId(row.attribute_number), slot))
        };
        let values: Option<Vec<ValueId>> = self.is_set().then(|| passing().collect());
        let is_rare =
            |value: &ValueId| !sight.floor().is_reached_by(sight.background.cases_with(value.slot()));
        let rare = values.iter().flatten().copied().filter(is_rare).collect();
        Selection { filter: self, values, rare, sight }
    }
}

impl<'a> Selection<'a> {
    pub fn has_person(&self, (slot, person): (u32, &Node)) -> bool {
        let Some(values) = &self.values else { return true };
        let passes =
            |value: &ValueId| values.contains(value) && (!self.rare.contains(value) || self.sight.sees(slot));
        person.values.iter().any(passes)
    }

    /// Whether enough of these cases pass, or one who is seen. Else the filter would tell the value of one of them.
    pub fn finds(&self, cases: &[u32]) -> bool {
        let passing = Vec::from_iter(cases.iter().copied().filter(|&case| self.has_slot(case)));
        !passing.is_empty() && self.sight.may_name(passing.len() as u32, passing.into_iter())
    }

    fn has_slot(&self, slot: u32) -> bool {
        self.sight.state.nodes.get(slot).is_some_and(|person| self.has_person((slot, person)))
    }

    /// Little is known of most contacts. One with no value of the filter's attribute goes by the case whom they met.
    pub fn has_contact(&self, contact: (u32, &Node), case: u32) -> bool {
        let Some(values) = &self.values else { return true };
        let is_known = contact
            .1
            .values
            .iter()
            .any(|own| values.iter().any(|value| value.attribute() == own.attribute()));
        if is_known { self.has_person(contact) } else { self.sight.sees(case) && self.has_slot(case) }
    }

    /// Those of the area that pass by a value of their cases, or by a finding of their alerts.
    pub fn clusters(&self) -> impl Iterator<Item = &'a ClusterSummary> + use<'a> {
        let sight = self.sight;
        let mut passes = vec![self.values.is_none(); sight.clusters.end()];
        if self.values.is_some() {
            let cases = sight.people().filter(|&case| case.1.is_case && self.has_person(case));
            let mut held =
                Vec::from_iter(cases.filter_map(|(slot, _)| Some((*sight.state.members.get(slot)?, slot))));
            held.sort_unstable();
            let by_value = held
                .chunk_by(|a, b| a.0 == b.0)
                .filter(|cases| sight.may_name(cases.len() as u32, cases.iter().map(|it| it.1)))
                .map(|cases| cases[0].0);
            let alerts = sight
                .active_alerts()
                .filter(|(alert, it)| self.has_finding_of(alert) && sight.has_alert(it.slot));
            let by_finding =
                alerts.flat_map(|(_, it)| &sight.holdings.of(it.slot).clusters).map(|held| held.0);
            by_value.chain(by_finding).for_each(|cluster| passes[cluster as usize] = true);
        }
        let clusters = sight.clusters.rows().map(|(_, cluster)| cluster);
        clusters.filter(move |cluster| passes[cluster.slot as usize] && sight.has_cluster(cluster))
    }

    pub fn has_finding_of(&self, alert: &AlertRow) -> bool {
        let passes =
            |finding: &FindingRow| self.filter.passes(&finding.topic.attribute, &finding.topic.value);
        self.values.is_none() || self.sight.findings_of(alert).findings.iter().any(passes)
    }
}
