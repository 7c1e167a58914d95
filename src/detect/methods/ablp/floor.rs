//! The floor that a cluster's Hd may not fall below.

use std::collections::BTreeMap;

use super::Weights;
use crate::graph::ValueId;
use crate::measure::{AttributeCounts, Tally, weighted_mean};

/// The members that must leave for the rest to reach the floor: those of the rarest kinds first.
pub fn outliers<'a, T>(
    members: impl Iterator<Item = (T, &'a [ValueId])>,
    weights: &Weights,
    floor: f64,
) -> Vec<T> {
    let mut tally = Tally::default();
    let mut kinds: BTreeMap<&[ValueId], Vec<T>> = BTreeMap::new();
    for (member, values) in members.filter(|(_, values)| !values.is_empty()) {
        tally.add(values);
        kinds.entry(values).or_default().push(member);
    }
    let mut kinds: Vec<_> = kinds.into_iter().collect();
    kinds.sort_by_key(|(_, members)| members.len());
    kinds.pop();
    let mut outliers = Vec::new();
    for (values, members) in kinds {
        let terms = AttributeCounts::each(tally.sorted())
            .map(|counts| (weights.of(counts.attribute), Some(counts.hd())));
        if weighted_mean(terms).is_none_or(|hd| hd >= floor) {
            break;
        }
        members.iter().for_each(|_| tally.remove(values));
        outliers.extend(members);
    }
    outliers
}
