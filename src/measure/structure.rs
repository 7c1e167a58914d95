//! Measures of how links fall inside and between clusters. Exposures count in none of them.

use serde::Serialize;
use utoipa::ToSchema;

use super::ratio;

/// The links of one cluster's members.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LinkCounts {
    pub inside: i64,
    /// The sum of the members' degrees: each inside link twice, and each leaving link once.
    pub ends: i64,
    pub inside_strength: f64,
    pub end_strength: f64,
}

impl LinkCounts {
    pub fn leaving(&self) -> i64 {
        self.ends - 2 * self.inside
    }

    /// Leaving links over the smaller of the cluster's volume and the rest's.
    pub fn conductance(&self, all_links: u64) -> Option<f64> {
        ratio(self.leaving() as f64, self.ends.min(2 * all_links as i64 - self.ends) as f64)
    }

    pub fn add(&mut self, other: &LinkCounts, sign: i64) {
        self.inside += sign * other.inside;
        self.ends += sign * other.ends;
        self.inside_strength += sign as f64 * other.inside_strength;
        self.end_strength += sign as f64 * other.end_strength;
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, ToSchema)]
pub struct Structure {
    /// Newman's Q over distinct, unweighted pairs.
    pub modularity: Option<f64>,
    /// The same with each link counted at its strength.
    pub weighted_modularity: Option<f64>,
    /// The share of links that are inside clusters.
    pub coverage: Option<f64>,
    /// Inside links over inside and leaving ones, averaged over clusters.
    pub isolability: Option<f64>,
    /// Links between clusters over the pairs of cases in different clusters.
    pub external_density: Option<f64>,
    /// The mean of the clusters' conductances.
    pub conductance: Option<f64>,
}

impl Structure {
    /// From each cluster's number of cases and link counts.
    pub fn of(clusters: &[(u32, LinkCounts)]) -> Structure {
        let sum = |term: &dyn Fn(f64, &LinkCounts) -> f64| -> f64 {
            clusters.iter().map(|(cases, links)| term(f64::from(*cases), links)).sum()
        };
        let mean = |term: &dyn Fn(&LinkCounts) -> Option<f64>| {
            let defined = clusters.iter().filter_map(|(_, links)| term(links));
            let (total, count) = defined.fold((0.0, 0.0), |(total, count), term| (total + term, count + 1.0));
            ratio(total, count)
        };
        let modularity = |counts: &dyn Fn(&LinkCounts) -> (f64, f64)| {
            let ends = sum(&|_, links| counts(links).1);
            let expected = sum(&|_, links| (counts(links).1 / ends).powi(2));
            ratio(2.0 * sum(&|_, links| counts(links).0), ends).map(|inside| inside - expected)
        };
        let all_links = sum(&|_, links| links.ends as f64) / 2.0;
        let inside = sum(&|_, links| links.inside as f64);
        let pairs_apart = (sum(&|cases, _| cases).powi(2) - sum(&|cases, _| cases * cases)) / 2.0;
        Structure {
            modularity: modularity(&|links| (links.inside as f64, links.ends as f64)),
            weighted_modularity: modularity(&|links| (links.inside_strength, links.end_strength))
                .filter(|_| all_links > 0.0),
            coverage: ratio(inside, all_links),
            isolability: mean(&|links| ratio(links.inside as f64, (links.inside + links.leaving()) as f64)),
            external_density: ratio(all_links - inside, pairs_apart),
            conductance: mean(&|links| links.conductance(all_links as u64)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_triangles_and_a_heavy_bridge() {
        let triangle = (3, LinkCounts { inside: 3, ends: 7, inside_strength: 3.0, end_strength: 10.0 });
        let found = Structure::of(&[triangle, triangle]);
        assert_eq!(found.modularity, Some(6.0 / 7.0 - 0.5));
        assert_eq!(found.weighted_modularity, Some(0.6 - 0.5));
        assert_eq!(found.coverage, Some(6.0 / 7.0));
        assert_eq!(found.isolability, Some(0.75));
        assert_eq!(found.external_density, Some(1.0 / 9.0));
        assert_eq!(found.conductance, Some(1.0 / 7.0));
    }

    #[test]
    fn nothing_is_defined_without_clusters() {
        assert_eq!(Structure::of(&[]), Structure::default());
    }
}
