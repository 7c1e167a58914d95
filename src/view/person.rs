//! One case, found by its id.

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use super::View;
use crate::model::event::ClusterId;
use crate::model::time::Time;
use crate::state::NodeKind;

#[derive(Serialize, ToSchema)]
pub struct CaseDetail {
    /// If the id that was asked for has been merged, the one that it was merged into.
    id: String,
    shard: u32,
    /// Null for a case without links or exposures.
    cluster: Option<ClusterId>,
    #[schema(value_type = Option<String>)]
    date: Time,
    attributes: BTreeMap<String, Vec<String>>,
}

impl View {
    /// A scan takes milliseconds at a million cases, whereas an index would slow every commit.
    pub fn case(&self, id: &str) -> Option<CaseDetail> {
        let state = self.state();
        let (slot, node) =
            state.nodes.rows().find(|(_, node)| node.id == id && node.kind != NodeKind::Setting)?;
        let slot = if let NodeKind::Alias(case) = node.kind { case } else { slot };
        let case = state.nodes.get(slot)?;
        let (cluster, attributes) = (state.cluster_of(slot), state.attributes_of(case));
        Some(CaseDetail {
            id: case.id.to_string(),
            shard: state.meta.shard,
            cluster,
            date: Time(case.date),
            attributes,
        })
    }
}
