//! One outbreak, one alert.
//!
//! A cluster holds at most one alert. A cluster that draws its members from an alerting one is
//! covered by that alert: it does not repeat it, and takes it over if the holder can no longer keep
//! it. An alert is harder to lose than to raise, so it does not flap.

use std::collections::BTreeSet;

use super::clusters::{Cluster, Clusters, Slot};
use super::evidence::Counts;
use super::journal::Journal;
use super::succession::Turnover;
use crate::detect::Partition;
use crate::graph::{Graph, ValueId, prefetch};
use crate::measure::AttributeCounts;
use crate::model::Map;
use crate::model::event::{AlertId, AlertNews, EventType, Resolution};
use crate::settings;
use crate::state::{AlertRow, CoverRow, Happening};

/// An alert lasts down to this part of `alert.min_share`, and to half of `alert.min_size`.
const LASTING_SHARE: f64 = 0.8;
/// All clusters are tested again when the background has grown by this much, since what was no
/// surprise among few cases may be one among many.
const BACKGROUND_GROWTH: f64 = 1.25;

pub struct Alerts {
    settings: settings::Alert,
    /// For each active alert, its holder.
    holders: Map<u64, Slot>,
    /// For each active alert, clusters that it has covered. Some may have moved on since.
    covered: Map<u64, BTreeSet<Slot>>,
    cases_at_last_review: usize,
}

impl Alerts {
    pub fn new(settings: settings::Alert) -> Alerts {
        Alerts { settings, holders: Map::default(), covered: Map::default(), cases_at_last_review: 0 }
    }

    pub fn restore(&mut self, slot: Slot, cluster: &Cluster) {
        self.holders.extend(cluster.alert.as_ref().map(|alert| (alert.id, slot)));
        if let Some(cover) = cluster.cover {
            self.covered.entry(cover.alert).or_default().insert(slot);
        }
    }

    pub fn update(
        &mut self,
        turnover: &Turnover,
        graph: &Graph,
        partition: &Partition,
        clusters: &mut Clusters,
        journal: &mut Journal,
    ) {
        self.spread_cover(turnover, clusters);
        let mut slots: Vec<Slot> = clusters.changed().collect();
        slots.iter().for_each(|&slot| prefetch(clusters.slab[slot].tally.sorted()));
        let cases = graph.dictionary.attributes().map(|(_, entry)| entry.cases as usize).sum();
        self.cases_at_last_review = self.cases_at_last_review.min(cases);
        if cases as f64 > self.cases_at_last_review as f64 * BACKGROUND_GROWTH {
            self.cases_at_last_review = cases;
            slots =
                clusters.slab.iter().filter(|(_, cluster)| cluster.size > 0).map(|(slot, _)| slot).collect();
        }
        // The living go first, so that one whose own alert ends is free to inherit another.
        for &slot in slots.iter().chain(&turnover.died) {
            self.keep_or_resolve(slot, turnover, graph, clusters, journal);
        }
        let attributes = graph
            .dictionary
            .attributes()
            .filter(|(_, entry)| self.settings.attributes.picks(&entry.name))
            .count();
        for slot in slots {
            if let Some((value, counts)) = self.strongest_case(graph, clusters, slot, attributes as u32) {
                let members =
                    partition.group(clusters.slab[slot].label).members.iter().map(|&node| &graph.nodes[node]);
                let since = journal.time - self.settings.recent;
                let recent_cases = members.filter(|node| node.is_person() && node.date > since).count();
                let alert = self.raise(
                    graph,
                    clusters.edit_stored(slot),
                    (value, counts),
                    recent_cases as u32,
                    journal,
                );
                self.holders.insert(alert.0, slot);
            }
        }
    }

    fn spread_cover(&mut self, turnover: &Turnover, clusters: &mut Clusters) {
        for flow in &turnover.flows {
            let (source, target) = (&clusters.slab[flow.from], &clusters.slab[flow.to]);
            let alert = source.alert.as_ref().map(|alert| alert.id).or(source.cover.map(|cover| cover.alert));
            let is_drawn_from_it =
                flow.people * 4 >= target.size || (source.size == 0 && source.alert.is_some());
            if let Some(alert) = alert.filter(|_| is_drawn_from_it && target.alert.is_none()) {
                let cover = CoverRow { alert, until_size: 2 * target.size.max(self.settings.min_size) };
                clusters.edit_stored(flow.to).cover = Some(cover);
                self.covered.entry(alert).or_default().insert(flow.to);
            }
        }
    }

