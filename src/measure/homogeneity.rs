//! Measures of how alike the cases in each cluster are.

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use super::ratio;
use crate::graph::{AttributeId, ValueId, by_attribute};
use crate::model::Map;
use crate::model::memory::Bytes;

/// How many of a cluster's cases have each value, and for how many each attribute is known.
#[derive(Clone, Debug, Default)]
pub struct Tally(Vec<(ValueId, u32)>);

impl Tally {
    pub fn add(&mut self, values: &[ValueId]) {
        Tally::keys(values, |key| match self.find(key) {
            Ok(at) => self.0[at].1 += 1,
            Err(at) => self.0.insert(at, (key, 1)),
        });
    }

    pub fn remove(&mut self, values: &[ValueId]) {
        Tally::keys(values, |key| {
            let at = self.find(key).expect("only counted cases are removed");
            self.0[at].1 -= 1;
            if self.0[at].1 == 0 {
                self.0.remove(at);
            }
        });
    }

    /// The form that [`AttributeCounts::each`] reads.
    pub fn sorted(&self) -> &[(ValueId, u32)] {
        &self.0
    }

    pub fn bytes(&self) -> usize {
        self.0.bytes()
    }

    #[inline]
    fn find(&self, key: ValueId) -> Result<usize, usize> {
        self.0.binary_search_by_key(&key, |entry| entry.0)
    }

    #[inline]
    fn keys(values: &[ValueId], mut each: impl FnMut(ValueId)) {
        for (attribute, values) in by_attribute(values) {
            each(ValueId::any(attribute));
            values.iter().copied().for_each(&mut each);
        }
    }
}

/// One attribute's part of a sorted tally.
pub struct AttributeCounts<'a> {
    pub attribute: AttributeId,
    pub known: u32,
    pub values: &'a [(ValueId, u32)],
}

impl<'a> AttributeCounts<'a> {
    pub fn each(sorted: &'a [(ValueId, u32)]) -> impl Iterator<Item = AttributeCounts<'a>> {
        sorted.chunk_by(|a, b| a.0.attribute() == b.0.attribute()).map(|run| {
            let (&(any, known), values) = run.split_last().expect("a run is not empty");
            AttributeCounts { attribute: any.attribute(), known, values }
        })
    }

    /// Shares are taken of all values named, so that cases with lists cannot lift it above one.
    pub fn hd(&self) -> f64 {
        let counts = || self.values.iter().map(|&(_, count)| u64::from(count));
        counts().map(|count| count * count).sum::<u64>() as f64 / (counts().sum::<u64>() as f64).powi(2)
    }

    /// The share of cases with its commonest value that are in other clusters. A tie goes to the one commoner overall.
    pub(super) fn penalty(&self, overall: &Map<ValueId, u32>) -> f64 {
        let ranked = self.values.iter().map(|(value, count)| (*count, overall[value]));
        let (top, top_overall) = ranked.max().expect("a known attribute has a value");
        1.0 - f64::from(top) / f64::from(top_overall)
    }

    fn purity(&self) -> f64 {
        f64::from(self.values.iter().map(|&(_, count)| count).fold(0, u32::max)) / f64::from(self.known)
    }
}

pub(super) fn count_overall(tallies: &[&[(ValueId, u32)]]) -> Map<ValueId, u32> {
    let mut overall: Map<ValueId, u32> = Map::default();
    for &(value, count) in tallies.iter().copied().flatten() {
        *overall.entry(value).or_default() += count;
    }
    overall
}

/// Means over the clusters in which the attribute is known for some case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, ToSchema)]
pub struct Homogeneity {
    /// Homogeneity degree: the chance that two cases drawn from a cluster agree.
    pub hd: Option<f64>,
    /// The share of cases with a cluster's commonest value that are outside it.
    pub penalty: Option<f64>,
    /// `hd` less `penalty`.
    pub phd: Option<f64>,
    /// The share of a cluster's cases that have its commonest value.
    pub purity: Option<f64>,
    /// The number of distinct values in a cluster.
    pub aav: Option<f64>,
}

impl Homogeneity {
    /// From each cluster's sorted tally.
    pub fn of(tallies: &[&[(ValueId, u32)]]) -> BTreeMap<AttributeId, Homogeneity> {
        let overall = count_overall(tallies);
        let mut sums: BTreeMap<AttributeId, [f64; 5]> = BTreeMap::new();
        for counts in tallies.iter().flat_map(|tally| AttributeCounts::each(tally)) {
            let terms =
                [1.0, counts.hd(), counts.penalty(&overall), counts.purity(), counts.values.len() as f64];
            sums.entry(counts.attribute)
                .or_default()
                .iter_mut()
                .zip(terms)
                .for_each(|(sum, term)| *sum += term);
        }
        let means = |[clusters, hd, penalty, purity, values]: [f64; 5]| Homogeneity {
            hd: ratio(hd, clusters),
            penalty: ratio(penalty, clusters),
            phd: ratio(hd - penalty, clusters),
            purity: ratio(purity, clusters),
            aav: ratio(values, clusters),
        };
        sums.into_iter().map(|(attribute, sums)| (attribute, means(sums))).collect()
    }
}

/// The mean of the values that are defined, each with its weight.
pub fn weighted_mean(terms: impl IntoIterator<Item = (f64, Option<f64>)>) -> Option<f64> {
    let defined = terms.into_iter().filter_map(|(weight, value)| Some((weight * value?, weight)));
    let (total, weights) = defined.fold((0.0, 0.0), |sums, term| (sums.0 + term.0, sums.1 + term.1));
    ratio(total, weights)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn measure(clusters: &[&[&[u32]]]) -> Homogeneity {
        let tally = |cases: &&[&[u32]]| {
            let mut tally = Tally::default();
            for slots in *cases {
                tally.add(&slots.iter().map(|&slot| ValueId::new(AttributeId(0), slot)).collect::<Vec<_>>());
            }
            tally.sorted().to_vec()
        };
        let tallies: Vec<_> = clusters.iter().map(tally).collect();
        Homogeneity::of(&tallies.iter().map(Vec::as_slice).collect::<Vec<_>>())[&AttributeId(0)]
    }

    #[test]
    fn a_tie_goes_to_the_value_commoner_overall_and_unknowns_are_left_out() {
        let found = measure(&[&[&[0], &[1], &[]], &[&[1], &[1], &[1]], &[&[]]]);
        assert_eq!(found.hd, Some((0.5 + 1.0) / 2.0));
        assert_eq!(found.penalty, Some((0.75 + 0.25) / 2.0));
        assert_eq!((found.phd, found.purity, found.aav), (Some(0.25), Some(0.75), Some(1.5)));
    }

    #[test]
    fn a_list_counts_under_each_of_its_values() {
        let found = measure(&[&[&[0, 1], &[0]]]);
        assert_eq!((found.hd, found.purity), (Some(5.0 / 9.0), Some(1.0)));
    }
}
