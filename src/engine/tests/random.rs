//! Seeded streams of every kind of record, checked after each commit against a naive recompute.

use clap::ValueEnum;
use fastrand::Rng;

use super::figures::{check_figures, check_order_of_alerts};
use super::model::{Model, is_setting};
use super::oracle::Oracle;
use super::*;
use crate::measure::Summary;
use crate::model::time::Span;
use crate::settings::{Method, OrOff};

const RETENTION_DAYS: u32 = 8;

fn random_record(rng: &mut Rng, today: u32, people: u32) -> Value {
    let a = rng.u32(..people);
    // Mostly near one another, so that there are clusters to find.
    let b = (a + 1 + if rng.u8(..8) == 0 { rng.u32(..people - 1) } else { rng.u32(..3) }) % people;
    let (a, b, setting, id) = (
        format!("p{a}"),
        format!("p{b}"),
        format!("{}{}", ["p", "P", "p-"][rng.usize(..3)], a / 9),
        format!("r{}", rng.u8(..40)),
    );
    let when = [
        json!(null),
        json!(time(today - rng.u32(..=RETENTION_DAYS + 2))),
        json!(time(today)),
        json!(time(today)),
    ];
    let when = when[rng.usize(..4)].clone();
    let job = [
        json!(null),
        json!("cook"),
        json!("cook"),
        json!("clerk"),
        json!(["cook", "nurse"]),
        json!(format!("rare{}", rng.u8(..))),
    ];
    let attributes = [
        json!({"job": job[rng.usize(..6)]}),
        json!({"town": a.len(), "job": job[rng.usize(..6)]}),
        json!({"town": null}),
    ];
    let attributes = &attributes[rng.usize(..3)];
    let (id, weight) = (
        (rng.u8(..4) == 0).then_some(&id).map_or(json!(null), |id| json!(id)),
        [1.0, 1.0, 0.25, 3.0][rng.usize(..4)],
    );
    let status = [None, None, Some("contact"), Some("confirmed"), Some("suspected"), Some("discarded")]
        [rng.usize(..6)];
    let household = (rng.u8(..3) == 0).then(|| format!("h{}", rng.u32(..people / 3)));
    let context = [None, Some("work"), Some("work"), Some("home"), Some("choir")][rng.usize(..5)];
    let onset = rng.bool().then(|| time(today - rng.u32(..12)));
    let directed = rng.u8(..5) == 0;
    match rng.u8(..40) {
        0..8 => {
            json!({"type": "case", "id": a, "time": when, "attributes": attributes, "lat": rng.u8(..3), "lon": 0,
                "status": status, "household": household, "onset": onset})
        }
        8..25 => json!({"source": a, "target": b, "time": when, "id": id, "weight": weight,
            "context": context, "directed": directed}),
        25..27 => json!({"source": a, "target": b, "time": when, "target_attributes": attributes,
            "target_status": status}),
        27..31 => json!({"type": "exposure", "case": a, "setting": setting, "time": when, "id": id}),
        31..36 => json!({"type": "unlink", "source": a, "target": b, "time": when, "id": id}),
        36 => json!({"type": "unlink", "case": a, "setting": setting}),
        37 if rng.u8(..8) == 0 => {
            json!({"type": "merge", "setting": setting, "into": format!("p{}", rng.u8(..9))})
        }
        37 => json!({"type": "merge", "id": a, "into": b}),
        _ => json!({"type": "forget", "id": a}),
    }
}

fn assert_close(found: Option<f64>, expected: Option<f64>, what: &str) {
    let is_close =
        found.zip(expected).map_or(found == expected, |(found, expected)| (found - expected).abs() < 1e-9);
    assert!(is_close, "{what}: {found:?} is not {expected:?}");
}

fn modularity(links: &[(ClusterId, ClusterId, f64)]) -> Option<f64> {
    let total: f64 = links.iter().map(|link| link.2).sum();
    let mut volumes: BTreeMap<ClusterId, f64> = BTreeMap::new();
    links
        .iter()
        .flat_map(|&(a, b, weight)| [(a, weight), (b, weight)])
        .for_each(|(end, weight)| *volumes.entry(end).or_default() += weight);
    let inside: f64 = links.iter().filter(|link| link.0 == link.1).map(|link| link.2).sum();
    (total > 0.0)
        .then(|| inside / total - volumes.values().map(|volume| (volume / 2.0 / total).powi(2)).sum::<f64>())
}

