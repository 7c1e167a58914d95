//! `detect`, `score`, `plan` and `places`: a whole file at once, without the window.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use super::args::{DetectArgs, PlacesArgs, ScoreArgs, SettingsArgs};
use super::digest::Digest;
use super::feed::Feed;
use super::input_args::InputArgs;
use super::output::{self, remark};
use crate::detect::{MOST_CLASSES, gravity};
use crate::engine::{Engine, Mode};
use crate::graph::Graph;
use crate::input::{Files, read_labels, read_place_pairs, spreadsheet};
use crate::measure::{Accuracy, Summary};
use crate::model::Name;
use crate::model::event::{Event, Shard};
use crate::model::record::{MeetingDetails, Record};
use crate::settings::{Method, OrOff, Settings};

type Truth = Option<HashMap<Name, u32>>;

pub fn prepare(
    settings: &SettingsArgs,
    input: &InputArgs,
    method: Option<Method>,
    truth: &Option<PathBuf>,
) -> Result<(Settings, Truth, Feed)> {
    let mut settings = settings.load_for(input, method)?;
    settings.window.retention = OrOff(None);
    let truth =
        truth.as_ref().map(|path| read_labels(path, "truth", &input.options(), &settings)).transpose()?;
    let feed = Feed::open(&input.options(), &settings, input.strict)?;
    Ok((settings, truth, feed))
}

pub fn summarise(engine: &Engine, truth: &Truth) -> Summary {
    let accuracy = truth.as_ref().map(|truth| {
        Accuracy::of(
            engine
                .memberships()
                .filter_map(|(case, cluster)| Some((cluster.0, u64::from(*truth.get(&case)?)))),
        )
    });
    Summary { accuracy, ..engine.summary() }
}

pub fn warn_of_bare_gravity(graph: &Graph, method: Method) {
    let has_dates = || graph.meetings.rows.iter().any(|(_, meeting)| meeting.dated);
    if method == Method::Gravity
        && !has_dates()
        && graph.nodes.iter().all(|(_, node)| node.details().location.is_none())
    {
        remark(
            "Warning: the input has neither dates nor places, so gravity is only degree times degree, and people follow the nearest hub.",
        );
    }
}

/// All records that the engine takes, after reporting those that it does not.
pub fn gather(feed: &mut Feed, engine: &mut Engine) -> Result<Vec<Record>> {
    let mut records = Vec::new();
    feed.read(|items, skips| {
        records.extend(items.iter().flat_map(|item| &item.record).cloned());
        items.iter().try_for_each(|item| skips.apply(engine, item))
    })?;
    Ok(records)
}

/// A new engine with these records. `pareto` decides link by link, so as in its chapter, links that
/// have no date come in a random order, and not in the file's.
pub fn engine_with(records: &[Record], settings: &Settings) -> Engine {
    let (mut engine, mut rng) =
        (Engine::new(settings, Shard::ONLY, Mode::Events), Rng::with_seed(settings.detect.seed));
    let is_shuffled = |record: &&Record| {
        settings.detect.method == Method::Pareto
            && matches!(record, Record::Link { meeting: MeetingDetails { time: None, id: None, .. }, .. })
    };
    for run in records.chunk_by(|a, b| !a.takes_back() && !b.takes_back()) {
        let (mut shuffled, in_order): (Vec<&Record>, Vec<&Record>) = run.iter().partition(is_shuffled);
        rng.shuffle(&mut shuffled);
        in_order.into_iter().chain(shuffled).for_each(|record| drop(engine.apply(record, None)));
    }
    engine.end_of_input();
    engine
}

pub fn run_method(engine: &mut Engine, method: Method) -> Vec<Event> {
    if method == Method::ExtendedLouvain {
        let values = engine
            .graph()
            .nodes
            .iter()
            .filter(|(id, node)| !engine.graph().edges(*id).is_empty() && !node.values.is_empty());
        let classes = values.map(|(_, node)| &node.values).collect::<HashSet<_>>().len();
        if classes > MOST_CLASSES {
            remark(format!(
                "The cases have {classes} combinations of values. extended-louvain uses the {MOST_CLASSES} commonest; pick fewer --attributes."
            ));
        }
    }
    warn_of_bare_gravity(engine.graph(), method);
    let _working = output::spinner(format!("Running {}", method.name()));
    engine.detect()
}

