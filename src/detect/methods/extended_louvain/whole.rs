//! Deterministic Louvain over all pairs of cases, without ever visiting the pairs.
//!
//! A pair's weight is its classes' similarity, plus a surplus if it is linked. The surplus is a
//! sparse network. A node may join only a community that it has a real link to, so only those need a look.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::classes::{Class, Classes, LINK};
use crate::detect::partition::Load;
use crate::detect::tools::network::{Network, renumber, singletons};
use crate::detect::tools::snapshot::Snapshot;
use crate::detect::tools::sums::Sums;

const MOST_SWEEPS: usize = 20;

/// How many cases of each class a node or a community has.
type Mix = SmallVec<[(Class, f64); 1]>;

pub fn cluster(snapshot: &Snapshot) -> Vec<u32> {
    let nodes = 0..snapshot.network.len() as u32;
    let classes = Classes::of(nodes.clone().map(|node| snapshot.values(node)));
    let class_of: Vec<Option<Class>> =
        nodes.clone().map(|node| classes.find(snapshot.values(node))).collect();
    let mut mixes: Vec<Mix> =
        class_of.iter().map(|class| class.iter().map(|&class| (class, 1.0)).collect()).collect();
    let to_everyone = attraction(&classes, &combine(mixes.iter().flatten().copied()));
    let mut network = Network::with_capacity(class_of.len(), snapshot.network.edge_count());
    for (node, &class) in nodes.zip(&class_of) {
        let mut volume = class.map_or(0.0, |class| to_everyone[class] - LINK);
        for &(to, _) in snapshot.network.edges(node) {
            let surplus = classes.surplus(class, class_of[to as usize]);
            network.push_edge(to, surplus as f32);
            volume += surplus;
        }
        network.push_node(Load::of_node(1, volume));
    }
    let mut result = singletons(network.len());
    loop {
        let mut communities = Level::new(&classes, &network, &mixes).move_nodes();
        let count = renumber(&mut communities);
        if count == network.len() {
            return result;
        }
        result.iter_mut().for_each(|own| *own = communities[*own as usize]);
        network = network.aggregate(&communities, count, &mut Sums::default());
        let mut gathered = vec![Mix::new(); count];
        mixes.into_iter().zip(communities).for_each(|(mix, own)| gathered[own as usize].extend(mix));
        mixes = gathered.into_iter().map(|mix| combine(mix.into_iter())).collect();
    }
}

fn combine(parts: impl Iterator<Item = (Class, f64)>) -> Mix {
    let mut counts = BTreeMap::new();
    parts.for_each(|(class, cases)| *counts.entry(class).or_insert(0.0) += cases);
    counts.into_iter().collect()
}

/// A mix's total similarity to one case of each class.
fn attraction(classes: &Classes, mix: &Mix) -> Vec<f64> {
    let mut totals = vec![0.0; classes.len()];
    mix.iter().for_each(|&(class, cases)| classes.accumulate(&mut totals, class, cases));
    totals
}

struct Community {
    volume: f64,
    mix: Mix,
}

struct Level<'a> {
    classes: &'a Classes,
    network: &'a Network,
    mixes: &'a [Mix],
    communities: Vec<Community>,
}

