//! What a node or a group weighs, in the terms that objectives score it by.

use std::ops::{Add, Sub};

/// All that the score needs to know of a group of nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Load {
    pub nodes: u32,
    /// The weight of the members' links, with inside ones counted at both ends.
    pub volume: f64,
    /// The weight of the links inside.
    pub inside: f64,
    /// The sum of each member's mean link weight: about what a tree through all of them weighs.
    pub tree_weight: f64,
}

impl Load {
    pub fn of_node(degree: usize, volume: f64) -> Load {
        Load { nodes: 1, volume, inside: 0.0, tree_weight: volume / degree.max(1) as f64 }
    }

    /// With the weight of the links between two groups that were added or taken apart.
    pub fn linked(self, between: f64) -> Load {
        Load { inside: self.inside + between, ..self }
    }
}

impl Add for Load {
    type Output = Load;
    #[inline]
    fn add(self, other: Load) -> Load {
        Load {
            nodes: self.nodes + other.nodes,
            volume: self.volume + other.volume,
            inside: self.inside + other.inside,
            tree_weight: self.tree_weight + other.tree_weight,
        }
    }
}

impl Sub for Load {
    type Output = Load;
    #[inline]
    fn sub(self, other: Load) -> Load {
        Load {
            nodes: self.nodes - other.nodes,
            volume: self.volume - other.volume,
            inside: self.inside - other.inside,
            tree_weight: self.tree_weight - other.tree_weight,
        }
    }
}
