//! Adds up weights by a small integer key, without hashing, and is cleared in the time it took to fill.

#[derive(Default)]
pub struct Sums {
    /// One more than each key's place in `entries`, or zero.
    places: Vec<u32>,
    entries: Vec<(u32, f64)>,
}

impl Sums {
    #[inline]
    pub fn add(&mut self, key: u32, weight: f64) {
        let place = crate::detect::partition::grown(&mut self.places, key as usize);
        if *place == 0 {
            self.entries.push((key, weight));
            *place = self.entries.len() as u32;
        } else {
            self.entries[*place as usize - 1].1 += weight;
        }
    }

    #[inline]
    pub fn get(&self, key: u32) -> f64 {
        match self.places.get(key as usize) {
            None | Some(0) => 0.0,
            Some(&place) => self.entries[place as usize - 1].1,
        }
    }

    /// In the order that the keys first came.
    pub fn entries(&self) -> &[(u32, f64)] {
        &self.entries
    }

    #[inline]
    pub fn clear(&mut self) {
        self.entries.drain(..).for_each(|(key, _)| self.places[key as usize] = 0);
    }
}
