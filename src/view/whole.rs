//! The whole of a small network, for drawing.

use std::collections::BTreeSet;

use serde::Serialize;
use utoipa::ToSchema;

use super::sight::Sight;
use crate::engine::Engine;
use crate::graph::Kind;
use crate::model::event::{ClusterId, Shard};
use crate::settings::Method;
use crate::state::State;

const MOST_NODES: usize = 2000;
const MOST_MEETINGS: u64 = 100_000;

#[derive(Default, Serialize, ToSchema)]
pub struct WholeNetwork {
    /// With over 2000 people and settings in clusters, or 100000 meetings, nothing is listed.
    is_too_large: bool,
    nodes: Vec<WholeNode>,
    /// Pairs of places in `nodes`.
    links: Vec<[usize; 2]>,
    /// With the method `gravity`, the links that it keeps.
    forest: Option<Vec<[usize; 2]>>,
}

#[derive(Serialize, ToSchema)]
struct WholeNode {
    id: String,
    cluster: Option<ClusterId>,
    is_case: bool,
    is_setting: bool,
}

impl Sight {
    pub fn whole_network(&self) -> WholeNetwork {
        let state = &*self.state;
        if state.members.rows().nth(MOST_NODES).is_some() || self.census.meetings > MOST_MEETINGS {
            return WholeNetwork { is_too_large: true, ..WholeNetwork::default() };
        }
        let pairs: BTreeSet<[u32; 2]> =
            state.meetings.rows().map(|(_, row)| row.slots()).map(|[a, b]| [a.min(b), a.max(b)]).collect();
        let slots = Vec::from_iter(pairs.iter().flatten().copied().collect::<BTreeSet<u32>>());
        let places = |pair: [u32; 2]| pair.map(|slot| slots.partition_point(|&other| other < slot));
        let node = |&slot: &u32| {
            let row = state.nodes.get(slot)?;
            Some(WholeNode {
                id: self.name_of(slot)?,
                cluster: state.cluster_of(slot),
                is_case: row.is_case,
                is_setting: row.kind == Kind::Setting,
            })
        };
        WholeNetwork {
            is_too_large: false,
            nodes: slots.iter().filter_map(node).collect(),
            links: pairs.iter().copied().map(places).collect(),
            forest: (self.settings.detect.method == Method::Gravity)
                .then(|| self.forest(state).into_iter().map(places).collect()),
        }
    }

    /// The forest is not stored, and for so few people is quickly grown again.
    fn forest(&self, state: &State) -> Vec<[u32; 2]> {
        let shard = Shard { index: state.meta.shard, count: state.meta.shards.max(1) };
        let (mut engine, _) = Engine::restore(&self.settings, shard, state.clone());
        engine.begin_pass();
        engine.forest().iter().map(|branch| [branch.from.0, branch.to.0]).collect()
    }
}
