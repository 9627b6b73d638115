//! The flags of the commands that start a front end of their own, which only a shell may do.

use std::path::PathBuf;

/// Run a search as Slurm job arrays, size by size
///
/// Each round is an array with a task for each shard, and a job that merges them and then stops or
/// submits the next round. The same command resumes a search that was stopped.
#[derive(Debug, clap::Args)]
#[command(after_help = "Example: catcomb slurm --shards 64 --dir hunt -- find dup --base 'cake k'")]
pub struct SlurmArgs {
    /// The number of tasks in an array
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    pub shards: u32,
    /// Run at most this many tasks of an array at once [default: as many as Slurm will]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    pub max_running: Option<u32>,
    /// The folder for state files, logs and the result; every node must see it
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    pub dir: PathBuf,
    /// The size that the first round goes up to [default: the first that is not done at once]
    #[arg(long, value_name = "N")]
    pub first_size: Option<u32>,
    /// An option for every job, such as --sbatch=--time=4:00:00; may be repeated
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    pub sbatch: Vec<String>,
    /// Print the job script, and submit nothing
    #[arg(long)]
    pub print: bool,
    /// After `--`: find, solve or bases, with its arguments
    #[arg(value_name = "SEARCH", required = true)]
    pub search: Vec<String>,
}

/// Serve the playground, a page for your browser, on this machine alone
///
/// --timeout (60) and --max-memory (256M) bound each request. The words of --load are there for
/// every request, and --dialect is the one that the page starts in.
#[cfg(feature = "web")]
#[derive(Debug, clap::Args)]
pub struct ServeArgs {
    /// The port; 0 takes any that is free [default: 8642 if it is free]
    #[arg(long, short, value_name = "N")]
    pub port: Option<u16>,
    /// Run at most this many requests at once
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = clap::value_parser!(u8).range(1..=32))]
    pub max_jobs: u8,
}
