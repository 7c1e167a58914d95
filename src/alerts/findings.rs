//! All that stands out in the window, kept up around what changes.

use super::evidence::{Changes, Scene};
use super::holders::Holders;
use super::kinds::{Finder, Finding, finders};
use crate::graph::{NodeId, Slab};
use crate::model::Map;
use crate::model::event::FindingKind;
use crate::model::memory::Bytes;
use crate::settings::Settings;

/// It lasts only until the next update.
pub type FindingId = u32;

pub struct Findings {
    finders: Vec<Box<dyn Finder>>,
    all: Slab<Finding>,
    /// Under the finder's own number for what it looked at.
    by_subject: Map<(FindingKind, u64), Vec<FindingId>>,
    by_case: Holders,
}

impl Findings {
    pub fn new(settings: &Settings) -> Findings {
        Findings {
            finders: finders(settings),
            all: Slab::default(),
            by_subject: Map::default(),
            by_case: Holders::default(),
        }
    }

    /// Returns the cases of the findings that came, went or changed.
    pub fn update(&mut self, scene: &Scene, changes: &Changes) -> Vec<NodeId> {
        let around = if scene.graph.is_detailed() { scene.cases_around(changes) } else { Vec::new() };
        let mut disturbed = Vec::new();
        for at in 0..self.finders.len() {
            let kind = self.finders[at].rule().kind;
            for (subject, findings) in self.finders[at].update(scene, changes, &around) {
                self.replace((kind, subject), findings, &mut disturbed);
            }
        }
        disturbed
    }

    pub fn get(&self, id: FindingId) -> &Finding {
        &self.all[id]
    }

    pub fn all(&self) -> impl Iterator<Item = (FindingId, &Finding)> {
        self.all.iter()
    }

    /// The findings that have any of these cases, each with how many.
    pub fn among(&self, cases: impl IntoIterator<Item = NodeId>) -> Vec<(FindingId, usize)> {
        self.by_case.among(cases)
    }

    /// `None` if that kind is switched off.
    pub fn finder(&self, kind: FindingKind) -> Option<&dyn Finder> {
        self.finders().find(|finder| finder.rule().kind == kind)
    }

    pub fn finders(&self) -> impl Iterator<Item = &dyn Finder> {
        self.finders.iter().map(Box::as_ref)
    }

    pub fn bytes(&self) -> usize {
        self.all.bytes(|finding| finding.cases.bytes())
            + self.by_subject.bytes()
            + self.by_case.bytes()
            + self.finders().map(Finder::bytes).sum::<usize>()
    }

    fn replace(&mut self, subject: (FindingKind, u64), findings: Vec<Finding>, disturbed: &mut Vec<NodeId>) {
        let held = self.by_subject.get(&subject).map_or(&[][..], Vec::as_slice);
        if held.iter().map(|&id| &self.all[id]).eq(&findings) {
            return;
        }
        for id in self.by_subject.remove(&subject).unwrap_or_default() {
            for case in self.all.remove(id).cases {
                self.by_case.remove(case, id);
                disturbed.push(case);
            }
        }
        for finding in findings {
            let id = self.all.insert(finding);
            for &case in &self.all[id].cases {
                self.by_case.add(case, id);
                disturbed.push(case);
            }
            self.by_subject.entry(subject).or_default().push(id);
        }
    }
}
