//! Whole runs of label propagation, and the choice among them.

use fastrand::Rng;

use super::{Choice, Weights, elect, floor};
use crate::detect::tools::network::{Network, singletons};
use crate::detect::tools::snapshot::Snapshot;
use crate::detect::tools::sums::Sums;
use crate::measure::{Homogeneity, LinkCounts, Structure, Tally, constrained_modularity, weighted_mean};
use crate::settings;

/// After this many sweeps a tie keeps the node's label, or a large graph would never come to rest.
const RESTLESS_SWEEPS: usize = 10;
const MOST_SWEEPS: usize = 50;

#[derive(Clone, Copy)]
struct Quality {
    modularity: f64,
    phd: f64,
    hd: f64,
}

pub fn best(
    snapshot: &Snapshot,
    weights: &Weights,
    choice: Choice,
    settings: &settings::Ablp,
    rng: &mut Rng,
) -> Vec<u32> {
    let votes = votes(snapshot, &weights.in_votes(settings));
    if choice == Choice::Plain {
        return propagate(&votes, snapshot.communities.clone(), rng);
    }
    // Only seeds are kept, and the winner is run again: a hundred partitions would not fit in memory.
    // `None` is the partition as it stands, which competes so that members move only for a gain.
    let run = |seed: Option<u64>| match seed {
        Some(seed) => {
            let labels = propagate(&votes, singletons(votes.len()), &mut Rng::with_seed(seed));
            lift_to_floor(snapshot, snapshot.network.pieces(&labels), weights, settings.min_hd)
        }
        None => snapshot.communities.clone(),
    };
    let is_clustered = snapshot.communities != singletons(votes.len());
    let seeds = (0..settings.runs).map(|_| Some(rng.u64(..)));
    let seeds: Vec<Option<u64>> = is_clustered.then_some(None).into_iter().chain(seeds).collect();
    if let [only] = seeds[..] {
        return run(only);
    }
    let qualities: Vec<Quality> = seeds.iter().map(|&seed| quality(snapshot, &run(seed), weights)).collect();
    run(seeds[choose(&qualities, choice, settings)])
}

fn choose(runs: &[Quality], choice: Choice, settings: &settings::Ablp) -> usize {
    let shortfall = |pick: fn(&Quality) -> f64| {
        let (worst, best) =
            runs.iter().map(pick).fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
        move |run: &Quality| if best > worst { (best - pick(run)) / (best - worst) } else { 0.0 }
    };
    let (in_modularity, in_phd) = (shortfall(|run| run.modularity), shortfall(|run| run.phd));
    let cost = |run: &Quality| match (choice, settings.homogeneity) {
        (Choice::Constrained, settings::Homogeneity::Phd) => {
            -constrained_modularity(run.modularity, run.phd, settings)
        }
        (Choice::Constrained, settings::Homogeneity::Hd) => {
            -constrained_modularity(run.modularity, run.hd, settings)
        }
        _ if settings.votes == settings::Votes::All => -run.modularity,
        _ => in_modularity(run).hypot(in_phd(run)),
    };
    (0..runs.len()).min_by(|&a, &b| cost(&runs[a]).total_cmp(&cost(&runs[b]))).expect("there is a run")
}

/// Whom each node listens to, and how much.
fn votes(snapshot: &Snapshot, weights: &Weights) -> Network {
    let network = &snapshot.network;
    let mut votes = Network::with_capacity(network.len(), network.edge_count());
    for node in 0..network.len() as u32 {
        let before = votes.edge_count();
        for &(to, _) in network.edges(node) {
            let vote = weights.agreement(snapshot.values(node), snapshot.values(to));
            if vote > 0.0 {
                votes.push_edge(to, vote as f32);
            }
        }
        if votes.edge_count() == before {
            network.edges(node).iter().for_each(|&(to, _)| votes.push_edge(to, 1.0));
        }
        votes.push_node(network.loads[node as usize]);
    }
    votes
}

