//! Names for the features of a matrix, which say how a table's columns would give them.

use std::collections::HashSet;
use std::sync::Arc;

use super::in_memory::as_cell;
use crate::data::{Coding, Column, Data, Heading, Layout, Notation, Rules, Table};
use crate::error::{Result, ensure, fail};
use crate::io::read::quoted;

/// What the next features of a matrix stand for.
pub enum Meaning<'a> {
    Number,
    /// In days since 1970.
    Date,
    /// A feature for each, in this order.
    Categories(Vec<&'a str>),
    /// A feature for each but the first.
    Contrasts(Vec<&'a str>),
}

impl Data {
    /// Makes this the data of a table with these columns, and a column `label` after them.
    pub(crate) fn name_columns(&mut self, columns: &[(&str, Meaning)], label: Option<&str>) -> Result<()> {
        let is_matrix = self.rows.computed().is_none() && self.schema.layout == Layout::Unknown;
        ensure!(is_matrix, WrongCoding, "only the columns of a matrix of features can be named, and only once");
        let names = Vec::from_iter(columns.iter().map(|column| column.0).chain(label));
        let mut headings =
            distinct(&names, "column")?.into_iter().zip(0..).map(|(name, position)| Heading { name, position });
        let mut table = Table {
            has_header: true,
            width: names.len(),
            rules: Rules::Settled,
            was_in_memory: true,
            ..Table::default()
        };
        for ((_, meaning), heading) in columns.iter().zip(&mut headings) {
            let coding = coding(meaning).map_err(|error| error.at(format!("column {}", quoted(&heading.name))))?;
            table.columns.push(Column::new(heading, coding));
        }
        table.label = headings.next();
        let features = table.first_features()[columns.len()];
        ensure!(
            features == self.features(),
            WrongShape,
            "the columns give {features} features, but the data has {}",
            self.features()
        );
        self.find_usual_values(&mut table, &Vec::from_iter(0..self.rows()));
        Arc::make_mut(&mut self.schema).layout = Layout::Table(table);
        Ok(())
    }
}

fn coding(meaning: &Meaning) -> Result<Coding> {
    let (names, baseline) = match meaning {
        Meaning::Number => return Ok(Coding::Number { usual: 0.0, notation: Notation::Plain }),
        Meaning::Date => return Ok(Coding::Number { usual: 0.0, notation: Notation::Date(None) }),
        Meaning::Categories(names) => (distinct(names, "category")?, None),
        Meaning::Contrasts(names) => {
            let mut names = distinct(names, "category")?.into_iter();
            let baseline = names.next();
            (names.collect(), baseline)
        }
    };
    ensure!(!names.is_empty(), BadColumn, "its categories give no feature");
    Ok(Coding::Categories { names, usual: 0, baseline })
}

/// The names as a table's cells would have them, where they must still be told apart.
fn distinct(names: &[&str], kind: &str) -> Result<Vec<String>> {
    let names: Vec<String> = names.iter().map(|name| as_cell(name)).collect();
    let mut seen = HashSet::new();
    for (name, number) in names.iter().zip(1usize..) {
        ensure!(!name.is_empty(), BadColumn, "{kind} {number} (counting from 1) has no name");
        if !seen.insert(name) {
            fail!(BadColumn, "more than one {kind} is named {}", quoted(name));
        }
    }
    Ok(names)
}
