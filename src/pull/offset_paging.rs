//! Pages by offset through a list in the order of change, without missing anyone.
//!
//! Someone who is edited meanwhile leaves the list, and all behind them move up: one slips onto a page that
//! has been read. So each page starts anew from the last time seen. An offset is needed only where one time
//! fills a page, as after an import. Those pages are then read again from last to first, which is the way
//! that people slip.

use super::system::{Cursor, WayBack};
use crate::model::time::{Span, Time};

/// `times` are those of the page at `cursor`, in a list that begins at `from`. `None` ends the list.
pub fn next_page(cursor: &Cursor, from: Time, times: &[Option<Time>], is_full: bool) -> Option<Cursor> {
    let then = match cursor.way_back {
        Some(WayBack { then }) => then,
        None if !is_full => None,
        None => {
            // The server takes whole seconds, and may leave out the one that it is given.
            let last = times.last()?.map(|time| time.floor(Span::SECOND) - Span::SECOND);
            match last.filter(|&last| last > from && times.is_sorted()) {
                Some(last) => Some(last.0),
                None => return Some(Cursor { page: cursor.page + 1, ..cursor.clone() }),
            }
        }
    };
    match cursor.page.checked_sub(1) {
        Some(page) => Some(Cursor { page, way_back: Some(WayBack { then }), ..cursor.clone() }),
        None => then.map(|time| Cursor { time: Some(time), ..Cursor::default() }),
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn nobody_is_missed_however_many_share_a_time_or_leave() {
        const SIZE: usize = 5;
        for seed in 0..300 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut list: Vec<(Time, u32)> = (0..60).map(|id| (Time(rng.i64(1..4) * 60_000), id)).collect();
            list.sort_unstable();
            let (mut seen, mut next) = (HashSet::new(), Some(Cursor::default()));
            while let Some(cursor) = next {
                let from = Time(cursor.time.unwrap_or(0));
                let later = list.iter().filter(|(time, _)| *time >= from);
                let page: Vec<_> = later.skip(cursor.page as usize * SIZE).take(SIZE).collect();
                seen.extend(page.iter().map(|(_, id)| *id));
                let times: Vec<_> = page.iter().map(|(time, _)| Some(*time)).collect();
                next = next_page(&cursor, from, &times, page.len() == SIZE);
                if rng.bool() {
                    list.remove(rng.usize(..list.len()));
                }
            }
            assert!(list.iter().all(|(_, id)| seen.contains(id)), "seed {seed}");
        }
    }
}
