//! What makes one partition better than another. docs/detector.md gives the reasoning.
//!
//! A partition's score is the sum of its groups' scores, in units of link weight. Up to the horizon
//! that is plain modularity. Beyond it, modularity would swallow small outbreaks, and the score
//! fades into the log-likelihood of a model of tracing data: a cluster is a tree of infections, plus
//! further meetings that fall at random among its members.
//!
//! - Each link of the tree earns a little, since a lone link is weak evidence.
//! - Each further link earns `ln(pool / size)`: how much likelier it is inside a cluster of this
//!   size than in the pool at large. Two groups rich in such links are thus not joined by a few.

use std::sync::LazyLock;

use crate::detect::partition::{Load, Partition};

/// The logarithm of the pool that a stray meeting is drawn from: about 3,000 cases.
const LN_POOL: f64 = 8.0;
/// What a link of the tree earns, as a share of `LN_POOL`.
const TREE_LINK: f64 = 0.15;
/// The share of modularity's cost of size, at the horizon's scale, that the model keeps. Without
/// it, nothing would stop a tree from growing across the country.
const CROWDING_KEPT: f64 = 0.1;
/// Under modularity, a link's factor is its likelihood ratio to this power. At 1 the clusters begin to
/// follow the attribute against the links.
const MODULARITY_POWER: f64 = 0.8;
/// A graph is judged as if it had at least this many link ends, so a first short chain stays whole.
const LEAST_ENDS: f64 = 100.0;
/// Smaller gains are rounding errors.
pub const LEAST_GAIN: f64 = 1e-6;

/// What the model takes off a group's inside weight and off its tree weight, for a number of nodes.
#[cold]
fn discounts(nodes: u32) -> [f64; 2] {
    let nodes = f64::from(nodes.max(1));
    let dilution = (nodes.ln() / LN_POOL).min(1.0 - TREE_LINK);
    [dilution, (1.0 - 1.0 / nodes) * (1.0 - TREE_LINK - dilution)]
}

static COMMON_DISCOUNTS: LazyLock<[[f64; 2]; 1024]> =
    LazyLock::new(|| std::array::from_fn(|nodes| discounts(nodes as u32)));

#[derive(Clone, Copy)]
pub struct Objective {
    /// The cost of a group's volume, squared.
    crowding: f64,
    /// How far the score has gone from modularity (0) to the model (1).
    blend: f64,
    common: &'static [[f64; 2]; 1024],
}

impl Objective {
    pub fn modularity(volume: f64) -> Objective {
        Objective { crowding: 0.5 / volume, blend: 0.0, common: &COMMON_DISCOUNTS }
    }

    pub fn within(horizon: Option<u32>, partition: &Partition) -> Objective {
        let (nodes, ends, volume) = partition.totals();
        let volume = volume * (LEAST_ENDS / ends.max(1) as f64).max(1.0);
        let visible = horizon.map_or(1.0, |horizon| (f64::from(horizon) / nodes as f64).min(1.0));
        let blend = 1.0 - visible;
        let plain = Objective::modularity(volume);
        Objective { crowding: plain.crowding * (visible + blend * CROWDING_KEPT / visible), blend, ..plain }
    }

    /// The power of an attribute's likelihood ratio that suits this score as a link's factor.
    pub fn attribute_power(&self) -> f64 {
        MODULARITY_POWER + self.blend * (1.0 / LN_POOL - MODULARITY_POWER)
    }

    #[inline(always)]
    pub fn score(&self, load: &Load) -> f64 {
        let [on_inside, on_tree] =
            self.common.get(load.nodes as usize).copied().unwrap_or_else(|| discounts(load.nodes));
        load.inside
            - self.crowding * load.volume * load.volume
            - self.blend * (on_inside * load.inside + on_tree * load.tree_weight)
    }

    /// What joining two groups gains. It hardly ever exceeds `between`, the weight of their links.
    #[inline]
    pub fn gain(&self, a: &Load, b: &Load, between: f64) -> f64 {
        self.score(&(*a + *b).linked(between)) - self.score(a) - self.score(b)
    }

    /// Of the groups that `mover` has links to, the one best to join, if that gains over `to_beat`.
    #[inline]
    pub fn best<'a>(
        &self,
        mover: &Load,
        candidates: impl Iterator<Item = (u32, f64)>,
        load_of: impl Fn(u32) -> &'a Load,
        mut to_beat: f64,
    ) -> Option<u32> {
        let (mut best, alone) = (None, self.score(mover));
        for (group, between) in candidates {
            if between > to_beat {
                let load = load_of(group);
                let gain = self.score(&(*mover + *load).linked(between)) - self.score(load) - alone;
                if gain > to_beat + LEAST_GAIN {
                    (best, to_beat) = (Some(group), gain);
                }
            }
        }
        best
    }
}
