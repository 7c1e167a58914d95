//! The policy on a bare graph.

use super::{Members, Outbreak, Policy, explain};
use crate::graph::{Circumstances, Details, Graph, Key, Kind, Labels, Meeting, Node, NodeId};
use crate::model::event::AlertId;
use crate::model::time::{Day, Span, Time};
use crate::settings::{Layers, Settings};
use crate::state::AlertRow;

const TODAY: i64 = 100;

fn day(day: i64) -> Time {
    Time(0) + Span::days(day)
}

/// One cluster, among 300 unlinked cases of whom 3% are butchers and 10% live in Quayside.
struct Town {
    settings: Settings,
    graph: Graph,
    cluster: Vec<NodeId>,
}

impl Town {
    fn new(overrides: &[&str]) -> Town {
        let settings = Layers::of(overrides).load().unwrap();
        let graph = Graph::new(&settings.input.household_contexts.0, 1.0);
        let mut town = Town { settings, graph, cluster: Vec::new() };
        for number in 0..300 {
            let (job, district) = (
                if number < 9 { "butcher" } else { "clerk" },
                if number % 10 == 0 { "Quayside" } else { "Centre" },
            );
            town.cases(&format!("other{number}"), TODAY, &[("job", job), ("district", district)]);
        }
        town.cluster.clear();
        town
    }

    fn node(&mut self, name: &str) -> NodeId {
        let (name, is_setting) = (name.into(), name.starts_with(char::is_uppercase));
        self.graph.nodes.find(Key { name: &name, is_setting }).unwrap_or_else(|| {
            let kind = if is_setting { Kind::Setting } else { Kind::Person };
            *self.cluster.push_mut(self.graph.nodes.insert(Node::new(name.clone(), kind, Time::UNKNOWN)))
        })
    }

    /// They are learned of on their own date.
    fn cases(&mut self, names: &str, date: i64, values: &[(&str, &str)]) -> &mut Town {
        for name in names.split(' ') {
            let case = self.node(name);
            let values = values
                .iter()
                .map(|(name, text)| self.graph.dictionary.intern(name, &(*text).into()))
                .collect();
            self.graph.set_values(case, values);
            self.graph.set_is_case(case, true);
            (self.graph.nodes[case].date, self.graph.nodes[case].learned) = (day(date), Day::of(day(date)));
        }
        self
    }

    /// A name with a capital is a setting's. Any other that is not a case's is a contact's.
    fn meet(&mut self, names: &str, other: &str, context: Option<&str>) -> &mut Town {
        for name in names.split(' ') {
            let (ends, circumstances) = ([self.node(name), self.node(other)], Circumstances::default());
            let meeting =
                Meeting { ends, time: day(TODAY), weight: 1.0, dated: true, named: false, circumstances };
            self.graph.add_meeting(meeting, Labels { id: None, context: context.map(Into::into) });
        }
        self
    }

    fn detail(&mut self, names: &str, details: Details) -> &mut Town {
        for name in names.split(' ') {
            let case = self.node(name);
            self.graph.set_details(case, details.clone());
        }
        self
    }

    fn news(&self) -> Option<Outbreak> {
        let (policy, members) = (Policy::new(&self.settings), Members::new(&self.graph, &self.cluster));
        let fresh = Day::of(day(TODAY - 7));
        policy.news(&members, &policy.findings(&members, fresh), fresh, None, |_| false)
    }

    fn values(&self) -> String {
        let findings = self.news().map_or(Vec::new(), |outbreak| outbreak.findings);
        findings.iter().map(|finding| finding.value.as_str()).collect::<Vec<_>>().join(", ")
    }
}

const FIVE: &str = "a b c d e";
const BUTCHER: &[(&str, &str)] = &[("job", "butcher")];

#[test]
fn every_finding_is_listed_the_most_telling_first_and_a_place_last() {
    let mut town = Town::new(&[]);
    town.cases("a b c d e f", TODAY, &[("job", "butcher"), ("district", "Quayside")]);
    town.meet("a b c d e f", "foreman", Some("work")).meet("a b c d e f", "Plant", None);
    // Other linked people do not share their district, so here it is worth a word.
    (0..100).for_each(|pair| {
        _ = town.meet(&format!("other{}", 10 * (pair % 30)), &format!("other{}", 2 * pair + 1), None)
    });
    assert_eq!(town.values(), "Plant, butcher, work, Quayside");
}

