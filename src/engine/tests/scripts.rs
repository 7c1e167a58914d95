use super::*;
use crate::model::limits::IDS_PER_EVENT;
use crate::model::reject::Reason;
use crate::model::time::{Span, Time};

fn check(steps: &[(String, &str)]) {
    let mut rig = Rig::new(&[]);
    for (records, expected) in steps {
        assert_eq!(told(&rig.send(records)), *expected, "after {records}");
        rig.restart();
    }
}

fn record(json: &str) -> String {
    format!("{json}\n")
}

#[test]
fn in_a_merge_the_larger_keeps_its_id_and_in_a_split_the_largest_part() {
    check(&[
        (links("ab", 0), "born 1 +ab"),
        (links("cd de", 0), "born 2 +cde"),
        (links("bc", 0), "died 1 -ab >2; merged 2 +ab <1"),
        (links("ef fg", 0), "grew 2 +fg"),
        (unlinks("cd"), "split 2 -abc >3; born 3 +abc <2"),
        (unlinks("fg"), "shrank 2 -g"),
        (unlinks("ab bc"), "died 3 -abc"),
    ]);
}

#[test]
fn on_a_tie_the_older_keeps_its_id() {
    for bridge in ["bc", "cb"] {
        check(&[
            (links("ab", 0), "born 1 +ab"),
            (links("cd", 0), "born 2 +cd"),
            (links(bridge, 0), "died 2 -cd >1; merged 1 +cd <2"),
        ]);
    }
}

