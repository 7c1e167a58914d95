//! The Louvain and Leiden algorithms, for any [`Objective`].
//!
//! Both move nodes to the community of best gain, shrink the network to one node for each
//! community, and repeat. Leiden shrinks by well-joined parts of communities instead, so that a
//! part can still leave (Traag, Waltman and van Eck, 2019).

use std::collections::VecDeque;

use fastrand::Rng;

use super::network::{Network, renumber, singletons};
use super::objective::{LEAST_GAIN, Objective};
use super::sums::Sums;
use crate::detect::partition::Load;

#[derive(Clone, Copy, PartialEq)]
pub enum Variant {
    Louvain,
    Leiden,
}

/// Nodes are shuffled within blocks of this many, which keeps a large network's reads close together.
const SHUFFLE_BLOCK: usize = 2048;
/// Gains make moves come to an end. This bounds them even if rounding should not.
const VISITS_PER_NODE: usize = 64;

pub struct Optimiser<'a> {
    pub objective: Objective,
    pub variant: Variant,
    pub rng: &'a mut Rng,
    pub sums: &'a mut Sums,
}

impl Optimiser<'_> {
    pub fn score(&self, network: &Network, community: &[u32]) -> f64 {
        network.community_loads(community).iter().map(|load| self.objective.score(load)).sum()
    }

    /// Repeats `improve` while that gains, at most `rounds` times, and returns the score.
    pub fn converge(&mut self, network: &Network, community: &mut [u32], rounds: usize) -> f64 {
        let mut score = self.score(network, community);
        for _ in 0..rounds {
            self.improve(network, community);
            let before = std::mem::replace(&mut score, self.score(network, community));
            if score <= before + LEAST_GAIN {
                break;
            }
        }
        score
    }

    /// One run through all levels, from the given communities, which are numbered below the nodes.
    pub fn improve(&mut self, network: &Network, community: &mut [u32]) {
        self.move_nodes(network, community);
        let communities = renumber(community);
        if communities == network.len() || (communities == 1 && self.variant == Variant::Louvain) {
            return;
        }
        let refined = (self.variant == Variant::Leiden).then(|| self.refine(network, community));
        let refined = refined.filter(|&(_, parts)| parts < network.len());
        let (part, parts) = refined.unwrap_or_else(|| (community.to_vec(), communities));
        if parts == 1 {
            return;
        }
        let mut coarse = vec![0; parts];
        part.iter().zip(&*community).for_each(|(&part, &own)| coarse[part as usize] = own);
        let smaller = network.aggregate(&part, parts, self.sums);
        self.improve(&smaller, &mut coarse);
        community.iter_mut().zip(part).for_each(|(own, part)| *own = coarse[part as usize]);
    }

    /// Attaches each single case that is alone to its best neighbour, even at a loss.
    pub fn adopt_loners(&mut self, network: &Network, community: &mut [u32]) {
        let mut sizes = vec![0; network.len()];
        community.iter().zip(&network.loads).for_each(|(&own, load)| sizes[own as usize] += load.nodes);
        if !sizes.contains(&1) {
            return;
        }
        let mut loads = network.community_loads(community);
        for node in 0..network.len() {
            if loads[community[node] as usize].nodes == 1 {
                self.join_best(network, node as u32, community, &mut loads, f64::NEG_INFINITY, |_| true);
            }
        }
    }

    fn move_nodes(&mut self, network: &Network, community: &mut [u32]) {
        let all_alone = (0..).zip(&*community).all(|(node, &own)| node == own);
        let mut loads = if all_alone { network.loads.clone() } else { network.community_loads(community) };
        let mut empty: Vec<u32> =
            (0..network.len() as u32).filter(|&own| loads[own as usize].nodes == 0).collect();
        let mut scores: Vec<f64> = loads.iter().map(|load| self.objective.score(load)).collect();
        let mut queue = VecDeque::from(self.order(network));
        let mut queued = vec![true; network.len()];
        for _ in 0..VISITS_PER_NODE * network.len() {
            let Some(node) = queue.pop_front() else { break };
            queued[node as usize] = false;
            let (own, load, edges) =
                (community[node as usize], network.loads[node as usize], network.edges(node));
            edges.iter().for_each(|&(to, weight)| self.sums.add(community[to as usize], weight.into()));
            let (rest, alone) =
                (loads[own as usize] - load.linked(self.sums.get(own)), self.objective.score(&load));
            let rest_score = if rest.nodes == 0 { 0.0 } else { self.objective.score(&rest) };
            // This loop is the hottest of all, so it keeps each community's score at hand.
            let staying = scores[own as usize] - rest_score - alone;
            let (mut best, mut to_beat) = (None, staying.max(0.0) + LEAST_GAIN);
            for &(other, between) in self.sums.entries() {
                if between > to_beat && other != own {
                    let gain = self.objective.score(&(loads[other as usize] + load.linked(between)))
                        - scores[other as usize]
                        - alone;
                    if gain > to_beat {
                        (best, to_beat) = (Some(other), gain + LEAST_GAIN);
                    }
                }
            }
            if let Some(best) = best.or_else(|| if staying < -LEAST_GAIN { empty.pop() } else { None }) {
                loads[own as usize] = if rest.nodes == 0 { Load::default() } else { rest };
                empty.extend((rest.nodes == 0).then_some(own));
                loads[best as usize] = loads[best as usize] + load.linked(self.sums.get(best));
                (scores[own as usize], scores[best as usize]) =
                    (rest_score, self.objective.score(&loads[best as usize]));
                community[node as usize] = best;
                for &(to, _) in edges {
                    if community[to as usize] != best && !std::mem::replace(&mut queued[to as usize], true) {
                        queue.push_back(to);
                    }
                }
            }
            self.sums.clear();
        }
    }

    /// Grows parts within each community. Returns each node's part, and their number.
    fn refine(&mut self, network: &Network, community: &[u32]) -> (Vec<u32>, usize) {
        let (mut part, mut loads) = (singletons(network.len()), network.loads.clone());
        for node in self.order(network) {
            if loads[node as usize].nodes == network.loads[node as usize].nodes {
                let is_near = |other: u32| community[other as usize] == community[node as usize];
                self.join_best(network, node, &mut part, &mut loads, 0.0, is_near);
            }
        }
        let parts = renumber(&mut part);
        (part, parts)
    }

    /// Moves a node that is alone into the best community among its eligible neighbours'.
    #[inline]
    fn join_best(
        &mut self,
        network: &Network,
        node: u32,
        community: &mut [u32],
        loads: &mut [Load],
        to_beat: f64,
        is_eligible: impl Fn(u32) -> bool,
    ) {
        for &(to, weight) in network.edges(node).iter().filter(|edge| is_eligible(edge.0)) {
            self.sums.add(community[to as usize], weight.into());
        }
        let (load, candidates) = (network.loads[node as usize], self.sums.entries().iter().copied());
        if let Some(best) = self.objective.best(&load, candidates, |other| &loads[other as usize], to_beat) {
            loads[std::mem::replace(&mut community[node as usize], best) as usize] = Load::default();
            loads[best as usize] = loads[best as usize] + load.linked(self.sums.get(best));
        }
        self.sums.clear();
    }

    fn order(&mut self, network: &Network) -> Vec<u32> {
        let mut order = singletons(network.len());
        order.chunks_mut(SHUFFLE_BLOCK).for_each(|block| self.rng.shuffle(block));
        order
    }
}
