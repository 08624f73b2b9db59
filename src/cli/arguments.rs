//! The command line. Methods' parameters come from the registry; clap sees only the program's own options.

use std::ffi::OsString;

use clap::{Args, CommandFactory, Parser, Subcommand};
use svmo::internal::io::take_params;
use svmo::{Params, ReadOptions, Result};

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

#[derive(Args)]
#[command(next_help_heading = "Reading the data")]
pub struct Reading {
    /// The label column: a name, a number from 1, or none [default: one named label, class or target, else the last]
    #[arg(long, value_name = "COLUMN")]
    label: Option<String>,
    /// Columns to leave out, with commas between them
    #[arg(long, value_name = "COLUMNS")]
    ignore: Vec<String>,
    /// Columns to take as categories, whatever they look like
    #[arg(long, value_name = "COLUMNS")]
    categorical: Vec<String>,
    /// Fill missing cells with the training column's mean or commonest category [default: yes, and as the model was trained]
    #[arg(long)]
    impute: bool,
    /// Refuse a file with missing cells
    #[arg(long, conflicts_with = "impute")]
    no_impute: bool,
    /// Whether the first row names the columns
    #[arg(long, value_name = "true|false")]
    header: Option<String>,
    /// What separates cells: one character, tab or space
    #[arg(long)]
    delimiter: Option<String>,
    /// The decimal mark
    #[arg(long, value_name = "point|comma")]
    decimal: Option<String>,
    /// How to read a date such as 01/02/2021
    #[arg(long, value_name = "day-first|month-first")]
    date_order: Option<String>,
    /// The text encoding, such as windows-1251
    #[arg(long)]
    encoding: Option<String>,
    /// The kind of file
    #[arg(long, value_name = "libsvm|csv|arff")]
    format: Option<String>,
    /// The first feature's index in LIBSVM text
    #[arg(long, value_name = "0|1")]
    first_index: Option<String>,
}

impl Reading {
    /// `options`, changed by those that were given.
    pub fn over(&self, mut options: ReadOptions) -> Result<ReadOptions> {
        let joined = |columns: &[String]| (!columns.is_empty()).then(|| columns.join(","));
        let given = [
            ("label", &self.label),
            ("ignore", &joined(&self.ignore)),
            ("categorical", &joined(&self.categorical)),
            ("impute", &(self.impute || self.no_impute).then(|| self.impute.to_string())),
            ("date-order", &self.date_order),
            ("header", &self.header),
            ("delimiter", &self.delimiter),
            ("decimal", &self.decimal),
            ("encoding", &self.encoding),
            ("format", &self.format),
            ("first-index", &self.first_index),
        ];
        for (name, value) in given {
            value.as_ref().map_or(Ok(()), |value| options.set(name, value))?;
        }
        Ok(options)
    }
}
