//! Finds a person, a cluster, an alert or a setting from what someone typed.

use std::collections::BTreeSet;

use serde::Serialize;
use utoipa::ToSchema;

use super::lines::first_by;
use super::sight::Sight;
use crate::graph::Node;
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
    /// Ids must be whole, and come first. The name of an outbreak or a setting need not be. Viewers find neither people nor settings.
    pub fn search(&self, text: &str) -> Matches {
        let text = text.trim();
        if text.is_empty() {
            return Matches { matches: Vec::new() };
        }
        let mut matches = self.people_with_id(text);
        if let Some(id) = number_of(text, "cluster").and_then(|id| self.successor(ClusterId(id))) {
            matches.push(Match::new(MatchKind::Cluster, &id, Some(id)));
        }
        if let Some(entry) = number_of(text, "alert").and_then(|id| self.alert(AlertId(id))) {
            matches.push(Match::new(MatchKind::Alert, &entry.alert, self.successor(entry.cluster)));
        }
        let part = text.to_lowercase();
        matches.extend(self.outbreaks_with_words(&part));
        matches.extend(self.settings_with_words(&part));
        Matches { matches }
    }

    /// Or with this label.
    fn people_with_id(&self, text: &str) -> Vec<Match> {
        let has_it =
            |node: &Node| [&node.id].into_iter().chain(node.label()).any(|id| same_name(&id.text(), text));
        let found = |(slot, person): (u32, &Node)| Match {
            label: person.label().map(ToString::to_string),
            ..Match::new(MatchKind::Person, &person.id, self.state.cluster_of(slot))
        };
        let slots = if self.sees_people { self.people_named(text, has_it) } else { Vec::new() };
        slots.into_iter().filter_map(|slot| self.person(slot)).take(MOST_OF_A_KIND).map(found).collect()
    }

    /// The latest first. `part` is in lower case.
    fn outbreaks_with_words(&self, part: &str) -> Vec<Match> {
        let has_it = |name: &Name| name.to_lowercase().contains(part);
        let verdicts =
            self.state.verdicts().into_iter().filter(|(_, it)| it.name.as_ref().is_some_and(has_it));
        let alerts = BTreeSet::from_iter(verdicts.map(|(alert, _)| alert)).into_iter().rev();
        let seen = alerts.filter(|&alert| self.cases_carried_on(AlertId(alert)).is_some());
        seen.take(MOST_OF_A_KIND).map(|alert| Match::new(MatchKind::Alert, &alert, None)).collect()
    }

    /// The shortest first. `part` is in lower case.
    fn settings_with_words(&self, part: &str) -> Vec<Match> {
        let named =
            self.all_settings().map(|(slot, it)| (Name::from_str_to_lowercase(&it.id.text()), slot, &it.id));
        let found = named.filter(|(name, slot, _)| name.contains(part) && self.sees(*slot));
        first_by(found, MOST_OF_A_KIND, |(name, ..)| (name.len(), name.clone()))
            .into_iter()
            .map(|(_, slot, name)| Match::new(MatchKind::Setting, name, self.state.cluster_of(slot)))
            .collect()
    }
}