fn check_homogeneity(summary: &Summary, model: &Model, clusters: &BTreeMap<&Name, ClusterId>) {
    let names: BTreeSet<&str> =
        model.people.values().flat_map(|person| person.attributes.keys()).map(Name::as_str).collect();
    assert_eq!(summary.attributes.keys().map(String::as_str).collect::<BTreeSet<_>>(), names);
    for (name, measures) in &summary.attributes {
        let mut counts: BTreeMap<ClusterId, BTreeMap<&Name, u32>> = BTreeMap::new();
        let mut overall: BTreeMap<&Name, u32> = BTreeMap::new();
        for (&case, &cluster) in clusters.iter().filter(|(person, _)| model.people[**person].is_case()) {
            for value in model.people[case].attributes.get(name.as_str()).into_iter().flatten() {
                *counts.entry(cluster).or_default().entry(value).or_default() += 1;
                *overall.entry(value).or_default() += 1;
            }
        }
        let phd = |counts: &BTreeMap<&Name, u32>| {
            let (top, top_overall) =
                counts.iter().map(|(value, &count)| (count, overall[value])).max().unwrap();
            let total = f64::from(counts.values().sum::<u32>());
            counts.values().map(|&count| (f64::from(count) / total).powi(2)).sum::<f64>() - 1.0
                + f64::from(top) / f64::from(top_overall)
        };
        assert_close(
            measures.found.phd,
            (!counts.is_empty()).then(|| counts.values().map(phd).sum::<f64>() / counts.len() as f64),
            name,
        );
    }
}

fn check_connected(rig: &Rig, model: &Model) {
    let graph = &rig.engine.network.graph;
    let spelled = |node: &crate::graph::Node| {
        if node.is_person() { node.id.to_name() } else { model.setting(&node.id.to_name()) }
    };
    let placed: BTreeMap<Name, ClusterId> = graph
        .nodes
        .iter()
        .filter_map(|(id, node)| Some((spelled(node), rig.engine.clusters.of(id)?.id)))
        .collect();
    let mut pieces: BTreeMap<&Name, &Name> = placed.keys().map(|name| (name, name)).collect();
    for [a, b] in model
        .meetings
        .iter()
        .map(|it| &it.ends)
        .filter(|[a, b]| placed.contains_key(a) && placed.get(a) == placed.get(b))
    {
        let (from, to) = (pieces[a], pieces[b]);
        pieces.values_mut().filter(|piece| **piece == from).for_each(|piece| *piece = to);
    }
    assert_eq!(
        pieces.values().collect::<BTreeSet<_>>().len(),
        placed.values().collect::<BTreeSet<_>>().len(),
        "a cluster is in pieces"
    );
}

/// Statuses, households, contexts and directions are stored as told, and weigh the right links down.
fn check_circumstances(rig: &Rig, model: &Model) {
    let (state, graph) = (rig.view.state(), &rig.engine.network.graph);
    for (_, row) in state.nodes.rows().filter(|(_, row)| row.is_person()) {
        let (person, household) =
            (&model.people[&row.id.to_name()], row.household().map(crate::graph::Id::to_name));
        assert_eq!((row.status, &household), (person.status, &person.household), "{}", row.id);
        assert_eq!(row.date.known(), person.date, "{}", row.id);
    }
    let stored = state.meetings.rows().map(|(_, row)| {
        let context = row.context().map(|slot| state.contexts.get(slot.into()).unwrap().clone());
        (state.nodes.get(row.ends[0].0).unwrap().id.to_name(), context, row.is_directed())
    });
    let told =
        model.meetings.iter().map(|it| (it.source.clone(), it.meeting.context.clone(), it.meeting.directed));
    let (mut stored, mut told): (Vec<_>, Vec<_>) = (stored.collect(), told.collect());
    stored.sort();
    told.sort();
    assert_eq!(stored, told);

    for ends in model.pairs().keys().filter(|[a, _]| !is_setting(a)) {
        let [a, b] = ends.each_ref().map(|end| &model.people[end].household);
        let met_at_home =
            model.meetings.iter().any(|it| it.ends == *ends && it.meeting.context.as_deref() == Some("home"));
        let [from, to] = ends.each_ref().map(|end| graph.nodes.find(crate::graph::Key::person(end)).unwrap());
        assert_eq!(
            graph.edge(from, to).unwrap().is_within_household(),
            met_at_home || (a.is_some() && a == b)
        );
    }
}

fn by_person(memberships: &[(Name, ClusterId)]) -> BTreeMap<&Name, ClusterId> {
    memberships.iter().map(|(id, cluster)| (id, *cluster)).collect()
}

