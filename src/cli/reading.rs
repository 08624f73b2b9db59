//! The options for reading data, which `svmo` and `svmo-mpi` share.

use clap::Args;
use svmo::internal::Code;
use svmo::{Params, ReadOptions, Result, Task};

use crate::request::Request;

/// The defaults for a training file. With `is_task_open`, its labels may yet turn the default method into a regression.
pub fn for_training(params: &Params, is_task_open: bool) -> Result<ReadOptions> {
    let request = Request::of(params)?;
    let mut options = ReadOptions::default().with("impute", "true")?;
    options.set("precomputed", &request.has_precomputed_kernel.to_string())?;
    options.set("one-class", &(request.task == Task::OneClass).to_string())?;
    if let Some(threads) = params.get("threads").filter(|threads| threads.to_string() != "auto") {
        options.set("threads", &threads.to_string())?;
    }
    if !is_task_open {
        options.set("regression", &(request.task == Task::Regression).to_string())?;
    }
    Ok(options)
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
    /// Further cells that stand for a missing value, such as -999, with commas between them
    #[arg(long, value_name = "CELLS", allow_hyphen_values = true)]
    missing: Vec<String>,
    /// Keep the rows that have the same value in this column, such as a subject's, in one fold
    #[arg(long, value_name = "COLUMN")]
    group_by: Option<String>,
    /// Take each value in this column as a fold
    #[arg(long, value_name = "COLUMN")]
    fold_by: Option<String>,
    /// Train each fold only on the rows before it
    #[arg(long)]
    time_ordered: bool,
    /// As --time-ordered, for rows whose order is that of this column's times
    #[arg(long, value_name = "COLUMN")]
    order_by: Option<String>,
    /// Take each row's weight from this column
    #[arg(long, value_name = "COLUMN")]
    weight_by: Option<String>,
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
    /// A workbook's sheet: a name, or a number from 1 [default: the first that is visible]
    #[arg(long)]
    pub sheet: Option<String>,
    /// The first feature's index in LIBSVM text
    #[arg(long, value_name = "0|1")]
    first_index: Option<String>,
}

impl Reading {
    /// `options`, changed by those that were given.
    pub fn over(&self, mut options: ReadOptions) -> Result<ReadOptions> {
        if self.sheet.is_some() && !options.expects_workbook() {
            return Err(
                Code::ConflictingParameters.error("--sheet is for an .xlsx workbook, and the data is none".into())
            );
        }
        let joined = |columns: &[String]| (!columns.is_empty()).then(|| columns.join(","));
        let given = [
            ("label", &self.label),
            ("ignore", &joined(&self.ignore)),
            ("categorical", &joined(&self.categorical)),
            ("missing", &joined(&self.missing)),
            ("impute", &(self.impute || self.no_impute).then(|| self.impute.to_string())),
            ("date-order", &self.date_order),
            ("group-by", &self.group_by),
            ("fold-by", &self.fold_by),
            ("time-ordered", &self.order_by.clone().or_else(|| self.time_ordered.then(|| "true".into()))),
            ("weight-by", &self.weight_by),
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
