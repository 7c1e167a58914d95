//! A town of a fixed size, in which cases also come together by chance.
//!
//! People catch it in the town at large, at home, at their workplace, and now and then at a venue.
//! The more cases there are, the more often five share a workplace or a shop and have nothing to
//! do with each other. That is what an alert has to tell from a chain of infections.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use compact_str::format_compact;
use fastrand::Rng;

use super::dice::Dice;
use super::{Profile, Report, person_id};
use crate::model::Name;
use crate::model::record::{Attribute, End, MeetingDetails, Person, Record};
use crate::model::status::Status;
use crate::model::time::{Span, Time};

/// Inhabitants for each case that is reported in a day: in a calm town, and on average through a wave.
const PEOPLE_PER_DAILY_CASE: (f64, f64) = (2000.0, 600.0);
const MOST_PEOPLE: f64 = 20e6;
/// The share of cases who catch it in the town at large. The rest follow from those.
const AT_LARGE: f64 = 0.55;
/// A wave comes every so many days, and peaks in the middle.
const WAVE_DAYS: f64 = 120.0;
const IMMUNE_DAYS: i64 = 360;
const TRADES: [&str; 8] =
    ["office", "retail", "farming", "construction", "health care", "transport", "catering", "fishing"];
const VENUES: [&str; 5] = ["Shop", "Restaurant", "Gym", "Hall", "Bar"];
const PEOPLE_PER_VENUE: usize = 250;
const HAUNTS: usize = 5;
/// A case works closely with this many, and at an average workplace infects each at this risk.
const COLLEAGUES: (usize, f64) = (16, 0.018);
const RISK_AT_HOME: f64 = 0.1;
/// The share of cases who infect a party at a venue, its size, and the risk to each.
const PARTIES: (f64, usize, f64) = (0.012, 30, 0.3);
/// The shares of their housemates, colleagues and party whom a case names.
const NAMED: (f64, f64, f64) = (0.95, 0.4, 0.12);
const WORKPLACE_NAMED: f64 = 0.6;

type Who = usize;

struct Resident {
    home: Range<Who>,
    workplace: Option<usize>,
    immune_until: Time,
}

struct Workplace {
    staff: Vec<Who>,
    trade: &'static str,
    /// Most are safe, and a few are not.
    risk: f64,
}

/// An infection that has yet to be reported.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Infection {
    reported: Time,
    case: Who,
    chain: u64,
    source: Source,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Elsewhere,
    Colleague(Who),
    Party { venue: usize, guests: Vec<Who> },
}

pub struct Town {
    rng: Rng,
    profile: Profile,
    start: Time,
    cases_per_day: f64,
    next_seeding: Time,
    residents: Vec<Resident>,
    workplaces: Vec<Workplace>,
    /// The patrons of each venue.
    venues: Vec<Vec<Who>>,
    due: BinaryHeap<Reverse<Infection>>,
    chains: u64,
}

fn days(days: f64) -> Span {
    Span((days * Span::DAY.0 as f64) as i64)
}

/// The first venues are far more popular than the last.
fn haunts(person: Who, venues: usize) -> impl Iterator<Item = usize> {
    let mut own = Rng::with_seed(person as u64);
    (0..HAUNTS).map(move |_| (own.f64().powi(2) * venues as f64) as usize)
}

impl Town {
    pub fn new(profile: Profile, start: Time, cases_per_day: f64, seed: u64) -> Town {
        let mut rng = Rng::with_seed(seed);
        let per_case =
            if profile == Profile::Wave { PEOPLE_PER_DAILY_CASE.1 } else { PEOPLE_PER_DAILY_CASE.0 };
        let people = (cases_per_day * per_case).clamp(1000.0, MOST_PEOPLE) as usize;
        let mut residents: Vec<Resident> = Vec::new();
        while residents.len() < people {
            let home = residents.len()..residents.len() + 1 + rng.poisson(1.8);
            residents.extend(home.clone().map(|_| Resident {
                home: home.clone(),
                workplace: None,
                immune_until: Time::UNKNOWN,
            }));
        }
        let mut workers: Vec<Who> = (0..residents.len()).filter(|_| rng.f64() < 0.7).collect();
        rng.shuffle(&mut workers);
        let mut workplaces = Vec::new();
        while !workers.is_empty() {
            let staff = workers.split_off(workers.len().saturating_sub(3 + rng.exponential(22.0) as usize));
            staff.iter().for_each(|&worker| residents[worker].workplace = Some(workplaces.len()));
            let risk = COLLEAGUES.1 * rng.exponential(1.0).powi(2) / 2.0;
            workplaces.push(Workplace { staff, trade: TRADES[rng.usize(..TRADES.len())], risk });
        }
        let mut venues =
            vec![Vec::new(); if profile == Profile::Backward { people / PEOPLE_PER_VENUE } else { 0 }];
        for person in (0..residents.len()).filter(|_| profile == Profile::Backward) {
            haunts(person, venues.len()).for_each(|venue| venues[venue].push(person));
        }
        Town {
            rng,
            profile,
            start,
            cases_per_day,
            next_seeding: start,
            residents,
            workplaces,
            venues,
            due: BinaryHeap::new(),
            chains: 0,
        }
    }

    fn seed_a_case(&mut self) {
        let phase = Span(self.next_seeding.0 - self.start.0).in_days() / WAVE_DAYS;
        let swell = if self.profile == Profile::Wave {
            1.0 - 0.85 * (std::f64::consts::TAU * phase).cos()
        } else {
            1.0
        };
        let (case, chain) = (self.rng.usize(..self.residents.len()), self.new_chain());
        self.infect(case, self.next_seeding, chain, Source::Elsewhere);
        self.next_seeding =
            self.next_seeding + days(self.rng.exponential(1.0 / (AT_LARGE * self.cases_per_day * swell)));
    }

