//! The `svmo` program.

mod advice;
mod arguments;
mod commands;
mod console;
mod files;
mod findings;
mod forecast;
mod grid;
mod input;
mod outline;
mod output;
mod pictures;
mod predictions;
mod reading;
mod request;
mod scoring;
mod searching;
mod show;
mod unpack;
mod workbook;

use std::process::ExitCode;

use arguments::Command;
use svmo::{Error, Result};

fn main() -> ExitCode {
    console::stop_on_interrupt();
    let Err(error) = run() else { return ExitCode::SUCCESS };
    console::say(format!("error: {error}"));
    ExitCode::from(if matches!(error, Error::Parameter(_)) { 2 } else { 1 })
}

fn run() -> Result<()> {
    let (command, params) = arguments::parse()?;
    match command {
        Command::Train(train) => train.run(&params),
        Command::Tune(tune) => tune.run(params),
        Command::Predict(predict) => predict.run(),
        Command::Cv(cv) => cv.run(params),
        Command::Explain(explain) => explain.run(),
        Command::Inspect(inspect) => inspect.run(),
        Command::Plot(plot) => plot.run(),
        Command::Convert(convert) => convert.run(),
        Command::Methods(methods) => methods.run(),
    }
}
