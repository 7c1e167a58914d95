//! Notices when one attribute raises most alerts, which is usually a sign that it is no news.

use std::collections::BTreeMap;

use crate::model::Name;
use crate::model::event::{Event, FindingKind};

/// Fewer alerts than this show no pattern.
const ENOUGH_ALERTS: u32 = 10;

#[derive(Default)]
pub struct Leads {
    alerts: u32,
    /// Alerts that it led, with no setting or context to back it.
    by_attribute: BTreeMap<Name, u32>,
}

impl Leads {
    pub fn count(&mut self, event: &Event) {
        let Some(evidence) = event.alert.as_ref().and_then(|news| news.evidence.as_ref()) else { return };
        self.alerts += 1;
        if let Some(lead) = evidence.findings.first()
            && evidence.findings.iter().all(|finding| finding.kind == FindingKind::Attribute)
        {
            *self.by_attribute.entry(lead.attribute.clone()).or_default() += 1;
        }
    }

    pub fn warning(&self) -> Option<String> {
        let is_most = |led: u32| self.alerts >= ENOUGH_ALERTS && 2 * led > self.alerts;
        let (attribute, led) = self.by_attribute.iter().find(|(_, led)| is_most(**led))?;
        Some(format!(
            "The attribute {attribute:?} raised {led} of {} alerts. If linked people share it anyway, list it in \
             attributes.places, or name the attributes that may alert in alert.attributes.",
            self.alerts
        ))
    }
}
