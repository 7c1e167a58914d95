//! `detect`, `plan`, `score` and `compare`: a whole file at once, without the window.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use serde_json::Value;

use super::args::{CompareArgs, DetectArgs, Format, ScoreArgs, SettingsArgs};
use super::digest::Digest;
use super::feed::Feed;
use super::input_args::InputArgs;
use super::output::{self, remark};
use crate::detect::MOST_CLASSES;
use crate::engine::{Engine, Mode};
use crate::input::{Files, read_labels, spreadsheet};
use crate::measure::{Accuracy, Summary};
use crate::model::Name;
use crate::model::event::{Event, Shard};
use crate::settings::{Method, OrOff, Settings};

type Truth = Option<HashMap<Name, u32>>;

fn prepare(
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

fn summarise(engine: &Engine, truth: &Truth) -> Summary {
    let accuracy = truth.as_ref().map(|truth| {
        Accuracy::of(
            engine
                .memberships()
                .filter_map(|(case, cluster)| Some((cluster.0, u64::from(*truth.get(case)?)))),
        )
    });
    Summary { accuracy, ..engine.summary() }
}

fn run_method(engine: &mut Engine, method: Method) -> Vec<Event> {
    if method == Method::ExtendedLouvain {
        let values =
            engine.graph().nodes.iter().filter(|(_, node)| !node.edges.is_empty() && !node.values.is_empty());
        let classes = values.map(|(_, node)| &node.values).collect::<HashSet<_>>().len();
        if classes > MOST_CLASSES {
            remark(format!(
                "The cases have {classes} combinations of values. extended-louvain uses the {MOST_CLASSES} commonest; pick fewer --attributes."
            ));
        }
    }
    let _working = output::spinner(format!("Running {}", method.name()));
    engine.detect()
}

pub fn detect(settings: &SettingsArgs, args: &DetectArgs) -> Result<()> {
    output::check_targets([&args.partition, &args.forest], &args.input.options(), &args.truth)?;
    let (settings, truth, mut feed) = prepare(settings, &args.input, args.method, &args.truth)?;
    ensure!(
        args.forest.is_none() || settings.detect.method == Method::Gravity,
        "only --method gravity has a forest"
    );
    let mut engine = Engine::new(&settings, Shard::ONLY, Mode::Events);
    feed.load(&mut engine)?;
    feed.close(Some(&engine), &settings)?;
    let mut digest = Digest::default();
    run_method(&mut engine, settings.detect.method).iter().for_each(|event| digest.note(event));
    if let Some(path) = &args.partition {
        output::to_file(path, |out| spreadsheet::write_partition(out, engine.memberships()))?;
    }
    if let Some(path) = &args.forest {
        let rows = engine
            .forest()
            .map(|(source, target, gravity)| [source.to_string(), target.to_string(), gravity.to_string()]);
        output::to_file(path, |out| spreadsheet::write(out, &["source", "target", "gravity"], rows))?;
    }
    digest.print(&engine)?;
    output::print_summary(&summarise(&engine, &truth))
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

pub fn compare(settings: &SettingsArgs, args: &CompareArgs) -> Result<()> {
    let (mut settings, truth, mut feed) = prepare(settings, &args.input, Some(Method::Leiden), &args.truth)?;
    // A first engine finds what is rejected, so that it is reported once and not for each method.
    let (mut first, mut records) = (Engine::new(&settings, Shard::ONLY, Mode::Events), Vec::new());
    feed.read(|items, skips| {
        records.extend(items.iter().flat_map(|item| &item.record).cloned());
        items.iter().try_for_each(|item| skips.apply(&mut first, item))
    })?;
    feed.close(Some(&first), &settings)?;
    let rejected = first.summary().rejected;
    drop(first);
    let mut results = Vec::new();
    for &method in if args.methods.is_empty() { Method::value_variants() } else { &args.methods } {
        settings.detect.method = method;
        let (started, mut engine) = (Instant::now(), Engine::new(&settings, Shard::ONLY, Mode::Events));
        records.iter().for_each(|record| drop(engine.apply(record, None)));
        engine.end_of_input();
        run_method(&mut engine, method);
        let seconds = started.elapsed().as_secs_f64();
        let mut result = serde_json::to_value(Summary { rejected, ..summarise(&engine, &truth) })?;
        (result["method"], result["seconds"]) = (method.name().into(), seconds.into());
        results.push(result);
    }
    print_comparison(&results, truth.is_some(), args.format)
}

fn print_comparison(results: &[Value], has_truth: bool, format: Format) -> Result<()> {
    let mut columns = vec![
        ("method", "/method"),
        ("clusters", "/clusters"),
        ("Q", "/modularity"),
        ("Hd", "/hd"),
        ("PHd", "/mawphd"),
        ("purity", "/purity"),
        ("constrained Q", "/constrained_modularity"),
    ];
    columns.extend([("NMI", "/accuracy/nmi"), ("ARI", "/accuracy/ari")].into_iter().filter(|_| has_truth));
    columns.push(("seconds", "/seconds"));
    let rows = |text: fn(&Value) -> String| {
        let columns = &columns;
        results.iter().map(move |result| {
            columns
                .iter()
                .map(|(_, path)| result.pointer(path).map(text).unwrap_or_default())
                .collect::<Vec<_>>()
        })
    };
    match format {
        Format::Json => output::print(serde_json::to_string(results)?),
        Format::Table => output::print(output::table(
            &columns.iter().map(|column| column.0).collect::<Vec<_>>(),
            rows(output::cell),
        )),
        Format::Csv => {
            let header: Vec<&str> = columns.iter().filter_map(|(_, path)| path.rsplit('/').next()).collect();
            let exact = |value: &Value| {
                value
                    .as_str()
                    .map(String::from)
                    .or(value.as_number().map(ToString::to_string))
                    .unwrap_or_default()
            };
            output::to_stdout(|out| Ok(spreadsheet::write(out, &header, rows(exact))?))
        }
    }
}
