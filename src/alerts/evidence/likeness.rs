//! How surprising it is that so many of a cluster's cases share a value.
//!
//! The test is a likelihood ratio: of "most cases here have this value" against "these cases are
//! drawn like all the others". For unrelated cases such a ratio is a martingale, so the chance that
//! it ever passes 1/α is at most α, however often a growing cluster is looked at (Ville's
//! inequality). The background share is itself uncertain, which is why day one raises nothing.

use libm::lgamma;

/// The shares that a homogeneous cluster is supposed to have, each as likely as the others.
const HOMOGENEOUS_SHARES: [f64; 3] = [0.6, 0.8, 0.95];

/// Cases with one value, and with any value of its attribute.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Likeness {
    pub alike: u32,
    pub known: u32,
    /// Over the whole window, the cluster included.
    pub all_alike: u32,
    pub all_known: u32,
    /// How many attributes had the chance to alert.
    pub attributes: u32,
}

fn ln_beta(a: f64, b: f64) -> f64 {
    lgamma(a) + lgamma(b) - lgamma(a + b)
}

impl Likeness {
    pub fn share(&self) -> f64 {
        f64::from(self.alike) / f64::from(self.known.max(1))
    }

    pub fn expected_share(&self) -> f64 {
        f64::from(self.all_alike) / f64::from(self.all_known.max(1))
    }

    /// A bound that needs no logarithms, and rules out most clusters of a common value.
    pub fn least_p_value(&self) -> f64 {
        let (others_alike, others_unlike) = self.others();
        let total = others_alike + others_unlike + f64::from(self.known);
        let (alike, unlike) = (self.alike as i32, (self.known - self.alike) as i32);
        let by_chance = (others_alike / total).powi(alike) * (others_unlike / total).powi(unlike);
        let at_best = self.share().powi(alike) * (1.0 - self.share()).powi(unlike);
        if by_chance > 0.0 { (by_chance / at_best).min(1.0) } else { 0.0 }
    }

    /// The cases outside the cluster that have the value and that lack it, and one more of each.
    fn others(&self) -> (f64, f64) {
        let unlike = (self.all_known - self.all_alike) - (self.known - self.alike);
        (f64::from(self.all_alike - self.alike) + 1.0, f64::from(unlike) + 1.0)
    }

    pub fn p_value(&self) -> f64 {
        let (alike, unlike) = (f64::from(self.alike), f64::from(self.known - self.alike));
        let (others_alike, others_unlike) = self.others();
        let background = others_alike / (others_alike + others_unlike);
        let by_chance =
            ln_beta(others_alike + alike, others_unlike + unlike) - ln_beta(others_alike, others_unlike);
        let ratio = |share: &f64| (alike * share.ln() + unlike * (1.0 - share).ln() - by_chance).exp();
        let ratios: f64 = HOMOGENEOUS_SHARES.iter().filter(|&&share| share > background).map(ratio).sum();
        // Every attribute and value could have been the one. A value gets its background share of α.
        let prior = background / f64::from(self.attributes.max(1)) / HOMOGENEOUS_SHARES.len() as f64;
        1.0 / (prior * ratios).max(1.0)
    }

    /// For a value that a case shares with any of its links at the rate of `agreement`. The first
    /// case proves nothing, since it has to live somewhere.
    pub fn p_value_among_neighbours(&self, agreement: f64) -> f64 {
        let by_chance = agreement.max(self.expected_share());
        let (alike, unlike) = (f64::from(self.alike) - 1.0, f64::from(self.known - self.alike));
        let ratio = |share: &f64| {
            (alike * (share / by_chance).ln() + unlike * ((1.0 - share) / (1.0 - by_chance)).ln()).exp()
        };
        let ratios: f64 = HOMOGENEOUS_SHARES.iter().filter(|&&share| share > by_chance).map(ratio).sum();
        let prior = 1.0 / f64::from(self.attributes.max(1)) / HOMOGENEOUS_SHARES.len() as f64;
        (1.0 / (prior * ratios).max(1.0)).max(self.p_value())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn counts(alike: u32, known: u32, others_alike: u32, others: u32) -> Likeness {
        Likeness { alike, known, all_alike: alike + others_alike, all_known: known + others, attributes: 1 }
    }

    #[test]
    fn with_a_large_background_it_is_the_plain_mixture_ratio() {
        let ratios: f64 =
            HOMOGENEOUS_SHARES.iter().map(|share| (share / 0.25f64).powi(5) * ((1.0 - share) / 0.75)).sum();
        let p_value = counts(5, 6, 250_000, 1_000_000).p_value();
        assert!((p_value * 0.25 * ratios / 3.0 - 1.0).abs() < 1e-3);
    }

    #[test]
    fn a_common_value_or_a_thin_background_is_no_surprise() {
        assert!(counts(10, 10, 9_000, 10_000).p_value() > 0.5);
        assert_eq!(counts(10, 10, 10_000, 10_000).p_value(), 1.0);
        assert!(counts(10, 10, 0, 0).p_value() > 0.3);
        assert!(counts(10, 10, 2, 30).p_value() < 0.001);
        assert_eq!(counts(100_000, 100_000, 5, 100_000).p_value(), 0.0);
    }

    #[test]
    fn the_quick_bound_is_never_above_the_value() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..10_000 {
            let (known, others) = (rng.u32(1..60), rng.u32(..1000) / rng.u32(1..100));
            let counts = counts(rng.u32(1..=known), known, rng.u32(..=others), others);
            assert!(counts.least_p_value() <= counts.p_value(), "{counts:?}");
        }
    }
}
