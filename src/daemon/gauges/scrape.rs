//! The series of one scrape.

use std::collections::HashMap;

use prometheus::{GaugeVec, Registry};

use crate::daemon::metrics::{options, register};

#[derive(Default)]
pub struct Scrape {
    pub registry: Registry,
    families: HashMap<&'static str, GaugeVec>,
    /// The labels of every series from here on.
    pub common: Vec<(&'static str, String)>,
}

impl Scrape {
    /// An undefined value gives no series.
    pub fn set(
        &mut self,
        name: &'static str,
        help: &str,
        labels: &[(&str, &str)],
        value: Option<impl Into<f64>>,
    ) {
        let Some(value) = value else { return };
        let common = self.common.iter().map(|(name, value)| (*name, value.as_str()));
        let (names, values): (Vec<&str>, Vec<&str>) = common.chain(labels.iter().copied()).unzip();
        let family = self
            .families
            .entry(name)
            .or_insert_with(|| register(&self.registry, GaugeVec::new(options(name, help), &names)));
        family.with_label_values(&values).set(value.into());
    }
}
