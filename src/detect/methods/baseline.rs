//! `louvain` and `leiden` on plain modularity: local moves live, and the whole method in the pass.

use crate::detect::detector::{Detector, Job};
use crate::detect::tools::leiden::{Optimiser, Variant};
use crate::detect::tools::moves::Mover;
use crate::detect::tools::network::singletons;
use crate::detect::tools::objective::{LEAST_GAIN, Objective};
use crate::detect::tools::snapshot::Snapshot;
use crate::detect::tools::sums::Sums;
use crate::detect::workspace::Workspace;

/// Leiden is repeated while it gains, within this much work, counted in link ends.
const LEIDEN_EFFORT: usize = 200_000;

pub struct Baseline {
    variant: Variant,
    mover: Mover,
}

impl Baseline {
    pub fn new(variant: Variant) -> Baseline {
        Baseline { variant, mover: Mover::default() }
    }
}

impl Detector for Baseline {
    fn update(&mut self, work: &mut Workspace) {
        self.mover.start_at_contested(work);
        self.mover.run(work, &Objective::modularity(work.partition.totals().2));
    }

    fn begin_pass(&mut self, work: &mut Workspace) -> Option<Job> {
        let (snapshot, variant, mut rng) = (Snapshot::of(work), self.variant, work.rng.fork());
        let objective = Objective::modularity(work.partition.totals().2);
        Some(Box::new(move || {
            let network = &snapshot.network;
            let mut optimiser = Optimiser { objective, variant, rng: &mut rng, sums: &mut Sums::default() };
            let (starts, rounds) = match variant {
                Variant::Louvain => (1, 1),
                Variant::Leiden => {
                    let runs = LEIDEN_EFFORT / network.edge_count().max(1);
                    ((runs / 10).clamp(1, 10), runs.clamp(2, 10))
                }
            };
            let mut best = (optimiser.score(network, &snapshot.communities), snapshot.communities.clone());
            for _ in 0..starts {
                let mut communities = singletons(network.len());
                let score = optimiser.converge(network, &mut communities, rounds);
                if score > best.0 + LEAST_GAIN {
                    best = (score, communities);
                }
            }
            snapshot.propose(best.1)
        }))
    }
}
