//! Cases with the same attribute values form a class, so similarity is needed only between classes.

use crate::graph::{ValueId, Values};
use crate::model::Map;

/// Cases of further classes count as having no attributes, and are clustered by their links alone.
pub const MOST_CLASSES: usize = 1024;

/// The weight of a link. It is divisible by 1 to 16, so that sums of usual similarities are exact.
pub const LINK: f64 = 720_720.0;

pub type Class = usize;

/// The Jaccard similarity of two sorted sets of values, in units of [`LINK`].
pub fn similarity(a: &[ValueId], b: &[ValueId]) -> f64 {
    match a.iter().filter(|value| b.binary_search(value).is_ok()).count() {
        0 => 0.0,
        shared => (LINK * shared as f64 / (a.len() + b.len() - shared) as f64).round(),
    }
}

#[derive(Default)]
pub struct Classes {
    numbers: Map<Values, Class>,
    values: Vec<Values>,
    similarities: Vec<Vec<f64>>,
}

impl Classes {
    /// The commonest classes among these cases.
    pub fn of<'a>(cases: impl Iterator<Item = &'a [ValueId]>) -> Classes {
        let mut counts: Map<&[ValueId], usize> = Map::default();
        cases.for_each(|values| *counts.entry(values).or_default() += 1);
        let mut counts: Vec<_> = counts.into_iter().collect();
        counts.sort_unstable_by_key(|&(values, count)| (std::cmp::Reverse(count), values));
        let mut classes = Classes::default();
        for (values, _) in counts {
            classes.find_or_add(values);
        }
        classes
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn find(&self, values: &[ValueId]) -> Option<Class> {
        self.numbers.get(values).copied()
    }

    pub fn find_or_add(&mut self, values: &[ValueId]) -> Option<Class> {
        if !values.is_empty() && self.len() < MOST_CLASSES && self.find(values).is_none() {
            self.numbers.insert(values.into(), self.len());
            self.values.push(values.into());
            let row: Vec<f64> = self.values.iter().map(|other| similarity(values, other)).collect();
            self.similarities.iter_mut().zip(&row).for_each(|(other, &similarity)| other.push(similarity));
            self.similarities.push(row);
        }
        self.find(values)
    }

    /// A class's similarity to each class.
    pub fn row(&self, class: Class) -> &[f64] {
        &self.similarities[class]
    }

    /// What a link weighs beyond the similarity that its ends have anyway.
    pub fn surplus(&self, a: Option<Class>, b: Option<Class>) -> f64 {
        LINK - a.zip(b).map_or(0.0, |(a, b)| self.similarities[a][b])
    }

    /// Adds `cases` of a class to a group's total similarity to each class.
    pub fn accumulate(&self, totals: &mut Vec<f64>, class: Class, cases: f64) {
        totals.resize(self.len(), 0.0);
        totals.iter_mut().zip(self.row(class)).for_each(|(total, similarity)| *total += cases * similarity);
    }
}
