//! Every published figure and list, counted again from the naive model by the words of docs/measures.md.

use super::model::{Model, is_setting};
use super::*;
use crate::alerts::score;
use crate::model::status::Status;
use crate::model::time::{Day, Span};
use crate::state::AlertRow;
use crate::view::{Filter, PortraitQuery};

type People<'a> = BTreeSet<&'a Name>;

struct Count<'a> {
    model: &'a Model,
    settings: &'a Settings,
    /// Whom the figures are about.
    cases: People<'a>,
}

fn query<T: serde::de::DeserializeOwned>(filter: &Value, more: Value) -> T {
    let fields = filter.as_object().unwrap().clone().into_iter().chain(more.as_object().unwrap().clone());
    serde_json::from_value(Value::Object(fields.collect())).unwrap()
}

fn fields(of: &Value, names: &str) -> Value {
    names.split(' ').map(|name| of[name].clone()).collect()
}

impl<'a> Count<'a> {
    fn is_case(&self, id: &Name) -> bool {
        !is_setting(id) && self.model.people[id].is_case()
    }

    fn day(&self, id: &Name) -> i32 {
        Day::of(self.model.people[id].date.unwrap()).0
    }

    fn today(&self) -> i32 {
        Day::of(self.model.now).0
    }

    /// 0 is this week.
    fn of_week(&self, week: i32) -> People<'a> {
        let days = self.settings.alert.recent.in_days() as i32;
        self.cases
            .iter()
            .copied()
            .filter(|case| (self.today() - self.day(case)).div_euclid(days) == week)
            .collect()
    }

    /// Who named whom, in which context, and whether they infected them.
    fn namings(&self) -> impl Iterator<Item = (&'a Name, &'a Name, Option<&'a str>, bool)> {
        self.model.meetings.iter().map(|it| {
            let named = it.ends.iter().find(|end| **end != it.source).unwrap();
            (&it.source, named, it.meeting.context.as_deref(), it.meeting.directed)
        })
    }

    fn check_weeks(&self, answer: &Value) {
        let [recent, previous] = [0, 1].map(|week| self.of_week(week).len());
        let trend = match (recent, previous) {
            (0, 0) => "quiet",
            _ if recent == previous => "steady",
            _ if recent > previous => "growing",
            _ => "declining",
        };
        assert_eq!(fields(answer, "recent_cases previous_cases trend"), json!([recent, previous, trend]));
    }

    fn check_curve(&self, answer: &Value, days: &Value, by: &str) {
        let day_of = |id: &Name| {
            if by == "report" { Some(self.day(id)) } else { Some(Day::of(self.model.people[id].onset?).0) }
        };
        let all_cases = self.model.people.keys().filter(|id| self.is_case(id));
        let mut delays: Vec<i32> =
            all_cases.filter_map(|case| Some(self.day(case) - day_of(case)?)).collect();
        delays.sort_unstable();
        let delay =
            delays.get((9 * delays.len()).div_ceil(10).saturating_sub(1)).map_or(0, |&days| days.max(0));
        let dated: Vec<i32> = self.cases.iter().filter_map(|case| day_of(case)).collect();
        let first = self.today() - self.settings.window.retention.0.unwrap().in_days() as i32;
        let on = |day: i32| dated.iter().filter(|&&own| own == day).count();
        let expected = (first..=self.today())
            .filter(|&day| on(day) > 0)
            .map(|day| json!([Day(day).start(), on(day), day >= self.today() - delay]));
        let drawn = days
            .as_array()
            .unwrap()
            .iter()
            .filter(|day| day["cases"] != 0)
            .map(|day| fields(day, "day cases is_incomplete"));
        assert_eq!(Value::from_iter(drawn), Value::from_iter(expected), "by {by}");
        let earlier = dated.iter().filter(|&&day| day < first).count();
        assert_eq!(
            fields(answer, "earlier_cases undated_cases"),
            json!([earlier, self.cases.len() - dated.len()])
        );
    }

    fn is_source(&self, named: &Name, case: &Name) -> bool {
        let between = |from: &Name, to: &Name| {
            self.namings().filter(|it| (it.0, it.1) == (from, to)).map(|it| it.3).max()
        };
        let [theirs, own] = [named, case].map(|id| self.model.people[id].onset);
        let days_ahead = theirs
            .zip(own)
            .map_or(self.day(case) - self.day(named), |(theirs, own)| Day::of(own).0 - Day::of(theirs).0);
        let was_first = days_ahead > 0 || (days_ahead == 0 && named < case);
        between(case, named) != Some(true)
            && between(named, case).map_or(days_ahead >= 2, |infected| infected || was_first)
    }

    fn check_tracing(&self, tracing: &Value) {
        let pairs: BTreeSet<(&Name, &Name)> = self
            .namings()
            .filter(|it| it.3 && self.cases.contains(it.0) && self.is_case(it.1))
            .map(|it| (it.0, it.1))
            .collect();
        let mut generation: People =
            pairs.iter().map(|it| it.0).filter(|case| pairs.iter().all(|it| it.1 != *case)).collect();
        let (mut seen, mut sizes) = (People::new(), Vec::new());
        while !generation.is_empty() {
            sizes.push(generation.len());
            seen.extend(&generation);
            generation = pairs
                .iter()
                .filter(|it| generation.contains(it.0) && !seen.contains(it.1))
                .map(|it| it.1)
                .collect();
        }
        assert_eq!(tracing["generations"], json!(sizes));
        let onset = |id: &Name| self.model.people[id].onset;
        let mut intervals: Vec<f64> =
            pairs.iter().filter_map(|it| Some(Span(onset(it.1)?.0 - onset(it.0)?.0).in_days())).collect();
        intervals.sort_by(f64::total_cmp);
        let expected = match intervals.len() {
            0 => json!([null, null, null]),
            count => json!([
                count,
                intervals.iter().sum::<f64>() / count as f64,
                (intervals[count / 2] + intervals[(count - 1) / 2]) / 2.0
            ]),
        };
        assert_eq!(fields(&tracing["serial_interval"], "pairs mean median"), expected);

        if !self.model.people.values().any(|person| person.status == Some(Status::Contact)) {
            return;
        }
        for (name, cases) in
            [("known_contacts", self.cases.clone()), ("recent_known_contacts", self.of_week(0))]
        {
            let known = cases.iter().filter(|case| self.model.people[**case].was_contact).count();
            let expected = if cases.is_empty() { json!([null, null]) } else { json!([known, cases.len()]) };
            assert_eq!(fields(&tracing[name], "count of"), expected, "{name}");
        }
        let mut exposed: BTreeMap<Option<&str>, People> = BTreeMap::new();
        for (case, named, context, _) in
            self.namings().filter(|it| self.cases.contains(it.0) && !is_setting(it.1))
        {
            if !self.is_case(named) || !self.is_source(named, case) {
                exposed.entry(context).or_default().insert(named);
            }
        }
        let counts = |people: &People| {
            let negative =
                people.iter().filter(|id| self.model.people[**id].status == Some(Status::Discarded));
            json!([people.iter().filter(|id| self.is_case(id)).count(), people.len(), negative.count()])
        };
        let rates = tracing["attack_rates"].as_array().unwrap().iter();
        assert_eq!(
            BTreeMap::from_iter(
                rates.map(|rate| (rate["context"].as_str(), fields(rate, "count of negative")))
            ),
            exposed.iter().map(|(context, people)| (*context, counts(people))).collect()
        );
    }

    /// Of a cluster or an outbreak.
    fn check_portrait(&self, portrait: &Value) {
        self.check_tracing(&portrait["tracing"]);
        self.check_curve(portrait, &portrait["curve"], "onset");
        let all_cases: People = self.model.people.keys().filter(|id| self.is_case(id)).collect();
        for share in portrait["shares"].as_array().unwrap() {
            let [attribute, value] = ["attribute", "value"].map(|field| share[field].as_str().unwrap());
            let counts = |cases: &People| {
                let known: Vec<_> = cases
                    .iter()
                    .filter_map(|case| self.model.people[*case].attributes.get(attribute))
                    .collect();
                (known.iter().filter(|values| values.contains(value)).count(), known.len())
            };
            let ((alike, known), overall) = (counts(&self.cases), counts(&all_cases));
            assert_eq!(
                fields(share, "cases known expected_share"),
                json!([alike, known, overall.0 as f64 / overall.1 as f64])
            );
        }
        for setting in portrait["settings"].as_array().unwrap() {
            let name = self.model.setting(setting["name"].as_str().unwrap());
            let was_there = |case: &&&Name| self.namings().any(|it| (it.0, it.1) == (**case, &name));
            assert_eq!(setting["cases"], self.cases.iter().filter(was_there).count());
        }
    }

    /// `met` are the cases whose contacts may be listed, and `passes` is asked of a contact and such a case.
    fn check_lists(&self, rig: &Rig, scope: &Value, met: &People, passes: impl Fn(&Name, &Name) -> bool) {
        let listed = |list: &str| {
            let sight = rig.sight();
            let people = sight.phone_list(&query(scope, json!({"list": list}))).unwrap();
            json!(people.page(&query(&json!({"limit": 1000}), json!({}))))["people"]
                .as_array()
                .unwrap()
                .clone()
        };
        let ids = |list: &str| {
            BTreeSet::from_iter(listed(list).iter().map(|person| Name::from(person["id"].as_str().unwrap())))
        };
        let recent = || self.of_week(0).into_iter().cloned();
        assert_eq!(
            ids("not_known_contact"),
            recent().filter(|case| !self.model.people[case].was_contact).collect()
        );

        let neighbours = |id: &Name| -> Vec<&Name> {
            self.namings()
                .filter_map(|it| if it.0 == id { Some(it.1) } else { (it.1 == id).then_some(it.0) })
                .collect()
        };
        let has_source = |case: &Name| {
            let near = neighbours(case)
                .into_iter()
                .flat_map(|it| if is_setting(it) { neighbours(it) } else { vec![it] });
            near.into_iter().any(|other| self.is_case(other) && self.day(other) < self.day(case))
                || self.namings().any(|it| it.3 && it.1 == case && self.is_case(it.0))
        };
        assert_eq!(ids("no_source"), recent().filter(|case| !has_source(case)).collect());

        let mut ends: BTreeMap<&str, Time> = BTreeMap::new();
        for meeting in &self.model.meetings {
            let ([a, b], end) = (&meeting.ends, meeting.filed + self.settings.tracing.follow_up);
            for (case, contact) in [(a, b), (b, a)] {
                if met.contains(case)
                    && !is_setting(contact)
                    && !self.is_case(contact)
                    && passes(contact, case)
                    && end >= self.model.now
                {
                    ends.entry(contact).and_modify(|last| *last = end.max(*last)).or_insert(end);
                }
            }
        }
        let followed = listed("follow_up");
        let followed =
            followed.iter().map(|person| (person["id"].as_str().unwrap(), &person["follow_up_ends"]));
        assert_eq!(json!(BTreeMap::from_iter(followed)), json!(ends));
    }
}

