//! How much each attribute says about who meets whom, and so what a link is worth.
//!
//! A link whose ends disagree on an attribute is multiplied by that attribute's factor. The factor
//! is estimated from the data: an attribute on which linked people agree no more than any two people
//! do has a factor of one, changes nothing, and so cannot manufacture homogeneous clusters.

use super::dictionary::{AttributeId, Dictionary, ValueId, compare};
use crate::model::limits;

/// No disagreement makes a link worth less than this share.
const LEAST_FACTOR: f32 = 0.1;

#[derive(Clone, Copy, Default)]
pub struct Agreement {
    /// Links whose ends both have the attribute.
    pub known: i64,
    pub agreeing: i64,
}

pub struct Affinity {
    agreement: [Agreement; limits::ATTRIBUTES],
    factors: [f32; limits::ATTRIBUTES],
}

impl Default for Affinity {
    fn default() -> Self {
        Affinity { agreement: [Agreement::default(); _], factors: [1.0; _] }
    }
}

impl Affinity {
    pub fn factor(&self, attribute: AttributeId) -> f32 {
        self.factors[attribute.index()]
    }

    pub fn agreement(&self, attribute: AttributeId) -> Agreement {
        self.agreement[attribute.index()]
    }

    /// Links keep their weights until each is weighed again.
    pub fn set_factor(&mut self, attribute: AttributeId, factor: f32) {
        // Earlier releases could store a factor that is no number.
        self.factors[attribute.index()] = if factor.is_nan() { 1.0 } else { factor };
    }

    /// Counts a link in (1), out (-1) or not at all (0), and returns the product of its factors.
    #[inline]
    pub(super) fn observe(&mut self, a: &[ValueId], b: &[ValueId], count: i64) -> f32 {
        let mut product = 1.0;
        compare(a, b, |attribute, agrees| {
            let agreement = &mut self.agreement[attribute.index()];
            agreement.known += count;
            agreement.agreeing += count * i64::from(agrees);
            product *= if agrees { 1.0 } else { self.factors[attribute.index()] };
        });
        product.max(LEAST_FACTOR)
    }

    /// The likelihood ratio of a disagreeing link against an agreeing one, raised to `power`.
    pub fn estimate(&self, attribute: AttributeId, dictionary: &Dictionary, power: f64) -> f32 {
        let (entry, agreement) = (dictionary.attribute(attribute), self.agreement[attribute.index()]);
        let (people, links) = (f64::from(entry.people), agreement.known as f64);
        // People with several values can be alike in more than one.
        let expected = ((entry.alike_pairs as f64 + 1.0) / (people * (people - 1.0) + 2.0)).min(1.0);
        // Two standard errors of margin, so that chance agreement among few links counts for nothing.
        let margin = 2.0 * (links * expected * (1.0 - expected)).sqrt() + 1.0;
        let observed = (agreement.agreeing as f64 - margin) / links;
        if links == 0.0 || observed <= expected {
            return 1.0;
        }
        let ratio = ((1.0 - observed) / (1.0 - expected)) / (observed / expected);
        (ratio.powf(power) as f32).clamp(LEAST_FACTOR, 1.0)
    }
}

/// Repeated meetings count for less and less, so that one household cannot outweigh the rest.
pub(super) fn damp(strength: f64) -> f32 {
    if strength <= 1.0 { strength.max(0.01) as f32 } else { 1.0 + strength.ln() as f32 }
}