#[test]
fn changes_that_cancel_emit_nothing() {
    check(&[
        (links("ab bc", 0), "born 1 +abc"),
        (links("xy", 0) + &unlinks("xy"), ""),
        (unlinks("ab bc") + &links("ab bc", 0), ""),
        (record(r#"{"type":"forget","id":"b"}"#) + &links("ab bc", 0), ""),
        (links("ba", 0), ""),
    ]);
}

#[test]
fn a_merged_id_leads_to_the_new_one_and_keeps_the_cluster() {
    check(&[
        (links("ab", 0), "born 1 +ab"),
        (record(r#"{"type":"merge","id":"a","into":"z"}"#), "shrank 1 -a; grew 1 +z"),
        (links("ac", 0), "grew 1 +c"),
        (record(r#"{"type":"forget","id":"a"}"#), "died 1 -bcz"),
    ]);
}

#[test]
fn an_erasure_with_a_grace_yields_to_a_merge_in_either_order() {
    let delete = record(r#"{"type":"forget","id":"a","unless_merged_within":"10m"}"#);
    let merge = record(r#"{"type":"merge","id":"a","into":"z"}"#);
    let (start, renamed, later) =
        ((links("ab bc", 0), "born 1 +abc"), "shrank 1 -a; grew 1 +z", links("bc", 1));
    check(&[start.clone(), (delete.clone(), ""), (merge.clone(), renamed), (later.clone(), "")]);
    check(&[start.clone(), (merge, renamed), (delete.clone(), ""), (later.clone(), "")]);
    check(&[start, (delete, ""), (later, "shrank 1 -a")]);
}

#[test]
fn an_idle_cluster_closes_wakes_and_at_last_expires() {
    let mut rig = Rig::new(&[]);
    rig.send(&(links("ab", 0) + &links("ab", 1) + &links("ab", 2)));
    let after = |rig: &mut Rig, days| {
        rig.engine.idle(Span::days(days), Time::now());
        assert!(rig.engine.has_backlog());
        told(&rig.commit())
    };
    assert_eq!(after(&mut rig, 29), "closed 1");
    rig.restart();
    assert_eq!(told(&rig.send(&links("bc", 31))), "grew 1 +c; reopened 1");
    assert_eq!(after(&mut rig, 62), "shrank 1 -a; closed 1");
    assert_eq!(after(&mut rig, 29), "died 1 -bc");
    assert_eq!(rig.engine.network.graph.nodes.rows.len(), 0);
    let stale = rig.records(&links("xy", 0));
    assert_eq!(rig.engine.apply(&stale[0], None).unwrap_err().reason, Reason::TooOld);
}

#[test]
fn a_huge_setting_stays_whole_and_goes_out_in_several_events() {
    let visits: String = (0..2500)
        .map(|case| format!("{{\"type\":\"exposure\",\"case\":{case},\"setting\":\"Hall\"}}\n"))
        .collect();
    let mut rig = Rig::new(&[]);
    let events = rig.send(&visits);
    assert_eq!(
        events.iter().map(|event| event.added.len()).filter(|&added| added > 0).collect::<Vec<_>>(),
        [IDS_PER_EVENT, IDS_PER_EVENT, 500]
    );
    assert_eq!(rig.engine.global_pass().events, []);
}

#[test]
fn the_limits_on_the_window_reject_without_effect() {
    let mut rig = Rig::new(&["input.max_cases=3", "input.max_contacts=2"]);
    let records = rig.records(&links("ab cd ac bc ab", 0));
    let outcomes: Vec<_> = records
        .iter()
        .map(|record| rig.engine.apply(record, None).err().map(|reject| reject.reason))
        .collect();
    assert_eq!(outcomes, [None, Some(Reason::OverLimit), None, Some(Reason::OverLimit), None]);
    assert_eq!(told(&rig.commit()), "born 1 +abc");
    assert_eq!(rig.engine.summary().rejected, 2);
}

#[test]
fn a_second_pass_over_a_quiet_graph_emits_nothing_even_after_a_restart() {
    let mut rig = Rig::new(&[]);
    let cases = crate::simulate::epidemic(crate::simulate::Profile::Dense, Time(0), 100.0, 1).take(1500);
    cases.flat_map(|case| case.records).for_each(|record| rig.engine.apply(&record, None).unwrap());
    rig.commit();
    while rig.engine.edits_since_pass() > 0 {
        let commit = rig.engine.global_pass();
        rig.take(commit);
    }
    rig.restart();
    assert_eq!(rig.engine.edits_since_pass(), 0);
    assert_eq!(rig.engine.global_pass().events, []);
}

#[test]
fn slots_are_reused_so_that_memory_is_flat_over_ten_windows() {
    let mut rig = Rig::new(&["window.retention=20d"]);
    let mut used = Vec::new();
    for case in crate::simulate::epidemic(crate::simulate::Profile::Venues, Time(0), 100.0, 1).take(22_000) {
        case.records.iter().for_each(|record| drop(rig.engine.apply(record, None)));
        if case.id.ends_with("00") {
            rig.commit();
            let (graph, Engine { clusters, journal, .. }) = (rig.engine.graph(), &rig.engine);
            used.push(
                graph.nodes.rows.end()
                    + graph.meetings.rows.end()
                    + clusters.slab.iter().last().map_or(0, |(slot, _)| slot)
                    + journal.history.end(),
            );
        }
    }
    assert!(2 * used[219] < 3 * used[60], "{} after three windows, and {} after eleven", used[60], used[219]);
}

#[test]
fn a_cluster_whose_cases_are_all_renamed_keeps_its_id() {
    let merges = record(r#"{"type":"merge","id":"a","into":"x"}"#)
        + &record(r#"{"type":"merge","id":"b","into":"y"}"#);
    check(&[(links("ab", 0), "born 1 +ab"), (merges, "shrank 1 -b; grew 1 +xy; shrank 1 -a")]);
}

#[test]
fn a_corrected_date_no_longer_keeps_a_cluster_open() {
    let mut rig = Rig::new(&[]);
    let meeting =
        |day| format!("{{\"source\":\"a\",\"target\":\"c\",\"id\":\"r\",\"time\":{}}}\n", time(day));
    for records in [links("ab", 0) + &links("ab", 1) + &links("ab", 2), meeting(367), meeting(2)] {
        rig.send(&records);
    }
    rig.restart();
    rig.engine.idle(Span::days(29), Time::now());
    assert_eq!(told(&rig.commit()), "closed 1");
}

#[test]
fn downtime_does_not_use_up_a_grace() {
    let mut rig = Rig::new(&[]);
    rig.send(&(links("ab", 0) + r#"{"type":"forget","id":"a","unless_merged_within":"10m"}"#));
    rig.restart();
    rig.engine.idle(Span::SECOND, Time::now());
    assert_eq!(told(&rig.commit()), "");
    rig.engine.idle(Span::HOUR, Time::now());
    assert_eq!(told(&rig.commit()), "died 1 -ab");
}

#[test]
fn no_value_outlives_its_case_and_no_merge_passes_the_limit() {
    let mut rig = Rig::new(&[]);
    rig.send(r#"{"type":"case","id":"a","attributes":{"job":"first","job":"second"}}"#);
    rig.send(r#"{"type":"forget","id":"a"}"#);
    assert_eq!(rig.view.state().values.rows().count(), 0);
    for id in ["a", "b"] {
        let attributes: serde_json::Map<_, _> = (0..40).map(|n| (format!("{id}{n}"), 1.into())).collect();
        rig.send(&serde_json::json!({"type": "case", "id": id, "attributes": attributes}).to_string());
    }
    rig.send(r#"{"type":"merge","id":"a","into":"b"}"#);
    assert_eq!(rig.view.state().values.rows().count(), 64);
}