#[test]
fn living_in_one_place_is_no_news_where_linked_people_do_unless_it_is_asked_for() {
    for (overrides, expected) in
        [(&[][..], ""), (&["alert.attributes=district"], "Quayside"), (&["attributes.places=[]"], "Quayside")]
    {
        let mut town = Town::new(overrides);
        town.cases("a b c d e f", TODAY, &[("district", "Quayside")]).meet("b c d e f", "a", None);
        assert_eq!(town.values(), expected, "{overrides:?}");
    }
}

#[test]
fn contacts_join_cases_into_a_circle_but_are_not_counted() {
    let mut town = Town::new(&[]);
    town.cases("a b c d", TODAY, &[]).meet("a b p q r", "x", Some("choir")).meet("c d", "y", Some("choir"));
    assert_eq!(
        town.cases("e", TODAY, &[]).meet("e", "y", Some("choir")).meet("x", "y", Some("work")).values(),
        ""
    );
    assert_eq!(town.meet("x", "y", Some("Choir")).values(), "choir");
}

#[test]
fn neither_home_nor_a_vague_context_is_a_finding() {
    for context in ["home", "other"] {
        assert_eq!(Town::new(&[]).cases(FIVE, TODAY, &[]).meet(FIVE, "x", Some(context)).values(), "");
    }
}

#[test]
fn a_household_counts_once_however_it_is_known() {
    let named = Details { household: Some("H1".into()), ..Details::default() };
    let ways: [&dyn Fn(&mut Town); 3] = [
        &|town| _ = town.meet("a", "b", Some("household")),
        &|town| _ = town.meet("a b", "child", Some("home")),
        &|town| _ = town.detail("a b", named.clone()),
    ];
    for live_together in ways {
        let mut town = Town::new(&[]);
        assert_eq!(town.cases(FIVE, TODAY, BUTCHER).meet(FIVE, "Plant", None).values(), "Plant, butcher");
        live_together(&mut town);
        assert_eq!(town.values(), "");
    }
}

#[test]
fn old_cases_neither_dilute_a_burst_nor_make_one_unless_they_are_reported_late() {
    let mut town = Town::new(&[]);
    assert_eq!(
        town.cases("p q r s t u v w", 40, &[("job", "clerk")]).cases(FIVE, TODAY, BUTCHER).values(),
        "butcher"
    );
    let mut town = Town::new(&[]);
    assert_eq!(town.cases(FIVE, 60, BUTCHER).cases("z", TODAY, &[]).values(), "");
    let late = town.node("c");
    town.graph.nodes[late].learned = Day::of(day(TODAY));
    assert_eq!(town.values(), "butcher");
}

#[test]
fn cases_that_were_told_of_are_news_again_only_among_more_new_ones() {
    let mut town = Town::new(&[]);
    town.cases(FIVE, TODAY, BUTCHER).detail(FIVE, Details { alert: Some(AlertId(1)), ..Details::default() });
    assert_eq!(town.cases("f g h i j", TODAY, BUTCHER).values(), "");
    assert_eq!(town.cases("k", TODAY, BUTCHER).values(), "butcher");
}

#[test]
fn each_kind_has_its_own_size_and_span() {
    let two_in_a_fortnight = ["alert.by_setting.min_size=2", "alert.by_setting.span=14d"];
    for (overrides, apart, expected) in
        [(&two_in_a_fortnight[..], 14, "Gym"), (&two_in_a_fortnight, 15, ""), (&[], 1, "")]
    {
        let mut town = Town::new(overrides);
        town.cases("a", TODAY - apart, BUTCHER).cases("b", TODAY, BUTCHER).meet("a b", "Gym", None);
        assert_eq!(town.values(), expected);
    }
    let mut town = Town::new(&["alert.by_setting.enabled=false"]);
    assert_eq!(town.cases(FIVE, TODAY, BUTCHER).meet(FIVE, "Gym", None).values(), "butcher");
}

#[test]
fn the_sentence_says_how_many_since_when_from_how_many_homes_and_what_is_unknown() {
    let mut town = Town::new(&[]);
    town.cases("a b c", 90, BUTCHER).cases("d e f", TODAY, BUTCHER).cases("g", 95, &[]);
    town.meet("a", "b", Some("home")).meet("b c d e f g", "x", Some("work"));
    let Outbreak { findings, since, among, .. } = town.news().unwrap();
    let (attribute, value) = Default::default();
    let alert = AlertRow {
        id: 1,
        attribute,
        value,
        raised: 0,
        since: Some(since.0),
        cases: among,
        alike: 7,
        findings,
    };
    assert_eq!(
        explain(&alert, 4, Span::days(7)).explanation,
        "6 of 7 cases since 1 April 1970, from 5 households, have job butcher, against 5% of all cases; \
         job is unknown for 1. Also, 6 are linked through work. New in the last 7 days: 4."
    );
}