/// The view keeps the order from one commit to the next. Here each alert is weighed anew.
pub fn check_order_of_alerts(rig: &Rig, model: &Model) {
    let frame = rig.view.frame();
    let weigh = |row: &AlertRow| {
        let own = rig.cases_of(row.id);
        let cases = model.people.keys().filter(|id| own.contains(id.as_str())).collect();
        let recent = Count { model, settings: &rig.settings, cases }.of_week(0).len() as u32;
        (score(row, recent, frame.time, rig.settings.alert.recent), row.id)
    };
    let active = frame.state.alerts.rows().map(|(_, row)| row).filter(|row| row.ending.is_none());
    let mut expected = Vec::from_iter(active.map(weigh));
    expected.sort_by(|a, b| b.partial_cmp(a).unwrap());
    assert_eq!(Vec::from_iter(frame.active_alerts().map(|(row, it)| (it.score, row.id))), expected);
}

pub fn check_figures(rig: &Rig, model: &Model) {
    let count = |is_picked: &dyn Fn(&Name) -> bool| {
        let cases =
            model.people.iter().filter(|(id, person)| person.is_case() && is_picked(id)).map(|(id, _)| id);
        Count { model, settings: &rig.settings, cases: cases.collect() }
    };
    let (report, jobs) = (rig.view.report(), |id: &Name| model.people[id].attributes.get("job"));
    for (scope, job) in [(json!({}), None), (json!({"attribute": "job", "equals": "Cook"}), Some("cook"))] {
        let passes = |id: &Name| job.is_none_or(|job| jobs(id).is_some_and(|jobs| jobs.contains(job)));
        let (own, filter): (Count, Filter) = (count(&passes), query(&scope, json!({})));
        let totals = json!(report.totals_of(&filter, &rig.sight()));
        let unlinked =
            own.cases.iter().filter(|case| model.meetings.iter().all(|it| !it.ends.contains(case))).count();
        let contacts =
            model.people.iter().filter(|(id, it)| it.status == Some(Status::Contact) && passes(id)).count();
        assert_eq!(
            fields(&totals, "cases unlinked_cases contacts"),
            json!([own.cases.len(), unlinked, contacts])
        );
        own.check_weeks(&totals);
        for by in ["report", "onset"] {
            let timeline = json!(rig.sight().timeline(query(&scope, json!({"by": by}))));
            own.check_curve(&timeline, &timeline["days"], by);
        }
        own.check_tracing(&json!(report.tracing_of(&filter, &rig.sight())));
        let goes_by =
            |contact: &Name, case: &Name| passes(if jobs(contact).is_some() { contact } else { case });
        own.check_lists(rig, &scope, &count(&|_| true).cases, goes_by);
    }
    let by_onset: PortraitQuery = query(&json!({"by": "onset"}), json!({}));
    let clusters: BTreeMap<Name, ClusterId> = rig.engine.memberships().collect();
    for &cluster in BTreeSet::from_iter(clusters.values()).into_iter().take(3) {
        let detail = json!(rig.sight().open(cluster).unwrap().detail(&by_onset));
        let own = count(&|id| clusters.get(id) == Some(&cluster));
        own.check_weeks(&detail);
        own.check_portrait(&detail);
    }
    for entry in rig.alerts().iter().take(3) {
        let alert = entry["alert"].as_str().unwrap().parse().unwrap();
        let (cases, detail) = (rig.cases_of(alert), json!(rig.sight().outbreak(AlertId(alert), &by_onset)));
        let own = count(&|id| cases.contains(id.as_str()));
        own.check_weeks(entry);
        own.check_portrait(&detail);
        own.check_lists(rig, &json!({"alert": alert}), &own.cases, |_, _| true);
    }
}
