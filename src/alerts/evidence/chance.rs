//! The chances that the tests rest on.

use statrs::function::beta::beta_reg;
use statrs::function::gamma::gamma_lr;

/// The chance of `count` events or more where `mean` are expected. The count need not be whole.
pub fn poisson_tail(count: f64, mean: f64) -> f64 {
    if count > 0.0 { gamma_lr(count, mean.max(f64::MIN_POSITIVE)) } else { 1.0 }
}

/// The chance of `hits` or more, with so many `misses`, where each try hits at the rate of `share`.
pub fn binomial_tail(hits: f64, misses: f64, share: f64) -> f64 {
    if hits > 0.0 { beta_reg(hits, misses + 1.0, share.clamp(0.0, 1.0)) } else { 1.0 }
}

/// Fisher's way to make one p-value of two independent ones.
pub fn combined(a: f64, b: f64) -> f64 {
    let product = a * b;
    if product > 0.0 { product * (1.0 - product.ln()) } else { 0.0 }
}

/// Exact up to 32, and from there on in steps of 3% to 6%.
///
/// Tests compare with counts over the whole window, which every record changes. Rounded, these
/// change seldom, and only then must findings elsewhere be weighed again.
pub fn rounded_up(count: u32) -> u32 {
    let step = 1 << (u32::BITS - count.leading_zeros()).saturating_sub(5);
    count.next_multiple_of(step)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tails_are_the_sums_of_their_terms() {
        let below_three = (-2.0f64).exp() * (1.0 + 2.0 + 2.0);
        assert!((poisson_tail(3.0, 2.0) - (1.0 - below_three)).abs() < 1e-12);
        assert!((binomial_tail(2.0, 1.0, 0.1) - (3.0 * 0.01 * 0.9 + 0.001)).abs() < 1e-12);
        assert_eq!([poisson_tail(0.0, 2.0), binomial_tail(5.0, 0.0, 1.0), combined(1.0, 1.0)], [1.0; 3]);
        assert_eq!([poisson_tail(1e6, 0.0), binomial_tail(1e6, 0.0, 0.1), combined(0.0, 1.0)], [0.0; 3]);
        assert_eq!([0, 31, 33, 1000].map(rounded_up), [0, 31, 34, 1024]);
    }
}
