//! All measures of one partition, in the form that is published.

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use super::{Accuracy, Chance, Homogeneity, LinkCounts, Structure, ratio, weighted_mean};
use crate::graph::{AttributeId, ValueId};
use crate::model::Name;
use crate::settings::{self, Settings};

/// What a summary needs to know besides the clusters.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Census {
    pub links: u64,
    pub exposures: u64,
    pub meetings: u64,
    pub rejected: u64,
    pub attributes: Vec<(AttributeId, Name)>,
}

/// What a summary needs to know of one cluster.
pub struct ClusterCounts<'a> {
    pub people: u32,
    pub cases: u32,
    pub links: LinkCounts,
    /// Sorted.
    pub tally: &'a [(ValueId, u32)],
}

/// The counts and measures of a partition. A measure that is undefined is null.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Summary {
    /// Cases that are in a cluster.
    pub cases: u64,
    /// People who are in a cluster, cases or not.
    pub people: u64,
    /// Distinct pairs of people.
    pub links: u64,
    /// Distinct pairs of a person and a setting.
    pub exposures: u64,
    /// Recorded meetings, of links and exposures alike.
    pub contacts: u64,
    pub clusters: usize,
    pub rejected: u64,
    #[serde(flatten)]
    pub structure: Structure,
    /// The weighted mean of the attributes' PHd.
    pub mawphd: Option<f64>,
    /// The weighted mean of the attributes' Hd.
    pub hd: Option<f64>,
    /// The weighted mean of the attributes' purity.
    pub purity: Option<f64>,
    /// The harmonic mean of purity and modularity.
    pub purq: Option<f64>,
    /// Q − (1 − H), with the weights and the H of the `ablp` settings.
    pub constrained_modularity: Option<f64>,
    /// |Q − 1 − H|, the form that the thesis prints.
    pub constrained_modularity_as_printed: Option<f64>,
    /// The weighted means of the attributes' figures, so that each PHd here is a MAWPHd.
    #[serde(flatten)]
    pub chance: Chance,
    pub attributes: BTreeMap<String, AttributeMeasures>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accuracy: Option<Accuracy>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
pub struct AttributeMeasures {
    #[serde(flatten)]
    pub found: Homogeneity,
    #[serde(flatten)]
    pub chance: Chance,
}

impl Summary {
    pub fn of<'a>(
        clusters: impl Iterator<Item = ClusterCounts<'a>>,
        census: &Census,
        settings: &Settings,
    ) -> Summary {
        let mut cases = Vec::new();
        let clusters = clusters.inspect(|cluster| cases.push(cluster.cases));
        let (sizes, tallies): (Vec<_>, Vec<_>) =
            clusters.map(|cluster| ((cluster.people, cluster.links), cluster.tally)).unzip();
        let structure = Structure::of(&sizes);
        let (measured, by_chance) = (Homogeneity::of(&tallies), Chance::of(&cases, &tallies));
        let named = |(id, name): &(AttributeId, Name)| {
            let found = measured.get(id).copied().unwrap_or_default();
            (
                name.to_string(),
                AttributeMeasures { found, chance: by_chance.get(id).copied().unwrap_or_default() },
            )
        };
        let attributes: BTreeMap<String, AttributeMeasures> = census.attributes.iter().map(named).collect();
        let mean = |pick: &dyn Fn(&AttributeMeasures) -> Option<f64>| {
            weighted_mean(attributes.iter().map(|(name, it)| (settings.attributes.weight(name), pick(it))))
        };
        let (mawphd, hd, purity) =
            (mean(&|it| it.found.phd), mean(&|it| it.found.hd), mean(&|it| it.found.purity));
        let constraint = structure.modularity.zip(match settings.ablp.homogeneity {
            settings::Homogeneity::Phd => mawphd,
            settings::Homogeneity::Hd => hd,
        });
        let beta_squared = settings.measure.purq_beta.powi(2);
        let purq =
            |(q, purity): (f64, f64)| ratio((1.0 + beta_squared) * purity * q, beta_squared * purity + q);
        Summary {
            cases: cases.iter().copied().map(u64::from).sum(),
            people: sizes.iter().map(|&(size, _)| u64::from(size)).sum(),
            links: census.links,
            exposures: census.exposures,
            contacts: census.meetings,
            clusters: sizes.len(),
            rejected: census.rejected,
            mawphd,
            hd,
            purity,
            purq: structure.modularity.zip(purity).and_then(purq),
            constrained_modularity: constraint.map(|(q, h)| constrained_modularity(q, h, &settings.ablp)),
            constrained_modularity_as_printed: constraint.map(|(q, h)| (q - 1.0 - h).abs()),
            structure,
            chance: Chance::overall(|pick| mean(&|it| pick(&it.chance))),
            attributes,
            accuracy: None,
        }
    }
}

pub fn constrained_modularity(modularity: f64, homogeneity: f64, weights: &settings::Ablp) -> f64 {
    weights.modularity_weight * modularity - weights.homogeneity_weight * (1.0 - homogeneity)
}
