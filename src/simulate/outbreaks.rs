//! An epidemic in which everyone is a case, and no two are related but by infection.
//!
//! Outbreaks are seeded at random. Each is a tree of infections, one serial interval apart, with
//! further links among its members and stray ones to other recent cases. Some take hold in one
//! occupation or district; all other attributes are drawn from the population's shares.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use compact_str::format_compact;
use fastrand::Rng;

use super::dice::{Dice, Shares};
use super::{Profile, Report, person_id};
use crate::graph::Slab;
use crate::model::Name;
use crate::model::record::{Attribute, MeetingDetails, Person, Record};
use crate::model::time::{Span, Time};

const POPULATION: [(&str, Shares); 4] = [
    (
        "occupation",
        &[
            ("office", 0.27),
            ("retail", 0.17),
            ("teaching", 0.16),
            ("farming", 0.13),
            ("construction", 0.09),
            ("health care", 0.07),
            ("transport", 0.06),
            ("meat packing", 0.03),
            ("fishing", 0.02),
        ],
    ),
    (
        "district",
        &[
            ("Centre", 0.3),
            ("Riverside", 0.22),
            ("Northgate", 0.18),
            ("Harbour", 0.14),
            ("Hillcrest", 0.1),
            ("Old Mill", 0.06),
        ],
    ),
    ("sex", &[("female", 0.51), ("male", 0.49)]),
    ("age_group", &[("18-29", 0.26), ("30-44", 0.34), ("45-59", 0.28), ("60+", 0.12)]),
];
const VENUES: [&str; 6] = ["Market", "Wedding", "Choir", "Canteen", "Gym", "Ferry"];
const MEAN_SERIAL_DAYS: f64 = 3.0;
const LARGEST_OUTBREAK: f64 = 200.0;
const UNKNOWN_SHARE: f64 = 0.04;
/// The share of outbreaks of eight or more that take hold in one group, and of their cases in it.
const HOMOGENEOUS: (f64, f64) = (0.25, 0.9);

impl Profile {
    /// The median size of an outbreak and its spread, and a case's further and stray contacts.
    fn shape(self) -> (f64, f64, f64, f64) {
        match self {
            Profile::Chains => (3.0, 1.0, 0.4, 0.03),
            Profile::Dense => (18.0, 0.6, 4.0, 0.7),
            _ => (3.5, 1.0, 0.6, 0.05),
        }
    }
}

struct Outbreak {
    number: u64,
    /// For each case, in the order of their times, the earlier one that infected it.
    infectors: Vec<usize>,
    members: Vec<u64>,
    group: Option<(usize, &'static str)>,
    venue: Option<Name>,
}

/// An endless stream of cases in time order.
pub struct Outbreaks {
    rng: Rng,
    profile: Profile,
    cases_per_day: f64,
    next_seeding: Time,
    outbreaks: Slab<Outbreak>,
    seeded: u64,
    due: BinaryHeap<Reverse<(Time, u32)>>,
    /// The times of the last week's cases.
    recent: VecDeque<Time>,
    cases: u64,
}

impl Outbreaks {
    pub fn new(profile: Profile, start: Time, cases_per_day: f64, seed: u64) -> Outbreaks {
        Outbreaks {
            rng: Rng::with_seed(seed),
            profile,
            cases_per_day,
            next_seeding: start,
            outbreaks: Slab::default(),
            seeded: u64::default(),
            due: BinaryHeap::default(),
            recent: VecDeque::default(),
            cases: u64::default(),
        }
    }

