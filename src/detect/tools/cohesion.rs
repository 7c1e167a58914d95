//! A quick test that spares most close-knit groups from being clustered afresh.

use super::network::Network;
use super::objective::Objective;
use crate::detect::partition::Load;

/// The test takes time in the square of the size.
const MOST_NODES: usize = 256;
/// A cut must be worth keeping by this share of its weight, since the test may narrowly miss a better one.
const MARGIN: f64 = 0.15;

/// Whether the group clearly has no split that gains.
///
/// A set is grown from the best-linked node, always by the node most joined to it. It takes in its
/// own dense part before any other, so a weak seam shows as a step at which cutting would pay.
pub fn is_cohesive(network: &Network, whole: &Load, objective: &Objective) -> bool {
    // In a tree every step is a tie, and the order says nothing.
    if network.len() > MOST_NODES || network.edge_count() < 3 * network.len() {
        return false;
    }
    let (mut pull, mut grown, mut cut) = ([0.0f32; MOST_NODES], Load::default(), 0.0);
    let pull = &mut pull[..network.len()];
    let mut next = (0..network.len()).max_by_key(|&node| network.edges(node as u32).len()).unwrap_or(0);
    let score = objective.score(whole);
    for size in 1..network.len() - 1 {
        let joined = f64::from(std::mem::replace(&mut pull[next], f32::NEG_INFINITY));
        grown = grown + network.loads[next].linked(joined);
        cut -= 2.0 * joined;
        for &(to, weight) in network.edges(next as u32) {
            pull[to as usize] += weight;
            cut += f64::from(weight);
        }
        if size > 1
            && score - objective.score(&grown) - objective.score(&(*whole - grown.linked(cut))) < MARGIN * cut
        {
            return false;
        }
        next = if size == 1 { closest_neighbour(network, next, pull) } else { most_pulled(pull) };
    }
    true
}

/// The first step is a tie among all neighbours, and must not cross a bridge: shared neighbours decide.
fn closest_neighbour(network: &Network, start: usize, pull: &[f32]) -> usize {
    let shared = |node| network.edges(node).iter().filter(|edge| pull[edge.0 as usize] > 0.0).count();
    let neighbours = network.edges(start as u32).iter().map(|edge| edge.0);
    neighbours.max_by_key(|&node| shared(node)).expect("the best-linked node has a link") as usize
}

fn most_pulled(pull: &[f32]) -> usize {
    // Positive floats order as their bits do, and integers compare many at a time.
    let strongest = pull.iter().map(|pull| pull.to_bits() as i32).max();
    pull.iter().position(|pull| Some(pull.to_bits() as i32) == strongest).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detect::Workspace;
    use crate::detect::testing::Example;
    use crate::detect::tools::snapshot::Snapshot;

    fn check(links: &str) -> bool {
        let (graph, mut partition) = Example::links(links).partitioned("");
        let network = Snapshot::of(&Workspace {
            graph: &graph,
            partition: &mut partition,
            rng: &mut fastrand::Rng::new(),
        })
        .network;
        let whole = network.community_loads(&vec![0; network.len()])[0];
        is_cohesive(&network, &whole, &Objective::modularity(4.0 * whole.volume))
    }

    #[test]
    fn a_clique_passes_and_two_with_a_bridge_do_not() {
        let clique = "ab ac ad ae bc bd be cd ce de";
        assert!(check(clique));
        assert!(!check(&format!("{clique} ep pq pr ps pt qr qs qt rs rt st")));
    }
}
