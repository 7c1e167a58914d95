//! Small graphs written in a line, for tests that are worked out by hand.

use std::collections::BTreeMap;

use super::Partition;
use crate::engine::{Engine, Mode};
use crate::graph::{Graph, Key};
use crate::model::Name;
use crate::model::event::Shard;
use crate::model::record::{Attribute, Location, MeetingDetails, Person, Record};
use crate::model::time::{Span, Time};
use crate::settings::{Layers, Settings};

pub fn settings(method: &str, more: &[&str]) -> Settings {
    let method = format!("detect.method={method}");
    Layers::of(&[&[method.as_str(), "window.retention=off"], more].concat()).load().unwrap()
}

/// Cases are single letters. They are numbered in the order that links name them.
pub struct Example {
    links: Vec<Record>,
    cases: Vec<Record>,
}

fn letter(case: char) -> Name {
    case.to_string().into()
}

impl Example {
    /// `ab bc@3` links a to b without a date, and b to c on day 3.
    pub fn links(text: &str) -> Example {
        let link = |word: &str| {
            let time = word.get(3..).map(|day| Time(0) + Span::days(day.parse().unwrap()));
            Record::Link {
                source: word[..1].into(),
                target: word[1..2].into(),
                meeting: MeetingDetails::at(time),
                ends: None,
            }
        };
        Example { links: text.split(' ').map(link).collect(), cases: Vec::new() }
    }

    /// `ab=1 c=2` gives a and b the value 1, and c the value 2.
    pub fn attribute(mut self, name: &str, text: &str) -> Example {
        for (cases, value) in text.split(' ').filter_map(|word| word.split_once('=')) {
            let attributes = vec![Attribute { name: name.into(), values: [value.into()].into() }];
            let record = |case| {
                Record::Person(Person {
                    id: letter(case),
                    attributes: attributes.clone(),
                    ..Person::default()
                })
            };
            self.cases.extend(cases.chars().map(record));
        }
        self
    }

    pub fn latitude(mut self, cases: &str, lat: f32) -> Example {
        let location = Some(Location { lat, lon: 0.0 });
        self.cases.extend(
            cases
                .chars()
                .map(|case| Record::Person(Person { id: letter(case), location, ..Person::default() })),
        );
        self
    }

    /// The clusters of the whole graph at once, as `abc de`.
    pub fn detect(self, settings: &Settings) -> String {
        let mut engine = self.loaded(settings);
        engine.detect();
        spell(&engine)
    }

    /// The clusters after a commit for each record, and a global pass if that is on.
    pub fn live(self, settings: &Settings) -> String {
        let mut engine = Engine::new(settings, Shard::ONLY, Mode::Events);
        for record in self.cases.iter().chain(&self.links) {
            engine.apply(record, None).unwrap();
            engine.commit();
        }
        if settings.detect.global_interval.0.is_some() {
            engine.global_pass();
        }
        spell(&engine)
    }

    /// The graph, divided as `abc de`. Cases that are not named stay alone.
    pub fn partitioned(self, groups: &str) -> (Graph, Partition) {
        let (graph, mut partition) = self.loaded(&settings("leiden", &[])).into_parts();
        let node = |case| graph.nodes.find(Key::person(&letter(case))).unwrap();
        let sets = (0..)
            .zip(groups.split(' '))
            .flat_map(|(set, cases)| cases.chars().map(move |case| (set, node(case))));
        partition.regroup(&graph, sets.collect());
        (graph, partition)
    }

    fn loaded(self, settings: &Settings) -> Engine {
        let mut engine = Engine::new(settings, Shard::ONLY, Mode::Events);
        self.links.iter().chain(&self.cases).for_each(|record| engine.apply(record, None).unwrap());
        engine
    }
}

fn spell(engine: &Engine) -> String {
    let mut clusters: BTreeMap<_, Vec<crate::model::Name>> = BTreeMap::new();
    engine.memberships().for_each(|(case, cluster)| clusters.entry(cluster).or_default().push(case));
    clusters.values_mut().for_each(|cases| cases.sort_unstable());
    let mut words: Vec<String> = clusters.values().map(|cases| cases.concat()).collect();
    words.sort();
    words.join(" ")
}