    fn seed_outbreak(&mut self) {
        let (median, spread, ..) = self.profile.shape();
        let normal = self.rng.exponential(2.0).sqrt() * (std::f64::consts::TAU * self.rng.f64()).cos();
        let size = (median * (spread * normal).exp()).clamp(2.0, LARGEST_OUTBREAK) as usize;
        let mut tree = vec![(0.0, 0)];
        for case in 1..size {
            // Early cases infect the most.
            let infector = (self.rng.f64().powi(2) * case as f64) as usize;
            tree.push((
                tree[infector].0
                    + self.rng.exponential(MEAN_SERIAL_DAYS / 2.0)
                    + self.rng.exponential(MEAN_SERIAL_DAYS / 2.0),
                infector,
            ));
        }
        let mut order: Vec<usize> = (0..size).collect();
        order.sort_by(|&a, &b| tree[a].0.total_cmp(&tree[b].0));
        let infectors = order
            .iter()
            .map(|&case| order.iter().position(|&other| other == tree[case].1).unwrap_or(0))
            .collect();
        let attribute = self.rng.usize(..2);
        let group = (size >= 8 && self.rng.f64() < HOMOGENEOUS.0)
            .then(|| (attribute, self.rng.draw(POPULATION[attribute].1)));
        self.seeded += 1;
        let has_venue = self.profile == Profile::Venues && size >= 8 && self.rng.bool();
        let venue =
            has_venue.then(|| format_compact!("{} {}", VENUES[self.rng.usize(..VENUES.len())], self.seeded));
        let slot = self.outbreaks.insert(Outbreak {
            number: self.seeded,
            infectors,
            members: Vec::new(),
            group,
            venue,
        });
        let after = |days: f64| Span((days * Span::DAY.0 as f64) as i64);
        self.due.extend(
            tree.iter()
                .map(|&(days, _)| Reverse(((self.next_seeding + after(days)).floor(Span::SECOND), slot))),
        );
        self.next_seeding = self.next_seeding + after(self.rng.exponential(size as f64 / self.cases_per_day));
    }

    fn attributes(&mut self, group: Option<(usize, &'static str)>) -> Vec<Attribute> {
        let mut attributes = Vec::new();
        for (index, (name, shares)) in POPULATION.into_iter().enumerate() {
            let shared = group.filter(|&(attribute, _)| attribute == index && self.rng.f64() < HOMOGENEOUS.1);
            let value = shared.map_or_else(|| self.rng.draw(shares), |(_, value)| value);
            if self.rng.f64() >= UNKNOWN_SHARE {
                attributes.push(Attribute { name: name.into(), values: [value.into()].into() });
            }
        }
        attributes
    }
}

impl Iterator for Outbreaks {
    type Item = Report;

    fn next(&mut self) -> Option<Report> {
        while self.due.peek().is_none_or(|Reverse((time, _))| *time >= self.next_seeding.floor(Span::SECOND))
        {
            self.seed_outbreak();
        }
        let Reverse((time, slot)) = self.due.pop()?;
        while self.recent.pop_front_if(|earlier| *earlier < time - Span::days(7)).is_some() {}
        let (.., further, stray) = self.profile.shape();
        let (further, stray, attributes) =
            (self.rng.poisson(further), self.rng.poisson(stray), self.attributes(self.outbreaks[slot].group));
        let (id, outbreak, rng) = (person_id(self.cases), &mut self.outbreaks[slot], &mut self.rng);
        let mut contacts: Vec<u64> =
            outbreak.members.get(outbreak.infectors[outbreak.members.len()]).copied().into_iter().collect();
        contacts.extend((0..further).filter_map(|_| rng.choice(&outbreak.members)));
        contacts.extend(
            (0..stray)
                .filter_map(|_| rng.choice(0..self.recent.len()))
                .map(|back| self.cases - 1 - back as u64),
        );
        contacts.sort_unstable();
        contacts.dedup();
        let mut records = vec![Record::Person(Person {
            id: id.clone(),
            time: Some(time),
            attributes,
            ..Person::default()
        })];
        let link = |source| Record::Link {
            source: person_id(source),
            target: id.clone(),
            meeting: MeetingDetails::at(Some(time)),
            ends: None,
        };
        records.extend(contacts.into_iter().map(link));
        let venue = outbreak.venue.clone().filter(|_| rng.bool());
        records.extend(venue.map(|setting| Record::Exposure {
            person: id.clone(),
            setting,
            meeting: MeetingDetails::at(Some(time)),
        }));
        let report =
            Report { id, time, outbreak: outbreak.number, is_homogeneous: outbreak.group.is_some(), records };
        outbreak.members.push(self.cases);
        if outbreak.members.len() == outbreak.infectors.len() {
            self.outbreaks.remove(slot);
        }
        self.recent.push_back(time);
        self.cases += 1;
        Some(report)
    }
}
