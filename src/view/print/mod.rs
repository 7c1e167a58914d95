//! Dated reports of the day, an outbreak and a cluster: one HTML file each, with no script, that prints on A4.

mod charts;
mod day;
mod figures;
mod group;
mod page;

pub use day::ReportQuery;
