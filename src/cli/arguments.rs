//! The command line. Methods' parameters come from the registry; clap sees only the program's own options.

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};
use svmo::internal::io::take_params;
use svmo::{Params, Result};

use crate::commands;

const EXAMPLES: &str = "\
Examples:
  svmo tune train.csv model.svmo          find good parameters, train and save
  svmo predict model.svmo test.csv        predict, and score if the file has labels
  svmo train --cost 10 --scale train.csv model.svmo
  svmo methods c-svc                      a method's parameters";

/// Fast, exact support vector machines.
#[derive(Parser)]
#[command(name = "svmo", version, after_help = EXAMPLES)]
struct Program {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    Train(commands::Train),
    Tune(commands::Tune),
    Predict(commands::Predict),
    Cv(commands::Cv),
    Explain(commands::Explain),
    Inspect(commands::Inspect),
    Plot(commands::Plot),
    Convert(commands::Convert),
    Methods(commands::Methods),
}

pub fn parse() -> Result<(Command, Params)> {
    let words: Vec<OsString> = std::env::args_os().collect();
    let program = Program::command();
    let command = words.get(1).and_then(|name| program.find_subcommand(name));
    let (params, words) = match command.filter(|command| ["train", "tune", "cv"].contains(&command.get_name())) {
        Some(command) => {
            let options = command.get_arguments().filter_map(|argument| argument.get_long());
            take_params(words, &options.chain(["help"]).collect::<Vec<_>>())?
        }
        None => (Params::default(), words),
    };
    Ok((Program::parse_from(words).command, params))
}
