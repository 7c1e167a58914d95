//! A town as its tracing programme sees it.
//!
//! Everyone has a household and most have a site, which is a workplace or a school. A case names
//! those at home, some colleagues and perhaps an acquaintance, and these become contacts. Most
//! infections are at home. A few sites are crowded, and those are where outbreaks happen.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::ops::Range;

use compact_str::format_compact;
use fastrand::Rng;

use super::dice::{Dice, Shares};
use super::{Report, person_id};
use crate::model::record::{Attribute, Location, MeetingDetails, Person, Record};
use crate::model::status::Status;
use crate::model::time::{Span, Time};

const OCCUPATIONS: Shares = &[
    ("office", 0.27),
    ("pupil", 0.18),
    ("retail", 0.16),
    ("farming", 0.11),
    ("construction", 0.09),
    ("health care", 0.08),
    ("transport", 0.06),
    ("meat packing", 0.03),
    ("fishing", 0.02),
];
/// What the site of each occupation is called.
const SITES: [&str; OCCUPATIONS.len()] =
    ["Offices", "School", "Market", "Farm", "Building site", "Clinic", "Depot", "Meat plant", "Quay"];
const ADULT_AGES: Shares = &[("18-29", 0.26), ("30-44", 0.34), ("45-59", 0.28), ("60+", 0.12)];
/// Each with its kilometres east and north of the town hall.
const DISTRICTS: [(&str, [f32; 2]); 6] = [
    ("Centre", [0.0, 0.0]),
    ("Riverside", [3.0, -1.0]),
    ("Northgate", [0.5, 3.5]),
    ("Harbour", [-3.0, -2.0]),
    ("Hillcrest", [4.0, 3.0]),
    ("Old Mill", [-4.0, 2.0]),
];
const KM_PER_DEGREE: f32 = 111.0;

const CROWDED_SITES: f64 = 0.07;
/// The chance that a case infects a given person at home, at a usual site and at a crowded one.
const RISK: (f64, f64, f64) = (0.16, 0.004, 0.085);
const COLLEAGUES_NAMED: usize = 3;
/// The shares of cases whose infector, whose site and whose each value the tracers learn.
const LEARNED: (f64, f64, f64) = (0.8, 0.6, 0.92);
/// The share of contacts who are suspected for a while, and then discarded.
const FALSE_SUSPICIONS: f64 = 0.01;

type Who = usize;

#[derive(Default)]
struct Resident {
    home: Option<usize>,
    site: Option<usize>,
    occupation: &'static str,
    district: usize,
    is_infected: bool,
    is_known: bool,
}

struct Home {
    first: Who,
    others: Range<Who>,
    location: Location,
}

struct Site {
    first: Who,
    others: Range<Who>,
    is_crowded: bool,
}

/// An infection that has yet to be reported.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Infection {
    reported: Time,
    onset: Time,
    case: Who,
    /// The infector, the context and the day.
    source: Option<(Who, &'static str, Time)>,
}

pub struct Programme {
    rng: Rng,
    cases_per_day: f64,
    next_seeding: Time,
    residents: Vec<Resident>,
    homes: Vec<Home>,
    sites: Vec<Site>,
    due: BinaryHeap<Reverse<Infection>>,
    suspects: VecDeque<(Time, Who)>,
}

fn days(days: f64) -> Span {
    Span((days * Span::DAY.0 as f64) as i64)
}

impl Programme {
    pub fn new(start: Time, cases_per_day: f64, seed: u64) -> Programme {
        Programme {
            rng: Rng::with_seed(seed),
            cases_per_day,
            next_seeding: start,
            residents: Vec::default(),
            homes: Vec::default(),
            sites: Vec::default(),
            due: BinaryHeap::default(),
            suspects: VecDeque::default(),
        }
    }

    fn stranger(&mut self) -> Resident {
        Resident {
            occupation: self.rng.draw(OCCUPATIONS),
            district: self.rng.usize(..DISTRICTS.len()),
            ..Resident::default()
        }
    }

    fn add(&mut self, count: usize, shape: impl Fn(Resident, &mut Rng) -> Resident) -> Range<Who> {
        let first = self.residents.len();
        for _ in 0..count {
            let stranger = self.stranger();
            self.residents.push(shape(stranger, &mut self.rng));
        }
        first..self.residents.len()
    }

    /// Households and sites are made up when a case first leads to them.
    fn housemates(&mut self, case: Who) -> Vec<Who> {
        if self.residents[case].home.is_none() {
            let (home, district, others) =
                (Some(self.homes.len()), self.residents[case].district, self.rng.poisson(1.8));
            let others = self.add(others, |stranger, _| Resident { home, district, ..stranger });
            let [lon, lat] = DISTRICTS[district].1.map(|km| (km + 3.0 * self.rng.f32()) / KM_PER_DEGREE);
            self.homes.push(Home { first: case, others, location: Location { lat, lon } });
            self.residents[case].home = home;
        }
        let home = &self.homes[self.residents[case].home.expect("it was just given")];
        home.others.clone().chain([home.first]).filter(|&other| other != case).collect()
    }

    fn site(&mut self, case: Who) -> usize {
        if let Some(site) = self.residents[case].site {
            return site;
        }
        let (site, &Resident { occupation, district, .. }) = (self.sites.len(), &self.residents[case]);
        let is_crowded = self.rng.f64() < CROWDED_SITES;
        let size = if is_crowded { self.rng.usize(15..45) } else { self.rng.usize(2..10) };
        let others = self.add(size, |stranger, rng| {
            let district = if rng.f64() < 0.6 { district } else { stranger.district };
            Resident { site: Some(site), occupation, district, ..stranger }
        });
        self.sites.push(Site { first: case, others, is_crowded });
        self.residents[case].site = Some(site);
        site
    }

