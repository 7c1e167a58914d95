//! A count with its denominator.

use serde::Serialize;
use utoipa::ToSchema;

/// Standard deviations that hold 95%.
const Z: f64 = 1.959_964;

#[derive(Clone, Copy, Serialize, ToSchema)]
pub struct Proportion {
    pub count: u32,
    pub of: u32,
    pub share: f64,
    /// Wilson's 95% confidence interval for `share`.
    pub low: f64,
    pub high: f64,
}

impl Proportion {
    pub fn of(outcomes: impl Iterator<Item = bool>) -> Option<Proportion> {
        let (count, of) = outcomes.fold((0, 0), |(count, of), holds| (count + u32::from(holds), of + 1));
        Proportion::new(count, of)
    }

    pub fn new(count: u32, of: u32) -> Option<Proportion> {
        let (hits, tries) = (f64::from(count), f64::from(of));
        let (centre, width) = (hits + Z * Z / 2.0, Z * (hits * (tries - hits) / tries + Z * Z / 4.0).sqrt());
        let [low, high] = [centre - width, centre + width].map(|end| (end / (tries + Z * Z)).clamp(0.0, 1.0));
        (of > 0).then_some(Proportion { count, of, share: hits / tries, low, high })
    }
}

#[cfg(test)]
mod tests {
    /// Newcombe's examples, in Statistics in Medicine 17 (1998), 857.
    #[test]
    fn the_interval_is_the_published_one() {
        for (count, of, expected) in [
            (81, 263, "0.2553 0.3662"),
            (15, 148, "0.0624 0.1605"),
            (0, 20, "0.0000 0.1611"),
            (1, 29, "0.0061 0.1718"),
        ] {
            let found = super::Proportion::of((0..of).map(|n| n < count)).unwrap();
            assert_eq!(format!("{:.4} {:.4}", found.low, found.high), expected);
        }
    }
}
