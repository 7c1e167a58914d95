//! The choice of method, and the parameters of the published ones.

use std::str::FromStr;

use clap::ValueEnum;
use serde::Deserialize;

use super::section;
use super::value::parsed;
use crate::model::time::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    /// Attribute-aware updates around each change; accurate at any size
    LocalLeiden,
    /// Attribute-based label propagation, best of many runs in modularity and PHd
    Ablp,
    /// The same, best in constrained modularity
    AblpConstrained,
    /// One link at a time, by three objectives
    Pareto,
    /// Louvain over links and the similarity of every pair's attributes
    ExtendedLouvain,
    /// Trees of each case's strongest recent, nearby link
    Gravity,
    /// Label propagation, without attributes
    Lpa,
    /// Louvain on plain modularity, without attributes
    Louvain,
    /// Leiden on plain modularity, without attributes
    Leiden,
}

impl Method {
    pub fn name(self) -> String {
        self.to_possible_value().expect("no method is hidden").get_name().into()
    }
}

section!(Ablp {
    runs: u32 = 100,
    votes: Votes = Votes::Alike,
    homogeneity: Homogeneity = Homogeneity::Phd,
    modularity_weight: f64 = 1.0,
    homogeneity_weight: f64 = 1.0,
    min_hd: f64 = 0.0,
});

/// Which neighbours a node listens to.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Votes {
    /// As the thesis's prose has it.
    Alike,
    /// As its pseudocode has it.
    All,
}

/// The H of constrained modularity.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Homogeneity {
    Phd,
    Hd,
}

section!(Pareto { r: f64 = 2.0 });

section!(Gravity {
    alpha: f64 = 0.5,
    #[serde(deserialize_with = "parsed")]
    recent: Recent = Recent::Cumulative,
    distance_km: f64 = 40.0,
});

/// Which meetings `gravity` counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Recent {
    /// After the interval in which the cumulative share of first meetings passes 75%.
    Cumulative,
    LastInterval,
    Last(Span),
}

impl FromStr for Recent {
    type Err = String;
    fn from_str(text: &str) -> Result<Recent, String> {
        match text {
            "cumulative" => Ok(Recent::Cumulative),
            "last-interval" => Ok(Recent::LastInterval),
            span => span
                .parse()
                .map(Recent::Last)
                .map_err(|cause| format!("{cause} (or \"cumulative\" or \"last-interval\")")),
        }
    }
}
