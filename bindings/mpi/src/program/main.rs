//! The `svmo-mpi` program. Every rank runs the same command, and rank 0 speaks for all.

mod commands;
#[path = "../../../../src/cli/grid.rs"]
mod grid;
#[path = "../link.rs"]
mod link;

use std::process::ExitCode;

use clap::Parser;
use svmo::internal::io::take_params;
use svmo::internal::runtime::{Collective, Ranks};
use svmo::{Error, Result};

/// Support vector machines across the ranks of an MPI job. Start it with mpirun.
///
/// Parameters are given as for svmo train. In a file's name, {rank} stands for the rank's number.
#[derive(Parser)]
#[command(name = "svmo-mpi", version)]
enum Command {
    /// Train on LIBSVM text, of which each rank reads a part, or its own file
    Train { data: String, model: String },
    /// Search for parameters, with the cells and folds dealt out to the ranks
    Tune {
        /// Values to try, such as cost=1,10,100 or gamma=2^-5..2^3:2
        #[arg(long, value_name = "NAME=VALUES")]
        grid: Vec<String>,
        /// The number of folds
        #[arg(long, default_value_t = 5)]
        folds: usize,
        /// What cells are compared by
        #[arg(long)]
        metric: Option<String>,
        data: String,
        model: String,
    },
    /// Predict with the pieces of a feature-split model, into a file
    Predict { model: String, data: String, output: String },
}

fn run(ranks: &Ranks) -> Result<()> {
    let (params, words) = take_params(std::env::args_os(), &["grid", "folds", "metric", "help", "version"])?;
    match Command::try_parse_from(words) {
        Ok(Command::Train { data, model }) => commands::train(&data, &model, &params, ranks),
        Ok(Command::Tune { grid, folds, metric, data, model }) => {
            commands::tune(&data, &model, &params, &commands::search(&grid, folds, metric.as_deref())?, ranks)
        }
        Ok(Command::Predict { model, data, output }) => commands::predict(&model, &data, &output, ranks),
        Err(misuse) if misuse.use_stderr() => Err(Error::Parameter(misuse.to_string().replacen("error: ", "", 1))),
        Err(help) => ranks.broadcast(|| help.print().map_err(|error| Error::Io(error.to_string()))),
    }
}

fn main() -> ExitCode {
    let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled).expect("MPI starts only here");
    let link = link::Link(universe.world());
    let Err(error) = Ranks::together(&link, run) else { return ExitCode::SUCCESS };
    if link.rank() == 0 {
        eprintln!("svmo-mpi: {error}");
    }
    ExitCode::FAILURE
}