fn check(rig: &Rig, model: &Model, rejected: u64) {
    let memberships = Vec::from_iter(rig.engine.memberships());
    let clusters = by_person(&memberships);
    let folded =
        rig.folded.iter().flat_map(|(&cluster, cases)| cases.iter().map(move |case| (case, cluster)));
    assert_eq!(folded.collect::<BTreeMap<_, _>>(), clusters);
    assert_eq!(Vec::from_iter(rig.view.state().memberships()), memberships);
    let mut cases: BTreeMap<ClusterId, u32> = BTreeMap::new();
    for (&person, &cluster) in &clusters {
        *cases.entry(cluster).or_default() += u32::from(model.people[person].is_case());
    }
    assert!(
        cases.iter().all(|(cluster, cases)| rig.cases[cluster] == *cases),
        "events have other counts of cases"
    );
    check_circumstances(rig, model);
    let pairs = model.pairs();
    assert_eq!(
        pairs.keys().flatten().filter(|end| !is_setting(end)).collect::<BTreeSet<_>>(),
        clusters.keys().copied().collect()
    );
    let links: Vec<_> = pairs
        .iter()
        .filter(|([a, _], _)| !is_setting(a))
        .map(|([a, b], &weight)| (clusters[a], clusters[b], weight))
        .collect();
    for summary in [&rig.engine.summary(), rig.view.report().summary(), rig.standby.report().summary()] {
        let counts = [
            summary.cases,
            summary.people,
            summary.links,
            summary.exposures,
            summary.contacts,
            summary.clusters as u64,
            summary.rejected,
        ];
        let distinct = clusters.values().collect::<BTreeSet<_>>().len();
        assert_eq!(
            counts.map(|count| count as usize),
            [
                cases.values().sum::<u32>() as usize,
                clusters.len(),
                links.len(),
                pairs.len() - links.len(),
                model.meetings.len(),
                distinct,
                rejected as usize
            ]
        );
        assert_close(summary.structure.weighted_modularity, modularity(&links), "weighted modularity");
        assert_close(
            summary.structure.modularity,
            modularity(&links.iter().map(|&(a, b, _)| (a, b, 1.0)).collect::<Vec<_>>()),
            "modularity",
        );
        check_homogeneity(summary, model, &clusters);
    }
    assert_eq!(
        rig.engine.network.graph.nodes.iter().filter(|(_, node)| node.is_person()).count(),
        model.people.values().filter(|person| !person.is_blank).count()
    );
    if rig.settings.detect.method != Method::ExtendedLouvain {
        check_connected(rig, model);
    }
}

fn check_findings(rig: &Rig, model: &Model) {
    let alert = &rig.settings.alert;
    let oracle =
        Oracle { model, min_size: alert.min_size as usize, span: alert.span.0.unwrap().in_days() as i32 };
    let name = |&case: &crate::graph::NodeId| rig.engine.graph().nodes[case].id.to_name();
    let found = rig.engine.alerts.findings().map(|(row, cases)| {
        assert_eq!(row.alike as usize, cases.len());
        let is_setting = row.topic.attribute == "setting";
        let value = if is_setting { model.setting(&row.topic.value) } else { row.topic.value.to_lowercase() };
        (
            row.topic.attribute.to_string(),
            value.into(),
            cases.iter().map(name).collect(),
            row.households as usize,
        )
    });
    assert_eq!(
        found.collect::<BTreeSet<_>>(),
        oracle.findings(&by_person(&Vec::from_iter(rig.engine.memberships())))
    );
}

/// What the work list says of each alert is what its cases come to, and its events have told of just these alerts.
fn check_alerts(rig: &Rig, model: &Model, announced: &BTreeSet<u64>) {
    let memberships = Vec::from_iter(rig.engine.memberships());
    let clusters = by_person(&memberships);
    let mut listed = BTreeSet::new();
    for entry in rig.alerts() {
        let id = entry["alert"].as_str().unwrap().parse().unwrap();
        let cases: Vec<Name> = rig.cases_of(id).iter().map(Name::from).collect();
        assert!(listed.insert(id) && cases.iter().all(|case| model.people[case].is_case()), "{entry}");
        let dates = || cases.iter().map(|case| model.people[case].date.unwrap());
        let weeks_ago = |weeks: i64| {
            dates()
                .filter(|date| (model.now.0 - date.0).div_euclid(rig.settings.alert.recent.0) == weeks)
                .count()
        };
        let expected = json!([cases.len(), dates().min(), dates().max(), weeks_ago(0), weeks_ago(1)]);
        assert_eq!(
            json!(
                ["case_count", "since", "last_case", "recent_cases", "previous_cases"]
                    .map(|field| &entry[field])
            ),
            expected
        );
        let said: BTreeSet<&str> =
            entry["clusters"].as_array().unwrap().iter().map(|id| id.as_str().unwrap()).collect();
        let held_by: Vec<String> = cases.iter().map(|case| clusters[case].to_string()).collect();
        assert_eq!(said, held_by.iter().map(String::as_str).collect());
    }
    assert_eq!(listed, *announced);
}

