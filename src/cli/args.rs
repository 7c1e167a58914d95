//! The command line, and its step to validated settings and options.

use std::num::NonZeroU64;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, Parser, Subcommand, ValueEnum};

use super::input_args::{InputArgs, encoding};
use crate::model::time::Time;
use crate::settings::{Layers, List, Method, Settings};
use crate::simulate::Profile;

/// Finds outbreak clusters in contact-tracing data, and alerts when their cases have something in common.
#[derive(Parser)]
#[command(
    version,
    max_term_width = 100,
    after_help = "Start with `outbreakd demo`, or `outbreakd replay --cases linelist.xlsx --serve`."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub settings: SettingsArgs,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run the daemon on a simulated outbreak; needs no broker and no settings
    Demo,
    /// Run the daemon: on Kafka if kafka.brokers is set, and otherwise by itself, taking records over HTTP
    Run,
    /// Publish a file to the input topic, or to a daemon that runs without Kafka
    Send(SendArgs),
    /// Fetch records from [source] once: Go.Data, DHIS2 or SORMAS
    ///
    /// Into the embedded store, it fetches what has changed since the last time. To Kafka or to a daemon that
    /// is running, it sends everything, or what has changed --since.
    Pull(PullArgs),
    /// Go through a file day by day as the daemon would, and print each change and alert
    Replay(ReplayArgs),
    /// Find the clusters of a whole file at once, however old its cases are
    Detect(DetectArgs),
    /// Print how tables would be read, as a file to edit and pass back with --plan
    Plan(InputArgs),
    /// Measure a partition that any tool made
    Score(ScoreArgs),
    /// Run every method on a file, and print them side by side
    Compare(CompareArgs),
    /// Print links between places, such as countries, from two columns of a line list
    Places(PlacesArgs),
    /// Validate the settings, and try the brokers, topics, permissions and source
    Check(CheckArgs),
    /// Print a shard's state as JSON Lines, for backup or for moving it
    Export(ExportArgs),
    /// Load an export into an empty store, keeping its cluster ids
    Import(ImportArgs),
    /// List the rejects topic by cause, and send again what today's settings can read
    Rejects(RejectsArgs),
    /// Make the state anew from the input topic, after a wrong mapping; alerts keep their ids and reviews
    ///
    /// Stop every daemon of the deployment first. The state is replaced in one transaction, or not at all.
    Rebuild(RebuildArgs),
    /// Set a running daemon's event time, after misdated records have carried it off
    ///
    /// Choose the date that the good records had reached. Then send again what was rejected as too old, and
    /// whatever was dropped as too old meanwhile. On Kafka, set http.listen to the process that owns the shard.
    SetClock(SetClockArgs),
    /// Print the records of a simulated epidemic whose true clusters are known
    Simulate(SimulateArgs),
    /// Print a script that completes commands and flags in a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

#[derive(Args)]
pub struct PullArgs {
    /// Fetch what has changed since this date or time
    #[arg(long, value_name = "DATE", value_parser = |text: &str| Time::parse(text).ok_or("not a date"))]
    pub since: Option<Time>,
    /// Print the records, and store nothing
    #[arg(long)]
    pub dry_run: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Settings")]
pub struct SettingsArgs {
    /// A TOML file of settings; a later one wins over an earlier
    #[arg(long, global = true, value_name = "FILE", display_order = 100)]
    config: Vec<PathBuf>,
    /// One setting; wins over files and over OUTBREAKD__SECTION__KEY
    #[arg(long, global = true, value_name = "SECTION.KEY=VALUE", display_order = 101)]
    set: Vec<String>,
}

impl SettingsArgs {
    pub fn load(&self) -> Result<Settings> {
        let environment = std::env::vars_os()
            .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)));
        Layers { files: self.config.clone(), environment: environment.collect(), overrides: self.set.clone() }
            .load()
    }

    /// With the flags that are short for settings.
    pub fn load_for(&self, input: &InputArgs, method: Option<Method>) -> Result<Settings> {
        let mut settings = self.load()?;
        settings.detect.method = method.unwrap_or(settings.detect.method);
        settings.detect.seed = input.seed.unwrap_or(settings.detect.seed);
        if !input.attributes.is_empty() {
            settings.attributes.only = List(input.attributes.iter().map(|name| name.trim().into()).collect());
        }
        Ok(settings)
    }
}

#[derive(Args)]
pub struct SendArgs {
    /// Send everything to this shard
    #[arg(long, value_name = "N", conflicts_with = "shard_column")]
    pub shard: Option<u32>,
    /// Choose each record's shard by this column or field: by its number, or else by a hash of it
    #[arg(long, value_name = "NAME")]
    pub shard_column: Option<String>,
    /// The version of the table that was sent last. What it said and this one does not is retracted, and
    /// people whose rows are gone are erased. With several tables, give one for each, in their order
    #[arg(long, value_name = "FILE")]
    pub replaces: Vec<PathBuf>,
    /// Send nothing, and print what --replaces would retract
    #[arg(long, requires = "replaces")]
    pub dry_run: bool,
    #[command(flatten)]
    pub input: InputArgs,
}

#[derive(Args)]
pub struct RejectsArgs {
    /// Only those with this reason, such as malformed or too_old
    #[arg(long, value_name = "REASON")]
    pub reason: Option<String>,
    /// Send those that are mended to the input again, each only once
    #[arg(long)]
    pub send_again: bool,
    /// Print those that are still wrong, one to a line, for mending by hand and `outbreakd send`
    #[arg(long, conflicts_with = "send_again")]
    pub print: bool,
}

