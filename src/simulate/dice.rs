//! The distributions that simulations draw from.

pub type Shares = &'static [(&'static str, f64)];

pub trait Dice {
    fn exponential(&mut self, mean: f64) -> f64;
    fn poisson(&mut self, mean: f64) -> usize;
    fn draw(&mut self, shares: Shares) -> &'static str;
}

impl Dice for fastrand::Rng {
    fn exponential(&mut self, mean: f64) -> f64 {
        -mean * (1.0 - self.f64()).ln()
    }

    fn poisson(&mut self, mean: f64) -> usize {
        let mut total = 0.0;
        (0..)
            .take_while(|_| {
                total += self.exponential(1.0);
                total < mean
            })
            .count()
    }

    fn draw(&mut self, shares: Shares) -> &'static str {
        let mut left = self.f64();
        let drawn = shares.iter().find(|(_, share)| {
            left -= share;
            left < 0.0
        });
        drawn.unwrap_or(&shares[0]).0
    }
}
