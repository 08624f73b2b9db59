//! The `svmo-mpi` program. Every rank runs the same command, and rank 0 speaks for all.

mod commands;
#[path = "../../../../src/cli/grid.rs"]
mod grid;
#[path = "../link.rs"]
mod link;
#[path = "../../../../src/cli/reading.rs"]
mod reading;
#[path = "../../../../src/cli/request.rs"]
mod request;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use svmo::Result;
use svmo::internal::Code;
use svmo::internal::io::take_params;
use svmo::internal::runtime::{Collective, Ranks};

use self::reading::Reading;

/// Support vector machines across the ranks of an MPI job. Start it with mpirun.
///
/// Parameters are given as for svmo train. In a file's name, {rank} stands for the rank's number.
#[derive(Parser)]
#[command(name = "svmo-mpi", version)]
enum Command {
    /// Train on LIBSVM text or a table, of which each rank takes a part; or on a file for each rank
    Train {
        data: String,
        model: String,
        #[command(flatten)]
        reading: Reading,
    },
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
        #[command(flatten)]
        reading: Reading,
    },
    /// Predict with the pieces of a feature-split model, into a file
    Predict { model: String, data: String, output: String },
}

fn run(ranks: &Ranks) -> Result<()> {
    let program = Command::command();
    let options = program.get_subcommands().flat_map(clap::Command::get_arguments).filter_map(clap::Arg::get_long);
    let (params, words) = take_params(std::env::args_os(), &Vec::from_iter(options.chain(["help", "version"])))?;
    match Command::try_parse_from(words) {
        Ok(Command::Train { data, model, reading }) => commands::train(&data, &reading, &model, &params, ranks),
        Ok(Command::Tune { grid, folds, metric, data, model, reading }) => {
            commands::tune(&data, &reading, &model, &params, &commands::search(&grid, folds, metric.as_deref())?, ranks)
        }
        Ok(Command::Predict { model, data, output }) => commands::predict(&model, &data, &output, ranks),
        Err(misuse) if misuse.use_stderr() => {
            Err(Code::ConflictingParameters.error(misuse.to_string().replacen("error: ", "", 1)))
        }
        Err(help) => ranks.broadcast(|| help.print().map_err(|error| Code::CannotWrite.error(error.to_string()))),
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
