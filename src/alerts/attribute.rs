//! Cases who share a value that is rare among all cases.
//!
//! People who live together are alike for that reason alone, so only the first case of each
//! household is tested. Linked people also live near one another, so a place of residence is
//! tested against how often they share it anyway.

use super::burst::Burst;
use super::evidence::Counts;
use super::finder::{Finder, Found};
use crate::graph::{AttributeId, Graph, NodeId, ValueId, by_attribute};
use crate::measure::{AttributeCounts, Tally};
use crate::model::Map;
use crate::model::event::FindingKind;
use crate::settings::Settings;
use crate::state::FindingRow;

pub struct ByAttribute {
    settings: Settings,
    min_share: f64,
}

/// Whether the attribute says where people live, and the settings do not ask for alerts on it by name.
pub fn is_mere_place(settings: &Settings, attribute: &str) -> bool {
    !settings.alert.attributes.has(attribute) && settings.attributes.is_place(attribute)
}

fn is_known(graph: &Graph, case: NodeId, attribute: AttributeId) -> bool {
    graph.nodes[case].values.iter().any(|value| value.attribute() == attribute)
}

impl ByAttribute {
    pub fn new(settings: &Settings) -> ByAttribute {
        ByAttribute { settings: settings.clone(), min_share: settings.alert.min_share() }
    }

    fn counts(&self, graph: &Graph, value: ValueId, alike: u32, known: u32) -> Counts {
        let dictionary = &graph.dictionary;
        let may_alert =
            dictionary.attributes().filter(|(_, entry)| self.settings.alert.attributes.picks(&entry.name));
        Counts {
            alike,
            known,
            all_alike: dictionary.value(value).cases,
            all_known: dictionary.attribute(value.attribute()).cases,
            attributes: may_alert.count() as u32,
        }
    }

    fn p_value(&self, graph: &Graph, value: ValueId, counts: &Counts) -> f64 {
        let attribute = value.attribute();
        if is_mere_place(&self.settings, &graph.dictionary.attribute(attribute).name) {
            let links = graph.affinity.agreement(attribute);
            counts.p_value_among_neighbours((links.agreeing + 1) as f64 / (links.known + 1) as f64)
        } else {
            counts.p_value()
        }
    }

    /// `alike` and `known` count households.
    fn stands_out(&self, graph: &Graph, value: ValueId, alike: u32, known: u32, min_size: u32) -> bool {
        let alert = &self.settings.alert;
        // Under the test a value needs nearly `min_size` cases of its own, and not just half of that.
        let least_alike = if alert.significance.0.is_some() { min_size - min_size / 5 } else { 0 };
        if known < min_size
            || alike < least_alike
            || f64::from(alike) < self.min_share * f64::from(known) - 1e-9
            || !alert.attributes.picks(&graph.dictionary.attribute(value.attribute()).name)
        {
            return false;
        }
        alert.significance.0.is_none_or(|level| {
            let counts = self.counts(graph, value, alike, known);
            counts.least_p_value() <= level && self.p_value(graph, value, &counts) <= level
        })
    }

    fn found(&self, burst: &Burst, value: ValueId) -> Found {
        let graph = burst.graph;
        let known = || burst.cases.iter().copied().filter(|&case| is_known(graph, case, value.attribute()));
        let has_it = |case: &NodeId| graph.nodes[*case].values.contains(&value);
        let tested = burst.one_per_household(known());
        let counts = self.counts(
            graph,
            value,
            tested.iter().copied().filter(has_it).count() as u32,
            tested.len() as u32,
        );
        let cases: Vec<NodeId> = known().filter(has_it).collect();
        let finding = FindingRow {
            kind: FindingKind::Attribute,
            attribute: graph.dictionary.attribute(value.attribute()).name.clone(),
            value: graph.dictionary.value(value).text.clone(),
            alike: cases.len() as u32,
            known: known().count() as u32,
            households: burst.households_among(&cases),
            expected_share: counts.expected_share(),
            p_value: self.p_value(graph, value, &counts),
        };
        Found { finding, cases }
    }
}

/// Counts each attribute for the first case of each household that has a value of it.
fn tally_of_households(burst: &Burst) -> Tally {
    let graph = burst.graph;
    let mut tally = Tally::default();
    let mut counted: Map<(NodeId, AttributeId), ()> = Default::default();
    for &case in &burst.cases {
        let values = &graph.nodes[case].values;
        if !graph.knows_circumstances() {
            tally.add(values);
            continue;
        }
        for (attribute, values) in by_attribute(values) {
            if counted.insert((burst.household(case), attribute), ()).is_none() {
                tally.add(values);
            }
        }
    }
    tally
}

impl Finder for ByAttribute {
    fn kind(&self) -> FindingKind {
        FindingKind::Attribute
    }

    fn allows(&self, finding: &FindingRow) -> bool {
        self.settings.alert.attributes.picks(&finding.attribute)
    }

    fn find(&self, burst: &Burst, min_size: u32) -> Vec<Found> {
        let mut found = Vec::new();
        for counts in AttributeCounts::each(tally_of_households(burst).sorted()) {
            let stands_out = |(value, alike): &&(ValueId, u32)| {
                self.stands_out(burst.graph, *value, *alike, counts.known, min_size)
            };
            found.extend(counts.values.iter().filter(stands_out).map(|&(value, _)| self.found(burst, value)));
        }
        found
    }

    fn recount(&self, burst: &Burst, finding: &FindingRow) -> Option<Found> {
        let dictionary = &burst.graph.dictionary;
        let value = dictionary.find_value(dictionary.find_attribute(&finding.attribute)?, &finding.value)?;
        Some(self.found(burst, value))
    }
}
