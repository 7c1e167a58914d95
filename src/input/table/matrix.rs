//! A square matrix of distances, as snp-dists and the like write it, read as a table of pairs.

use super::row::{Row, Rows};
use crate::model::text::number;

pub const COLUMNS: [&str; 3] = ["source", "target", "distance"];

pub struct Matrix {
    /// That of the names.
    pub line: u64,
    names: Vec<String>,
}

impl Matrix {
    /// Its rows have the names of its columns, in their order, and its diagonal has nothing but zeros.
    pub fn find(rows: &[Row]) -> Option<Matrix> {
        let mut rows = rows.iter().filter(|row| !row.is_remark());
        let (header, below) = (rows.next()?, Vec::from_iter(rows));
        // R writes no cell above the names of the rows.
        let corner = usize::from(header.cell(0) != below.first()?.cell(0));
        let names: Vec<String> = header.texts().skip(corner).map(String::from).collect();
        let fits = |(at, (name, row)): (usize, (&String, &&Row))| {
            row.cell(0) == name && number(row.cell(at + 1)).is_none_or(|own| own == 0.0)
        };
        let is_square = names.len().min(below.len()) >= 3 && names.iter().zip(&below).enumerate().all(fits);
        is_square.then_some(Matrix { line: header.line, names })
    }

    /// A full matrix has each pair twice, which is no harm: the second is the same meeting.
    pub fn pairs<'a>(&'a self, rows: Rows<'a>) -> Rows<'a> {
        Box::new(rows.flat_map(move |row| match row {
            Ok(Ok(row)) if row.line <= self.line || row.is_remark() => Vec::new(),
            Ok(Ok(row)) => self.pairs_of(&row).map(|pair| Ok(Ok(pair))).collect(),
            fault => vec![fault],
        }))
    }

    fn pairs_of(&self, row: &Row) -> impl Iterator<Item = Row> {
        let cells = self.names.iter().zip(row.texts().skip(1));
        cells
            .filter(|(name, distance)| *name != row.cell(0) && !distance.is_empty())
            .map(|(name, distance)| Row { line: row.line, cells: vec![row.cell(0), name, distance].into() })
    }
}