impl<'a> Level<'a> {
    fn new(classes: &'a Classes, network: &'a Network, mixes: &'a [Mix]) -> Level<'a> {
        let communities = network
            .loads
            .iter()
            .zip(mixes)
            .map(|(load, mix)| Community { volume: load.volume, mix: mix.clone() });
        Level { classes, network, mixes, communities: communities.collect() }
    }

    fn move_nodes(mut self) -> Vec<u32> {
        let total: f64 = self.network.loads.iter().map(|load| load.volume).sum();
        let (mut community, mut surplus) = (singletons(self.network.len()), Sums::default());
        for _ in 0..MOST_SWEEPS {
            let mut moved = false;
            for node in 0..self.network.len() as u32 {
                let own = community[node as usize];
                for &(to, weight) in self.network.edges(node) {
                    surplus.add(community[to as usize], weight.into());
                }
                let best = self.best(node, own, &surplus, total);
                surplus.clear();
                if best != own {
                    self.shift(node, own, -1.0);
                    self.shift(node, best, 1.0);
                    (community[node as usize], moved) = (best, true);
                }
            }
            if !moved {
                break;
            }
        }
        community
    }

    /// The community of highest gain. Ties go to the node's own, and then to the lowest number.
    fn best(&self, node: u32, own: u32, surplus: &Sums, total: f64) -> u32 {
        let (mix, volume) = (&self.mixes[node as usize], self.network.loads[node as usize].volume);
        let similarity = |other: &Mix| {
            let to_class = |&(class, cases): &(Class, f64)| {
                cases
                    * other
                        .iter()
                        .map(|&(theirs, count)| count * self.classes.row(class)[theirs])
                        .sum::<f64>()
            };
            mix.iter().map(to_class).sum::<f64>()
        };
        let gain = |number: u32| {
            let community = &self.communities[number as usize];
            (surplus.get(number) + similarity(&community.mix)) * total - volume * community.volume
        };
        let mut best = (gain(own) - similarity(mix) * total + volume * volume, own);
        for other in surplus.entries().iter().map(|entry| entry.0).filter(|&other| other != own) {
            let gain = gain(other);
            if gain > best.0 || (gain == best.0 && best.1 != own && other < best.1) {
                best = (gain, other);
            }
        }
        best.1
    }

    /// Puts a node into (1) or takes it out of (-1) a community.
    fn shift(&mut self, node: u32, number: u32, sign: f64) {
        let community = &mut self.communities[number as usize];
        community.volume = (community.volume + sign * self.network.loads[node as usize].volume).max(0.0);
        for &(class, cases) in &self.mixes[node as usize] {
            match community.mix.binary_search_by_key(&class, |entry| entry.0) {
                Ok(at) => community.mix[at].1 += sign * cases,
                Err(at) => community.mix.insert(at, (class, cases)),
            }
        }
        community.mix.retain(|entry| entry.1 > 0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detect::Workspace;
    use crate::detect::methods::extended_louvain::classes::similarity;
    use crate::detect::testing::Example;

    /// The definition as printed: Louvain on a full matrix.
    fn all_pairs(snapshot: &Snapshot) -> Vec<u32> {
        let n = snapshot.network.len() as u32;
        let weight = |a: u32, b: u32| match snapshot.network.edges(a).iter().any(|edge| edge.0 == b) {
            true => LINK,
            false if a == b => 0.0,
            false => similarity(snapshot.values(a), snapshot.values(b)),
        };
        let mut matrix: Vec<Vec<f64>> = (0..n).map(|a| (0..n).map(|b| weight(a, b)).collect()).collect();
        let mut result = singletons(n as usize);
        loop {
            let n = matrix.len();
            let degrees: Vec<f64> = matrix.iter().map(|row| row.iter().sum()).collect();
            let total: f64 = degrees.iter().sum();
            let (mut community, mut moved) = (singletons(n), true);
            while std::mem::take(&mut moved) {
                for node in 0..n {
                    let sum = |of: u32, values: &[f64]| -> f64 {
                        (0..n)
                            .filter(|&other| other != node && community[other] == of)
                            .map(|other| values[other])
                            .sum()
                    };
                    let gain = |of: u32| sum(of, &matrix[node]) * total - degrees[node] * sum(of, &degrees);
                    let is_linked = |of: u32| {
                        (0..result.len())
                            .filter(|&a| result[a] as usize == node)
                            .flat_map(|a| snapshot.network.edges(a as u32))
                            .any(|edge| community[result[edge.0 as usize] as usize] == of)
                    };
                    let reachable = (0..n as u32).filter(|&of| is_linked(of));
                    let best = reachable
                        .fold(community[node], |best, of| if gain(of) > gain(best) { of } else { best });
                    moved |= std::mem::replace(&mut community[node], best) != best;
                }
            }
            let count = renumber(&mut community);
            if count == n {
                return result;
            }
            result.iter_mut().for_each(|own| *own = community[*own as usize]);
            let mut smaller = vec![vec![0.0; count]; count];
            for (a, b) in (0..n).flat_map(|a| (0..n).map(move |b| (a, b))) {
                smaller[community[a] as usize][community[b] as usize] += matrix[a][b];
            }
            matrix = smaller;
        }
    }

    #[test]
    fn it_equals_the_literal_definition_on_random_graphs() {
        for seed in 0..300 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let pairs =
                (0..rng.usize(3..45)).map(|_| format!("{}{}", rng.char('a'..='m'), rng.char('n'..='z')));
            let mut example = Example::links(&pairs.collect::<Vec<_>>().join(" "));
            for attribute in ["job", "town", "age"].iter().take(rng.usize(0..4)) {
                let values =
                    ('a'..='z').filter_map(|case| Some(format!("{case}={}", rng.u8(0..5).checked_sub(1)?)));
                example = example.attribute(attribute, &values.collect::<Vec<_>>().join(" "));
            }
            let (graph, mut partition) = example.partitioned("");
            let snapshot =
                Snapshot::of(&Workspace { graph: &graph, partition: &mut partition, rng: &mut rng });
            assert_eq!(cluster(&snapshot), all_pairs(&snapshot), "seed {seed}");
        }
    }
}
