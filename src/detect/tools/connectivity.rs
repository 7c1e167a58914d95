//! Splits the groups that have come apart.

use crate::detect::partition::{Label, Partition};
use crate::graph::{Graph, NodeId};

/// Looks only at groups with several loose ends, and stops as soon as those prove to be joined.
pub fn split_disconnected(graph: &Graph, partition: &mut Partition) {
    let loose = std::mem::take(&mut partition.loose_ends);
    let mut ends: Vec<_> =
        loose.into_iter().filter_map(|node| Some((partition.label(node)?, node))).collect();
    ends.sort_unstable();
    ends.dedup();
    for ends in ends.chunk_by(|a, b| a.0 == b.0).filter(|ends| ends.len() > 1) {
        let mut pieces = pieces(graph, partition, ends);
        pieces.sort_by_key(|piece| std::cmp::Reverse(piece.len()));
        for piece in pieces.into_iter().skip(1) {
            let label = partition.new_group();
            piece.into_iter().for_each(|node| partition.move_to(graph, node, label));
        }
    }
    // Moving whole pieces leaves every group connected.
    partition.loose_ends.clear();
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Unseen,
    LooseEnd,
    Seen,
}

/// The connected pieces of one group, or none if it is whole.
fn pieces(graph: &Graph, partition: &Partition, ends: &[(Label, NodeId)]) -> Vec<Vec<NodeId>> {
    let label = ends[0].0;
    let position = |node| partition.place(node).position as usize;
    let mut marks = vec![Mark::Unseen; partition.group(label).members.len()];
    ends.iter().for_each(|&(_, node)| marks[position(node)] = Mark::LooseEnd);
    let mut ends_left = ends.len();
    let mut pieces = Vec::new();
    for &(_, start) in ends {
        if std::mem::replace(&mut marks[position(start)], Mark::Seen) == Mark::Seen {
            continue;
        }
        ends_left -= 1;
        let (mut piece, mut next) = (vec![start], 0);
        while let Some(&node) = piece.get(next) {
            next += 1;
            for edge in graph.edges(node).iter().filter(|edge| partition.place(edge.to).label == label) {
                let mark = std::mem::replace(&mut marks[position(edge.to)], Mark::Seen);
                ends_left -= usize::from(mark == Mark::LooseEnd);
                if ends_left == 0 && pieces.is_empty() {
                    return pieces;
                }
                if mark != Mark::Seen {
                    piece.push(edge.to);
                }
            }
        }
        pieces.push(piece);
    }
    pieces
}
