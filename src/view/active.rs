//! The active alerts in the order of their urgency. A commit weighs again only those that it, or time, has changed.

use std::ops::Range;

use super::holdings::Holdings;
use crate::alerts::{score, score_lasts_until};
use crate::model::time::Time;
use crate::model::trend::{Week, Weeks};
use crate::state::State;

#[derive(Clone)]
pub struct Progress {
    /// Its row in [`State::alerts`].
    pub slot: u32,
    id: u64,
    pub weeks: Weeks,
    pub score: f64,
    /// The event times at which all of this holds.
    lasts: Range<Time>,
}

#[derive(Default)]
pub struct ActiveAlerts {
    /// The most urgent first.
    pub all: Vec<Progress>,
    /// By an alert's slot, its place in `all`.
    places: Vec<Option<u32>>,
}

impl Progress {
    /// `None` unless an active alert is in the slot.
    fn of(state: &State, holdings: &Holdings, slot: u32, week: Week) -> Option<Progress> {
        let row = state.alerts.get(slot).filter(|row| row.ending.is_none())?;
        let dates = &holdings.of(slot).dates;
        let weeks = week.count_sorted(dates);
        let until = match week.end.known() {
            Some(now) => week.count_lasts_until(dates).min(score_lasts_until(row, now)),
            None => Time(week.end.0 + 1),
        };
        let score = score(row, weeks.recent, week.end, week.length);
        Some(Progress { slot, id: row.id, weeks, score, lasts: week.end..until })
    }
}

impl ActiveAlerts {
    /// `None` if they are as they were. `changed` are the slots of the alerts whose rows or cases have.
    pub fn after(
        &self,
        mut changed: Vec<u32>,
        state: &State,
        holdings: &Holdings,
        week: Week,
    ) -> Option<ActiveAlerts> {
        changed.extend(self.all.iter().filter(|it| !it.lasts.contains(&week.end)).map(|it| it.slot));
        if changed.is_empty() {
            return None;
        }
        changed.sort_unstable();
        changed.dedup();
        let unchanged = self.all.iter().filter(|it| changed.binary_search(&it.slot).is_err()).cloned();
        let weighed = changed.iter().filter_map(|&slot| Progress::of(state, holdings, slot, week));
        let mut all = Vec::from_iter(unchanged.chain(weighed));
        all.sort_by(|a, b| b.score.total_cmp(&a.score).then(b.id.cmp(&a.id)));
        let mut places = vec![None; state.alerts.end()];
        for (progress, place) in all.iter().zip(0..) {
            places[progress.slot as usize] = Some(place);
        }
        Some(ActiveAlerts { all, places })
    }

    /// The active ones of the alerts in these slots, the most urgent first.
    pub fn among(&self, slots: &[u32]) -> impl Iterator<Item = &Progress> + use<'_> {
        let mut places = Vec::from_iter(slots.iter().filter_map(|&slot| *self.places.get(slot as usize)?));
        places.sort_unstable();
        places.into_iter().map(|place| &self.all[place as usize])
    }
}