pub fn detect(settings: &SettingsArgs, args: &DetectArgs) -> Result<()> {
    output::check_targets(
        [&args.partition, &args.forest, &args.intervals, &args.weights],
        &args.input.options(),
        &args.truth,
    )?;
    let (settings, truth, mut feed) = prepare(settings, &args.input, args.method, &args.truth)?;
    ensure!(
        [&args.forest, &args.intervals, &args.weights].iter().all(|path| path.is_none())
            || settings.detect.method == Method::Gravity,
        "only --method gravity has a forest, intervals and weights"
    );
    let mut engine = Engine::new(&settings, Shard::ONLY, Mode::Events);
    if settings.detect.method == Method::Pareto {
        let (records, rejected) = (gather(&mut feed, &mut engine)?, engine.summary().rejected);
        engine = engine_with(&records, &settings);
        engine.count_rejected(rejected.saturating_sub(engine.summary().rejected));
    } else {
        feed.load(&mut engine)?;
    }
    feed.close(Some(&engine), &settings)?;
    let mut digest = Digest::default();
    run_method(&mut engine, settings.detect.method).iter().for_each(|event| digest.note(event));
    if let Some(path) = &args.partition {
        output::to_file(path, |out| spreadsheet::write_partition(out, engine.memberships()))?;
    }
    write_gravity(&engine, args, &settings)?;
    digest.print(&engine)?;
    output::print_summary(&summarise(&engine, &truth))
}

fn write_gravity(engine: &Engine, args: &DetectArgs, settings: &Settings) -> Result<()> {
    let graph = engine.graph();
    if let Some(path) = &args.forest {
        let name = |node| graph.nodes[node].id.to_string();
        let rows = engine
            .forest()
            .into_iter()
            .map(|branch| [name(branch.from), name(branch.to), branch.gravity.to_string()]);
        output::to_file(path, |out| spreadsheet::write(out, &["source", "target", "gravity"], rows))?;
    }
    if let Some(path) = &args.intervals {
        let rows = gravity::intervals(graph, &settings.gravity).into_iter().map(|it| {
            let counts =
                [it.people, it.active_links, it.passive_links, it.clusters].map(|count| count.to_string());
            [it.start.to_string()].into_iter().chain(counts).chain([it.is_recent.to_string()])
        });
        output::to_file(path, |out| {
            spreadsheet::write(
                out,
                &["start", "people", "active_links", "passive_links", "clusters", "recent"],
                rows,
            )
        })?;
    }
    if let Some(path) = &args.weights {
        let (weights, people) = (
            gravity::weights(graph, &settings.gravity),
            graph.nodes.iter().filter(|(_, node)| node.is_person()),
        );
        let rows = people.map(|(id, node)| [node.id.to_string(), weights[id.index()].to_string()]);
        output::to_file(path, |out| spreadsheet::write(out, &["id", "weight"], rows))?;
    }
    Ok(())
}

pub fn places(settings: &SettingsArgs, args: &PlacesArgs) -> Result<()> {
    let pairs = read_place_pairs(
        &args.file,
        args.encoding,
        args.sheet.clone(),
        [&args.from, &args.to],
        &settings.load()?,
    )?;
    remark(format!(
        "Read {} rows, of which {} name no two different places. The rest give {} links.",
        pairs.rows,
        pairs.unused_rows,
        pairs.counts.len()
    ));
    let rows = pairs.counts.into_iter().map(|([a, b], cases)| [a, b, cases.to_string()]);
    output::to_stdout(|out| Ok(spreadsheet::write(out, &["source", "target", "weight"], rows)?))
}

pub fn plan(settings: &SettingsArgs, input: &InputArgs) -> Result<()> {
    let files = Files::open(&input.options(), &settings.load_for(input, None)?)?;
    files.notes.iter().for_each(remark);
    output::print(
        files
            .saved_plan()
            .context("only tables have a plan; pass --cases, --contacts or --links")?
            .trim_end(),
    )
}

pub fn score(settings: &SettingsArgs, args: &ScoreArgs) -> Result<()> {
    // Any method that does nothing until it is asked would do.
    let (settings, truth, mut feed) = prepare(settings, &args.input, Some(Method::Leiden), &args.truth)?;
    let partition = read_labels(&args.partition, "cluster", &args.input.options(), &settings)?;
    let mut engine = Engine::new(&settings, Shard::ONLY, Mode::Events);
    feed.load(&mut engine)?;
    feed.close(Some(&engine), &settings)?;
    let left_out = engine.impose(partition.iter().map(|(case, &cluster)| (case, cluster)));
    let summary = summarise(&engine, &truth);
    ensure!(
        left_out == 0 || left_out as u64 != summary.people,
        "{} names none of the linked people",
        args.partition.display()
    );
    if left_out > 0 {
        remark(format!(
            "Linked people that the partition leaves out, each counted as a cluster of one: {left_out}."
        ));
    }
    output::print_summary(&summary)
}
