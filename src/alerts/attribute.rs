//! Cases who share a value that is rare among all cases.
//!
//! People who live together are alike for that reason alone, so only the first case of each
//! household is tested. Linked people also live near one another, so a place of residence is
//! tested against how often they share it anyway.

use std::borrow::Cow;

use super::burst::Burst;
use super::evidence::Counts;
use super::finder::{Finder, Found};
use super::places::Places;
use crate::graph::{AttributeId, Graph, NodeId, ValueId, by_attribute};
use crate::measure::{AttributeCounts, Tally};
use crate::model::Map;
use crate::model::event::FindingKind;
use crate::settings::Settings;
use crate::state::FindingRow;

pub struct ByAttribute {
    settings: Settings,
    places: Places,
    min_share: f64,
}

fn is_known(graph: &Graph, case: NodeId, attribute: AttributeId) -> bool {
    graph.nodes[case].values.iter().any(|value| value.attribute() == attribute)
}

/// Under the test a value needs nearly `min_size` cases of its own, and not just half of that.
fn least_alike(min_size: u32) -> u32 {
    min_size - min_size / 5
}

impl ByAttribute {
    pub fn new(settings: &Settings) -> ByAttribute {
        ByAttribute {
            settings: settings.clone(),
            places: Places::new(settings),
            min_share: settings.alert.min_share(),
        }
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
        if self.places.has(&graph.dictionary.attribute(attribute).name) {
            let links = graph.affinity.agreement(attribute);
            counts.p_value_among_neighbours((links.agreeing + 1) as f64 / (links.known + 1) as f64)
        } else {
            counts.p_value()
        }
    }

    /// `alike` and `known` count households.
    fn stands_out(&self, graph: &Graph, value: ValueId, alike: u32, known: u32, min_size: u32) -> bool {
        let alert = &self.settings.alert;

        let least_alike = if alert.significance.0.is_some() { least_alike(min_size) } else { 0 };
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
        for (attribute, values) in by_attribute(&graph.nodes[case].values) {
            if !graph.knows_circumstances()
                || counted.insert((burst.household(case), attribute), ()).is_none()
            {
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

    fn has_a_lead(&self, graph: &Graph, tally: &Tally, min_size: u32) -> bool {
        let Some(level) = self.settings.alert.significance.0 else { return true };
        AttributeCounts::each(tally.sorted()).any(|counts| {
            // Older cases may dilute a burst, so this asks much less than the test does.
            let hints = |&(value, alike): &(ValueId, u32)| {
                alike >= least_alike(min_size)
                    && f64::from(alike) >= self.min_share / 2.0 * f64::from(counts.known)
                    && self.counts(graph, value, alike, counts.known).chance_of_so_many() <= level
            };
            counts.values.iter().any(hints)
        })
    }

    fn find(&self, burst: &Burst, min_size: u32) -> Vec<Found> {
        let mut found = Vec::new();
        let tally = burst.tally().map_or_else(|| Cow::Owned(tally_of_households(burst)), Cow::Borrowed);
        for counts in AttributeCounts::each(tally.sorted()) {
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
