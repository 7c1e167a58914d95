//! How good the clusters are.

use super::scrape::Scrape;
use crate::measure::AttributeMeasures;
use crate::view::Report;

impl Scrape {
    pub fn measures(&mut self, report: &Report) {
        let summary = report.summary();
        let (structure, chance) = (&summary.structure, &summary.chance);
        for (name, help, value) in [
            ("modularity", "Newman's modularity over distinct pairs.", structure.modularity),
            (
                "weighted_modularity",
                "Modularity with each link at its strength.",
                structure.weighted_modularity,
            ),
            ("mawphd", "The weighted mean of the attributes' PHd.", summary.mawphd),
            ("mawphd_shuffled", "MAWPHd with the values shuffled among the cases.", chance.phd_shuffled),
            ("large_mawphd", "MAWPHd over the clusters of five or more cases.", chance.large_phd),
            ("large_mawphd_shuffled", "That with the values shuffled.", chance.large_phd_shuffled),
        ] {
            self.set(name, help, &[], value);
        }
        for (attribute, AttributeMeasures { found, chance }) in &summary.attributes {
            for (name, help, value) in [
                ("hd", "Homogeneity degree: the chance that two cases of a cluster agree.", found.hd),
                (
                    "penalty",
                    "The share of cases with a cluster's commonest value that are outside it.",
                    found.penalty,
                ),
                ("phd", "Hd less the penalty. Read it beside phd_shuffled.", found.phd),
                ("purity", "The share of a cluster's cases that have its commonest value.", found.purity),
                ("aav", "The mean number of distinct values in a cluster.", found.aav),
                ("hd_shuffled", "Hd with the values shuffled among the cases.", chance.hd_shuffled),
                ("phd_shuffled", "PHd with the values shuffled among the cases.", chance.phd_shuffled),
                ("large_hd", "Hd over the clusters of five or more cases.", chance.large_hd),
                ("large_hd_shuffled", "That with the values shuffled.", chance.large_hd_shuffled),
                ("large_phd", "PHd over the clusters of five or more cases.", chance.large_phd),
                ("large_phd_shuffled", "That with the values shuffled.", chance.large_phd_shuffled),
            ] {
                self.set(name, help, &[("attribute", attribute)], value);
            }
        }
    }
}