    fn infect(
        &mut self,
        case: Who,
        onset: Time,
        not_before: Time,
        source: Option<(Who, &'static str, Time)>,
    ) {
        if !std::mem::replace(&mut self.residents[case].is_infected, true) {
            let reported =
                (onset + days(1.0 + self.rng.exponential(1.0))).max(not_before).floor(Span::SECOND);
            self.due.push(Reverse(Infection { reported, onset: onset.floor(Span::DAY), case, source }));
            self.next_seeding = self.next_seeding + days(self.rng.exponential(1.0 / self.cases_per_day));
        }
    }

    fn spread(&mut self, from: &Infection, among: &[Who], context: &'static str, risk: f64) {
        for &other in among {
            if self.rng.f64() < risk {
                let onset = from.onset + days(2.0 + self.rng.exponential(1.5) + self.rng.exponential(1.5));
                self.infect(other, onset, from.reported, Some((from.case, context, from.onset)));
            }
        }
    }

    fn describe(&mut self, who: Who, time: Time, status: Status) -> Person {
        let resident = &mut self.residents[who];
        resident.is_known = true;
        // Seeded by the person, so that they are the same each time that they are described.
        let mut own = Rng::with_seed(who as u64);
        let values = [
            ("occupation", resident.occupation),
            ("district", DISTRICTS[resident.district].0),
            ("sex", if own.bool() { "female" } else { "male" }),
            ("age_group", if resident.occupation == "pupil" { "0-17" } else { own.draw(ADULT_AGES) }),
        ];
        let known = values.into_iter().filter(|_| self.rng.f64() < LEARNED.2);
        Person {
            id: person_id(who as u64),
            time: Some(time),
            status: Some(status),
            household: resident.home.map(|home| format_compact!("H{home}")),
            location: resident.home.map(|home| self.homes[home].location),
            attributes: known
                .map(|(name, value)| Attribute { name: name.into(), values: [value.into()].into() })
                .collect(),
            ..Person::default()
        }
    }

    fn name_contact(&mut self, by: &Infection, contact: Who, context: &str, records: &mut Vec<Record>) {
        if by.source.is_some_and(|(infector, ..)| infector == contact) {
            return;
        }
        if !self.residents[contact].is_known {
            let is_suspected = self.rng.f64() < FALSE_SUSPICIONS;
            self.suspects.extend(is_suspected.then_some((by.reported + Span::days(2), contact)));
            let status = if is_suspected { Status::Suspected } else { Status::Contact };
            records.push(Record::Person(self.describe(contact, by.reported, status)));
        }
        records.push(link(by.case, contact, by.onset, context, false));
    }

    fn discard_suspects(&mut self, now: Time, records: &mut Vec<Record>) {
        while let Some((_, suspect)) = self.suspects.pop_front_if(|(tested, _)| *tested <= now) {
            if !self.residents[suspect].is_infected {
                records.push(Record::Person(self.describe(suspect, now, Status::Discarded)));
            }
        }
    }
}

fn link(source: Who, target: Who, time: Time, context: &str, directed: bool) -> Record {
    let meeting =
        MeetingDetails { context: Some(context.into()), directed, ..MeetingDetails::at(Some(time)) };
    Record::Link { source: person_id(source as u64), target: person_id(target as u64), meeting, ends: None }
}

impl Iterator for Programme {
    type Item = Report;

    fn next(&mut self) -> Option<Report> {
        while self.due.peek().is_none_or(|Reverse(next)| next.reported >= self.next_seeding) {
            let newcomer = self.add(1, |stranger, _| stranger).start;
            self.infect(newcomer, self.next_seeding, self.next_seeding, None);
        }
        let Reverse(infection) = self.due.pop()?;
        let Infection { reported: time, onset, case, source } = infection;
        let (housemates, site, occupation) =
            (self.housemates(case), self.site(case), self.residents[case].occupation);
        let Site { first, ref others, is_crowded } = self.sites[site];
        let colleagues: Vec<Who> = others.clone().chain([first]).filter(|&other| other != case).collect();
        let at_site = if occupation == "pupil" { "school" } else { "work" };
        self.spread(&infection, &housemates, "household", RISK.0);
        self.spread(&infection, &colleagues, at_site, if is_crowded { RISK.2 } else { RISK.1 });

        let mut records = vec![Record::Person(Person {
            onset: Some(onset),
            ..self.describe(case, time, Status::Confirmed)
        })];
        if let Some((infector, context, day)) = source.filter(|_| self.rng.f64() < LEARNED.0) {
            records.push(link(infector, case, day, context, true));
        }
        if self.rng.f64() < LEARNED.1 {
            let kind =
                OCCUPATIONS.iter().position(|(name, _)| *name == occupation).map_or("", |at| SITES[at]);
            let (person, setting) = (person_id(case as u64), format_compact!("{kind} {}", site + 1));
            records.push(Record::Exposure { person, setting, meeting: MeetingDetails::at(Some(onset)) });
        }
        let acquaintances = self.rng.poisson(0.4);
        let acquaintances = self.add(acquaintances, |stranger, _| stranger).collect();
        let named = self.rng.choose_multiple(colleagues, COLLEAGUES_NAMED);
        for (contacts, context) in [(housemates, "household"), (named, at_site), (acquaintances, "community")]
        {
            contacts
                .into_iter()
                .for_each(|contact| self.name_contact(&infection, contact, context, &mut records));
        }
        self.discard_suspects(time, &mut records);
        Some(Report {
            id: person_id(case as u64),
            time,
            outbreak: site as u64 + 1,
            is_homogeneous: is_crowded,
            records,
        })
    }
}
