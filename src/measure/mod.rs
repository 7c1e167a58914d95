//! Measures of a partition, as pure functions of counts. docs/measures.md defines each one.

mod accuracy;
mod chance;
mod homogeneity;
mod structure;
mod summary;

pub use accuracy::Accuracy;
pub use chance::Chance;
pub use homogeneity::{AttributeCounts, Homogeneity, Tally, weighted_mean};
pub use structure::{LinkCounts, Structure};
pub use summary::{AttributeMeasures, Census, ClusterCounts, Summary, constrained_modularity};

/// `None` where the quotient is undefined.
fn ratio(numerator: f64, denominator: f64) -> Option<f64> {
    (denominator != 0.0).then(|| numerator / denominator)
}
