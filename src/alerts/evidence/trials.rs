//! Whether a value is unusual in a cluster, kept up as cases elsewhere make it commoner or rarer.
//!
//! Thousands of clusters have the same counts, such as four men among five. They share one verdict,
//! so a change in the background costs one test for all of them.

use super::chance::rounded_up;
use super::likeness::Likeness;
use crate::graph::ValueId;
use crate::model::Map;

/// A value that enough households of one span have.
#[derive(Clone, Copy, PartialEq)]
pub struct Trial {
    pub value: ValueId,
    pub alike: u32,
    pub known: u32,
    pub is_unusual: bool,
}

/// What a value is tested against.
#[derive(Clone, Copy, PartialEq)]
pub struct Background {
    pub alike: u32,
    pub unlike: u32,
    pub attributes: u32,
    /// For a place of residence, how often linked people share it.
    pub agreement: Option<f64>,
}

pub struct Trials {
    significance: Option<f64>,
    by_value: Map<ValueId, Watch>,
}

struct Watch {
    /// Rounded.
    background: Background,
    /// By `alike` and `known`.
    verdicts: Map<(u32, u32), Verdict>,
}

struct Verdict {
    is_unusual: bool,
    clusters: Map<u32, ()>,
}

impl Background {
    fn rounded(self) -> Background {
        let agreement = self.agreement.map(|share| (share * 50.0).ceil() / 50.0);
        Background { alike: rounded_up(self.alike), unlike: rounded_up(self.unlike), agreement, ..self }
    }

    fn likeness(&self, alike: u32, known: u32) -> Likeness {
        Likeness {
            alike,
            known,
            all_alike: self.alike,
            all_known: self.alike + self.unlike,
            attributes: self.attributes,
        }
    }

    pub fn p_value(&self, alike: u32, known: u32) -> f64 {
        let likeness = self.likeness(alike, known);
        self.agreement
            .map_or_else(|| likeness.p_value(), |agreement| likeness.p_value_among_neighbours(agreement))
    }

    fn makes_unusual(&self, alike: u32, known: u32, significance: Option<f64>) -> bool {
        significance.is_none_or(|level| {
            self.likeness(alike, known).least_p_value() <= level && self.p_value(alike, known) <= level
        })
    }
}

impl Trials {
    pub fn new(significance: Option<f64>) -> Trials {
        Trials { significance, by_value: Map::default() }
    }

    pub fn judge(
        &self,
        value: ValueId,
        alike: u32,
        known: u32,
        background: impl Fn() -> Background,
    ) -> Trial {
        let is_unusual = match self.by_value.get(&value).and_then(|watch| watch.verdicts.get(&(alike, known)))
        {
            Some(verdict) => verdict.is_unusual,
            None => background().rounded().makes_unusual(alike, known, self.significance),
        };
        Trial { value, alike, known, is_unusual }
    }

    /// Watches a cluster's `new` trials in place of its `old` ones.
    pub fn replace(
        &mut self,
        cluster: u32,
        old: &[Trial],
        new: &[Trial],
        background: impl Fn(ValueId) -> Background,
    ) {
        for Trial { value, alike, known, .. } in old.iter().filter(|trial| !new.contains(trial)) {
            if let Some(verdict) =
                self.by_value.get_mut(value).and_then(|it| it.verdicts.get_mut(&(*alike, *known)))
            {
                verdict.clusters.remove(&cluster);
            }
        }
        for &Trial { value, alike, known, is_unusual } in new {
            let first_watch = || Watch { background: background(value).rounded(), verdicts: Map::default() };
            let verdicts = &mut self.by_value.entry(value).or_insert_with(first_watch).verdicts;
            let first_verdict = || Verdict { is_unusual, clusters: Map::default() };
            verdicts.entry((alike, known)).or_insert_with(first_verdict).clusters.insert(cluster, ());
        }
    }

    /// The clusters in which a value has become unusual, or ordinary. A value that is gone has no
    /// background: whoever had it has changed, and their cluster is looked at for that.
    pub fn follow(&mut self, background: impl Fn(ValueId) -> Option<Background>) -> Vec<u32> {
        let mut turned = Vec::new();
        self.by_value.retain(|&value, watch| {
            let Some(background) = background(value).map(Background::rounded) else { return false };
            if std::mem::replace(&mut watch.background, background) != background {
                watch.verdicts.retain(|&(alike, known), verdict| {
                    // A trial with more cases than the whole window has is from before a change.
                    let stands = !verdict.clusters.is_empty()
                        && alike <= background.alike
                        && known - alike <= background.unlike
                        && background.makes_unusual(alike, known, self.significance) == verdict.is_unusual;
                    if !stands {
                        turned.extend(verdict.clusters.keys());
                    }
                    stands
                });
            }
            !watch.verdicts.is_empty()
        });
        turned
    }
}
