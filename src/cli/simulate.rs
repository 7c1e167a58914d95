//! `simulate`: the records of a simulated epidemic.

use anyhow::Result;

use super::args::SimulateArgs;
use super::output;
use crate::input::{encode, spreadsheet};
use crate::simulate::epidemic;

pub fn run(args: &SimulateArgs) -> Result<()> {
    let cases_per_day = args.cases as f64 / args.days.get() as f64;
    let mut truth = Vec::new();
    output::to_stdout(|out| {
        for case in epidemic(args.profile, args.start, cases_per_day, args.seed).take(args.cases) {
            for record in &case.records {
                out.write_all(&encode(record))?;
                out.write_all(b"\n")?;
            }
            truth.extend(args.truth.is_some().then_some((case.id, case.outbreak, case.is_homogeneous)));
        }
        Ok(())
    })?;
    let rows = truth
        .into_iter()
        .map(|(id, outbreak, is_homogeneous)| [id.into(), outbreak.to_string(), is_homogeneous.to_string()]);
    args.truth.as_ref().map_or(Ok(()), |path| {
        output::to_file(path, |out| spreadsheet::write(out, &["id", "truth", "homogeneous"], rows))
    })
}
