//! What it takes to raise an alert.

use serde::Deserialize;

use super::{List, OrOff, section};
use crate::model::event::FindingKind;
use crate::model::time::Span;

section!(Alert {
    min_size: u32 = 5,
    span: OrOff<Span> = OrOff(Some(Span::days(21))),
    min_share: Option<f64> = None,
    significance: OrOff<f64> = OrOff(Some(0.02)),
    attributes: List = List::default(),
    ignore_contexts: List = List::of(&["other", "others", "community", "contact", "close contact"]),
    recent: Span = Span::days(7),
    reopen_after: u32 = 5,
    keep_confirmed: Span = Span::days(3653),
    by_setting: ByKind = ByKind::default(),
    by_attribute: ByKind = ByKind::default(),
    by_context: ByKind = ByKind::default(),
});

section!(ByKind { enabled: bool = true, min_size: Option<u32> = None, span: Option<OrOff<Span>> = None });

/// What it takes for one kind of finding to stand out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AlertRule {
    pub kind: FindingKind,
    /// Households with a case.
    pub min_size: u32,
    /// The most days from the first of those cases to the last.
    pub span: Option<i32>,
    /// `None` if the count alone decides.
    pub significance: Option<f64>,
}

impl Alert {
    /// `None` if this kind of finding is switched off.
    pub fn rule(&self, kind: FindingKind) -> Option<AlertRule> {
        let own = match kind {
            FindingKind::Setting => &self.by_setting,
            FindingKind::Attribute => &self.by_attribute,
            FindingKind::Context => &self.by_context,
        };
        let is_legal_rule = own.min_size.is_some() && kind != FindingKind::Attribute;
        own.enabled.then_some(AlertRule {
            kind,
            min_size: own.min_size.unwrap_or(self.min_size),
            span: own.span.unwrap_or(self.span).0.map(|span| span.in_days() as i32),
            significance: self.significance.0.filter(|_| !is_legal_rule),
        })
    }

    /// The plain threshold has no test to back it, and so asks for more.
    pub fn min_share(&self) -> f64 {
        self.min_share.unwrap_or(if self.significance.0.is_some() { 0.5 } else { 0.75 })
    }
}
