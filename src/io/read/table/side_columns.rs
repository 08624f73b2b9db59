//! The column of weights, and the columns whose text is kept.

use super::cell::number;
use super::sheet::Sheet;
use crate::data::Data;
use crate::error::Result;
use crate::io::read::{ReadOptions, quoted};

pub fn read(sheet: &Sheet, options: &ReadOptions, data: &mut Data) -> Result<()> {
    if let Some(name) = &options.weight_by {
        data.set_weights(weights(sheet, sheet.position(name)?)?)?;
    }
    let kept = |column: usize| (sheet.names[column].clone(), sheet.column(column).map(String::from).collect());
    data.kept = sheet.positions(&options.keep)?.into_iter().map(kept).collect();
    Ok(())
}

fn weights(sheet: &Sheet, column: usize) -> Result<Vec<f64>> {
    let weight = |(row, cell): (usize, &str)| {
        let refuse = || sheet.fault(row, column, &format!("a weight must be a number >= 0, not {}", quoted(cell)));
        number(cell, sheet.decimal()).filter(|&weight| weight >= 0.0).ok_or_else(refuse)
    };
    sheet.column(column).enumerate().map(weight).collect()
}
