//! Homogeneity beside what chance would give.
//!
//! A cluster of one case has an Hd of 1 whatever it holds, and most clusters in tracing data are
//! that small. So Hd and PHd say little by themselves. What tells is how far they are above those of
//! the same clusters with the values *shuffled* among their cases, and above all in the large clusters.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde::Serialize;
use utoipa::ToSchema;

use super::homogeneity::{AttributeCounts, count_overall};
use super::ratio;
use crate::graph::{AttributeId, ValueId};
use crate::model::Map;

/// The cases of a large cluster.
const LARGE: u32 = 5;
/// Values drawn for each size of cluster. This keeps the penalty's error under 0.01.
const DRAWS: usize = 8000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, ToSchema)]
pub struct Chance {
    /// The Hd of the same clusters, with the values shuffled among their cases.
    pub hd_shuffled: Option<f64>,
    pub phd_shuffled: Option<f64>,
    /// This and the rest are over the clusters of five or more cases.
    pub large_hd: Option<f64>,
    pub large_hd_shuffled: Option<f64>,
    pub large_phd: Option<f64>,
    pub large_phd_shuffled: Option<f64>,
}

/// One attribute's clusters.
#[derive(Default)]
struct Clusters {
    /// How many hold each number of values.
    all: BTreeMap<usize, u32>,
    large: BTreeMap<usize, u32>,
    /// Summed over the large ones.
    large_hd: f64,
    large_penalty: f64,
}

/// All of one attribute's values, each as often as cases have it.
struct Urn {
    /// By a value's rank, the commonest last.
    totals: Vec<u32>,
    /// Ranks.
    balls: Vec<u32>,
    /// The chance that two of them agree.
    agreement: f64,
    rng: Rng,
}

impl Urn {
    fn new(mut totals: Vec<u32>) -> Urn {
        totals.sort_unstable();
        let balls: Vec<u32> =
            (0..).zip(&totals).flat_map(|(rank, &total)| std::iter::repeat_n(rank, total as usize)).collect();
        let pairs = |count: f64| count * (count - 1.0);
        let alike = totals.iter().map(|&total| pairs(total.into())).sum();
        let agreement = ratio(alike, pairs(balls.len() as f64)).unwrap_or(1.0);
        Urn { totals, balls, agreement, rng: Rng::with_seed(0) }
    }

    /// This one is exact: a draw agrees with itself, and with each other one by chance.
    fn hd(&self, size: usize) -> f64 {
        (1.0 + (size - 1) as f64 * self.agreement) / size as f64
    }

    fn penalty(&mut self, size: usize) -> f64 {
        let trials = DRAWS.div_ceil(size);
        (0..trials).map(|_| self.penalty_of_a_draw(size)).sum::<f64>() / trials as f64
    }

    fn penalty_of_a_draw(&mut self, size: usize) -> f64 {
        for place in 0..size {
            let other = self.rng.usize(place..self.balls.len());
            self.balls.swap(place, other);
        }
        let drawn = &mut self.balls[..size];
        drawn.sort_unstable();
        let (count, rank) = drawn
            .chunk_by(|a, b| a == b)
            .map(|run| (run.len(), run[0]))
            .max()
            .expect("a cluster has a value");
        1.0 - count as f64 / f64::from(self.totals[rank as usize])
    }
}

impl Clusters {
    fn against(&self, mut urn: Urn) -> Chance {
        let penalties: Map<usize, f64> = self.all.keys().map(|&size| (size, urn.penalty(size))).collect();
        let count = |sizes: &BTreeMap<usize, u32>| f64::from(sizes.values().sum::<u32>());
        let mean = |sizes: &BTreeMap<usize, u32>, of: &dyn Fn(usize) -> f64| {
            ratio(sizes.iter().map(|(&size, &clusters)| of(size) * f64::from(clusters)).sum(), count(sizes))
        };
        let (hd, phd) = (|size| urn.hd(size), |size| urn.hd(size) - penalties[&size]);
        Chance {
            hd_shuffled: mean(&self.all, &hd),
            phd_shuffled: mean(&self.all, &phd),
            large_hd: ratio(self.large_hd, count(&self.large)),
            large_hd_shuffled: mean(&self.large, &hd),
            large_phd: ratio(self.large_hd - self.large_penalty, count(&self.large)),
            large_phd_shuffled: mean(&self.large, &phd),
        }
    }
}