    fn keep_or_resolve(
        &mut self,
        slot: Slot,
        turnover: &Turnover,
        graph: &Graph,
        clusters: &mut Clusters,
        journal: &mut Journal,
    ) {
        let cluster = &clusters.slab[slot];
        let Some(alert) = cluster.alert.as_deref() else { return };
        let is_allowed = self.settings.attributes.picks(&alert.attribute);
        let can_hold =
            |cluster: &Cluster| is_allowed && !cluster.closed && self.is_still_alike(graph, cluster, alert);
        if can_hold(cluster) {
            return;
        }
        let mut covered = self.covered.get(&alert.id).cloned().unwrap_or_default();
        covered.retain(|&other| {
            clusters
                .slab
                .get(other)
                .and_then(|other| other.cover)
                .is_some_and(|cover| cover.alert == alert.id)
        });
        let takers =
            turnover.flows.iter().filter(|flow| flow.from == slot && cluster.size == 0).map(|flow| flow.to);
        let is_free = |other: &Cluster| other.alert.is_none() && can_hold(other);
        let heir = covered
            .iter()
            .copied()
            .chain(takers)
            .filter(|&other| is_free(&clusters.slab[other]))
            .max_by_key(|&other| clusters.slab[other].size);
        let alert = clusters.edit_stored(slot).alert.take().expect("it was there just now");
        if let Some(heir) = heir {
            self.holders.insert(alert.id, heir);
            self.covered.insert(alert.id, covered);
            let heir = clusters.edit_stored(heir);
            (heir.alert, heir.cover) = (Some(alert), None);
            return;
        }
        self.holders.remove(&alert.id);
        self.covered.remove(&alert.id);
        covered.into_iter().for_each(|other| clusters.edit_stored(other).cover = None);
        let cluster = &clusters.slab[slot];
        let absorber =
            || turnover.flows.iter().find(|flow| flow.from == slot).map(|flow| &clusters.slab[flow.to]);
        let reason = match (cluster.size == 0).then(absorber) {
            _ if !is_allowed => Resolution::Disabled,
            Some(None) => Resolution::Died,
            Some(Some(absorber)) if absorber.alert.is_some() => Resolution::Merged,
            None if cluster.closed => Resolution::Closed,
            _ => Resolution::NotAlike,
        };
        journal.remember(Happening::Resolved, cluster.id, alert.id, cluster.size);
        let AlertRow { id, attribute, value, .. } = *alert;
        let news = AlertNews { alert: AlertId(id), attribute, value, evidence: None, reason: Some(reason) };
        journal.emit(EventType::Resolved, cluster.id, cluster.size).alert = Some(Box::new(news));
    }

    fn is_still_alike(&self, graph: &Graph, cluster: &Cluster, alert: &AlertRow) -> bool {
        value_of(graph, alert).is_some_and(|value| {
            let (alike, known) = (cluster.tally.count(value), cluster.tally.known(value.attribute()));
            2 * known >= self.settings.min_size
                && f64::from(alike) >= LASTING_SHARE * self.settings.min_share * f64::from(known)
        })
    }

    /// The most surprising value that the cluster should alert on.
    fn strongest_case(
        &self,
        graph: &Graph,
        clusters: &Clusters,
        slot: Slot,
        attributes: u32,
    ) -> Option<(ValueId, Counts)> {
        let cluster = &clusters.slab[slot];
        if cluster.size < self.settings.min_size || cluster.closed || cluster.alert.is_some() {
            return None;
        }
        let cover = cluster.cover.filter(|cover| cluster.size < cover.until_size);
        let holder = cover.and_then(|cover| clusters.slab.get(*self.holders.get(&cover.alert)?));
        if holder
            .and_then(|holder| holder.alert.as_deref())
            .is_some_and(|alert| self.is_still_alike(graph, cluster, alert))
        {
            return None;
        }
        let test = |(value, alike): (ValueId, u32)| {
            let attribute = graph.dictionary.attribute(value.attribute());
            let (known, all_alike) =
                (cluster.tally.known(value.attribute()), graph.dictionary.value(value).cases);
            let counts = Counts { alike, known, all_alike, all_known: attribute.cases, attributes };

            let may_alert = known >= self.settings.min_size
                && self.settings.significance.0.is_none_or(|level| counts.least_p_value() <= level);
            let p_value =
                (may_alert && self.settings.attributes.picks(&attribute.name)).then(|| counts.p_value())?;
            self.settings
                .significance
                .0
                .is_none_or(|level| p_value <= level)
                .then_some((p_value, value, counts))
        };
        let candidates = AttributeCounts::each(cluster.tally.sorted())
            .flat_map(|counts| {
                let least_alike = self.settings.min_share * f64::from(counts.known) - 1e-9;
                counts.values.iter().copied().filter(move |&(_, alike)| f64::from(alike) >= least_alike)
            })
            .filter_map(test);
        candidates
            .min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))
            .map(|(_, value, counts)| (value, counts))
    }

    fn raise(
        &self,
        graph: &Graph,
        cluster: &mut Cluster,
        (value, counts): (ValueId, Counts),
        recent_cases: u32,
        journal: &mut Journal,
    ) -> AlertId {
        let attribute = graph.dictionary.attribute(value.attribute()).name.clone();
        let value = graph.dictionary.value(value).text.clone();
        let evidence = Some(counts.explain(&attribute, &value, recent_cases, self.settings.recent));
        let alert = journal.new_alert_id();
        let row = AlertRow {
            id: alert.0,
            attribute: attribute.clone(),
            value: value.clone(),
            raised: journal.time.0,
        };
        (cluster.alert, cluster.cover) = (Some(Box::new(row)), None);
        journal.remember(Happening::Alert, cluster.id, alert.0, cluster.size);
        let news = AlertNews { alert, attribute, value, evidence, reason: None };
        journal.emit(EventType::Alert, cluster.id, cluster.size).alert = Some(Box::new(news));
        alert
    }
}

pub fn value_of(graph: &Graph, alert: &AlertRow) -> Option<ValueId> {
    graph.dictionary.find_value(graph.dictionary.find_attribute(&alert.attribute)?, &alert.value)
}
