//! `compare`: the methods side by side, over one seed or several.

use std::collections::BTreeMap;
use std::time::Instant;

use anyhow::Result;
use clap::ValueEnum;
use serde_json::{Value, json};

use super::args::{CompareArgs, Format, SettingsArgs};
use super::batch::{engine_with, gather, prepare, run_method, summarise};
use super::output::{self, remark};
use crate::engine::{Engine, Mode};
use crate::input::spreadsheet;
use crate::measure::Summary;
use crate::model::Name;
use crate::model::event::{ClusterId, Shard};
use crate::settings::Method;

/// Each measure's heading, and where a summary has it.
const MEASURES: [(&str, &str); 9] = [
    ("clusters", "/clusters"),
    ("Q", "/modularity"),
    ("Hd", "/hd"),
    ("PHd", "/mawphd"),
    ("purity", "/purity"),
    ("constrained Q", "/constrained_modularity"),
    ("NMI", "/accuracy/nmi"),
    ("ARI", "/accuracy/ari"),
    ("seconds", "/seconds"),
];

fn key(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

pub fn run(settings: &SettingsArgs, args: &CompareArgs) -> Result<()> {
    output::check_targets([&args.stable], &args.input.options(), &args.truth)?;
    let (mut settings, truth, mut feed) = prepare(settings, &args.input, Some(Method::Leiden), &args.truth)?;
    // A first engine finds what is rejected, so that it is reported once and not for each method.
    let mut first = Engine::new(&settings, Shard::ONLY, Mode::Events);
    let records = gather(&mut feed, &mut first)?;
    feed.close(Some(&first), &settings)?;
    let (rejected, first_seed) = (first.summary().rejected, settings.detect.seed);
    drop(first);

    let (mut results, mut stable) = (Vec::new(), StableGroups::default());
    for &method in if args.methods.is_empty() { Method::value_variants() } else { &args.methods } {
        let mut runs = Vec::new();
        for seed in (0..args.seeds.get()).map(|offset| first_seed.wrapping_add(offset)) {
            (settings.detect.method, settings.detect.seed) = (method, seed);
            let (started, mut engine) = (Instant::now(), engine_with(&records, &settings));
            run_method(&mut engine, method);
            let seconds = started.elapsed().as_secs_f64();
            let mut run = serde_json::to_value(Summary { rejected, ..summarise(&engine, &truth) })?;
            (run["method"], run["seconds"]) = (method.name().into(), seconds.into());
            runs.push(run);
            stable.refine(engine.memberships());
        }
        results.push(over_seeds(&runs));
    }
    print(&results, truth.is_some(), args.format)?;
    stable.report(args)
}

/// The first run, and if there are more, each measure's `mean` and standard deviation `sd`.
fn over_seeds(runs: &[Value]) -> Value {
    let mut result = runs[0].clone();
    for (_, path) in MEASURES.iter().filter(|_| runs.len() > 1) {
        let values: Vec<f64> = runs.iter().filter_map(|run| run.pointer(path)?.as_f64()).collect();
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let variance =
            values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() as f64 - 1.0);
        (result["mean"][key(path)], result["sd"][key(path)], result["seeds"]) =
            (json!(mean), json!(variance.sqrt()), json!(runs.len()));
    }
    result
}

fn print(results: &[Value], has_truth: bool, format: Format) -> Result<()> {
    let measures = || MEASURES.iter().filter(|(_, path)| has_truth || !path.starts_with("/accuracy"));
    let has_seeds = results.iter().any(|result| result["seeds"].is_number());
    let centre = |result: &Value, path: &str| {
        if has_seeds {
            result["mean"][key(path)].clone()
        } else {
            result.pointer(path).cloned().unwrap_or_default()
        }
    };
    match format {
        Format::Json => output::print(serde_json::to_string(results)?),
        Format::Table => {
            let cell = |result: &Value, path: &str| match (centre(result, path), &result["sd"][key(path)]) {
                (mean @ Value::Number(_), spread @ Value::Number(_)) => {
                    format!("{} ± {}", output::cell(&mean), output::cell(spread))
                }
                (value, _) => output::cell(&value),
            };
            let row = |result: &Value| {
                [output::cell(&result["method"])]
                    .into_iter()
                    .chain(measures().map(|(_, path)| cell(result, path)))
                    .collect()
            };
            let header: Vec<&str> =
                ["method"].into_iter().chain(measures().map(|(heading, _)| *heading)).collect();
            output::print(output::table(&header, results.iter().map(row)))
        }
        Format::Csv => {
            let exact = |value: &Value| {
                value
                    .as_str()
                    .map(String::from)
                    .or(value.as_number().map(ToString::to_string))
                    .unwrap_or_default()
            };
            let spreads = || measures().filter(|_| has_seeds).map(|(_, path)| key(path));
            let names = measures()
                .map(|(_, path)| key(path).to_string())
                .chain(spreads().map(|key| format!("{key}_sd")));
            let header: Vec<String> = ["method".into()].into_iter().chain(names).collect();
            let row = |result: &Value| -> Vec<String> {
                let centres = measures().map(|(_, path)| exact(&centre(result, path)));
                [exact(&result["method"])]
                    .into_iter()
                    .chain(centres)
                    .chain(spreads().map(|key| exact(&result["sd"][key])))
                    .collect()
            };
            let header: Vec<&str> = header.iter().map(String::as_str).collect();
            output::to_stdout(|out| Ok(spreadsheet::write(out, &header, results.iter().map(row))?))
        }
    }
}

/// The people who have shared a cluster in every run so far.
#[derive(Default)]
struct StableGroups(BTreeMap<Name, usize>);

impl StableGroups {
    fn refine(&mut self, memberships: impl Iterator<Item = (Name, ClusterId)>) {
        let mut numbers: BTreeMap<(usize, ClusterId), usize> = BTreeMap::new();
        for (person, cluster) in memberships {
            let (group, next) = (self.0.entry(person).or_default(), numbers.len());
            *group = *numbers.entry((*group, cluster)).or_insert(next);
        }
    }

    fn report(self, args: &CompareArgs) -> Result<()> {
        let (people, mut groups) = (self.0.len(), BTreeMap::<usize, Vec<Name>>::new());
        self.0.into_iter().for_each(|(person, group)| groups.entry(group).or_default().push(person));
        let mut groups: Vec<Vec<Name>> = groups.into_values().filter(|group| group.len() > 1).collect();
        groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
        remark(format!(
            "{} of {people} people are in {} groups that stay together in every run; the largest has {}. --stable FILE lists them.",
            groups.iter().map(Vec::len).sum::<usize>(),
            groups.len(),
            groups.first().map_or(0, Vec::len)
        ));
        let rows = (1u32..).zip(&groups).flat_map(|(number, group)| {
            group.iter().map(move |person| [person.to_string(), number.to_string()])
        });
        args.stable.as_ref().map_or(Ok(()), |path| {
            output::to_file(path, |out| spreadsheet::write(out, &["id", "group"], rows))
        })
    }
}
