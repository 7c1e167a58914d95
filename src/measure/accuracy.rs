//! Agreement between a partition and a truth.

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use super::ratio;

/// Over the clustered cases that have a true label. Logarithms are natural.
#[derive(Clone, Debug, Default, PartialEq, Serialize, ToSchema)]
pub struct Accuracy {
    pub cases: usize,
    /// Mutual information over the arithmetic mean of the two entropies.
    pub nmi: Option<f64>,
    /// The Rand index.
    pub ri: Option<f64>,
    /// The adjusted Rand index.
    pub ari: Option<f64>,
    /// Variation of information.
    pub vi: Option<f64>,
    /// Both directions, summed.
    pub split_join: Option<u64>,
    pub pairwise_f: Option<f64>,
    /// The entropy of true labels within clusters, weighted by size.
    pub entropy: Option<f64>,
}

/// Sums over the groups of one way of dividing the cases.
struct Division {
    entropy: f64,
    pairs: f64,
    /// The cases in each group's largest overlap with the other division.
    matched: u64,
}

impl Division {
    fn of<K: Ord>(cells: &BTreeMap<(u64, u64), u64>, cases: f64, key: impl Fn((u64, u64)) -> K) -> Division {
        let mut groups: BTreeMap<K, (u64, u64)> = BTreeMap::new();
        for (&cell, &count) in cells {
            let (size, largest) = groups.entry(key(cell)).or_default();
            (*size, *largest) = (*size + count, count.max(*largest));
        }
        let sizes = || groups.values().map(|group| group.0 as f64);
        Division {
            entropy: sizes().map(|size| size / cases * (cases / size).ln()).sum(),
            pairs: sizes().map(pairs).sum(),
            matched: groups.values().map(|group| group.1).sum(),
        }
    }
}

fn pairs(cases: f64) -> f64 {
    cases * (cases - 1.0) / 2.0
}

impl Accuracy {
    /// From each case's cluster and true label.
    pub fn of(labels: impl IntoIterator<Item = (u64, u64)>) -> Accuracy {
        let mut cells: BTreeMap<(u64, u64), u64> = BTreeMap::new();
        labels.into_iter().for_each(|cell| *cells.entry(cell).or_default() += 1);
        let count: u64 = cells.values().sum();
        if count == 0 {
            return Accuracy::default();
        }
        let cases = count as f64;
        let found = Division::of(&cells, cases, |cell| cell.0);
        let truth = Division::of(&cells, cases, |cell| cell.1);
        let both = Division::of(&cells, cases, |cell| cell);
        let mutual = (found.entropy + truth.entropy - both.entropy).max(0.0);
        let mean_pairs = (found.pairs + truth.pairs) / 2.0;
        let by_chance = ratio(found.pairs * truth.pairs, pairs(cases));
        Accuracy {
            cases: count as usize,
            nmi: ratio(2.0 * mutual, found.entropy + truth.entropy),
            ri: ratio(pairs(cases) + 2.0 * (both.pairs - mean_pairs), pairs(cases)),
            ari: by_chance.and_then(|chance| ratio(both.pairs - chance, mean_pairs - chance)),
            vi: Some((both.entropy - mutual).max(0.0)),
            split_join: Some(2 * count - found.matched - truth.matched),
            pairwise_f: ratio(both.pairs, mean_pairs),
            entropy: Some((both.entropy - found.entropy).max(0.0)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_of_four_cases_misplaced() {
        // Found {a, b, c} {d}; true {a, b} {c, d}.
        let found = Accuracy::of([(0, 0), (0, 0), (0, 1), (1, 1)]);
        let (ln2, ln3) = (2f64.ln(), 3f64.ln());
        let (cluster_entropy, joint_entropy) = (2.0 * ln2 - 0.75 * ln3, 1.5 * ln2);
        let mutual = cluster_entropy + ln2 - joint_entropy;
        assert_eq!((found.ri, found.ari, found.pairwise_f), (Some(0.5), Some(0.0), Some(0.4)));
        assert_eq!(found.split_join, Some(2));
        for (value, expected) in [
            (found.nmi, 2.0 * mutual / (cluster_entropy + ln2)),
            (found.vi, joint_entropy - mutual),
            (found.entropy, joint_entropy - cluster_entropy),
        ] {
            assert!((value.unwrap() - expected).abs() < 1e-12);
        }
    }

    #[test]
    fn what_is_undefined_is_none() {
        assert_eq!(Accuracy::of([]), Accuracy::default());
        let single = Accuracy::of([(0, 0), (0, 0)]);
        assert_eq!((single.nmi, single.ari, single.ri), (None, None, Some(1.0)));
    }
}
