//! What findings are made from: cases in order of time, their households, and what to expect.

mod chance;
mod course;
mod households;
mod likeness;
mod scene;
mod surroundings;
mod town;
mod trials;

pub use chance::{binomial_tail, combined, poisson_tail};
pub use course::{Case, Course, Episode};
pub use households::count_households;
pub use scene::{Changes, Clustering, MOST_REMEMBERED, Scene};
pub use surroundings::Surroundings;
pub use town::Town;
pub use trials::{Background, Trial, Trials};
