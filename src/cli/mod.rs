//! The commands.

mod args;
mod batch;
mod check;
mod compare;
mod daemon;
mod demo;
mod destination;
mod digest;
mod feed;
mod input_args;
#[cfg_attr(not(feature = "kafka"), path = "without_kafka.rs")]
mod kafka;
mod local;
mod manual;
mod output;
mod pull;
mod recovery;
mod replay;
mod retract;
mod send;
mod simulate;

use std::io::{self, Write};
use std::process::ExitCode;

use args::{Cli, Command};
use clap::Parser;

/// A broken invariant stops the whole process, and the store has its last good state. Only a slip in
/// answering a request does not: that request fails, and ingest goes on.
fn abort_on_panic() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if std::thread::current().name() == Some(crate::daemon::READER_THREAD) {
            tracing::error!("a request failed, which is a fault in outbreakd: {panic}");
        } else {
            report(panic);
            std::process::abort();
        }
    }));
}

/// Runs the program with this process's arguments.
pub fn main() -> ExitCode {
    abort_on_panic();
    let Cli { command, settings } = Cli::parse();
    let outcome = match command {
        Command::Demo => demo::run(&settings),
        Command::Run => daemon::run(&settings),
        Command::Send(args) => send::run(&settings, &args),
        Command::Pull(args) => pull::run(&settings, &args),
        Command::Replay(args) => replay::run(&settings, &args),
        Command::Detect(args) => batch::detect(&settings, &args),
        Command::Plan(args) => batch::plan(&settings, &args),
        Command::Score(args) => batch::score(&settings, &args),
        Command::Compare(args) => compare::run(&settings, &args),
        Command::Places(args) => batch::places(&settings, &args),
        Command::Completions { shell } => manual::completions(shell),
        Command::Man => manual::page(),
        Command::Check(args) => check::run(&settings, &args),
        Command::Export(args) => recovery::export(&settings, &args),
        Command::Import(args) => recovery::import(&settings, &args),
        Command::Rejects(args) => recovery::rejects(&settings, &args),
        Command::Rebuild(args) => recovery::rebuild(&settings, &args),
        Command::SetClock(args) => daemon::set_clock(&settings, &args),
        Command::Simulate(args) => simulate::run(&args),
    };
    let is_closed_pipe = |error: &anyhow::Error| error.is::<output::ClosedPipe>();
    match outcome {
        Err(error) if !is_closed_pipe(&error) => {
            // Under a service manager the log may be JSON, and the last word must be too.
            if tracing::dispatcher::has_been_set() {
                tracing::error!("{error:#}");
            } else {
                writeln!(io::stderr(), "error: {error:#}").ok();
            }
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}