fn propagate(votes: &Network, mut labels: Vec<u32>, rng: &mut Rng) -> Vec<u32> {
    let (mut order, mut sums) = (singletons(votes.len()), Sums::default());
    let mut restless = labels == order;
    for sweep in 1..=MOST_SWEEPS {
        rng.shuffle(&mut order);
        let mut all_content = true;
        for &node in &order {
            votes.edges(node).iter().for_each(|&(to, vote)| sums.add(labels[to as usize], vote.into()));
            let (chosen, is_content) = elect(&sums, labels[node as usize], rng);
            if restless || !is_content {
                labels[node as usize] = chosen;
            }
            all_content &= is_content;
            sums.clear();
        }
        if all_content && !restless {
            break;
        }
        restless &= !all_content && sweep < RESTLESS_SWEEPS;
    }
    labels
}

/// The nodes, sorted into their communities.
fn sorted_by(communities: &[u32]) -> Vec<(u32, u32)> {
    let mut nodes: Vec<(u32, u32)> = communities.iter().copied().zip(0..).collect();
    nodes.sort_unstable();
    nodes
}

fn lift_to_floor(snapshot: &Snapshot, mut communities: Vec<u32>, weights: &Weights, floor: f64) -> Vec<u32> {
    let mut settled = floor == 0.0;
    while !std::mem::replace(&mut settled, true) {
        for members in sorted_by(&communities).chunk_by(|a, b| a.0 == b.0) {
            let members = members.iter().map(|&(_, node)| (node, snapshot.case_values(node)));
            for outlier in floor::outliers(members, weights, floor) {
                communities[outlier as usize] += snapshot.network.len() as u32;
                settled = false;
            }
        }
        communities = snapshot.network.pieces(&communities);
    }
    communities
}

fn quality(snapshot: &Snapshot, communities: &[u32], weights: &Weights) -> Quality {
    let is_person = |node: u32| snapshot.values[node as usize].is_some();
    let (mut sizes, mut tallies) = (Vec::new(), Vec::new());
    for members in sorted_by(communities).chunk_by(|a, b| a.0 == b.0) {
        let (mut tally, mut links) = (Tally::default(), LinkCounts::default());
        for &(own, node) in members.iter().filter(|member| is_person(member.1)) {
            tally.add(snapshot.case_values(node));
            for &(to, _) in snapshot.network.edges(node).iter().filter(|edge| is_person(edge.0)) {
                links.ends += 1;
                links.inside += i64::from(node < to && communities[to as usize] == own);
            }
        }
        sizes.push((members.len() as u32, links));
        tallies.push(tally);
    }
    let measured = Homogeneity::of(&tallies.iter().map(Tally::sorted).collect::<Vec<_>>());
    let mean = |pick: fn(&Homogeneity) -> Option<f64>| {
        weighted_mean(measured.iter().map(|(&attribute, found)| (weights.of(attribute), pick(found))))
            .unwrap_or(0.0)
    };
    let modularity = Structure::of(&sizes).modularity.unwrap_or(0.0);
    Quality { modularity, phd: mean(|found| found.phd), hd: mean(|found| found.hd) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_rule_chooses_its_own_run() {
        let runs = [(0.50, 0.10, 0.9), (0.48, 0.30, 0.6), (0.40, 0.40, 0.6)];
        let runs = runs.map(|(modularity, phd, hd)| Quality { modularity, phd, hd });
        let mut settings = settings::Ablp::default();
        // Scaled distances from the ideal are 1, 0.39 and 1; Q + PHd is 0.60, 0.78 and 0.80.
        assert_eq!(choose(&runs, Choice::Balanced, &settings), 1);
        assert_eq!(choose(&runs, Choice::Constrained, &settings), 2);
        settings.modularity_weight = 2.0;
        assert_eq!(choose(&runs, Choice::Constrained, &settings), 1);
        settings.homogeneity = settings::Homogeneity::Hd;
        assert_eq!(choose(&runs, Choice::Constrained, &settings), 0);
    }
}
