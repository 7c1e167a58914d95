//! What a run found, in words, for someone at a terminal.

use std::cmp::Reverse;
use std::io::IsTerminal;

use anyhow::Result;

use super::output;
use crate::engine::{ClusterSummary, Engine};
use crate::graph::Graph;
use crate::language::Language;
use crate::measure::{AttributeCounts, Tally};
use crate::model::event::Event;

const CLUSTERS: usize = 5;
const ALERTS: usize = 8;

#[derive(Default)]
pub struct Digest {
    raised: usize,
    /// The alerts with the most cases, each with that number.
    largest: Vec<(u32, String)>,
}

impl Digest {
    pub fn note(&mut self, event: &Event) {
        let Some(evidence) = event.alert.as_ref().and_then(|news| news.evidence.as_ref()) else { return };
        self.raised += 1;
        // The sentence is that of its day, and the alert may have grown since.
        let day = Language::ENGLISH.date(event.time).map_or(String::new(), |date| format!(", as of {date}"));
        self.largest
            .push((evidence.case_count, format!("Cluster {}{day}: {}", event.cluster, evidence.explanation)));
        self.largest.sort_by_key(|(alike, _)| Reverse(*alike));
        self.largest.truncate(ALERTS);
    }

    /// Piped output is for programs, and gets none of this.
    pub fn print(&self, engine: &Engine) -> Result<()> {
        if !std::io::stdout().is_terminal() {
            return Ok(());
        }
        let (clusters, cases) = engine.clusters_and_cases();
        let mut lines = vec![format!(
            "\nFound {clusters} clusters, with {cases} cases.{}{}",
            unlinked_cases(engine),
            if clusters > 0 { " The largest:" } else { "" }
        )];
        lines.extend(
            engine
                .largest(CLUSTERS)
                .iter()
                .map(|(cluster, tally)| format!("  {}", legible(&describe(engine.graph(), cluster, tally)))),
        );
        lines.push(match self.raised {
            0 => "\nNo alerts: no cases have more in common than chance or living together explains.".into(),
            raised if raised <= ALERTS => format!("\nAlerts: {raised}."),
            raised => format!("\nAlerts: {raised}. The largest:"),
        });
        lines.extend(self.largest.iter().map(|(_, sentence)| format!("  {}", legible(sentence))));
        output::print(lines.join("\n") + "\n")
    }
}

/// A sentence to follow the count of clustered cases, if that leaves any out.
pub fn unlinked_cases(engine: &Engine) -> String {
    let all = engine.graph().nodes.iter().filter(|(_, node)| node.is_case).count() as u64;
    match all - engine.clusters_and_cases().1 {
        0 => String::new(),
        unlinked => format!(" With the {unlinked} that have no link, there are {all}."),
    }
}

/// A value must not be able to steer the terminal.
fn legible(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn describe(graph: &Graph, cluster: &ClusterSummary, tally: &Tally) -> String {
    let mut words = format!("Cluster {}: {} cases", cluster.id, cluster.cases);
    if cluster.size > cluster.cases {
        words += &format!(" and {} other people", cluster.size - cluster.cases);
    }
    words.extend(Language::ENGLISH.date(cluster.active).map(|date| format!(", last active on {date}")));
    // The value that most cases have, and that is rarest elsewhere.
    let majorities = AttributeCounts::each(tally.sorted()).flat_map(|counts| {
        counts.values.iter().filter(move |(_, cases)| 2 * cases > counts.known && *cases > 2)
    });
    let rarest = majorities.min_by_key(|(value, _)| graph.dictionary.value(*value).cases);
    words.extend(rarest.map(|&(value, cases)| {
        format!(
            "; {cases} have {} {}",
            graph.dictionary.attribute(value.attribute()).name,
            graph.dictionary.value(value).text
        )
    }));
    words + "."
}