fn run(seed: u64, methods: &[Method], people: u32, commits: usize) {
    let mut rng = Rng::with_seed(seed);
    let (retention, method) =
        (format!("window.retention={RETENTION_DAYS}d"), format!("detect.method={}", methods[0].name()));
    let floor = format!("ablp.min_hd=0.{}", seed % 2 * 7);
    let fixed = [
        "window.close_after=3d",
        "detect.horizon=100",
        "alert.min_size=3",
        "alert.span=4d",
        "alert.significance=off",
        "alert.recent=3d",
        "tracing.follow_up=4d",
        "ablp.runs=3",
    ];
    let mut rig = Rig::new(&[&fixed[..], &[&retention, &method, &floor]].concat());
    let (mut today, mut rejected, mut active_alerts) = (20, 0, BTreeSet::new());
    let mut model = Model::new(Time(i64::from(time(today)) * 1000), Span::days(RETENTION_DAYS.into()));
    // Three dates start the clock.
    let start: String = (18..=today).map(|day| links("xy", day)).collect();
    rig.records(&start).iter().for_each(|record| assert!(model.apply(record)));
    rig.send(&start);
    let mut job = None;
    for _ in 0..commits {
        today += u32::from(rng.u8(..4) == 0);
        let lines: String = (0..rng.u32(..people / 3))
            .map(|_| format!("{}\n", random_record(&mut rng, today, people)))
            .collect();
        for record in rig.records(&(links("xy", today) + &lines)) {
            let is_accepted = model.apply(&record);
            assert_eq!(rig.engine.apply(&record, None).is_ok(), is_accepted, "{record:?}");
            rejected += u64::from(!is_accepted);
        }
        // As in the daemon, a pass starts between records and comes back some commits later.
        match rng.u8(..8) {
            0 => job = rig.engine.begin_pass(),
            1 | 2 => {
                if let Some(job) = job.take() {
                    rig.engine.adopt(job());
                }
            }
            3 => drop(rig.engine.continue_pass()),
            _ => {}
        }
        model.commit();
        for news in rig.settle().into_iter().filter_map(|event| event.alert) {
            assert!(if news.reason.is_none() {
                active_alerts.insert(news.alert.0)
            } else {
                active_alerts.remove(&news.alert.0)
            });
        }
        check(&rig, &model, rejected);
        check_findings(&rig, &model);
        check_alerts(&rig, &model, &active_alerts);
        check_order_of_alerts(&rig, &model);
        // The naive count of a large graph takes too long.
        if people < 100 && rng.u8(..8) == 0 {
            check_figures(&rig, &model);
        }
        if rng.u8(..10) == 0 {
            job = None;
            rig.restart();
            check(&rig, &model, rejected);
            rig.settings.alert.min_size = rng.u32(2..5);
            rig.settings.alert.span = OrOff(Some(Span::days(rng.i64(1..9))));
            rig.settings.detect.method = methods[rng.usize(..methods.len())];
            rig.restart();
        }
    }
}

fn run_seeds(seeds: std::ops::Range<u64>, methods: &[Method]) {
    for seed in seeds {
        println!("seed {seed} with {methods:?}");
        let (people, commits) = if seed % 8 == 0 { (300, 30) } else { (30, 120) };
        run(seed, methods, people, commits);
    }
}

#[test]
fn the_default_method_agrees_with_a_naive_recompute() {
    run_seeds(0..32, &[Method::LocalLeiden]);
}

#[test]
fn so_does_every_other_method() {
    Method::value_variants()[1..].iter().for_each(|&method| run_seeds(0..4, &[method]));
}

#[test]
fn the_method_can_change_at_any_restart() {
    run_seeds(0..12, Method::value_variants());
}

#[test]
#[ignore = "slow"]
fn many_more_seeds_agree() {
    run_seeds(100..140, &[Method::LocalLeiden]);
    run_seeds(100..140, Method::value_variants());
}
