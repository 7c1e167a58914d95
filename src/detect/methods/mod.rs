//! The methods, each in one place. None knows of another.

mod ablp;
mod baseline;
pub mod extended_louvain;
pub mod gravity;
mod local_leiden;
mod pareto;

use super::detector::Detector;
use super::tools::leiden;
use crate::settings::{Method, Settings};

pub fn detector(settings: &Settings) -> Box<dyn Detector> {
    match settings.detect.method {
        Method::LocalLeiden => Box::new(local_leiden::LocalLeiden::new(settings.detect.horizon.0)),
        Method::Ablp => Box::new(ablp::Propagation::new(ablp::Choice::Balanced, settings)),
        Method::AblpConstrained => Box::new(ablp::Propagation::new(ablp::Choice::Constrained, settings)),
        Method::Lpa => Box::new(ablp::Propagation::new(ablp::Choice::Plain, settings)),
        Method::Pareto => Box::new(pareto::Pareto::new(settings.pareto.r)),
        Method::ExtendedLouvain => Box::<extended_louvain::ExtendedLouvain>::default(),
        Method::Gravity => Box::new(gravity::Gravity::new(settings.gravity.clone())),
        Method::Louvain => Box::new(baseline::Baseline::new(leiden::Variant::Louvain)),
        Method::Leiden => Box::new(baseline::Baseline::new(leiden::Variant::Leiden)),
    }
}