impl Chance {
    /// From each cluster's number of cases, and its sorted tally.
    pub fn of(cases: &[u32], tallies: &[&[(ValueId, u32)]]) -> BTreeMap<AttributeId, Chance> {
        let overall = count_overall(tallies);
        let mut attributes: BTreeMap<AttributeId, Clusters> = BTreeMap::new();
        for (&cases, tally) in cases.iter().zip(tallies) {
            for counts in AttributeCounts::each(tally) {
                let clusters = attributes.entry(counts.attribute).or_default();
                let size = counts.values.iter().map(|&(_, count)| count as usize).sum();
                *clusters.all.entry(size).or_default() += 1;
                if cases >= LARGE {
                    *clusters.large.entry(size).or_default() += 1;
                    clusters.large_hd += counts.hd();
                    clusters.large_penalty += counts.penalty(&overall);
                }
            }
        }
        let urn = |attribute: AttributeId| {
            let is_own =
                |value: &ValueId| value.attribute() == attribute && *value != ValueId::any(attribute);
            Urn::new(overall.iter().filter(|(value, _)| is_own(value)).map(|(_, &total)| total).collect())
        };
        attributes
            .into_iter()
            .map(|(attribute, clusters)| (attribute, clusters.against(urn(attribute))))
            .collect()
    }

    /// Each figure as `mean` makes it of that figure of all attributes.
    pub fn overall(mean: impl Fn(fn(&Chance) -> Option<f64>) -> Option<f64>) -> Chance {
        Chance {
            hd_shuffled: mean(|it| it.hd_shuffled),
            phd_shuffled: mean(|it| it.phd_shuffled),
            large_hd: mean(|it| it.large_hd),
            large_hd_shuffled: mean(|it| it.large_hd_shuffled),
            large_phd: mean(|it| it.large_phd),
            large_phd_shuffled: mean(|it| it.large_phd_shuffled),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The mean Hd and PHd of the clusters of at least `fewest` cases, worked out plainly.
    fn plainly(values: &[u32], sizes: &[usize], fewest: usize) -> [f64; 2] {
        let count = |among: &[u32], value: u32| among.iter().filter(|&&it| it == value).count();
        let (mut rest, mut measured) = (values, Vec::new());
        for &size in sizes {
            let own = rest.split_off(..size).unwrap();
            let hd = own.iter().map(|&value| count(own, value)).sum::<usize>() as f64 / (size * size) as f64;
            let (top, all) =
                own.iter().map(|&value| (count(own, value), count(values, value))).max().unwrap();
            measured.extend((size >= fewest).then_some([hd, hd - 1.0 + top as f64 / all as f64]));
        }
        [0, 1].map(|measure| measured.iter().map(|it| it[measure]).sum::<f64>() / measured.len() as f64)
    }

    #[test]
    fn the_shuffled_figures_are_the_means_of_real_shuffles() {
        for seed in 0..5 {
            let mut rng = Rng::with_seed(seed);
            let sizes = [1, 1, 1, 1, 2, 2, 3, 5, 5, 8, 14];
            let mut values: Vec<u32> =
                (0..43).map(|_| rng.u32(..3).max(rng.u32(..2 + seed as u32))).collect();
            values.sort_unstable();
            let mut rest = &values[..];
            let tallies = sizes.map(|size| {
                let mut tally = crate::measure::Tally::default();
                for &value in rest.split_off(..size).unwrap() {
                    tally.add(&[ValueId::new(AttributeId(0), value)]);
                }
                tally
            });
            let found = Chance::of(&sizes.map(|size| size as u32), &tallies.each_ref().map(|it| it.sorted()))
                [&AttributeId(0)];
            let mut expected = [plainly(&values, &sizes, 5), [0.0; 2], [0.0; 2]];
            for _ in 0..1000 {
                rng.shuffle(&mut values);
                for (sums, fewest) in expected[1..].iter_mut().zip([1, 5]) {
                    let [hd, phd] = plainly(&values, &sizes, fewest);
                    *sums = [sums[0] + hd / 1000.0, sums[1] + phd / 1000.0];
                }
            }
            let found = [
                found.large_hd,
                found.large_phd,
                found.hd_shuffled,
                found.phd_shuffled,
                found.large_hd_shuffled,
                found.large_phd_shuffled,
            ];
            let is_close = |(found, expected): (&Option<f64>, &f64)| (found.unwrap() - expected).abs() < 0.01;
            assert!(found.iter().zip(expected.as_flattened()).all(is_close), "{found:?} {expected:?}");
        }
    }
}