    fn new_chain(&mut self) -> u64 {
        self.chains += 1;
        self.chains
    }

    fn infect(&mut self, case: Who, reported: Time, chain: u64, source: Source) {
        if self.residents[case].immune_until < reported {
            self.residents[case].immune_until = reported + Span::days(IMMUNE_DAYS);
            self.due.push(Reverse(Infection { reported: reported.floor(Span::SECOND), case, chain, source }));
        }
    }

    /// `chain` is `None` if each starts their own.
    fn spread(
        &mut self,
        after: Time,
        among: &[Who],
        risk: f64,
        chain: Option<u64>,
        source: impl Fn() -> Source,
    ) {
        for &other in among {
            if self.rng.f64() < risk {
                let reported = after + days(1.0 + self.rng.exponential(2.0) + self.rng.exponential(2.0));
                let chain = chain.unwrap_or_else(|| self.new_chain());
                self.infect(other, reported, chain, source());
            }
        }
    }

    fn hold_a_party(&mut self, host: Who, time: Time) {
        let Some(venue) = haunts(host, self.venues.len()).max() else { return };
        let guests: Vec<Who> = self.rng.choose_multiple(self.venues[venue].iter().copied(), PARTIES.1);
        let chain = self.new_chain();
        self.spread(time, &guests, PARTIES.2, Some(chain), || Source::Party {
            venue,
            guests: guests.clone(),
        });
    }

    fn describe(&self, case: Who, time: Time) -> Record {
        let trade = self.residents[case].workplace.map_or("none", |at| self.workplaces[at].trade);
        let values = [("occupation", trade), ("sex", if case.is_multiple_of(2) { "female" } else { "male" })];
        let attributes =
            values.map(|(name, value)| Attribute { name: name.into(), values: [value.into()].into() }).into();
        Record::Person(Person {
            id: person_id(case as u64),
            time: Some(time),
            status: Some(Status::Confirmed),
            attributes,
            ..Person::default()
        })
    }

    fn settings(&mut self, case: Who, source: &Source) -> Vec<Name> {
        let workplace = self.residents[case].workplace.filter(|_| self.rng.f64() < WORKPLACE_NAMED);
        let mut venues: Vec<usize> = haunts(case, self.venues.len())
            .filter(|_| !self.venues.is_empty() && self.rng.f64() < 0.8)
            .collect();
        if let Source::Party { venue, .. } = source {
            venues.extend(Some(venue).filter(|_| self.rng.f64() < 0.5));
        }
        venues.sort_unstable();
        venues.dedup();
        let venues =
            venues.into_iter().map(|venue| format_compact!("{} {}", VENUES[venue % VENUES.len()], venue + 1));
        venues.chain(workplace.map(|at| format_compact!("Firm {}", at + 1))).collect()
    }
}

impl Iterator for Town {
    type Item = Report;

    fn next(&mut self) -> Option<Report> {
        while self.due.peek().is_none_or(|Reverse(next)| next.reported >= self.next_seeding) {
            self.seed_a_case();
        }
        let Reverse(Infection { reported: time, case, chain, source }) = self.due.pop()?;
        let housemates: Vec<Who> = self.residents[case].home.clone().collect();
        self.spread(time, &housemates, RISK_AT_HOME, None, || Source::Elsewhere);
        let mut colleagues = Vec::new();
        if let Some(Workplace { staff, risk, .. }) =
            self.residents[case].workplace.map(|at| &self.workplaces[at])
        {
            colleagues = self.rng.choose_multiple(staff.iter().copied(), COLLEAGUES.0);
            let (risk, is_from_a_party) = (*risk, matches!(source, Source::Party { .. }));
            let chain = if is_from_a_party { self.new_chain() } else { chain };
            self.spread(time, &colleagues, risk, Some(chain), || Source::Colleague(case));
        }
        if !self.venues.is_empty() && self.rng.f64() < PARTIES.0 {
            self.hold_a_party(case, time);
        }

        let (id, mut records) = (person_id(case as u64), vec![self.describe(case, time)]);
        for setting in self.settings(case, &source) {
            records.push(Record::Exposure {
                person: id.clone(),
                setting,
                meeting: MeetingDetails::at(Some(time)),
            });
        }
        let mut party = Vec::new();
        match &source {
            Source::Colleague(infector) => {
                colleagues.extend(Some(infector).filter(|it| !colleagues.contains(it)))
            }
            Source::Party { guests, .. } => party.clone_from(guests),
            Source::Elsewhere => {}
        }
        let passers_by = (0..self.rng.poisson(1.0)).map(|_| self.rng.usize(..self.residents.len())).collect();
        for (people, context, share) in [
            (housemates, "household", NAMED.0),
            (colleagues, "work", NAMED.1),
            (party, "community", NAMED.2),
            (passers_by, "community", 1.0),
        ] {
            for other in people.into_iter().filter(|&other| other != case && self.rng.f64() < share) {
                let meeting =
                    MeetingDetails { context: Some(context.into()), ..MeetingDetails::at(Some(time)) };
                let ends =
                    End::both([End::default(), End { status: Some(Status::Contact), ..End::default() }]);
                records.push(Record::Link {
                    source: id.clone(),
                    target: person_id(other as u64),
                    meeting,
                    ends,
                });
            }
        }
        Some(Report { id, time, outbreak: chain, is_homogeneous: source != Source::Elsewhere, records })
    }
}
