//! Finds a person, a cluster, an alert or a setting from what someone typed.

use std::collections::BTreeSet;

use serde::Serialize;
use utoipa::ToSchema;

use super::lines::first_by;
use super::sight::Sight;
use crate::model::Name;
use crate::model::event::{AlertId, ClusterId};
use crate::model::text::same_name;

const MOST_OF_A_KIND: usize = 20;

#[derive(Serialize, ToSchema)]
pub struct Matches {
    matches: Vec<Match>,
}

#[derive(Serialize, ToSchema)]
struct Match {
    kind: MatchKind,
    /// An id, or a setting's name.
    id: String,
    /// The id that staff know a person by.
    label: Option<String>,
    cluster: Option<ClusterId>,
}

#[derive(Clone, Copy, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum MatchKind {
    Person,
    Cluster,
    Alert,
    Setting,
}

impl Match {
    fn new(kind: MatchKind, id: &dyn ToString, cluster: Option<ClusterId>) -> Match {
        Match { kind, id: id.to_string(), label: None, cluster }
    }
}

/// `17`, `#17` and `cluster 17` all name cluster 17.
fn number_of(text: &str, kind: &str) -> Option<u64> {
    let text = text.to_lowercase();
    text.strip_prefix(kind).unwrap_or(&text).trim_start_matches([' ', '#']).parse().ok()
}

impl Sight {
    /// Ids must be whole, and the name of a setting or an outbreak need not be. Viewers find neither people nor settings.
    pub fn search(&self, text: &str) -> Matches {
        let text = Name::from(text.trim());
        let mut matches = Vec::new();
        if self.sees_people && !text.is_empty() {
            let (state, folded) = (&self.state, text.to_lowercase());
            let people = self.people_named(&text, |node| {
                [&node.id].into_iter().chain(node.label()).any(|id| same_name(&id.text(), &text))
            });
            for (slot, person) in people.into_iter().filter_map(|slot| self.person(slot)).take(MOST_OF_A_KIND)
            {
                let label = person.label().map(ToString::to_string);
                matches.push(Match {
                    label,
                    ..Match::new(MatchKind::Person, &person.id, state.cluster_of(slot))
                });
            }
            let named = self
                .all_settings()
                .map(|(slot, it)| (Name::from_str_to_lowercase(&it.id.text()), slot, &it.id));
            let found = named.filter(|(name, slot, _)| name.contains(folded.as_str()) && self.sees(*slot));
            for (_, slot, name) in first_by(found, MOST_OF_A_KIND, |(name, ..)| (name.len(), name.clone())) {
                matches.push(Match::new(MatchKind::Setting, name, state.cluster_of(slot)));
            }
        }
        if let Some(id) = number_of(&text, "cluster").and_then(|id| self.successor(ClusterId(id))) {
            matches.push(Match::new(MatchKind::Cluster, &id, Some(id)));
        }
        if let Some(entry) = number_of(&text, "alert").and_then(|id| self.alert(AlertId(id))) {
            matches.push(Match::new(MatchKind::Alert, &entry.alert, self.successor(entry.cluster)));
        }
        let is_called_so =
            |name: &Name| !text.is_empty() && name.to_lowercase().contains(text.to_lowercase().as_str());
        let verdicts =
            self.state.verdicts().into_iter().filter(|(_, it)| it.name.as_ref().is_some_and(is_called_so));
        for alert in BTreeSet::from_iter(verdicts.map(|(alert, _)| alert))
            .into_iter()
            .rev()
            .filter(|&alert| self.cases_carried_on(AlertId(alert)).is_some())
            .take(MOST_OF_A_KIND)
        {
            matches.push(Match::new(MatchKind::Alert, &alert, None));
        }
        Matches { matches }
    }
}