#[derive(Args)]
pub struct RebuildArgs {
    /// The shard, if there are several
    #[arg(long, value_name = "N")]
    pub shard: Option<u32>,
    /// Say what would change, and change nothing; the daemons may run meanwhile
    #[arg(long)]
    pub dry_run: bool,
}

#[derive(Args)]
pub struct ReplayArgs {
    /// The method [default: local-leiden]
    #[arg(long, short)]
    pub method: Option<Method>,
    /// Write the final id,cluster table to this file
    #[arg(long, value_name = "FILE")]
    pub partition: Option<PathBuf>,
    /// Write the final summary to this file, as JSON
    #[arg(long, value_name = "FILE")]
    pub summary: Option<PathBuf>,
    /// Commit at least every N records, besides every hour of event time
    #[arg(long, value_name = "N", default_value = "4096")]
    pub batch: NonZeroU64,
    /// Write a report of the result to this file, as one HTML page
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Add the ten most urgent outbreaks to the report, each with its cases
    #[arg(long, requires = "report")]
    pub full_report: bool,
    /// Afterwards, show the result on the page at http.listen
    #[arg(long)]
    pub serve: bool,
    #[command(flatten)]
    pub input: InputArgs,
}

#[derive(Args)]
pub struct DetectArgs {
    /// The method [default: local-leiden]
    #[arg(long, short)]
    pub method: Option<Method>,
    /// Write the id,cluster table to this file
    #[arg(long, value_name = "FILE")]
    pub partition: Option<PathBuf>,
    /// With --method gravity, write the link that each case keeps to this file
    #[arg(long, value_name = "FILE")]
    pub forest: Option<PathBuf>,
    /// With --method gravity, write the people, links and clusters of each interval to this file
    #[arg(long, value_name = "FILE")]
    pub intervals: Option<PathBuf>,
    /// With --method gravity, write each person's weight to this file
    #[arg(long, value_name = "FILE")]
    pub weights: Option<PathBuf>,
    /// Also measure how well the clusters match the true ones, in the `truth` column of this file
    #[arg(long, value_name = "FILE")]
    pub truth: Option<PathBuf>,
    #[command(flatten)]
    pub input: InputArgs,
}

#[derive(Args)]
pub struct ScoreArgs {
    /// The id,cluster table to measure
    #[arg(long, value_name = "FILE")]
    pub partition: PathBuf,
    /// Also measure how well the clusters match the true ones, in the `truth` column of this file
    #[arg(long, value_name = "FILE")]
    pub truth: Option<PathBuf>,
    #[command(flatten)]
    pub input: InputArgs,
}

#[derive(Args)]
pub struct CompareArgs {
    /// The methods to run [default: all]
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    pub methods: Vec<Method>,
    /// Run each method with this many seeds, and print the mean and the standard deviation
    #[arg(long, default_value = "1", value_name = "N")]
    pub seeds: NonZeroU64,
    /// Write the groups of people who share a cluster in every run to this file
    #[arg(long, value_name = "FILE")]
    pub stable: Option<PathBuf>,
    /// Also measure how well the clusters match the true ones, in the `truth` column of this file
    #[arg(long, value_name = "FILE")]
    pub truth: Option<PathBuf>,
    /// How to print the result
    #[arg(long, default_value = "table")]
    pub format: Format,
    #[command(flatten)]
    pub input: InputArgs,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Table,
    Csv,
    Json,
}

#[derive(Args)]
pub struct CheckArgs {
    /// Instead, print the records that these sample messages give; one JSON message to a line
    #[arg(long, value_name = "FILE")]
    pub sample: Option<PathBuf>,
    /// Read the sample with the mapping of this topic
    #[arg(long, requires = "sample")]
    pub topic: Option<String>,
}

#[derive(Args)]
pub struct ExportArgs {
    /// The shard; needed if there are several
    #[arg(long, value_name = "N")]
    pub shard: Option<u32>,
}

#[derive(Args)]
pub struct ImportArgs {
    /// What `outbreakd export` wrote, perhaps gzipped; - for standard input
    pub file: PathBuf,
}

#[derive(Args)]
pub struct SimulateArgs {
    /// How many cases
    #[arg(long, default_value = "10000")]
    pub cases: usize,
    /// Over about how many days
    #[arg(long, default_value = "60")]
    pub days: NonZeroU64,
    /// The first day
    #[arg(long, default_value = "2025-01-01", value_parser = |text: &str| Time::parse(text).ok_or("not a date"))]
    pub start: Time,
    #[arg(long, default_value = "chains")]
    pub profile: Profile,
    #[arg(long, default_value = "1", value_name = "N")]
    pub seed: u64,
    /// Write each case's true cluster to this file, and whether that is homogeneous
    #[arg(long, value_name = "FILE")]
    pub truth: Option<PathBuf>,
}

#[derive(Args)]
pub struct SetClockArgs {
    /// Such as 2026-03-01
    #[arg(value_parser = |text: &str| Time::parse(text).ok_or("not a date"))]
    pub date: Time,
    #[arg(long, default_value = "0", value_name = "N")]
    pub shard: u32,
}

#[derive(Args)]
pub struct PlacesArgs {
    /// A line list
    pub file: PathBuf,
    /// The column of places that each case had been to; a cell may list several
    #[arg(long, value_name = "NAME")]
    pub from: String,
    /// The column of the place where each case was reported
    #[arg(long, value_name = "NAME")]
    pub to: String,
    /// The sheet of a workbook
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// The encoding of a file that is not UTF-8
    #[arg(long, value_parser = encoding, value_name = "NAME")]
    pub encoding: Option<&'static encoding_rs::Encoding>,
}
