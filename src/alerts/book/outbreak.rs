//! All that an alert holds: what the findings give it, with what people have decided laid over that.
//!
//! The findings are matched as if nobody had decided anything. So a case who was taken out raises no
//! alert of their own, and two alerts that were joined can be parted just as they would have been.

use std::collections::BTreeMap;

use super::decisions::Decisions;
use super::matching::{Matcher, Standing};
use super::roll::Slot;
use crate::alerts::findings::FindingId;
use crate::graph::NodeId;
use crate::model::event::Resolution;

/// All lists of cases are sorted.
pub struct Outbreak {
    /// `None` if only people's decisions keep it up.
    pub own: Option<Standing>,
    /// The alerts that people have joined to it. Each still follows its own findings.
    pub joined: Vec<(Slot, Standing)>,
    pub cases: Vec<NodeId>,
    /// Those whom the findings give it, and people have taken out.
    pub left_out: Vec<NodeId>,
}

impl Outbreak {
    pub fn of_findings(own: Standing) -> Outbreak {
        Outbreak { cases: own.cases.clone(), own: Some(own), joined: Vec::new(), left_out: Vec::new() }
    }

    /// `Err` has why nothing is left of it.
    pub fn of(matcher: &Matcher, decisions: &Decisions, alert: Slot) -> Result<Outbreak, Resolution> {
        let merged = matcher.roll.merged_into(alert);
        let by_hand =
            merged.iter().filter(|&&other| matcher.roll.alerts[other].ending.is_some_and(|it| it.by_hand));
        let joined: Vec<(Slot, Standing)> =
            by_hand.filter_map(|&other| Some((other, matcher.standing(other, false).ok()?))).collect();
        // The alert's own come last, and so prevail.
        let decided: BTreeMap<NodeId, bool> =
            merged.iter().chain([&alert]).flat_map(|&slot| decisions.of(slot)).collect();
        let own = matcher.standing(alert, joined.is_empty());
        if joined.is_empty() && decided.is_empty() {
            return own.map(Outbreak::of_findings);
        }
        let mut cases: Vec<NodeId> =
            decided.iter().filter(|(_, is_case)| **is_case).map(|it| *it.0).collect();
        cases.extend(own.iter().chain(joined.iter().map(|it| &it.1)).flat_map(|standing| &standing.cases));
        if cases.is_empty() {
            return own.map(Outbreak::of_findings);
        }
        cases.sort_unstable();
        cases.dedup();
        let left_out = cases.extract_if(.., |case| decided.get(case) == Some(&false)).collect();
        Ok(Outbreak { own: own.ok(), joined, cases, left_out })
    }

    pub fn standings(&self) -> impl Iterator<Item = &Standing> {
        self.own.iter().chain(self.joined.iter().map(|(_, standing)| standing))
    }

    pub fn findings(&self) -> Vec<FindingId> {
        let mut findings: Vec<FindingId> = self.standings().flat_map(|it| &it.findings).copied().collect();
        findings.sort_unstable();
        findings.dedup();
        findings
    }
}
